"""The CNF of a certificate for a shop with any rule: satisfiable exactly if a schedule ends by the horizon.

Like `plain_1` it is frozen, and reads only the `Instance`. Its times are in multiples of `time_unit`.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import accumulate, combinations, pairwise, permutations
from math import gcd

from jsppr_compile.certify.clauses import TRUE, Clause, Formula, Start
from jsppr_compile.errors import InputError
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.parts import Alternative, LimitStep, Resource

NAME = "plain-2"
VERSION = 2  # of the certificates that hold it
# Written out, so that a rule added later is refused and not ignored.
_RULES = {"alternatives", "resources", "setups", "releases", "deadlines", "downtime"}


def takes(instance: Instance) -> bool:
    return _RULES.issuperset(instance.rules)


def time_unit(instance: Instance) -> int:
    """Rounding every start down to a multiple of this keeps a schedule feasible, and misses no deadline."""
    ways = [way for job in instance.jobs for operation in job for way in operation.ways]
    times = [
        *(length for way in ways for length in (way.duration, way.peak_duration)),
        *(step.start for step in instance.limits),
        *(step.start for resource in instance.resources for step in resource.limits),
        *(setup.duration for setup in instance.setups),
        *(time for stretch in instance.downtime for time in (stretch.start, stretch.end)),
        *(instance.releases or ()),
    ]
    return gcd(*times) or 1


@dataclass(frozen=True, eq=False)
class _Task:
    """One way to run an operation, which it takes if `chosen` is true. Its other ways share `start`."""

    way: Alternative
    duration: int
    family: str | None
    start: Start
    chosen: int


# Precedes a machine's first operation, whose setup runs from time 0.
_ORIGIN = _Task(Alternative(machine=0, duration=0), 0, None, Start(range(1), TRUE), TRUE)

_Before = dict[tuple[_Task, _Task], int]  # a literal for "both are chosen, and run in this order"


class Refutation(Formula):
    """`horizon` is in ticks."""

    def __init__(self, instance: Instance, horizon: int) -> None:
        if not takes(instance):
            raise InputError(f"the encoding {NAME} does not take all of {', '.join(instance.rules)}")
        self.instance, self.unit = instance, time_unit(instance)
        self.horizon = horizon // self.unit
        self.machines: dict[int, list[_Task]] = {}

    def _constraints(self) -> Iterator[Clause]:
        for job in range(len(self.instance.jobs)):
            yield from self._job(job)
        for machine, tasks in self.machines.items():
            yield from self._downtime(machine, tasks)
            yield from self._sequence(machine, tasks)
        yield from self._limit(self.instance.limits, _power)
        for resource in self.instance.resources:
            yield from self._limit(resource.limits, partial(_use, resource))

    def _job(self, job: int) -> Iterator[Clause]:
        """Each operation leaves room for the quickest ways of those before and after it in its job."""
        operations, unit = self.instance.jobs[job], self.unit
        deadline = self.instance.deadline(job)
        due = self.horizon if deadline is None else min(self.horizon, deadline // unit)
        quickest = [min(way.duration for way in operation.ways) // unit for operation in operations]
        *heads, end = accumulate(quickest, initial=self.instance.release(job) // unit)
        if end > due:
            yield ()
            return
        starts = [self._start(head, head + due - end) for head in heads]
        due_date = Start(range(due, due + 1), TRUE)
        for operation, least, (start, following) in zip(
            operations, quickest, pairwise([*starts, due_date]), strict=True
        ):
            choices = [self._new(1) for _ in operation.alternatives] or [TRUE]
            yield tuple(choices)
            yield from ((-one, -other) for one, other in combinations(choices, 2))
            yield from start.ordered()
            yield from start.precedes(following, least, TRUE)
            for way, chosen in zip(operation.ways, choices, strict=True):
                task = _Task(way, way.duration // unit, operation.family, start, chosen)
                if task.duration > least:
                    yield from start.precedes(following, task.duration, chosen)
                if task.duration:
                    self.machines.setdefault(way.machine, []).append(task)

    def _downtime(self, machine: int, tasks: list[_Task]) -> Iterator[Clause]:
        for stretch in self.instance.downtime:
            if stretch.machine == machine and stretch.start < stretch.end:
                down, up = stretch.start // self.unit, stretch.end // self.unit
                for task in tasks:
                    yield -task.chosen, -task.start.from_(down - task.duration + 1), task.start.from_(up)

    def _sequence(self, machine: int, tasks: list[_Task]) -> Iterator[Clause]:
        """Any two operations on a machine run in some order, also two of one job."""
        before: _Before = {(_ORIGIN, task): task.chosen for task in tasks}
        for a, b in permutations(tasks, 2):
            if a.start is not b.start:
                before[a, b] = self._new(1)
                yield from ((-before[a, b], a.chosen), (-before[a, b], b.chosen))
                if (b, a) in before:
                    yield -a.chosen, -b.chosen, before[a, b], before[b, a]
                    yield -before[a, b], -before[b, a]
        gaps = _Gaps(self.instance, machine, tasks, self.unit)
        for (a, b), order in before.items():
            yield from a.start.precedes(b.start, a.duration + gaps.least(a, b), order)
            if gaps.least(a, b) < gaps.setup(a, b.family):
                yield from self._setup_or_shortcut(a, b, tasks, before, gaps)

    def _setup_or_shortcut(
        self, a: _Task, b: _Task, tasks: list[_Task], before: _Before, gaps: "_Gaps"
    ) -> Iterator[Clause]:
        """If `b` follows `a` sooner than their setup allows, some third operation runs between them."""
        setup, waits = gaps.setup(a, b.family), self._new(1)
        yield from a.start.precedes(b.start, a.duration + setup, waits)
        shortcuts = []
        for c in tasks:
            if (
                (a, c) in before
                and (c, b) in before
                and gaps.least(a, c) + c.duration + gaps.least(c, b) < setup
            ):
                shortcuts.append(between := self._new(1))
                yield from ((-between, before[a, c]), (-between, before[c, b]))
        yield -before[a, b], waits, *shortcuts

    def _limit(
        self, steps: Sequence[LimitStep], draws_of: Callable[[Alternative], list[tuple[int, int]]]
    ) -> Iterator[Clause]:
        changes = [step.start // self.unit for step in steps]
        machines = [
            [
                (task, length // self.unit, level)
                for task in tasks
                for length, level in draws_of(task.way)
                if level
            ]
            for tasks in self.machines.values()
        ]
        for time in range(self.horizon if steps else 0):
            draws = [
                [
                    (level, (task.chosen, *running))
                    for task, length, level in queue
                    if (running := task.start.covers(time, length))
                ]
                for queue in machines
            ]
            yield from self._at_most(steps[bisect_right(changes, time) - 1].limit, draws)


class _Gaps:
    """The time between the end of one task and the start of a later one on a machine."""

    def __init__(self, instance: Instance, machine: int, tasks: list[_Task], unit: int) -> None:
        self.instance, self.machine, self.unit = instance, machine, unit
        longest_first = sorted(tasks, key=lambda task: -task.duration)
        self.quickest = {task.family: task for task in longest_first}
        self._least_from = cache(self._shortest_paths)

    def setup(self, a: _Task, family: str | None) -> int:
        """If the later one is next."""
        if a is _ORIGIN:
            return self.instance.first_setup(self.machine, family) // self.unit
        return self.instance.setup(self.machine, a.family, family) // self.unit

    def least(self, a: _Task, b: _Task) -> int:
        """Whatever runs between them. Under the triangle inequality, this is their setup."""
        return self._least_from(a if a is _ORIGIN else self.quickest[a.family])[b.family]

    def _shortest_paths(self, a: _Task) -> dict[str | None, int]:
        """Dijkstra's algorithm, through the quickest task of each family."""
        gaps = {family: self.setup(a, family) for family in self.quickest}
        unsettled = dict(self.quickest)
        while unsettled:
            via = unsettled.pop(min(unsettled, key=gaps.__getitem__))
            for family in unsettled:
                gaps[family] = min(gaps[family], gaps[via.family] + via.duration + self.setup(via, family))
        return gaps


def _power(way: Alternative) -> list[tuple[int, int]]:
    """(ticks, level): for that long from its start, the operation draws at least that much."""
    return [(way.duration, way.power), (way.peak_duration, way.power + way.extra_power)]


def _use(resource: Resource, way: Alternative) -> list[tuple[int, int]]:
    if resource.machines is None:
        return [(way.duration, dict(way.uses).get(resource.name, 0))]
    return _power(way) if way.machine in resource.machines else []
