"""Jobs that have no schedule under some deadlines, releases, limits, downtime and setups."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby, islice
from typing import Any, NamedTuple

from jsppr_compile.explain.relaxation import Constraint, named_setups, setups_among
from jsppr_compile.explain.words import (
    MOST_LISTED,
    abridged,
    amount_text,
    job_name,
    job_names,
    listing,
    machine_name,
    resource_name,
    user_amount,
)
from jsppr_compile.files.escaping import printable
from jsppr_compile.presolve.domains import earliest_runs
from jsppr_compile.presolve.shop import POWER, Shop
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.wording import moment_text, span_text


class JobDemand(NamedTuple):
    """What a job takes in any alternatives, alone under the constraints of the conflict.

    It cannot end before `earliest_end`, or else cannot get past the operation `stuck_at`. `draws` has, for
    each limit that it cannot avoid, the resource, the operation that needs most of it, and how much.
    """

    work: int
    earliest_end: int | None
    stuck_at: int | None
    draws: tuple[tuple[int, int, int], ...]


@dataclass(frozen=True, kw_only=True)
class ConstraintConflict:
    """`jobs` have no schedule under `constraints`, even without every other job and constraint.

    Without any one of either that is not undecided, the rest have one. `demands` has an entry for each job.
    """

    shop: Shop
    jobs: tuple[int, ...]
    constraints: tuple[Constraint, ...]
    undecided: tuple[int, ...]
    undecided_constraints: frozenset[tuple[str, int]]  # kinds and numbers
    demands: tuple[JobDemand, ...]

    @property
    def instance(self) -> Instance:
        return self.shop.instance

    @property
    def minimal(self) -> bool:
        return not self.undecided and not self.undecided_constraints

    def describe(self) -> str:
        jobs = job_names(self.instance, self.jobs, "and")
        together = {1: "", 2: " both"}.get(len(self.jobs), " all")
        these = "this constraint" if len(self.constraints) == 1 else "these constraints"
        demands = list(zip(self.jobs, self.demands, strict=True))
        kinds = groupby(self.constraints, key=lambda each: each.kind)
        listed = [each for _, same in kinds for each in islice(same, MOST_LISTED)]
        lines = [
            f"No schedule exists: {jobs} cannot{together} meet {these}:",
            *listing(list(map(self._words, listed)), len(self.constraints)),
            self._claim(),
            "With the shop to itself:",
            *listing([self._demand_words(*each) for each in demands[:MOST_LISTED]], len(demands)),
        ]
        return "\n".join(lines)

    def to_json(self) -> dict[str, Any]:
        return {
            "kind": "constraints",
            "jobs": list(self.jobs),
            "minimal": self.minimal,
            "undecided": list(self.undecided),
            "constraints": [
                self._json(each) | {"undecided": self._in_doubt(each)} for each in self.constraints
            ],
            "demands": list(map(self._demand_json, self.jobs, self.demands)),
        }

    def _claim(self) -> str:
        if self.minimal:
            return "The set is minimal: without any one job or constraint, the rest fit."
        doubts = ["a constraint marked (?)"] if self.undecided_constraints else []
        if self.undecided == self.jobs:
            doubts.append("one of the jobs")
        elif self.undecided:
            doubts.append(job_names(self.instance, self.undecided, "or"))
        return f"The set may not be minimal: it might do without {', or without '.join(doubts)}."

    def _in_doubt(self, constraint: Constraint) -> bool:
        return (constraint.kind, constraint.number) in self.undecided_constraints

    def _json(self, constraint: Constraint, *, in_words: bool = False) -> dict[str, Any]:
        """`in_words` gives each number as text, with its unit or on the clock."""
        instance = self.instance
        when = partial(moment_text, instance) if in_words else instance.user_time
        span = partial(span_text, instance) if in_words else instance.user_time
        amount = amount_text if in_words else user_amount
        kind, number, start, end = constraint
        match kind:
            case "deadline" | "release":
                time = instance.release(number) if kind == "release" else instance.deadline(number)
                return {"kind": kind, "job": number, "time": when(time or 0)}
            case "downtime":
                stop = instance.downtime[number]
                return {
                    "kind": kind,
                    "machine": stop.machine,
                    "start": when(stop.start),
                    "end": when(stop.end),
                }
            case "setups":
                setups = [
                    {"from": each.from_family, "to": each.to_family, "duration": span(each.duration)}
                    for each in named_setups(self.shop, {number: setups_among(self.shop, number, self.jobs)})
                ]
                return {"kind": kind, "machine": number, "setups": setups}
        limits = [
            {"start": when(time), "limit": amount(instance, number, limit)}
            for time, limit in self.shop.capacity[number]
            if start <= time and (end is None or time < end)
        ]
        return _resource_json(instance, number) | {
            "limits": limits,
            "end": None if end is None else when(end),
        }

    def _words(self, constraint: Constraint) -> str:
        instance, facts = self.instance, self._json(constraint, in_words=True)
        match constraint.kind:
            case "deadline" | "release":
                text = f"the {constraint.kind} of job {job_name(instance, facts['job'])} at {facts['time']}"
            case "downtime":
                machine = machine_name(instance, facts["machine"])
                text = f"the downtime of machine {machine} from {facts['start']} to {facts['end']}"
            case "setups":
                setups = [
                    printable(f"{each['duration']} from {each['from'] or 'the start'} to {each['to']}")
                    for each in facts["setups"]
                ]
                text = f"the setups of machine {machine_name(instance, facts['machine'])}"
                text += f": {abridged(setups)}" if setups else ""
            case "limit":
                steps = abridged([f"{step['limit']} from {step['start']}" for step in facts["limits"]])
                until = "on" if facts["end"] is None else f"until {facts['end']}"
                text = f"the limit on {resource_name(instance, constraint.number)}: {steps} {until}"
        return f"{text} (?)" if self._in_doubt(constraint) else text

    def _demand_json(self, job: int, demand: JobDemand) -> dict[str, Any]:
        instance, when = self.instance, self.instance.user_time
        return {
            "job": job,
            "work": when(demand.work),
            "earliest_end": None if demand.earliest_end is None else when(demand.earliest_end),
            "stuck_at": demand.stuck_at,
            "draws": [
                _resource_json(instance, r) | {"operation": index, "draw": user_amount(instance, r, draw)}
                for r, index, draw in demand.draws
            ],
        }

    def _demand_words(self, job: int, demand: JobDemand) -> str:
        instance, when = self.instance, partial(moment_text, self.instance)
        work = span_text(instance, demand.work)
        if demand.earliest_end is None:
            text = f"cannot get past operation {demand.stuck_at}"
        elif demand.earliest_end > demand.work:
            text = f"takes at least {work}, and cannot end before {when(demand.earliest_end)}"
        else:
            text = f"takes at least {work}"
        draws = [
            f"operation {index} needs at least {amount_text(instance, r, draw)} "
            f"of {resource_name(instance, r)}"
            for r, index, draw in demand.draws
        ]
        return "; ".join([f"job {job_name(instance, job)} {text}", *draws])


def job_demands(part: Shop, constraints: Sequence[Constraint]) -> tuple[JobDemand, ...]:
    """`part` has only the jobs and the constraints of a conflict."""
    end = earliest_runs(part)[1]
    least_draws = {
        each.number: part.least([part.draw(m, each.number) for m in range(len(part.duration))])
        for each in sorted(constraints)
        if each.kind == "limit"
    }

    def demand(job: range) -> JobDemand:
        stuck = next((o for o in job if end[o] > part.safe_horizon), None)
        suspects = job if stuck is None else [stuck]
        highest = ((r, max(suspects, key=draws.__getitem__)) for r, draws in least_draws.items())
        return JobDemand(
            work=part.shortest[job[0]] + part.tail[job[0]],
            earliest_end=end[job[-1]] if stuck is None else None,
            stuck_at=None if stuck is None else stuck - job.start,
            draws=tuple((r, o - job.start, least_draws[r][o]) for r, o in highest if least_draws[r][o]),
        )

    return tuple(map(demand, part.jobs))


def _resource_json(instance: Instance, resource: int) -> dict[str, Any]:
    if resource == POWER:
        return {"kind": "power"}
    return {"kind": "resource", "resource": instance.resources[resource - 1].name}
