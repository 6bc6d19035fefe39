"""The CNF of a certificate: satisfiable whenever a schedule ends by the horizon.

A certificate is checked by building its CNF again, so these bytes must never change: a better formula is
a new module under a new name. This file and `verify` are all the scheduling logic that a certificate trusts,
which is why it shares nothing with the analysis or with the tuned encodings.
"""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import accumulate, combinations, count, pairwise
from math import gcd

from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.parts import Operation

NAME = "plain-1"
TRUE, FALSE = 1, -1

Clause = tuple[int, ...]
Ladder = list[tuple[int, int]]  # (level, a literal that is true if the draw reaches it), lowest first


def time_unit(instance: Instance) -> int:
    """Rounding every start down to a multiple of this keeps a schedule feasible."""
    lengths = (length for job in instance.jobs for o in job for length in (o.duration, o.peak_duration))
    return gcd(*lengths, *(step.start for step in instance.limits)) or 1


@dataclass(frozen=True)
class _Task:
    """An operation, its possible starts, and the first of the variables that choose among them."""

    operation: Operation
    starts: range
    first: int

    def from_(self, time: int) -> int:
        """The literal for "starts at or after `time`"."""
        index = time - self.starts.start
        return TRUE if index <= 0 else FALSE if index >= len(self.starts) else self.first + index - 1


class Refutation:
    """`clauses()` runs once, and `variables` is final when it has. `horizon` is in ticks."""

    def __init__(self, instance: Instance, horizon: int) -> None:
        unit = time_unit(instance)
        self.horizon = horizon // unit
        self.jobs = [
            [replace(o, duration=o.duration // unit, peak_duration=o.peak_duration // unit) for o in job]
            for job in instance.jobs
        ]
        self.steps = [step.start // unit for step in instance.limits]
        self.limits = [step.limit for step in instance.limits]
        self.variables = TRUE

    def clauses(self) -> Iterator[Clause]:
        yield (TRUE,)
        for clause in self._constraints():
            if TRUE not in clause:
                yield tuple(literal for literal in clause if literal != FALSE) or (FALSE,)

    def _constraints(self) -> Iterator[Clause]:
        jobs = [self._tasks(job) for job in self.jobs]
        if not all(task.starts for job in jobs for task in job):
            yield ()
            return
        machines: dict[int, list[_Task]] = {}
        for job in jobs:
            for task in job:
                yield from ((-task.from_(later), task.from_(time)) for time, later in pairwise(task.starts))
                if task.operation.duration:
                    machines.setdefault(task.operation.machine, []).append(task)
            for task, following in pairwise(job):
                yield from _precedes(task, following, TRUE)
        for queue in machines.values():
            for one, other in combinations(queue, 2):
                order = self._new(1)
                yield from _precedes(one, other, order)
                yield from _precedes(other, one, -order)
        if self.limits:
            for time in range(self.horizon):
                yield from self._power(list(machines.values()), time)

    def _new(self, how_many: int) -> int:
        self.variables += how_many
        return self.variables - how_many + 1

    def _tasks(self, job: list[Operation]) -> list[_Task]:
        """An operation starts after the work before it in its job, and leaves room for the work after it."""
        *heads, length = accumulate((o.duration for o in job), initial=0)
        slack = self.horizon - length
        return [
            _Task(o, range(head, head + slack + 1), self._new(max(slack, 0)))
            for o, head in zip(job, heads, strict=True)
        ]

    def _power(self, machines: list[list[_Task]], time: int) -> Iterator[Clause]:
        """A machine runs one operation at a time, so the total draw is a sum with one term per machine."""
        terms = [
            [
                (power, task.from_(time - length + 1), -task.from_(time + 1))
                for task in queue
                for length, power in _draws(task.operation)
                if task.from_(time - length + 1) != task.from_(time + 1)
            ]
            for queue in machines
        ]
        limit, clauses = self.limits[bisect_right(self.steps, time) - 1], list[Clause]()
        if terms := [term for term in terms if term]:
            self._sum(terms, limit, limit, clauses)
        return iter(clauses)

    def _sum(
        self, terms: list[list[tuple[int, int, int]]], floor: int, limit: int, out: list[Clause]
    ) -> Ladder:
        """Forbids a sum above `limit`. A sum up to `floor` is harmless whatever the other machines draw."""
        causes: list[tuple[int, int, int]] = []  # (level, a, b): a and b together draw at least the level
        if len(terms) == 1:
            causes = terms[0]
        else:
            left, right = terms[: len(terms) // 2], terms[len(terms) // 2 :]
            lefts = [(0, TRUE), *self._sum(left, floor - _most(right), limit, out)]
            rights = [(0, TRUE), *self._sum(right, floor - _most(left), limit, out)]
            for level, a in lefts:
                for more, b in rights:
                    causes.append((level + more, a, b))
                    if level + more > limit:
                        break
        levels = sorted({level for level, _, _ in causes if max(floor, 0) < level <= limit})
        reaches = dict(zip(levels, count(self._new(len(levels)))))
        out += [(-reaches[higher], reaches[lower]) for lower, higher in pairwise(levels)]
        out += [(-a, -b, FALSE if level > limit else reaches.get(level, TRUE)) for level, a, b in causes]
        return list(reaches.items())


def _precedes(first: _Task, second: _Task, condition: int) -> Iterator[Clause]:
    for time in first.starts:
        yield -condition, -first.from_(time), second.from_(time + first.operation.duration)


def _draws(o: Operation) -> list[tuple[int, int]]:
    """(length, power): for that long from its start, the operation draws at least that much."""
    draws = (o.duration, o.power), (o.peak_duration, o.power + o.extra_power)
    return [(length, power) for length, power in draws if length and power]


def _most(terms: list[list[tuple[int, int, int]]]) -> int:
    return sum(max(term)[0] for term in terms)
