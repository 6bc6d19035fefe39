"""The neighbourhood: N7 within the blocks of a critical path (Zhang, Li, Guan and Rao 2007), and taking a
critical operation to another mode (after Mastrolilli and Gambardella 2000). Makespans are only estimated.
"""

from jsppr_compile.search.flat import INFINITY
from jsppr_compile.search.native.randomness import below
from jsppr_compile.search.tabu.kernel.graph import job_ready, job_rest, may_reach, setup_between
from jsppr_compile.search.tabu.kernel.state import State

TABU_ESTIMATE = INFINITY >> 1
# So that an iteration takes no more than a few passes over a huge shop.
FARTHEST_MOVE = 60
MOST_MODE_CHANGES = 100


def order_slot(s: State, first: int, second: int) -> int:
    return first * 40503 + second & s.order_mask


def consider(s: State, o: int, m: int, before: int, after: int, estimate: int, tabu: bool) -> None:
    """A tabu move counts if it promises a record. If all are tabu, any one is taken."""
    if tabu and estimate >= s.best_makespan:
        estimate = TABU_ESTIMATE
    if estimate > s.move_estimate:
        return
    s.move_ties = s.move_ties + 1 if estimate == s.move_estimate else 1
    if s.move_ties == 1 or below(s.generator, s.move_ties) == 0:
        s.move, s.move_mode, s.move_before, s.move_after, s.move_estimate = o, m, before, after, estimate


def rest_after(s: State, m: int, after: int) -> int:
    """The longest path from the end of mode `m`, through the next operation on its machine."""
    shop = s.shop
    if shop.longest_setup == 0 or after == shop.size:
        return s.tail[after]
    return shop.setup[shop.setup_row[m] + shop.setup_column[s.mode[after]]] + s.tail[after]


def estimate_sequence(s: State, count: int, before: int, after: int) -> int:
    """The longest path through the operations in `scratch`, if they ran in that order between the two."""
    end, longest = s.end[before], 0
    for index in range(count):
        o = s.scratch[index]
        end = max(job_ready(s, o), end + setup_between(s, before, s.mode[o])) + s.duration[o]
        longest, before = max(longest, end + job_rest(s, o)), o
    s.work += 4 + 2 * count
    return max(longest, end + rest_after(s, s.mode[before], after))


def consider_later(s: State, source: int, target: int) -> None:
    """The operation at one place of the path goes behind that at a later one. The path runs backwards."""
    o, last, tabu = s.path[source], s.path[target], False
    if may_reach(s, s.job_after[o], last):
        return
    for index in range(source - target):
        q = s.scratch[index] = s.path[source - 1 - index]
        tabu |= s.forbidden_order[order_slot(s, q, o)] > s.iteration
    s.scratch[source - target] = o
    estimate = estimate_sequence(s, source - target + 1, s.before[o], s.after[last])
    consider(s, o, s.mode[o], last, s.after[last], estimate, tabu)


def consider_earlier(s: State, source: int, target: int) -> None:
    o, first, tabu = s.path[source], s.path[target], False
    if may_reach(s, first, s.job_before[o]):
        return
    s.scratch[0] = o
    for index in range(target - source):
        q = s.scratch[index + 1] = s.path[target - index]
        tabu |= s.forbidden_order[order_slot(s, o, q)] > s.iteration
    estimate = estimate_sequence(s, target - source + 1, s.before[first], s.after[o])
    consider(s, o, s.mode[o], s.before[first], first, estimate, tabu)


def consider_block(s: State, first: int, last: int) -> None:
    """Only a change at an end of a block can shorten the path, and not at an end of the whole path."""
    plain = s.shop.longest_setup == 0
    at_front = not plain or s.end[s.path[first]] > s.duration[s.path[first]]
    at_back = not plain or s.tail[s.path[last]] > s.duration[s.path[last]]
    for inner in range(last, first + 1):
        if 0 < first - inner <= FARTHEST_MOVE and (at_front or (at_back and inner == last)):
            consider_later(s, first, inner)
            if first - inner > 1:
                consider_earlier(s, inner, first)
        if last < inner < first and inner - last <= FARTHEST_MOVE and at_back:
            consider_later(s, inner, last)
            if inner - last > 1:
                consider_earlier(s, last, inner)


def consider_mode(s: State, o: int, m: int) -> None:
    """At each place on the mode's machine that closes no cycle."""
    shop, tabu = s.shop, s.forbidden_mode[m] > s.iteration
    ready, rest = job_ready(s, o), job_rest(s, o)
    if ready + shop.duration[m] + rest > s.move_estimate:
        return
    before, after = shop.size, s.first_on[shop.machine[m]]
    while not may_reach(s, s.job_after[o], before):
        s.work += 2
        after = s.after[o] if after == o else after
        too_early = after != shop.size and s.end[after] <= ready
        if not (too_early or may_reach(s, after, s.job_before[o])):
            start = max(ready, s.end[before] + setup_between(s, before, m))
            consider(
                s, o, m, before, after, start + shop.duration[m] + max(rest, rest_after(s, m, after)), tabu
            )
            if s.tail[after] <= rest:
                return
        if after == shop.size:
            return
        before, after = after, s.after[after]


def choose_move(s: State) -> bool:
    shop, last = s.shop, 0
    s.move_estimate = INFINITY
    for first in range(s.path_length):
        o = s.path[first]
        if (
            first + 1 == s.path_length
            or s.before[o] != s.path[first + 1]
            or shop.job[s.before[o]] == shop.job[o]
        ):
            if first > last:
                consider_block(s, first, last)
            last = first + 1
    offset = below(s.generator, s.path_length) if s.path_length > MOST_MODE_CHANGES else 0
    for index in range(min(s.path_length, MOST_MODE_CHANGES) if shop.modes > shop.size else 0):
        o = s.path[(offset + index) % s.path_length]
        for m in range(shop.first_mode[o], shop.first_mode[o + 1]):
            if m != s.mode[o] and shop.duration[m] > 0 and s.duration[o] > 0:
                consider_mode(s, o, m)
    return s.move_estimate < INFINITY


def forbid_undoing(s: State) -> None:
    """Before the move is made."""
    o, until = s.move, s.iteration + s.tenure + below(s.generator, s.tenure)
    if s.move_mode != s.mode[o]:
        s.forbidden_mode[s.mode[o]] = until + s.path_length
    elif s.move_before != s.shop.size and s.position[s.move_before] > s.position[o]:
        q = o
        while q != s.move_before:
            q = s.after[q]
            s.forbidden_order[order_slot(s, o, q)] = until
    else:
        q = o
        while q != s.move_after:
            q = s.before[q]
            s.forbidden_order[order_slot(s, q, o)] = until
