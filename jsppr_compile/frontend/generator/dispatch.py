"""A plain schedule, so that deadlines can be set which some schedule meets. It is not meant to be short."""

import heapq
from bisect import bisect_right
from collections import defaultdict
from operator import attrgetter

from jsppr_compile.errors import InputError
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.parts import Alternative, LimitStep, Operation
from jsppr_compile.problem.schedule import Schedule

MOST_OPEN_JOBS = 32  # this keeps the work linear in the operations


def dispatched(shop: Instance, order: list[int]) -> Schedule:
    """Time only moves forwards, and of the jobs that could start, the first in `order` does."""
    floor = _Floor(shop)
    starts: list[list[int]] = [[] for _ in order]
    ready = sorted((shop.release(job), rank, 0) for rank, job in enumerate(order[:MOST_OPEN_JOBS]))
    opened = len(ready)
    while ready:
        now, rank, index = heapq.heappop(ready)
        job = order[rank]
        operation = shop.jobs[job][index]
        start = floor.next_chance(operation, now)
        if start > now:
            heapq.heappush(ready, (start, rank, index))
            continue
        floor.start(operation, now)
        starts[job].append(now)
        if index + 1 < len(shop.jobs[job]):
            heapq.heappush(ready, (now + operation.duration, rank, index + 1))
        elif opened < len(order):
            heapq.heappush(ready, (max(now, shop.release(order[opened])), opened, 0))
            opened += 1
    return Schedule(starts=tuple(map(tuple, starts)), choices=tuple((0,) * len(job) for job in starts))


class _Floor:
    """What has been started, always in its first alternative."""

    def __init__(self, shop: Instance) -> None:
        self.shop = shop
        self.last: dict[int, tuple[int, str | None]] = {}  # by machine: an end and a family
        self.stops = defaultdict(list)
        for each in shop.downtime:
            self.stops[each.machine].append(each)
        self.limits = [shop.limits, *(each.limits for each in shop.resources)]
        self.loads = [0] * len(self.limits)
        self.drops: list[tuple[int, int, int]] = []  # a heap: at this time, that load falls by so much

    def next_chance(self, operation: Operation, now: int) -> int:
        """`now` if it can start now, and otherwise a later time to ask again."""
        if not operation.duration:
            return now
        machine, end = operation.machine, now + operation.duration
        if machine in self.last:
            free, family = self.last[machine]
            free += self.shop.setup(machine, family, operation.family)
        else:
            free = self.shop.first_setup(machine, operation.family)
        free = max([free, *(stop.end for stop in self.stops[machine] if stop.start < end and now < stop.end)])
        if free > now:
            return free
        while self.drops and self.drops[0][0] <= now:
            _, which, height = heapq.heappop(self.drops)
            self.loads[which] -= height
        # No load rises after now, so it is enough that the present one fits under every step ahead.
        for steps, load, (height, extra) in zip(self.limits, self.loads, self._draws(operation), strict=True):
            first = bisect_right(steps, now, key=attrgetter("start")) - 1
            for at in range(first, bisect_right(steps, end - 1, key=attrgetter("start"))):
                if load + height + extra > steps[at].limit and height + extra:
                    return self._next_change(steps[at + 1 : at + 2])
        return now

    def start(self, operation: Operation, now: int) -> None:
        if not operation.duration:
            return
        self.last[operation.machine] = now + operation.duration, operation.family
        for which, (height, extra) in enumerate(self._draws(operation)):
            self.loads[which] += height + extra
            for length, part in ((operation.duration, height), (operation.peak_duration, extra)):
                if part:
                    heapq.heappush(self.drops, (now + length, which, part))

    def _draws(self, way: Alternative) -> list[tuple[int, int]]:
        """For each limit, what it takes throughout, and what it takes on top during its peak."""
        power, uses = (way.power, way.extra_power), dict(way.uses)
        return [power] + [
            power if way.machine in (each.machines or ()) else (uses.get(each.name, 0), 0)
            for each in self.shop.resources
        ]

    def _next_change(self, next_step: tuple[LimitStep, ...]) -> int:
        times = [*(step.start for step in next_step), *(time for time, _, _ in self.drops[:1])]
        if not times:
            raise InputError(
                "an operation needs more than a resource's last limit, so no deadline can be set"
            )
        return min(times)
