"""Start times as Boolean variables: what the constraints can ask of them, however they are coded."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from jsppr_compile.encode.boolean.choices import Choices
from jsppr_compile.encode.boolean.formula import FALSE, TRUE, Formula, Literals, Numbers
from jsppr_compile.encode.boolean.ladder import Code, negated
from jsppr_compile.presolve.frame import Frame


class Starts(ABC):
    def __init__(self, formula: Formula, frame: Frame) -> None:
        self.formula = formula
        self.frame = frame
        self.each = formula.sampler.each
        self.choices = Choices(formula, frame)
        self.chosen = self.choices.chosen

    @abstractmethod
    def at_least(self, o: int, times: ArrayLike) -> Literals:
        """For each time, a literal that is true exactly if `o` starts then or later."""

    @abstractmethod
    def require_gap(self, o: int, q: int, gap: int, when: int = TRUE) -> None:
        """`when` implies `start[q] - start[o] >= gap`."""

    @abstractmethod
    def minimise_makespan(self) -> None:
        """The objective equals the makespan, in the instance's ticks, in every model."""

    @abstractmethod
    def code(self, o: int) -> Code: ...

    def cost(self, o: int) -> float:
        """About proportional to the size of a gap to `o`. It weighs the samples."""
        return 1

    def finish(self) -> None:  # noqa: B027
        """Hand the formula whatever was held back to be added in bulk."""

    def last_modes(self) -> list[tuple[int, int]]:
        """(operation, mode) for each way in which a job can end."""
        return [(job[-1], m) for job in self.frame.shop.jobs for m in self.frame.modes[job[-1]]]

    def one_ends_last(self) -> Iterator[tuple[int, int, int]]:
        """`last_modes`, each with a literal. One of these holds, and only that of a chosen mode."""
        endings = self.last_modes()
        literals = self.formula.variables(len(endings))
        self.formula.add_clauses(literals[np.newaxis])
        for (o, m), literal in self.each(list(zip(endings, literals.tolist(), strict=True))):
            for chosen in self.chosen(m):
                self.formula.add_one(-literal, chosen)
            yield o, m, literal

    def end_by(self, horizon: int) -> None:
        """Without alternatives, one unit clause for each job: the paper's SAT-9."""
        for o, m in self.last_modes():
            too_late = self.at_least(o, [horizon - self.frame.shop.duration[m] + 1])
            self.formula.add(*negated(self.chosen(m)), -too_late)

    def _minimise(self, constant: int, weights: Numbers, variables: Literals) -> None:
        unit = self.frame.shop.time_unit
        self.formula.minimise(constant * unit, weights * unit if len(weights) else weights, variables)

    def always_gap(self, o: int, q: int, gap: int) -> bool:
        return self.frame.earliest[q] - self.frame.latest[o] >= gap

    def never_gap(self, o: int, q: int, gap: int) -> bool:
        return self.frame.latest[q] - self.frame.earliest[o] < gap

    def gap(self, o: int, q: int, gap: int) -> int:
        """A literal that implies `start[q] - start[o] >= gap`."""
        if self.always_gap(o, q, gap):
            return TRUE
        if self.never_gap(o, q, gap):
            return FALSE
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
