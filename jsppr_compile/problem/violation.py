"""The ways in which a schedule can be wrong, in words and as JSON."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal

from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.wording import moment_text, power_text, span_text

Place = tuple[int, int]  # (job, operation), both from 0


Kind = Literal[
    "power", "resource", "order", "machine", "setup", "release", "deadline", "downtime", "duration"
]  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class Violation:
    """Something wrong with `operations` from `time` to `until`.

    power: they draw `draw` against `limit`.
    resource: the same, of the resource named `resource`.
    machine: both run on `machine`.
    order, release: the last of them starts at `time`, but may not before `until`.
    setup: the same, since `machine` first needs a setup of `duration`.
    deadline: it must end by `time`, and ends at `until`.
    downtime: it runs while `machine` is down.
    duration: it is said to run from `time` to `until`, but takes `duration`.
    """

    kind: Kind
    time: int
    until: int
    operations: tuple[Place, ...]
    draw: int = 0
    limit: int = 0
    machine: int = 0
    resource: str = ""
    duration: int = field(default=0, compare=False)  # it follows from the rest

    def describe(self, instance: Instance) -> str:
        return f"{self.kind}: {self._words(instance)}"

    def to_json(self, instance: Instance) -> dict[str, Any]:
        document: dict[str, Any] = {
            "kind": self.kind,
            "time": instance.user_time(self.time),
            "until": instance.user_time(self.until),
        }
        if self.kind == "resource":
            document["resource"] = self.resource
        if self.kind in ("power", "resource"):
            document["draw"], document["limit"] = self._amounts(instance)
        if self.kind in ("machine", "setup", "downtime"):
            document["machine"] = self.machine
        if self.kind == "setup":
            document["setup"] = instance.user_time(self.duration)
        return document | {"operations": [list(place) for place in self.operations]}

    def _amounts(self, instance: Instance) -> tuple[float, float]:
        amount = partial(instance.user_amount, self.resource) if self.resource else instance.user_power
        return amount(self.draw), amount(self.limit)

    def _words(self, instance: Instance) -> str:
        time, until = moment_text(instance, self.time), moment_text(instance, self.until)
        names = [f"job {instance.job_name(job)} operation {index}" for job, index in self.operations]
        machine = f"machine {instance.machine_name(self.machine)}"
        match self.kind:
            case "power" | "resource":
                draw, limit = (
                    self._amounts(instance)
                    if self.resource
                    else (power_text(instance, each) for each in (self.draw, self.limit))
                )
                what = f"the draw on {self.resource}" if self.resource else "the draw"
                return f"from {time} to {until} {what} is {draw}, limit {limit} ({', '.join(names)})"
            case "machine":
                return f"from {time} to {until} {machine} runs both {names[0]} and {names[1]}"
            case "order":
                earliest = f"{names[0]} ends at {until}" if len(names) == 2 else "time 0"
                return f"{names[-1]} starts at {time}, before {earliest}"
            case "setup":
                after = f"after {names[0]}" if len(names) == 2 else "before its first operation"
                setup = f"a setup of {span_text(instance, self.duration)} {after}"
                return f"{names[-1]} starts at {time}, but {machine} needs {setup}, until {until}"
            case "release":
                return f"{names[0]} starts at {time}, before its job's release at {until}"
            case "deadline":
                return f"{names[0]} ends at {until}, after its job's deadline at {time}"
            case "downtime":
                return f"from {time} to {until} {machine} is down, but runs {names[0]}"
        job, index = self.operations[0]
        operation = instance.jobs[job][index]
        duration = span_text(instance, self.duration if operation.alternatives else operation.duration)
        return f"{names[0]} is said to run from {time} to {until}, but it takes {duration}"


@dataclass(frozen=True, kw_only=True)
class Verification:
    """Power violations come first, largest excess first; then each resource's, then the other kinds."""

    instance: Instance
    makespan: int
    violations: tuple[Violation, ...]

    @property
    def feasible(self) -> bool:
        return not self.violations

    def to_json(self) -> dict[str, Any]:
        instance = self.instance
        document: dict[str, Any] = {
            "feasible": self.feasible,
            "makespan": instance.user_time(self.makespan),
            "violations": [violation.to_json(instance) for violation in self.violations],
        }
        if instance.job_names:
            document["job_names"] = list(instance.job_names)
        if instance.machine_names:
            document["machine_names"] = list(instance.machine_names)
        return document
