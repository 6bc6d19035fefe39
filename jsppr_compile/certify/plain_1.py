"""The CNF of a certificate for the paper's problem: satisfiable whenever a schedule ends by the horizon.

A certificate is checked by building its CNF again, so these bytes must never change: a better formula is
a new module under a new name. It shares nothing with the analysis or with the tuned encodings.
"""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate, combinations, pairwise
from math import gcd

from jsppr_compile.certify.clauses import TRUE, Clause, Formula, Start
from jsppr_compile.errors import InputError
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.parts import Operation

NAME = "plain-1"
VERSION = 1  # of the certificates that hold it

_Task = tuple[Operation, Start]


def takes(instance: Instance) -> bool:
    """Only what version 1 of the instance format can say."""
    return not instance.rules and all(o.family is None for job in instance.jobs for o in job)


def time_unit(instance: Instance) -> int:
    """Rounding every start down to a multiple of this keeps a schedule feasible."""
    lengths = (length for job in instance.jobs for o in job for length in (o.duration, o.peak_duration))
    return gcd(*lengths, *(step.start for step in instance.limits)) or 1


class Refutation(Formula):
    """`horizon` is in ticks."""

    def __init__(self, instance: Instance, horizon: int) -> None:
        if not takes(instance):
            raise InputError(f"the encoding {NAME} does not take {', '.join(instance.rules) or 'families'}")
        unit = time_unit(instance)
        self.horizon = horizon // unit
        self.jobs = [
            [replace(o, duration=o.duration // unit, peak_duration=o.peak_duration // unit) for o in job]
            for job in instance.jobs
        ]
        self.steps = [step.start // unit for step in instance.limits]
        self.limits = [step.limit for step in instance.limits]

    def _constraints(self) -> Iterator[Clause]:
        jobs = [self._tasks(job) for job in self.jobs]
        if not all(start.times for job in jobs for _, start in job):
            yield ()
            return
        machines: dict[int, list[_Task]] = {}
        for job in jobs:
            for o, start in job:
                yield from start.ordered()
                if o.duration:
                    machines.setdefault(o.machine, []).append((o, start))
            for (o, start), (_, following) in pairwise(job):
                yield from start.precedes(following, o.duration, TRUE)
        for queue in machines.values():
            for (one, one_start), (other, other_start) in combinations(queue, 2):
                order = self._new(1)
                yield from one_start.precedes(other_start, one.duration, order)
                yield from other_start.precedes(one_start, other.duration, -order)
        if self.limits:
            for time in range(self.horizon):
                yield from self._power(list(machines.values()), time)

    def _tasks(self, job: list[Operation]) -> list[_Task]:
        """An operation starts after the work before it in its job, and leaves room for the work after it."""
        *heads, length = accumulate((o.duration for o in job), initial=0)
        slack = self.horizon - length
        return [(o, self._start(head, head + slack)) for o, head in zip(job, heads, strict=True)]

    def _power(self, machines: list[list[_Task]], time: int) -> list[Clause]:
        draws = [
            [
                (power, running)
                for o, start in queue
                for length, power in ((o.duration, o.power), (o.peak_duration, o.power + o.extra_power))
                if power and (running := start.covers(time, length))
            ]
            for queue in machines
        ]
        return self._at_most(self.limits[bisect_right(self.steps, time) - 1], draws)
