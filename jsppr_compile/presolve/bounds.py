"""Lower bounds on the makespan. One above the safe horizon means that there is no schedule."""

import heapq
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate

from jsppr_compile.presolve.cliques import heavy_cliques
from jsppr_compile.presolve.domains import earliest_runs
from jsppr_compile.presolve.load_bound import load_bound
from jsppr_compile.presolve.shop import Shop

MOST_ENERGY_LEVELS = 16
MOST_LEVELS_TIMES_SIZE = 200_000
MOST_MACHINE_GROUPS = 200

_Groups = dict[frozenset[int], list[int]]  # the operations that can run on just these machines


def lower_bounds(shop: Shop, horizon: int | None = None) -> dict[str, int]:
    """Every bound by name. A `horizon` sharpens the clique bound, since later limits cease to matter."""
    bounds = quick_bounds(shop) | {"clique": clique_bound(shop, horizon)}
    return bounds | {"machine": max(bounds["machine"], load_bound(shop))}


def quick_bounds(shop: Shop) -> dict[str, int]:
    """The bounds that take less time than importing a graph library."""
    (head, end), groups = earliest_runs(shop), _machine_groups(shop)
    late = any(deadline is not None and end[o] > deadline for o, deadline in enumerate(shop.deadline))
    by_machine = [_exclusive_bound(shop, queue, head) for queue in _queues(groups)]
    by_machine += _group_bounds(shop, groups, head)
    by_machine += _setup_bounds(shop, groups, head)
    return {
        "job": shop.safe_horizon + 1 if late else max(end),
        "machine": max(by_machine, default=0),
        "energy": max((_energy_bound(shop, resource, head) for resource in shop.resources), default=0),
    }


def clique_bound(shop: Shop, horizon: int | None = None) -> int:
    horizon = shop.safe_horizon if horizon is None else horizon
    head, _ = earliest_runs(shop)
    cliques = heavy_cliques(shop, horizon, _queues(_machine_groups(shop)))
    return min(max((_exclusive_bound(shop, clique, head) for clique in cliques), default=0), horizon + 1)


def _machine_groups(shop: Shop) -> _Groups:
    groups: _Groups = defaultdict(list)
    for o, modes in enumerate(shop.modes):
        if shop.shortest[o]:
            groups[frozenset(shop.machine[modes.start : modes.stop])].append(o)
    return groups


def _queues(groups: _Groups) -> list[list[int]]:
    return [groups[machines] for machines in sorted(groups, key=min) if len(machines) == 1]


def _exclusive_bound(shop: Shop, operations: Sequence[int], head: Sequence[int]) -> int:
    """For operations that run one at a time. A deadline is a tail too, counted back from time 0."""
    due = {
        o: deadline for o in operations if (deadline := shop.deadline[shop.jobs[shop.job[o]][-1]]) is not None
    }
    if due and _preemptive_end(shop, {o: shop.tail[o] - deadline for o, deadline in due.items()}, head) > 0:
        return shop.safe_horizon + 1
    return _preemptive_end(shop, {o: shop.tail[o] for o in operations}, head)


def _preemptive_end(shop: Shop, tail: dict[int, int], head: Sequence[int]) -> int:
    """Jackson's preemptive schedule: always work on the released operation with the longest tail."""
    unreleased = sorted(tail, key=head.__getitem__, reverse=True)
    released: list[tuple[int, int]] = []  # (-tail, work left)
    now = bound = 0
    while unreleased or released:
        if not released:
            now = head[unreleased[-1]]
        while unreleased and head[unreleased[-1]] <= now:
            o = unreleased.pop()
            heapq.heappush(released, (-tail[o], shop.shortest[o]))
        minus_tail, left = heapq.heappop(released)
        worked = min(left, head[unreleased[-1]] - now) if unreleased else left
        now += worked
        if worked < left:
            heapq.heappush(released, (minus_tail, left - worked))
        else:
            bound = max(bound, now - minus_tail)
    return bound


