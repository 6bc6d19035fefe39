"""The sequences of the machines, a topological order of them, and the longest paths."""

from jsppr_compile.search.native.randomness import below
from jsppr_compile.search.tabu.kernel.state import State


def start_of(s: State, o: int) -> int:
    return s.end[o] - s.duration[o]


def setup_between(s: State, before: int, m: int) -> int:
    """From an operation, or from none, to a mode."""
    shop = s.shop
    if shop.longest_setup == 0:
        return 0
    row = shop.first_setup_row[shop.machine[m]] if before == shop.size else shop.setup_row[s.mode[before]]
    return shop.setup[row + shop.setup_column[m]]


def link(s: State, machine: int, before: int, after: int) -> None:
    if before == s.shop.size:
        s.first_on[machine] = after
    else:
        s.after[before] = after
    if after != s.shop.size:
        s.before[after] = before
        s.setup[after] = setup_between(s, before, s.mode[after])


def job_ready(s: State, o: int) -> int:
    return max(s.shop.release[o], s.end[s.job_before[o]])


def job_rest(s: State, o: int) -> int:
    return max(s.delivery[o], s.tail[s.job_after[o]])


def update_paths(s: State, first: int, last: int) -> None:
    """Ends from position `first` on, and tails up to position `last`."""
    size = s.shop.size
    s.work += size - first + last
    while first < size:
        o = s.order[first]
        s.end[o] = max(job_ready(s, o), s.end[s.before[o]] + s.setup[o]) + s.duration[o]
        first += 1
    while last >= 0:
        o = s.order[last]
        s.tail[o] = max(job_rest(s, o), s.setup[s.after[o]] + s.tail[s.after[o]]) + s.duration[o]
        last -= 1


def may_reach(s: State, o: int, q: int) -> bool:
    """False if there is surely no path from `o` to `q`."""
    if o == s.shop.size or q == s.shop.size:
        return False
    return o == q or (
        s.position[o] < s.position[q]
        and s.end[o] <= start_of(s, q)
        and s.tail[o] >= s.duration[o] + s.tail[q]
    )


def carry(s: State, o: int, target: int) -> None:
    """Takes `o` past position `target` in the order, with all that must stay on its far side."""
    source = s.position[o]
    step, carried = 1 if target > source else -1, 0
    for distance in range(abs(target - source) + 1):
        q = s.order[source + step * distance]
        job_side, machine_side = (s.job_before[q], s.before[q]) if step > 0 else (s.job_after[q], s.after[q])
        if q == o or s.marked[job_side] == s.iteration or s.marked[machine_side] == s.iteration:
            s.marked[q], s.scratch[carried] = s.iteration, q
            carried += 1
        else:
            s.position[q] = source + step * (distance - carried)
            s.order[s.position[q]] = q
    for index in range(carried):
        q = s.scratch[index]
        s.position[q] = target - step * (carried - 1 - index)
        s.order[s.position[q]] = q


def insert(s: State, o: int, m: int, before: int, after: int) -> None:
    """Gives `o` a mode and neighbours that close no cycle."""
    shop, first = s.shop, s.position[o]
    last, old_before, old_after = first, s.before[o], s.after[o]
    link(s, shop.machine[s.mode[o]], old_before, old_after)
    s.mode[o], s.duration[o] = m, shop.duration[m]
    link(s, shop.machine[m], before, o)
    link(s, shop.machine[m], o, after)
    if before != shop.size and s.position[before] > first:
        last = s.position[before]
        carry(s, o, last)
    elif after != shop.size and s.position[after] < first:
        first = s.position[after]
        carry(s, o, first)
    update_paths(s, first, last)


def find_critical_path(s: State) -> None:
    """Any one of them, from its end back. Also sets the makespan."""
    shop, o, ties = s.shop, 0, 0
    s.makespan = -1
    for job in range(shop.jobs):
        last = shop.job_first[job + 1] - 1
        reach = s.end[last] + s.delivery[last]
        if reach >= s.makespan:
            ties = ties + 1 if reach == s.makespan else 1
            s.makespan = reach
            o = last if ties == 1 or below(s.generator, ties) == 0 else o
    s.path_length = 0
    while o != shop.size:
        s.path[s.path_length] = o
        s.path_length += 1
        by_job = s.job_before[o] != shop.size and s.end[s.job_before[o]] == start_of(s, o)
        by_machine = s.before[o] != shop.size and s.end[s.before[o]] + s.setup[o] == start_of(s, o)
        if by_machine and not (by_job and below(s.generator, 2) == 0):
            o = s.before[o]
        else:
            o = s.job_before[o] if by_job else shop.size
    s.work += shop.jobs + 2 * s.path_length
