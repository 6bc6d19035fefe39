"""A greedy construction that keeps many partial schedules alive, for small shops.

Operations are added in order of start. A partial schedule's score is the time and the energy that it has
used up, less a credit for the work that it has done; lower is better.
"""

from jsppr_compile.search.grasp.kernel.profile import clear_profile, earliest_fit, occupy
from jsppr_compile.search.grasp.kernel.state import INFINITY, Beam, Searcher
from jsppr_compile.search.native.randomness import fraction

# How much worse than a wasted time unit it is to be bound to end one unit past the cutoff.
LATENESS = 10.0


def row_of(s: Searcher, depth: int, node: int) -> int:
    """A node's row holds for each job its next operation, and then the start of the one before."""
    return ((depth & 1) * s.beam.width + node) * 2 * s.jobs


def job_ready(s: Searcher, row: int, job: int) -> int:
    o = s.beam.rows[row + job]
    return s.beam.rows[row + s.jobs + job] + s.duration[o - 1] if o > s.job_first[job] else 0


def resume(s: Searcher, row: int) -> int:
    """Sets the shop up as it is at the node's latest start, and returns that time."""
    rows = s.beam.rows
    now = 0
    for job in range(s.jobs):
        now = max(now, rows[row + s.jobs + job])
    clear_profile(s, now)
    for machine in range(s.machines):
        s.machine_ready[machine] = 0
    for job in range(s.jobs):
        if job_ready(s, row, job) > now:
            occupy(s, rows[row + job] - 1, rows[row + s.jobs + job])
    return now


def energy_used(s: Searcher, row: int, added: int, start: int) -> float:
    """The area under the limit up to `start`, used or lost, and half of what is under way will still draw."""
    promised = float(s.power[added]) * s.duration[added]
    promised += float(s.peak_power[added] - s.power[added]) * s.peak_duration[added]
    for job in range(s.jobs):
        left = job_ready(s, row, job) - start
        if left > 0:
            promised += float(s.power[s.beam.rows[row + job] - 1]) * left
    area, step = promised / 2, 0
    while s.step_start[step] < start:
        area += float(s.step_limit[step]) * (min(start, s.step_start[step + 1]) - s.step_start[step])
        step += 1
    return area


def time_used(s: Searcher, row: int, added: int, start: int) -> float:
    """With `added` at `start`: when each machine can go on, and how far past the cutoff all must end."""
    beam = s.beam
    for machine in range(s.machines):
        beam.head[machine] = beam.tail[machine] = INFINITY
        beam.load[machine] = 0
    bound = 0
    for job in range(s.jobs):
        first, time = beam.rows[row + job], max(start, s.front_start[job])
        if first == added:
            first, time = added + 1, start + s.duration[added]
        for o in range(first, s.job_first[job + 1]):
            machine = s.machine[o]
            beam.head[machine] = min(beam.head[machine], time)
            beam.tail[machine] = min(beam.tail[machine], s.tail[o])
            beam.load[machine] += s.duration[o]
            time += s.duration[o]
        bound = max(bound, time)

    used = 0.0
    for machine in range(s.machines):
        free_at = start + s.duration[added] if machine == s.machine[added] else s.machine_ready[machine]
        free_at = max(free_at, start)
        if beam.load[machine] > 0:
            free_at = max(free_at, beam.head[machine])
            bound = max(bound, free_at + beam.load[machine] + beam.tail[machine])
        used += beam.machine_weight[machine] * free_at
    return (
        used + beam.energy_weight * energy_used(s, row, added, start) + LATENESS * max(0, bound - beam.cutoff)
    )


def offer(beam: Beam, key: int, score: float, parent: int, o: int, start: int) -> None:
    """Of the children with the same operations done and the same last one, only the best is kept."""
    slot = key % beam.slots
    child = beam.table[slot]
    if child < beam.children and beam.child_key[child] == key:
        if beam.child_score[child] <= score:
            return
    else:
        child = beam.table[slot] = beam.children
        beam.children += 1
    beam.child_key[child] = key
    beam.child_score[child] = score
    beam.child_parent[child] = parent
    beam.child_operation[child] = o
    beam.child_start[child] = start


