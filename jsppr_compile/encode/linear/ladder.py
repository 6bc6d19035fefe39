"""Binaries that say in which of several ranges a sum of columns lies."""

from array import array
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

from jsppr_compile.encode.linear.model import LinearModel, Terms

Range = tuple[int, int]  # inclusive


class Total:
    """A linear expression that is being added up. No column may enter it twice."""

    def __init__(self, constant: int = 0) -> None:
        self.columns, self.coefficients = array("i"), array("q")
        self.constant = constant

    @property
    def terms(self) -> Terms:
        return dict(zip(self.columns, self.coefficients, strict=True))


class Ladder:
    """Rung `i` is 1 when the sum lies in range `i` or a later one.

    Each rung lifts both ends of the sum's interval to those of its range. That is the convex hull of the
    choice, and no big-M is wider than the ranges themselves.
    """

    def __init__(self, model: LinearModel, name: str, terms: Terms, ranges: Sequence[Range]) -> None:
        self.ranges = ranges
        self.rungs = [model.binary(f"{name}_{i}") for i in range(1, len(ranges))]
        if not ranges:
            model.contradict()
            return
        lows, highs = zip(*ranges, strict=True)
        model.require(terms | self._lowered_by(lows), ">=", lows[0])
        model.require(terms | self._lowered_by(highs), "<=", highs[0])
        for lower, upper in pairwise(self.rungs):
            model.require({lower: 1, upper: -1}, ">=", 0)

    def add_to(self, total: Total, function: Callable[[int], int]) -> None:
        """Adds `function(sum)`, which must be constant on each range."""
        values = [function(low) for low, _ in self.ranges]
        total.constant += values[0] if values else 0
        for rung, (below, value) in zip(self.rungs, pairwise(values), strict=True):
            if value != below:
                total.columns.append(rung)
                total.coefficients.append(value - below)

    def _lowered_by(self, ends: Sequence[int]) -> Terms:
        return {rung: below - end for rung, (below, end) in zip(self.rungs, pairwise(ends), strict=True)}


def cut(ranges: Iterable[Range], points: Iterable[int]) -> list[Range]:
    """Splits the ranges so that each of the points that they hold begins one."""
    ordered = sorted(set(points))
    return [
        (first, following - 1)
        for low, high in ranges
        if low <= high
        for first, following in pairwise(
            [low, *(point for point in ordered if low < point <= high), high + 1]
        )
    ]
