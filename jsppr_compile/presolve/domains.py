"""The start times that remain for each operation once job order and the limit have had their say."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence

from jsppr_compile.presolve.shop import Shop

Domain = list[tuple[int, int]]  # sorted, disjoint, inclusive ranges


def tails(shop: Shop) -> list[int]:
    """The work that follows each operation in its job."""
    tail = [0] * shop.size
    for job in shop.jobs:
        for o in reversed(job[:-1]):
            tail[o] = tail[o + 1] + shop.duration[o + 1]
    return tail


def heads(shop: Shop) -> list[int]:
    """The earliest start of each operation with its job alone in the shop. Past the safe horizon if none."""
    head = []
    for job in shop.jobs:
        ready = 0
        for o in job:
            start = _first_fit(shop, o, ready)
            head.append(start)
            ready = start + shop.duration[o]
    return head


def paper_windows(shop: Shop, horizon: int) -> list[Domain] | None:
    """[ES, LS] from job order alone, or None if a job is longer than the horizon."""
    windows = []
    for job in shop.jobs:
        earliest, slack = 0, horizon - sum(shop.duration[o] for o in job)
        if slack < 0:
            return None
        for o in job:
            windows.append([(earliest, earliest + slack)])
            earliest += shop.duration[o]
    return windows


def fitting_starts(shop: Shop, o: int, horizon: int) -> Domain:
    """The starts at which `o`, alone, stays under the limit and ends by the horizon."""
    return list(_fitting(shop, o, 0, horizon - shop.duration[o]))


def fitting_domains(shop: Shop, earliest: Sequence[int], latest: Sequence[int]) -> list[Domain] | None:
    """Within the given windows, the starts that fit alone and suit the job. None if one has none left."""
    domains: list[Domain] = []
    for job in shop.jobs:
        ready = 0
        for o in job:
            domains.append(list(_fitting(shop, o, max(ready, earliest[o]), latest[o])))
            if not domains[o]:
                return None
            ready = domains[o][0][0] + shop.duration[o]
        for o in reversed(job[:-1]):
            last = domains[o + 1][-1][1] - shop.duration[o]
            domains[o] = [(low, min(high, last)) for low, high in domains[o] if low <= last]
    return domains


def _first_fit(shop: Shop, o: int, start: int) -> int:
    steps = shop.steps
    if shop.peak_power[o] <= shop.lowest_limit:
        return start
    index = bisect_right(steps, start, key=lambda step: step[0]) - 1
    while index < len(steps) and steps[index][0] < start + shop.duration[o]:
        time, limit = steps[index]
        in_peak = max(time, start) < start + shop.peak_duration[o]
        index += 1
        if limit < (shop.peak_power[o] if in_peak else shop.power[o]):
            if index == len(steps):
                return max(start, shop.safe_horizon + 1)
            start = steps[index][0]
    return start


def _fitting(shop: Shop, o: int, earliest: int, latest: int) -> Iterator[tuple[int, int]]:
    steps, duration, power, peak = shop.steps, shop.duration[o], shop.power[o], shop.peak_power[o]
    start = earliest
    if peak > shop.lowest_limit:
        index = bisect_right(steps, start, key=lambda step: step[0]) - 1
        while index < len(steps) and start <= latest and steps[index][0] < latest + duration:
            time, limit = steps[index]
            if limit >= peak:
                index += 1
                continue
            # A run of steps below the peak: the peak must end before it, and the rest before a lower step.
            last_before = time - shop.peak_duration[o]
            while index < len(steps) and steps[index][1] < peak:
                if steps[index][1] < power:
                    last_before = min(last_before, steps[index][0] - duration)
                index += 1
            last_before = min(last_before, _last_start_before_shortage(shop, o, index, last_before))
            if start <= min(last_before, latest):
                yield start, min(last_before, latest)
            if index == len(steps):
                return
            start = steps[index][0]
    if start <= latest:
        yield start, latest


def _last_start_before_shortage(shop: Shop, o: int, index: int, start: int) -> int:
    """Moves `start` back until `o` ends before the first step from `index` on that is below its power."""
    steps, duration = shop.steps, shop.duration[o]
    while index < len(steps) and steps[index][0] < start + duration:
        if steps[index][1] < shop.power[o]:
            return steps[index][0] - duration
        index += 1
    return start
