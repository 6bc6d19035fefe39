"""What a picture of a schedule shows, in ticks and rows, before anything is drawn."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.parts import Operation
from jsppr_compile.problem.schedule import Schedule
from jsppr_compile.problem.verify import verify
from jsppr_compile.problem.violation import Place, Violation

BAR_HEIGHT = 0.76  # of a row
MOST_LANES = 4
MOST_ROWS_WITH_IDLE_MACHINES = 100


@dataclass(frozen=True, slots=True)
class Bar:
    """An operation in the Gantt chart. Rows are 1 apart, and count downwards from 0."""

    place: Place
    operation: Operation
    start: int
    top: float
    bottom: float

    @property
    def job(self) -> int:
        return self.place[0]

    @property
    def end(self) -> int:
        return self.start + self.operation.duration

    @property
    def peak_end(self) -> int:
        return self.start + (self.operation.peak_duration if self.operation.extra_power else 0)

    @property
    def first_draw(self) -> int:
        if self.end == self.start:
            return 0
        return self.operation.power + (self.operation.extra_power if self.peak_end > self.start else 0)

    @property
    def middle(self) -> float:
        return (self.top + self.bottom) / 2


@dataclass(frozen=True, kw_only=True)
class Scene:
    """A row for each machine. Without a schedule, `makespan` is None and each job has a row to itself."""

    instance: Instance
    rows: list[str]
    bars: dict[Place, Bar]
    makespan: int | None
    violations: tuple[Violation, ...] = ()

    @staticmethod
    def of(instance: Instance, schedule: Schedule | None) -> "Scene":
        return _unscheduled(instance) if schedule is None else _scheduled(instance, schedule)

    @cached_property
    def span(self) -> tuple[int, int]:
        """The times that must be in view."""
        times = [0, *(time for bar in self.bars.values() for time in (bar.start, bar.end))]
        times += [violation.until for violation in self.violations]
        if self.makespan is None and self.instance.limits:
            times.append(self.instance.limits[-1].start * 11 // 10 + 1)
        return min(times), max(*times, 1)

    @cached_property
    def highest_single_draw(self) -> int:
        return max(bar.first_draw for bar in self.bars.values())

    @property
    def has_power(self) -> bool:
        return bool(self.instance.limits) or (self.makespan is not None and self.highest_single_draw > 0)

    @property
    def verdict(self) -> str:
        if self.makespan is None:
            return "no schedule; each job is shown without waiting"
        makespan, count = f"makespan {self.instance.user_time(self.makespan)}", len(self.violations)
        return f"{makespan}, not feasible: {count} violation{'s' * (count > 1)}" if count else makespan

    def x(self, ticks: float) -> float:
        return ticks / int(10**self.instance.time_decimals)

    def y(self, power_ticks: float) -> float:
        return power_ticks / int(10**self.instance.power_decimals)


def _scheduled(instance: Instance, schedule: Schedule) -> Scene:
    verification = verify(instance, schedule)
    queues: defaultdict[int, list[tuple[int, int, Place]]] = defaultdict(list)
    for job, operations in enumerate(instance.jobs):
        for index, (operation, start) in enumerate(zip(operations, schedule.starts[job], strict=True)):
            queues[operation.machine].append((start, start + operation.duration, (job, index)))
    machines = (
        range(instance.machines) if instance.machines <= MOST_ROWS_WITH_IDLE_MACHINES else sorted(queues)
    )
    bars = {}
    for row, machine in enumerate(machines):
        for (job, index), lane, lanes in _lanes(queues[machine]):
            top, height = row - BAR_HEIGHT / 2, BAR_HEIGHT / lanes
            operation, start = instance.jobs[job][index], schedule.starts[job][index]
            bars[job, index] = Bar(
                (job, index), operation, start, top + lane * height, top + (lane + 1) * height
            )
    return Scene(
        instance=instance,
        rows=[instance.machine_name(machine) for machine in machines],
        bars=dict(sorted(bars.items())),
        makespan=verification.makespan,
        violations=verification.violations,
    )


def _lanes(queue: list[tuple[int, int, Place]]) -> Iterator[tuple[Place, int, int]]:
    """(operation, its lane, how many lanes). Operations that clash share the row, so that none is hidden."""
    clash: list[tuple[Place, int]] = []
    ends: list[int] = []
    for start, end, place in sorted(queue):
        if start == end:
            yield place, 0, 1
            continue
        if ends and start >= max(ends):
            yield from ((each, lane, len(ends)) for each, lane in clash)
            clash, ends = [], []
        if not ends or (min(ends) > start and len(ends) < MOST_LANES):
            ends.append(start)
        lane = ends.index(min(ends))
        ends[lane] = max(ends[lane], end)
        clash.append((place, lane))
    yield from ((each, lane, len(ends)) for each, lane in clash)


def _unscheduled(instance: Instance) -> Scene:
    bars = {}
    for job, operations in enumerate(instance.jobs):
        starts = accumulate((operation.duration for operation in operations), initial=0)
        for index, (operation, start) in enumerate(zip(operations, starts, strict=False)):
            bars[job, index] = Bar((job, index), operation, start, job - BAR_HEIGHT / 2, job + BAR_HEIGHT / 2)
    rows = [instance.job_name(job) for job in range(len(instance.jobs))]
    return Scene(instance=instance, rows=rows, bars=bars, makespan=None)
