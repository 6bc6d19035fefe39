"""What is known about an instance once a solver has run."""

from collections import Counter
from dataclasses import dataclass
from typing import Any, Literal

from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.schedule import Schedule
from jsppr_compile.problem.violation import Violation

RESULT_FORMAT = "jsppr-result"
RESULT_VERSION = 1

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Evidence = Literal["bound", "solver", "checked"]
Ending = Literal["finished", "time-limit", "memory-limit", "interrupted", "failed"]


@dataclass(frozen=True, kw_only=True)
class Start:
    """What became of the schedule that a search was to go on from.

    `makespan` is its own, or with `violations` that of its repair. It is None if the repair failed.
    """

    violations: tuple[Violation, ...]
    makespan: int | None = None

    @property
    def violation_counts(self) -> dict[str, int]:
        return dict(Counter(each.kind for each in self.violations))

    def to_json(self, instance: Instance) -> dict[str, Any]:
        return {
            "status": "dropped" if self.makespan is None else "repaired" if self.violations else "feasible",
            "makespan": None if self.makespan is None else instance.user_time(self.makespan),
            "violations": self.violation_counts,
        }


@dataclass(frozen=True, kw_only=True)
class Result:
    """Times are in the instance's ticks here, and in the user's units in `to_json`.

    `status` is what was established, and `ending` is how the run stopped: neither implies the other.
    `fallback` marks a schedule that came from the heuristic, not from `solver`.
    `engine` is the embedded engine behind that name, if `solve` ran one.
    """

    instance: Instance
    status: Status
    schedule: Schedule | None = None
    lower_bound: int | None = None
    evidence: Evidence | None = None
    solver: str
    seconds: float
    ending: Ending = "finished"
    fallback: bool = False
    message: str | None = None
    engine: str | None = None
    start: Start | None = None

    @property
    def makespan(self) -> int | None:
        return self.schedule.makespan(self.instance) if self.schedule else None

    def to_json(self) -> dict[str, Any]:
        instance, time, makespan = self.instance, self.instance.user_time, self.makespan
        document = {
            "format": RESULT_FORMAT,
            "version": RESULT_VERSION,
            "instance": instance.name,
            "status": self.status,
            "makespan": None if makespan is None else time(makespan),
            "lower_bound": None if self.lower_bound is None else time(self.lower_bound),
            "evidence": self.evidence,
            "starts": [list(map(time, job)) for job in self.schedule.starts] if self.schedule else None,
            "solver": self.solver,
            "seconds": round(self.seconds, 3),
            "ending": self.ending,
            "fallback": self.fallback,
            "message": self.message,
        }
        if "alternatives" in instance.rules:
            choices = self.schedule and self.schedule.choices
            document["choices"] = list(map(list, choices)) if choices else None
        if instance.needs_units:
            document["units"] = {"time": instance.units.time, "power": instance.units.power}
        if instance.clock:
            document["origin"] = instance.clock.origin.isoformat()
        if self.start:
            document["start"] = self.start.to_json(instance)
        if instance.job_names:
            document["job_names"] = list(instance.job_names)
        if instance.machine_names:
            document["machine_names"] = list(instance.machine_names)
        return document
