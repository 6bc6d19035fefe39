"""Why each operation of a feasible schedule starts no sooner than it does."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

from jsppr_compile.explain.words import place_of
from jsppr_compile.presolve.domains import blocked_starts
from jsppr_compile.presolve.lowering import lower_as_given
from jsppr_compile.presolve.ranges import Ranges, without
from jsppr_compile.presolve.shop import POWER, Shop, Solution
from jsppr_compile.presolve.steps import Need, Profile, Steps, earliest_fit
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.schedule import Schedule
from jsppr_compile.problem.violation import Place

# So much work takes a moment, and is done even when the time is up.
FREE_STEPS = 100_000


class Wait(NamedTuple):
    """The job and the machine are ready from `time`, but no start before `until` stays under a limit.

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

    Each moment goes to the first of these that forbids a start then: the release, the operation before it on
    its machine, the setup, downtime, the power, and each resource. From the first moment that nothing forbids
    it is slack. What there was no time to follow past the setup is `unexamined`.
    `by_resource` has the longest waits first.
    """

    for_releases: int
    for_machines: int
    for_setups: int
    for_downtime: int
    by_resource: tuple[tuple[Wait, ...], ...]
    slack: int
    unexamined: int

    @property
    def waits(self) -> tuple[Wait, ...]:
        return self.by_resource[POWER]

    @property
    def for_power(self) -> int:
        return self.for_resource(POWER)

    def for_resource(self, resource: int) -> int:
        return sum(wait.until - wait.time for wait in self.by_resource[resource])


def waiting(instance: Instance, schedule: Schedule, in_time: Callable[[], bool] = lambda: True) -> Waiting:
    """Each delay takes a pass over the time that it lasts. The longest go first, while `in_time` allows."""
    shop = lower_as_given(instance)
    starts, modes = solution = shop.solution(schedule)
    ends = [start + shop.duration[m] for start, m in zip(starts, modes, strict=True)]
    for_releases, for_machines, for_setups, delays = 0, 0, 0, []
    for o, p in enumerate(machine_predecessors(shop, solution)):
        ready = 0 if o == shop.jobs[shop.job[o]].start else ends[o - 1]
        released = max(ready, shop.release[o])
        free = max(released, 0 if p is None else ends[p])
        set_up = max(
            free, shop.first_setup(modes[o]) if p is None else ends[p] + shop.setup(modes[p], modes[o])
        )
        for_releases += released - ready
        for_machines += free - released
        for_setups += set_up - free
        delays.append((starts[o] - set_up, o))
    shortages, unexamined = _Shortages(shop, solution), 0
    for delay, o in sorted(delays, reverse=True):
        if shortages.steps > FREE_STEPS and not in_time():
            unexamined += delay
        elif delay:
            shortages.examine(o, starts[o] - delay)
    return Waiting(
        for_releases=for_releases,
        for_machines=for_machines,
        for_setups=for_setups,
        for_downtime=shortages.downtime,
        by_resource=tuple(
            tuple(sorted(waits, key=lambda wait: (wait.time - wait.until, wait.time, wait.place)))
            for waits in shortages.waits
        ),
        slack=shortages.slack,
        unexamined=unexamined,
    )


def machine_predecessors(shop: Shop, solution: Solution) -> list[int | None]:
    """For each operation, the one before it on its machine."""
    predecessors: list[int | None] = [None] * shop.size
    for queue in shop.machines:
        chosen = (shop.operation[m] for m in queue if solution.mode[shop.operation[m]] == m)
        for before, o in pairwise(sorted(chosen, key=solution.start.__getitem__)):
            predecessors[o] = before
    return predecessors


class _Shortages:
    """Shares out delays among downtime, the resources and slack. `steps` counts the work."""

    def __init__(self, shop: Shop, solution: Solution) -> None:
        self.shop, self.solution = shop, solution
        self.left = _left_over(shop, solution)
        self.waits: list[list[Wait]] = [[] for _ in shop.capacity]
        self.downtime = self.slack = self.steps = 0

    def examine(self, o: int, ready: int) -> None:
        shop, start, m = self.shop, self.solution.start[o], self.solution.mode[o]
        for resource, length, height, _ in shop.uses[m]:
            self.left[resource].take(start, length, -height)
        uptime = shop.needs(m, resources=False)
        needs: dict[int, list[Need]] = {}
        for resource, length, _, level in sorted(shop.uses[m]):
            needs.setdefault(resource, []).append((self.left[resource], length, level))
        every_need = [*uptime, *(need for group in needs.values() for need in group)]
        earliest = earliest_fit(every_need, ready)
        assert earliest is not None, "it fits where it is"
        self.steps += sum(
            steps.index(earliest + length) - steps.index(ready) for steps, length, _ in every_need
        )
        self.slack += start - earliest

        blocked, unexplained = _split([(ready, earliest - 1)], uptime)
        self.downtime += sum(last + 1 - first for first, last in blocked)
        for resource, group in needs.items():
            blocked, unexplained = _split(unexplained, group)
            self.waits[resource] += [self._wait(o, resource, first, last + 1) for first, last in blocked]
        for resource, length, height, _ in shop.uses[m]:
            self.left[resource].take(start, length, height)

    def _wait(self, o: int, resource: int, time: int, until: int) -> Wait:
        shop, m = self.shop, self.solution.mode[o]
        stretches = self.left[resource].stretches(time + shop.duration[m], time)
        moments = ((at, shop.draw(m, resource, at - time), left) for at, _, left in stretches)
        at, draw, left = next(moment for moment in moments if moment[1] > moment[2])
        limit = shop.capacity[resource].at(at)
        return Wait(place_of(shop, o), time, until, at, draw, limit - left, limit)


def _split(starts: Ranges, needs: list[Need]) -> tuple[Ranges, Ranges]:
    """Those that miss a need, and the others."""
    blocked: Ranges = []
    others: Ranges = []
    for first, last in starts:
        fitting = without(first, last, blocked_starts(needs, first, last))
        blocked += without(first, last, fitting)
        others += fitting
    return blocked, others


def _left_over(shop: Shop, solution: Solution) -> list[Profile]:
    """What the schedule leaves of each resource."""
    changes = [
        Counter({time: value - before for (_, before), (time, value) in pairwise([(0, 0), *steps])})
        for steps in shop.capacity
    ]
    for start, m in zip(*solution, strict=True):
        for resource, length, height, _ in shop.uses[m]:
            changes[resource][start] -= height
            changes[resource][start + length] += height
    return [
        Profile(Steps(sorted(each), list(accumulate(each[time] for time in sorted(each)))))
        for each in changes
    ]
