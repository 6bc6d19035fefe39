"""The order encoding of an integer: a variable "at least v" for each of its values but the lowest."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import ArrayLike

from jsppr_compile.encode.boolean.formula import FALSE, NUMBER_LIMIT, PLACES, TRUE, Formula, Literals, Numbers
from jsppr_compile.presolve.ranges import Ranges

# An integer is the base plus the weights of the true variables, given as runs of (first, how many, weight).
Code = tuple[int, list[tuple[int, int, int]]]


def count(ranges: Ranges) -> int:
    return sum(last - first + 1 for first, last in ranges)


def members_at(ranges: Ranges, places: Numbers) -> Numbers:
    """The numbers at these places among all that the ranges hold."""
    begins = np.array([*accumulate((last - first + 1 for first, last in ranges), initial=0)][:-1], np.int64)
    shifts = np.array([first for first, _ in ranges], dtype=np.int64) - begins
    return places + shifts[begins.searchsorted(places, side="right") - 1]


@contextmanager
def members(formula: Formula, ranges: Ranges, most: int = PLACES) -> Iterator[Numbers]:
    """All the numbers in the ranges, or a sample of them if the formula is only measured."""
    with formula.places(count(ranges), most) as places:
        yield members_at(ranges, places)


class Ladder:
    """Its variables, the rungs, are numbered from `first`. No value is listed until a constraint needs it."""

    def __init__(self, formula: Formula, ranges: Ranges, first: int | None = None) -> None:
        self.formula, self.ranges, self.count = formula, ranges, count(ranges)
        self.first = formula.reserve(self.count - 1) if first is None else first
        # Up to `_lasts[i]`, a value's rung is the value plus `_shifts[i]`, or `_lowest[i]` if that is more.
        lasts = [ranges[0][0], *(last for _, last in ranges)]
        lowest = [*accumulate((last - first + 1 for first, last in ranges), initial=self.first - 1)][:-1]
        shifts = [rung - first for rung, (first, _) in zip(lowest, ranges, strict=True)]
        self._lasts = np.array(lasts, dtype=np.int64)
        self._lowest = np.array([TRUE, *lowest, FALSE], dtype=np.int64)
        self._shifts = np.array([-NUMBER_LIMIT, *shifts, -NUMBER_LIMIT], dtype=np.int64)

    def at_least(self, values: ArrayLike) -> Literals:
        values = np.asarray(values, dtype=np.int64)
        which = self._lasts.searchsorted(values)
        rungs: Numbers = np.maximum(values + self._shifts.take(which), self._lowest.take(which))
        return rungs.astype(np.int32)

    def keep_order(self) -> None:
        """Each rung implies the one below."""
        with self.formula.places(max(self.count - 2, 0)) as places:
            self.formula.add(-(self.first + places + 1), self.first + places)

    def require_after(self, earlier: "Ladder", gap: int, when: int = TRUE) -> None:
        """`when` implies `self >= earlier + gap`."""
        values, rungs = earlier._steps
        implied = self.at_least(values + gap)
        below, reached = implied[: len(rungs)], implied[-len(rungs) :]
        # Where two rungs imply the same one, the higher does so through the lower.
        new = below != reached
        new[0] = True
        with self.formula.sampler.scaled(earlier.count / len(rungs)):
            self.formula.add(-when, -rungs[new], reached[new])

    def code(self) -> Code:
        runs = [(self.ranges[0][1] - self.ranges[0][0], 1)]
        for (_, before), (first, last) in pairwise(self.ranges):
            runs += [(1, first - before), (last - first, 1)]
        firsts = accumulate((length for length, _ in runs), initial=self.first)
        return self.ranges[0][0], [(first, *run) for first, run in zip(firsts, runs, strict=False) if run[0]]

    @cached_property
    def _steps(self) -> tuple[Numbers, Literals]:
        """Values and their rungs. In front come the values just below, unless those are the same ones."""
        with self.formula.places(self.count) as places:
            below = np.maximum(places - 1, 0) if len(places) < self.count else places[:1]
            values = members_at(self.ranges, np.concatenate([below, places]))
        return values, self.at_least(values[len(below) :])


def negated(literals: Sequence[int]) -> list[int]:
    return [-literal for literal in literals]
