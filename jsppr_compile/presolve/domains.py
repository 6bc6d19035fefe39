"""The start times that remain for each mode once job order, dates, downtime and capacities have had a say."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from jsppr_compile.presolve.ranges import Ranges, without
from jsppr_compile.presolve.shop import Shop
from jsppr_compile.presolve.steps import Need, earliest_fit


class Windows(NamedTuple):
    """What a search has deduced: the ends of each operation's window, and whether each mode may be chosen."""

    earliest: Sequence[int]
    latest: Sequence[int]
    possible: Sequence[bool]


def earliest_runs(shop: Shop) -> tuple[list[int], list[int]]:
    """The earliest start, or head, and the earliest end of each operation with its job alone in the shop.

    Both are past the safe horizon if the job cannot get that far.
    """
    head, end, never = [], [], shop.safe_horizon + 1
    for job in shop.jobs:
        ready = 0
        for o in job:
            runs = []
            for m in shop.modes[o]:
                start = earliest_fit(shop.needs(m), max(ready, _opening(shop, o, m)))
                start = max(ready, never) if start is None else start
                runs.append((start + shop.duration[m], start))
            head.append(min(start for _, start in runs))
            end.append(ready := min(runs)[0])
    return head, end


def fitting_starts(shop: Shop, m: int, horizon: int) -> Ranges:
    """The starts at which mode `m`, alone and without its job, meets its needs and ends by the horizon."""
    return _fitting(shop.needs(m), 0, horizon - shop.duration[m])


def mode_domains(
    shop: Shop, horizon: int, *, resources: bool = True, windows: Windows | None = None
) -> list[Ranges] | None:
    """The starts of each mode, which may be none. None if an operation has no start in any mode.

    They always keep releases, deadlines and downtime, and the setup of a first operation unless the shop has
    a `shortcut`. With `resources`, each mode also fits under the capacities alone.
    """
    domains: list[Ranges] = []
    for job in shop.jobs:
        deadline, ready = shop.deadline[job[-1]], 0
        due = horizon if deadline is None else min(horizon, deadline)
        for o in job:
            for m in shop.modes[o]:
                first, last = max(ready, _opening(shop, o, m)), due - shop.tail[o] - shop.duration[m]
                if windows:
                    first = max(first, windows.earliest[o])
                    last = min(last, windows.latest[o]) if windows.possible[m] else -1
                domains.append(_fitting(shop.needs(m, resources=resources), first, last))
            ends = [domains[m][0][0] + shop.duration[m] for m in shop.modes[o] if domains[m]]
            if not ends:
                return None
            ready = min(ends)
        for o in reversed(job[:-1]):
            due = max(domains[m][-1][1] for m in shop.modes[o + 1] if domains[m])
            for m in shop.modes[o]:
                last = due - shop.duration[m]
                domains[m] = [(low, min(high, last)) for low, high in domains[m] if low <= last]
    return domains


def _opening(shop: Shop, o: int, m: int) -> int:
    """Under the triangle inequality, a mode that is not first on its machine starts later than if it were."""
    return max(shop.release[o], shop.first_setup(m)) if shop.setups and not shop.shortcut else shop.release[o]


def _fitting(needs: list[Need], first: int, last: int) -> Ranges:
    return without(first, last, blocked_starts(needs, first, last)) if first <= last else []


def blocked_starts(needs: list[Need], first: int, last: int) -> Iterator[tuple[int, int]]:
    """Inclusive ranges, in any order, that hold every start from `first` to `last` that misses a need."""
    for steps, length, level in needs:
        for begin, end, value in steps.stretches(last + length, first):
            if value < level:
                yield begin - length + 1, end - 1
