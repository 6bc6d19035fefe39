"""Why each operation of a feasible schedule starts no sooner than it does."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

from jsppr_compile.presolve.lowering import lower_as_given
from jsppr_compile.presolve.shop import Shop
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.schedule import Schedule
from jsppr_compile.problem.violation import Place

# So much work takes a moment, and is done even when the time is up.
FREE_STEPS = 100_000


class PowerWait(NamedTuple):
    """The job and the machine are free from `time`, but no start before `until` stays under the limit.

    Started at `time`, it would fail at `short_at`: it needs `draw` there, on top of `others`, under `limit`.
    """

    place: Place
    time: int
    until: int
    short_at: int
    draw: int
    others: int
    limit: int


@dataclass(frozen=True, kw_only=True)
class Waiting:
    """Sums over all operations of the time between the end of the one before in the job, or 0, and the start.

    First an operation waits for the one before it on its machine, then for power. What remains is slack: it
    could start sooner with nothing else moved. `waits` has the longest first. What there was no time to tell
    apart into power and slack is `unexamined`.
    """

    for_machines: int
    slack: int
    unexamined: int
    waits: tuple[PowerWait, ...]

    @property
    def for_power(self) -> int:
        return sum(wait.until - wait.time for wait in self.waits)


def waiting(instance: Instance, schedule: Schedule, in_time: Callable[[], bool] = lambda: True) -> Waiting:
    """Each delay takes a pass over the time that it lasts. The longest go first, while `in_time` allows."""
    shop = lower_as_given(instance)
    starts = shop.solution(schedule).start
    machine_free = [0] * shop.size
    for queue in shop.machines:
        for before, o in pairwise(sorted(queue, key=starts.__getitem__)):
            machine_free[o] = starts[before] + shop.duration[before]
    for_machines, delays = 0, []
    for job, operations in enumerate(shop.jobs):
        ready = 0
        for index, o in enumerate(operations):
            free = max(ready, machine_free[o])
            delays.append((starts[o] - free, o, (job, index)))
            for_machines += free - ready
            ready = starts[o] + shop.duration[o]
    profile = _Profile(shop, starts)
    slack, unexamined, waits = 0, 0, []
    for delay, o, place in sorted(delays, reverse=True):
        if profile.steps > FREE_STEPS and not in_time():
            unexamined += delay
        elif wait := profile.wait(o, place, starts[o] - delay, starts[o]):
            waits.append(wait)
            slack += starts[o] - wait.until
        else:
            slack += delay
    waits.sort(key=lambda wait: (wait.time - wait.until, wait.time, wait.place))
    return Waiting(for_machines=for_machines, slack=slack, unexamined=unexamined, waits=tuple(waits))


class _Profile:
    """The schedule draws `draws[i]` under `limits[i]`, from `times[i]` to `times[i + 1]`."""

    def __init__(self, shop: Shop, starts: list[int]) -> None:
        changes = Counter({start: 0 for start, _ in shop.steps})
        for o, start in enumerate(starts):
            changes[start] += shop.peak_power[o]
            changes[start + shop.peak_duration[o]] += shop.power[o] - shop.peak_power[o]
            changes[start + shop.duration[o]] -= shop.power[o]
        self.shop = shop
        self.steps = 0
        self.times = sorted(changes)
        self.draws = list(accumulate(changes[time] for time in self.times))
        self.limits = [shop.limit_at(time) for time in self.times]

    def wait(self, o: int, place: Place, free: int, start: int) -> PowerWait | None:
        # Moved earlier, an operation draws no more than before at any time from its present start on,
        # because its peak comes first. So only the times before that start need looking at.
        shop, times = self.shop, self.times
        earliest, shortage = free, None
        index = bisect_right(times, free) - 1
        while shop.peak_power[o] and times[index] < min(start, earliest + shop.duration[o]):
            time = max(times[index], earliest)
            draw = shop.peak_power[o] if time < earliest + shop.peak_duration[o] else shop.power[o]
            if self.draws[index] + draw > self.limits[index]:
                shortage = shortage or (time, draw, self.draws[index], self.limits[index])
                earliest = times[index + 1]
            index += 1
            self.steps += 1
        return PowerWait(place, free, earliest, *shortage) if shortage else None
