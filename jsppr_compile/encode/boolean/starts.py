"""Start times as Boolean variables: what the constraints can ask of them, however they are coded.

Every method takes arrays, and does its work for each position in them.
"""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from jsppr_compile.encode.boolean.choices import Choices
from jsppr_compile.encode.boolean.formula import Formula
from jsppr_compile.encode.boolean.ladders import Code
from jsppr_compile.encode.boolean.simplify import FALSE, TRUE, Literals
from jsppr_compile.encode.boolean.tables import Tables
from jsppr_compile.encode.ragged import Mask, Numbers, numbers
from jsppr_compile.presolve.frame import Frame


class Starts(ABC):
    def __init__(self, formula: Formula, frame: Frame) -> None:
        self.formula = formula
        self.frame = frame
        self.tables = Tables(frame)
        self.choices = Choices(formula, frame)
        self.chosen = self.choices.chosen

    @abstractmethod
    def at_least(self, o: ArrayLike, times: ArrayLike) -> Literals:
        """A literal that is true exactly if `o` starts at that time or later."""

    @abstractmethod
    def minimise_makespan(self) -> None:
        """The objective equals the makespan, in the instance's ticks, in every model."""

    @abstractmethod
    def code(self, o: int) -> Code: ...

    @abstractmethod
    def _require(self, o: Numbers, q: Numbers, gap: Numbers, when: Literals) -> None:
        """As `require_gap`."""

    def require_gap(self, o: Numbers, q: Numbers, gap: Numbers, when: Literals | int = TRUE) -> None:
        """`when` implies `start[q] - start[o] >= gap`."""
        conditions = np.full(len(o), when, dtype=np.int32)
        if (needed := (conditions != FALSE) & ~self.always_gap(o, q, gap)).any():
            self._require(o[needed], q[needed], gap[needed], conditions[needed])

    def always_gap(self, o: Numbers, q: Numbers, gap: Numbers) -> Mask:
        return self.tables.earliest[q] - self.tables.latest[o] >= gap

    def never_gap(self, o: Numbers, q: Numbers, gap: Numbers) -> Mask:
        return self.tables.latest[q] - self.tables.earliest[o] < gap

    def gap(self, o: Numbers, q: Numbers, gap: Numbers) -> Literals:
        """A literal that implies `start[q] - start[o] >= gap`."""
        literals = self.formula.literals(true=self.always_gap(o, q, gap), false=self.never_gap(o, q, gap))
        self.require_gap(o, q, gap, literals)
        return literals

    def order(self, o: Numbers, q: Numbers, forward: Numbers, backward: Numbers) -> Literals:
        """A literal that puts `q` at least `forward` after `o`, or else `o` at least `backward` after `q`."""
        literals = self.formula.literals(
            true=self.never_gap(q, o, backward), false=self.never_gap(o, q, forward)
        )
        self.require_gap(o, q, forward, literals)
        self.require_gap(q, o, backward, -literals)
        return literals

    def covers(self, m: Numbers, times: Numbers, length: Numbers) -> list[Literals | int]:
        """Literals that all hold if mode `m` is chosen and began less than `length` before that time."""
        o = self.tables.operation[m]
        return [self.chosen(m), self.at_least(o, times - length + 1), -self.at_least(o, times + 1)]

    def last_modes(self) -> tuple[Numbers, Numbers]:
        """The operation and the mode, for each way in which a job can end."""
        modes = numbers(m for job in self.frame.shop.jobs for m in self.frame.modes[job[-1]])
        return self.tables.operation[modes], modes

    def one_ends_last(self) -> Literals:
        """A literal for each of `last_modes`. One of these holds, and only that of a chosen mode."""
        _, modes = self.last_modes()
        literals = self.formula.variables(len(modes))
        self.formula.add_clauses(literals[np.newaxis])
        self.formula.add(-literals, self.chosen(modes))
        return literals

    def end_by(self, horizon: int) -> None:
        """Without alternatives, one unit clause for each job: the paper's SAT-9."""
        o, m = self.last_modes()
        self.formula.add(-self.chosen(m), -self.at_least(o, horizon - self.tables.duration[m] + 1))

    def _minimise(self, constant: int, weights: Numbers, variables: Literals) -> None:
        unit = self.frame.shop.time_unit
        self.formula.minimise(constant * unit, weights * unit if len(weights) else weights, variables)
