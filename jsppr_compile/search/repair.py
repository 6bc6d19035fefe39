"""Makes a feasible solution of one that no longer fits, and keeps as much of its order as it can."""

from collections.abc import Callable

from jsppr_compile.presolve.shop import Shop, Solution
from jsppr_compile.search.greedy import Floor

# Over all attempts. The first is always made.
MOST_PLACEMENTS = 20_000


def repaired(shop: Shop, old: Solution, stopped: Callable[[], bool]) -> Solution | None:
    """Places the operations in the order of their old starts, each as early as it fits.

    A job that misses its deadline, or finds no room, goes first in the next attempt.
    """
    rank = list(old.start)
    for job in shop.jobs:
        for o in job[1:]:
            rank[o] = max(rank[o], rank[o - 1])
    order = sorted(range(shop.size), key=rank.__getitem__)
    for _ in range(1 + min(2 * len(shop.jobs), MOST_PLACEMENTS // shop.size)):
        new = Solution([0] * shop.size, list(old.mode))
        if (stuck := _place(shop, order, new, stopped)) is None:
            return new
        if stopped():
            break
        order = [*shop.jobs[shop.job[stuck]], *(o for o in order if shop.job[o] != shop.job[stuck])]
    return None


def _place(shop: Shop, order: list[int], solution: Solution, stopped: Callable[[], bool]) -> int | None:
    """Returns the first operation that it could not place. Each keeps its mode if that still fits."""
    floor = Floor(shop)
    job_free = [shop.release[job[0]] for job in shop.jobs]
    machine_free = dict.fromkeys(shop.machine, 0)
    for o in order:
        job = shop.job[o]
        deadline = shop.deadline[shop.jobs[job][-1]]
        runs = []
        for m in shop.modes[o]:
            ready = max(job_free[job], machine_free[shop.machine[m]] if shop.duration[m] else 0)
            if (start := floor.earliest_start(m, ready)) is not None:
                end = start + shop.duration[m]
                if deadline is None or end + shop.tail[o] <= deadline:
                    runs.append((m != solution.mode[o], end, start, m))
        if not runs or stopped():
            return o
        _, job_free[job], start, m = min(runs)
        solution.start[o], solution.mode[o] = start, m
        floor.occupy(m, start)
        if shop.duration[m]:
            machine_free[shop.machine[m]] = job_free[job]
    return None
