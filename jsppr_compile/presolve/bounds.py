"""Lower bounds on the makespan. One above the safe horizon means that there is no schedule."""

import heapq
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from itertools import accumulate

from jsppr_compile.presolve.cliques import heavy_cliques
from jsppr_compile.presolve.domains import heads, tails
from jsppr_compile.presolve.shop import Shop

MOST_ENERGY_LEVELS = 16
MOST_LEVELS_TIMES_SIZE = 200_000


def lower_bounds(shop: Shop, horizon: int | None = None) -> dict[str, int]:
    """Every bound by name. A `horizon` sharpens the clique bound, since later limits cease to matter."""
    return quick_bounds(shop) | {"clique": clique_bound(shop, horizon)}


def quick_bounds(shop: Shop) -> dict[str, int]:
    """The bounds that take less time than importing a graph library."""
    head, tail = heads(shop), tails(shop)
    return {
        "job": shop.makespan(head),
        "machine": max((_one_at_a_time(shop, queue, head, tail) for queue in shop.machines), default=0),
        "energy": _energy_bound(shop, head),
    }


def clique_bound(shop: Shop, horizon: int | None = None) -> int:
    horizon = shop.safe_horizon if horizon is None else horizon
    limit = max((limit for _, _, limit in shop.stretches(horizon)), default=0)
    head, tail = heads(shop), tails(shop)
    cliques = heavy_cliques(shop, limit)
    longest = max((_one_at_a_time(shop, clique, head, tail) for clique in cliques), default=0)
    return min(longest, horizon + 1)


def _one_at_a_time(shop: Shop, operations: Iterable[int], head: Sequence[int], tail: Sequence[int]) -> int:
    """Jackson's preemptive schedule: always work on the released operation with the longest tail."""
    unreleased = sorted(operations, key=head.__getitem__, reverse=True)
    released: list[tuple[int, int]] = []  # (-tail, work left)
    now = bound = 0
    while unreleased or released:
        if not released:
            now = head[unreleased[-1]]
        while unreleased and head[unreleased[-1]] <= now:
            o = unreleased.pop()
            heapq.heappush(released, (-tail[o], shop.duration[o]))
        minus_tail, left = heapq.heappop(released)
        worked = min(left, head[unreleased[-1]] - now) if unreleased else left
        now += worked
        if worked < left:
            heapq.heappush(released, (minus_tail, left - worked))
        else:
            bound = max(bound, now - minus_tail)
    return bound


def _energy_bound(shop: Shop, head: Sequence[int]) -> int:
    """When the area under the limit covers the work.

    For each of a few levels, what draws more than the level can use only the steps above it.
    """
    highest = max(shop.peak_power)
    limits = sorted({limit for _, limit in shop.steps if limit < highest})
    affordable = max(1, min(MOST_ENERGY_LEVELS, MOST_LEVELS_TIMES_SIZE // shop.size))
    levels = {0, *limits[:: 1 + len(limits) // affordable]}
    latest_first = sorted(range(shop.size), key=head.__getitem__, reverse=True)
    return max(_energy_bound_above(shop, level, head, latest_first) for level in levels)


def _energy_bound_above(shop: Shop, level: int, head: Sequence[int], latest_first: Sequence[int]) -> int:
    stretches = [stretch for stretch in shop.stretches(shop.safe_horizon) if stretch[2] > level]
    area_before = list(accumulate(((end - start) * limit for start, end, limit in stretches), initial=0))

    # Operations that cannot start before some time need their energy from the area after it.
    energy = needed = 0
    index = len(stretches) - 1
    for o in latest_first:
        if shop.peak_power[o] <= level:
            continue
        energy += shop.energy(o) if shop.power[o] > level else shop.peak_power[o] * shop.peak_duration[o]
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
