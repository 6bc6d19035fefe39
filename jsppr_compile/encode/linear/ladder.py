"""Binaries that say in which of several ranges a sum of columns lies."""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

from jsppr_compile.encode.linear.model import LinearModel, Sense, Terms

Range = tuple[int, int]  # inclusive

_SENSES: tuple[Sense, Sense] = (">=", "<=")  # of the sum against the low and the high end of its range


class Total:
    """A linear expression that is being added up."""

    def __init__(self, constant: int = 0) -> None:
        self.columns, self.coefficients = array("i"), array("q")
        self.constant = constant

    def add(self, column: int | None, coefficient: int) -> None:
        """Without a column it is a constant. No column may be added twice."""
        if column is None:
            self.constant += coefficient
        elif coefficient:
            self.columns.append(column)
            self.coefficients.append(coefficient)

    @property
    def terms(self) -> Terms:
        return dict(zip(self.columns, self.coefficients, strict=True))


class Ladder:
    """Rung `i` is 1 when a sum lies in range `i` or a later one. `confine` ties the rungs to the sum.

    A ladder may stand on a binary, its `foot`. While that is 0, so are the rungs and all that they add.
    """

    def __init__(
        self, model: LinearModel, name: str, ranges: Sequence[Range], foot: int | None = None
    ) -> None:
        self.ranges, self.foot = ranges, foot
        self.lows = [low for low, _ in ranges]
        self.rungs = [model.binary(f"{name}_{i}") for i in range(1, len(ranges))]

    def add_to(self, total: Total, function: Callable[[int], int], changes: Iterable[int]) -> None:
        """Adds `function(sum)`. It may change only at `changes`, of which none lies inside a range."""
        if not self.ranges:
            return
        total.add(self.foot, below := function(self.lows[0]))
        for i in sorted({bisect_left(self.lows, point) for point in changes} - {0, len(self.lows)}):
            value = function(self.lows[i])
            total.add(self.rungs[i - 1], value - below)
            below = value


def confine(model: LinearModel, terms: Terms, *ladders: Ladder) -> None:
    """Holds the sum of the terms to a range of one ladder: the only one, or the one whose foot is 1.

    Each rung lifts both ends of the sum's interval to those of its range. That is the convex hull of the
    choice, and no big-M is wider than the ranges themselves.
    """
    if not any(ladder.ranges for ladder in ladders):
        model.contradict()
        return
    for end, sense in enumerate(_SENSES):
        row, side = dict(terms), 0
        for ladder in ladders:
            ends = [each[end] for each in ladder.ranges]
            if ladder.foot is None:
                side = ends[0]
            elif ends:
                row[ladder.foot] = -ends[0]
            row.update(zip(ladder.rungs, (below - above for below, above in pairwise(ends)), strict=True))
        model.require(row, sense, side)
    for ladder in ladders:
        for lower, upper in pairwise(ladder.rungs if ladder.foot is None else [ladder.foot, *ladder.rungs]):
            model.require({lower: 1, upper: -1}, ">=", 0)


def cut(ranges: Iterable[Range], points: Iterable[int]) -> list[Range]:
    """Splits the ranges so that each of the points that they hold begins one. Empty ranges are left out."""
    ordered = sorted(set(points))
    return [
        (first, following - 1)
        for low, high in ranges
        if low <= high
        for first, following in pairwise(
            [low, *ordered[bisect_right(ordered, low) : bisect_right(ordered, high)], high + 1]
        )
    ]