def expand(s: Searcher, depth: int, node: int) -> None:
    """Adds each job's next operation, unless another could be done before it starts."""
    beam, row = s.beam, row_of(s, depth, node)
    now = resume(s, row)
    soonest_end = INFINITY
    for job in range(s.jobs):
        o = beam.rows[row + job]
        s.front_start[job] = job_ready(s, row, job)
        if o < s.job_first[job + 1]:
            s.front_start[job] = earliest_fit(s, o, max(now, s.front_start[job]))
            soonest_end = min(soonest_end, s.front_start[job] + max(1, s.duration[o]))
    at = (depth & 1) * beam.width + node
    for job in range(s.jobs):
        o, start = beam.rows[row + job], s.front_start[job]
        if o < s.job_first[job + 1] and start < soonest_end:
            luck = beam.noise * fraction(s.generator)
            score = time_used(s, row, o, start) - beam.node_credit[at] - beam.credit[o] + luck
            key = beam.node_key[at] + beam.operation_key[o] + beam.job_key[job]
            offer(beam, key, score, node, o, start)
            s.work += 1 + (s.size - depth >> 4)
    s.work += s.jobs


def admission_score(beam: Beam) -> float:
    """By bisection, about the score that `width` children are within."""
    low = high = beam.child_score[0]
    for child in range(beam.children):
        low, high = min(low, beam.child_score[child]), max(high, beam.child_score[child])
    for _ in range(16 if beam.children > beam.width else 0):
        middle = (low + high) / 2
        within = 0
        for child in range(beam.children):
            within += beam.child_score[child] <= middle
        low, high = (middle, high) if within <= beam.width else (low, middle)
    return low if beam.children > beam.width else high


def admit(s: Searcher, depth: int) -> int:
    """Makes the best children the nodes of the next depth, and returns how many they are."""
    beam = s.beam
    admission, nodes = admission_score(beam), 0
    for child in range(beam.children):
        if beam.child_score[child] > admission or nodes == beam.width:
            continue
        parent, o = beam.child_parent[child], beam.child_operation[child]
        source, target = row_of(s, depth, parent), row_of(s, depth + 1, nodes)
        for index in range(2 * s.jobs):
            beam.rows[target + index] = beam.rows[source + index]
        beam.rows[target + s.job[o]] = o + 1
        beam.rows[target + s.jobs + s.job[o]] = beam.child_start[child]
        source, target = (depth & 1) * beam.width + parent, (~depth & 1) * beam.width + nodes
        beam.node_credit[target] = beam.node_credit[source] + beam.credit[o]
        beam.node_key[target] = beam.node_key[source] + beam.operation_key[o]
        beam.history[depth * beam.width + nodes] = parent * s.size + o
        nodes += 1
    return nodes


def beam_order(s: Searcher) -> None:
    """Leaves in the parent the order of the shortest schedule found."""
    beam = s.beam
    for job in range(s.jobs):
        beam.rows[job], beam.rows[s.jobs + job] = s.job_first[job], 0
    beam.node_credit[0], beam.node_key[0] = 0.0, 0
    nodes = 1
    for depth in range(s.size):
        beam.children = 0
        for node in range(nodes):
            expand(s, depth, node)
        nodes = admit(s, depth)

    best, shortest = 0, INFINITY
    for node in range(nodes):
        makespan = 0
        for job in range(s.jobs):
            makespan = max(makespan, job_ready(s, row_of(s, s.size, node), job))
        if makespan < shortest:
            best, shortest = node, makespan
    for depth in range(s.size - 1, -1, -1):
        step = beam.history[depth * beam.width + best]
        best, s.parent.order[depth] = step // s.size, step % s.size
