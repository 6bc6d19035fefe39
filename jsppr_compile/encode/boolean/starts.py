"""Start times as Boolean variables, and the constraints that do not depend on how they are coded."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from jsppr_compile.encode.boolean.formula import FALSE, TRUE, Formula, Literals, Numbers
from jsppr_compile.presolve.frame import Frame
from jsppr_compile.presolve.ranges import Ranges

# A start is the base plus the weights of the true variables, given as runs of (first, how many, weight).
Code = tuple[int, list[tuple[int, int, int]]]


class Starts(ABC):
    def __init__(self, formula: Formula, frame: Frame) -> None:
        self.formula = formula
        self.frame = frame

    @abstractmethod
    def at_least(self, o: int, times: ArrayLike) -> Literals:
        """For each time, a literal that is true exactly if `o` starts then or later."""

    @abstractmethod
    def require_gap(self, o: int, q: int, gap: int, when: int = TRUE) -> None:
        """`when` implies `start[q] - start[o] >= gap`."""

    @abstractmethod
    def makespan(self) -> tuple[int, Numbers, Literals]:
        """(constant, weights, variables) of a sum that equals the makespan in every model."""

    @abstractmethod
    def code(self, o: int) -> Code: ...

    def finish(self) -> None:  # noqa: B027
        """Hand the formula whatever was held back to be added in bulk."""

    def codes(self) -> list[Code]:
        return [self.code(o) for o in range(self.frame.shop.size)]

    def end_by(self, horizon: int) -> None:
        """One unit clause for each job: the paper's SAT-9."""
        shop = self.frame.shop
        for job in shop.jobs:
            self.formula.add(-self.at_least(job[-1], [horizon - shop.duration[job[-1]] + 1]))

    def always_gap(self, o: int, q: int, gap: int) -> bool:
        return self.frame.earliest[q] - self.frame.latest[o] >= gap

    def never_gap(self, o: int, q: int, gap: int) -> bool:
        return self.frame.latest[q] - self.frame.earliest[o] < gap

    def gap(self, o: int, q: int, gap: int) -> int:
        """A literal that implies `start[q] - start[o] >= gap`."""
        if self.always_gap(o, q, gap) or self.never_gap(o, q, gap):
            return TRUE if self.always_gap(o, q, gap) else FALSE
        literal = self.formula.variable()
        self.require_gap(o, q, gap, literal)
        return literal

    def order(self, o: int, q: int, forward: int, backward: int) -> int:
        """A literal that puts `q` at least `forward` after `o`, or else `o` at least `backward` after `q`."""
        if self.never_gap(o, q, forward) or self.never_gap(q, o, backward):
            literal = FALSE if self.never_gap(o, q, forward) else TRUE
        else:
            literal = self.formula.variable()
        self.require_gap(o, q, forward, literal)
        self.require_gap(q, o, backward, -literal)
        return literal


def keep_job_order(starts: Starts) -> None:
    shop = starts.frame.shop
    for job in shop.jobs:
        for o, following in pairwise(job):
            starts.require_gap(o, following, shop.duration[o])


def keep_machines_apart(starts: Starts) -> None:
    shop = starts.frame.shop
    for queue in shop.machines:
        for o, q in pairs_that_may_meet(starts.frame, queue):
            starts.order(o, q, shop.duration[o], shop.duration[q])


def pairs_that_may_meet(frame: Frame, operations: Sequence[int]) -> Iterator[tuple[int, int]]:
    """The pairs, from different jobs, whose windows let them run at the same time."""
    shop = frame.shop
    open_windows: list[int] = []
    for q in sorted(operations, key=frame.earliest.__getitem__):
        open_windows = [o for o in open_windows if frame.latest[o] + shop.duration[o] > frame.earliest[q]]
        yield from ((min(o, q), max(o, q)) for o in open_windows if shop.job[o] != shop.job[q])
        open_windows.append(q)


def members(ranges: Ranges) -> Numbers:
    return np.concatenate([np.arange(first, last + 1, dtype=np.int64) for first, last in ranges or [(0, -1)]])
