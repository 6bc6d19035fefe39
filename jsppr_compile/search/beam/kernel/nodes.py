"""Building nodes, and reusing their memory."""

from jsppr_compile.search.beam.kernel.state import (
    HEADER,
    HOLDERS,
    INDEX_BITS,
    INDEX_MASK,
    KEY,
    LAST_STEP,
    NOW,
    STARTED,
    State,
)


def machine_word(s: State, node: int, machine: int) -> int:
    return node * s.row_size + HEADER + s.shop.jobs + 2 * machine


def setup_before(s: State, node: int, m: int) -> int:
    shop = s.shop
    if shop.longest_setup == 0 or shop.duration[m] == 0:
        return 0
    last = (s.rows[machine_word(s, node, shop.machine[m])] & INDEX_MASK) - 1
    return shop.setup[
        (shop.first_setup_row[shop.machine[m]] if last < 0 else shop.setup_row[last]) + shop.setup_column[m]
    ]


def credit_after(s: State, node: int, m: int) -> float:
    """The part of the score that does not depend on the time."""
    left = s.rows[machine_word(s, node, s.shop.machine[m]) + 1]
    relief = s.load_price * s.load[m] * (2 * left - s.load[m])
    return s.node_credit[node] + s.credit[m] + relief - s.setup_price * setup_before(s, node, m)


def release(s: State, node: int) -> None:
    row = node * s.row_size
    s.rows[row + HOLDERS] -= 1
    if s.rows[row + HOLDERS] > 0:
        return
    s.rows[row + NOW], s.free_node = s.free_node, node
    step = s.rows[row + LAST_STEP]
    while step > 0:
        s.step_holders[step] -= 1
        if s.step_holders[step] > 0:
            return
        before = s.step_before[step]
        s.step_before[step], s.free_step = s.free_step, step
        step = before


def has_memory(s: State) -> bool:
    return (s.free_node >= 0 or s.nodes_used < s.most_nodes) and (
        s.free_step > 0 or s.steps_used < s.most_steps
    )


def new_step(s: State, before: int, move: int) -> int:
    step = s.free_step
    if step > 0:
        s.free_step = s.step_before[step]
    else:
        step = s.steps_used
        s.steps_used += 1
    s.step_before[step], s.step_move[step], s.step_holders[step] = before, move, 1
    s.step_holders[before] += 1
    return step


def build(s: State, parent: int, move: int) -> int:
    shop, rows, size, node = s.shop, s.rows, s.row_size, s.free_node
    if node >= 0:
        s.free_node = rows[node * size + NOW]
    else:
        node = s.nodes_used
        s.nodes_used += 1
    row, source, offset = node * size, parent * size, 0
    while offset < size:
        rows[row + offset] = rows[source + offset]
        offset += 1
    start, m = move >> INDEX_BITS, move & INDEX_MASK
    o, end = shop.operation[m], start + shop.duration[m]
    s.node_credit[node] = credit_after(s, parent, m)
    s.node_energy[node] = s.node_energy[parent] - s.least_energy[o]
    rows[row + NOW], rows[row + HOLDERS] = start, 1
    rows[row + KEY] += s.operation_key[o]
    rows[row + STARTED] += 1
    rows[row + LAST_STEP] = new_step(s, rows[row + LAST_STEP], move)
    rows[row + HEADER + shop.job[o]] = end << INDEX_BITS | o + 1
    if end > start:
        word = machine_word(s, node, shop.machine[m])
        rows[word] = end << INDEX_BITS | m + 1
        rows[word + 1] -= s.load[m]
    return node


def keep_schedule(s: State, node: int) -> None:
    """For a node that has started every operation."""
    makespan = 0
    for job in range(s.shop.jobs):
        makespan = max(makespan, s.rows[node * s.row_size + HEADER + job] >> INDEX_BITS)
    if makespan > s.cutoff:
        return
    s.best_makespan, s.cutoff = makespan, makespan - 1
    step = s.rows[node * s.row_size + LAST_STEP]
    while step > 0:
        m = s.step_move[step] & INDEX_MASK
        s.best_start[s.shop.operation[m]], s.best_mode[s.shop.operation[m]] = (
            s.step_move[step] >> INDEX_BITS,
            m,
        )
        step = s.step_before[step]
