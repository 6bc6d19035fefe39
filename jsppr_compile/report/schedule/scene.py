"""What a picture of a schedule shows, in ticks and rows, before anything is drawn."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from jsppr_compile.explain.explanation import Explanation
from jsppr_compile.presolve.lowering import lower_as_given
from jsppr_compile.presolve.shop import POWER, Shop
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.parts import LimitStep
from jsppr_compile.problem.schedule import Schedule
from jsppr_compile.problem.verify import verify
from jsppr_compile.problem.violation import Place, Violation
from jsppr_compile.problem.wording import span_text
from jsppr_compile.report.schedule.bars import (
    Bar,
    SetupGap,
    Stop,
    bars_by_job,
    bars_by_machine,
    setup_gaps,
    stops,
)
from jsppr_compile.report.schedule.blame import Blame
from jsppr_compile.report.schedule.loads import Load, loads_of

MOST_ROWS_WITH_IDLE_MACHINES = 100
MOST_RESOURCE_PANELS = 24
# The time axis reaches this far past the work, to take in a deadline. A later one would squeeze the bars.
DEADLINE_REACH, UNSCHEDULED_DEADLINE_REACH = 1.5, 20


@dataclass(frozen=True, kw_only=True)
class Scene:
    """A row for each machine.

    Without a schedule, `makespan` is None and each job has a row to itself. The machines that have downtime
    follow, and `blame` may say why there is no schedule.
    """

    instance: Instance
    shop: Shop
    rows: list[str]
    bars: dict[Place, Bar]
    stops: list[Stop]
    makespan: int | None
    setups: tuple[SetupGap, ...] = ()
    violations: tuple[Violation, ...] = ()
    blame: Blame = field(default_factory=Blame)

    @staticmethod
    def of(instance: Instance, schedule: Schedule | None, explanation: Explanation | None = None) -> "Scene":
        # Power is drawn also where nothing limits it, and only a limit makes the lowering keep it.
        shop = lower_as_given(instance if instance.limits else replace(instance, limits=_ANY_LIMIT))
        return (
            _unscheduled(instance, shop, Blame.of(explanation))
            if schedule is None
            else _scheduled(instance, shop, schedule)
        )

    @cached_property
    def span(self) -> tuple[int, int]:
        """The times that must be in view."""
        instance = self.instance
        times = [0, *(time for bar in self.bars.values() for time in (bar.start, bar.end))]
        times += [violation.until for violation in self.violations]
        reach = max(times) * (UNSCHEDULED_DEADLINE_REACH if self.makespan is None else DEADLINE_REACH)
        times += [due for due in instance.deadlines or () if due is not None and due <= reach]
        if self.makespan is None:
            changes = [load.limits[-1].start for load in self.loads if load.limits]
            changes += [stop.end for stop in self.stops if stop.end <= reach]
            times += [change * 11 // 10 + 1 for change in changes]
        times += [instance.deadline(job) or 0 for kind, job in self.blame.culprits if kind == "deadline"]
        times += [instance.downtime[n].start for kind, n in self.blame.culprits if kind == "downtime"]
        return min(times), max(*times, 1)

    @cached_property
    def loads(self) -> list[Load]:
        """The power if there is any to show, and then each resource."""
        power, *resources = loads_of(self.instance, list(self.bars.values()))
        drawn = self.makespan is not None and power.highest_single_draw
        return [power, *resources] if power.limits or drawn else resources

    @cached_property
    def panels(self) -> list[Load]:
        """Of too many resources, those that are exceeded or in conflict come first, then those in use."""
        at_fault = {violation.resource for violation in self.violations}
        resources = [load for load in self.loads if load.resource != POWER]
        resources.sort(
            key=lambda load: (
                not (load.name in at_fault or self.blames("limit", load.resource)),
                not load.uses,
            )
        )
        left_out = {load.resource for load in resources[MOST_RESOURCE_PANELS:]}
        return [load for load in self.loads if load.resource not in left_out]

    @property
    def verdict(self) -> str:
        if self.makespan is None:
            return "no schedule; each job is shown without waiting"
        makespan, count = f"makespan {span_text(self.instance, self.makespan)}", len(self.violations)
        return f"{makespan}, not feasible: {count} violation{'s' * (count > 1)}" if count else makespan

    def blames(self, kind: str, number: int) -> bool:
        return (kind, number) in self.blame.culprits

    def x(self, ticks: float) -> float:
        return ticks / self.instance.time_scale


_ANY_LIMIT = (LimitStep(start=0, limit=0),)


def _scheduled(instance: Instance, shop: Shop, schedule: Schedule) -> Scene:
    verification = verify(instance, schedule)
    solution = shop.solution(schedule)
    few = instance.machines <= MOST_ROWS_WITH_IDLE_MACHINES
    machines = range(instance.machines) if few else sorted({shop.machine[m] for m in solution.mode})
    row_of = {machine: row for row, machine in enumerate(machines)}
    bars = bars_by_machine(shop, solution, row_of)
    return Scene(
        instance=instance,
        shop=shop,
        rows=[instance.machine_name(machine) for machine in machines],
        bars={bar.place: bar for bar in bars},
        stops=list(stops(shop, row_of)),
        setups=tuple(setup_gaps(shop, bars)),
        makespan=verification.makespan,
        violations=verification.violations,
    )


def _unscheduled(instance: Instance, shop: Shop, blame: Blame) -> Scene:
    rows = [instance.job_name(job) for job in range(len(instance.jobs))]
    row_of = {machine: row for row, machine in enumerate(sorted(shop.uptime), len(rows))}
    rows += [instance.machine_name(k) if instance.machine_names else f"machine {k}" for k in row_of]
    return Scene(
        instance=instance,
        shop=shop,
        rows=rows,
        bars={bar.place: bar for bar in bars_by_job(shop)},
        stops=list(stops(shop, row_of)),
        makespan=None,
        blame=blame,
    )