def _group_bounds(shop: Shop, groups: _Groups, head: Sequence[int]) -> Iterable[int]:
    """Several machines share the work that no other can do. Each one in use has a head and a tail."""
    shared = sorted((each for each in groups if len(each) > 1), key=lambda each: -len(groups[each]))
    affordable = min(MOST_MACHINE_GROUPS, MOST_LEVELS_TIMES_SIZE // shop.size)
    for machines in [frozenset().union(*groups), *shared[:affordable]] if shared else ():
        operations = [o for each, members in groups.items() if each <= machines for o in members]
        work = sum(shop.shortest[o] for o in operations)
        heads = heapq.nsmallest(len(machines), (head[o] for o in operations))
        tails = heapq.nsmallest(len(machines), (shop.tail[o] for o in operations))
        idle = accumulate(map(sum, zip(heads, tails, strict=True)))
        yield min(-(-(work + lost) // used) for used, lost in enumerate(idle, 1))


def _setup_bounds(shop: Shop, groups: _Groups, head: Sequence[int]) -> Iterable[int]:
    """A machine is set up once for each family that it must run, but for the one that it begins with."""
    for queue in shop.machines if shop.setups else ():
        machine = shop.machine[queue[0]]
        table, operations = shop.setups.get(machine), groups.get(frozenset([machine]))
        if not table or not operations:
            continue
        present = {shop.family[m] for m in queue}
        cheapest = [
            _least(table.get((other, family), 0) for other in present if other != family)
            for family in {shop.family[shop.modes[o].start] for o in operations}
        ]
        work = sum(shop.shortest[o] for o in operations) + sum(cheapest) - max(cheapest)
        yield min(head[o] for o in operations) + work + min(shop.tail[o] for o in operations)


def _least(times: Iterable[int]) -> int:
    """Stops at the first 0, so that thousands of families with few setups do not cost their square."""
    least = None
    for time in times:
        if not (least := time if least is None else min(least, time)):
            break
    return least or 0


def _energy_bound(shop: Shop, resource: int, head: Sequence[int]) -> int:
    """When the area under the capacity covers the work.

    For each of a few levels, what draws more than the level can use only the steps above it.
    """
    highest = max(use.level for uses in shop.uses for use in uses if use.resource == resource)
    limits = sorted({limit for limit in shop.capacity[resource].values if limit < highest})
    affordable = max(1, min(MOST_ENERGY_LEVELS, MOST_LEVELS_TIMES_SIZE // len(shop.duration)))
    levels = {0, *limits[:: 1 + len(limits) // affordable]}
    latest_first = sorted(range(shop.size), key=head.__getitem__, reverse=True)
    return max(_energy_bound_above(shop, resource, level, head, latest_first) for level in levels)


def _energy_above(shop: Shop, resource: int, level: int) -> list[int]:
    """For each operation, the least that it takes during the time when it draws more than `level`."""
    energies = []
    for uses in shop.uses:
        energy = 0
        for r, length, height, top in uses:
            if r == resource and top > level:
                energy += length * (height if energy else top)
        energies.append(energy)
    return shop.least(energies)


def _energy_bound_above(
    shop: Shop, resource: int, level: int, head: Sequence[int], latest_first: Sequence[int]
) -> int:
    stretches = [each for each in shop.capacity[resource].stretches(shop.safe_horizon) if each[2] > level]
    area_before = list(accumulate(((end - start) * limit for start, end, limit in stretches), initial=0))

    # Operations that cannot start before some time need their energy from the area after it.
    energies, energy, needed = _energy_above(shop, resource, level), 0, 0
    index = len(stretches) - 1
    for o in filter(energies.__getitem__, latest_first):
        energy += energies[o]
        while index >= 0 and stretches[index][0] > head[o]:
            index -= 1
        lost = 0
        if index >= 0:
            start, end, limit = stretches[index]
            lost = area_before[index] + (min(head[o], end) - start) * limit
        needed = max(needed, lost + energy)

    if needed == 0:
        return 0
    if needed > area_before[-1]:
        return shop.safe_horizon + 1
    index = bisect_left(area_before, needed) - 1
    start, _, limit = stretches[index]
    return start - (area_before[index] - needed) // limit
