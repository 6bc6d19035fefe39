"""Binaries that say in which of several ranges a sum of columns lies."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from jsppr_compile.encode.linear.arrays import MOST_LISTS, edges_by, keyed, unkeyed
from jsppr_compile.encode.linear.batch import ONE, Batch, Sense, Terms
from jsppr_compile.encode.ragged import Mask, Numbers, changes, totals
from jsppr_compile.errors import InputError


class Ranges(NamedTuple):
    """Inclusive, and in rising order within each ladder."""

    ladder: Numbers
    low: Numbers
    high: Numbers

    def at(self, places: NDArray[Any]) -> "Ranges":
        return Ranges(*(each[places] for each in self))


class Jumps(NamedTuple):
    """Step functions: each begins at 0, and changes by `rise` at each of its points, which do not fall."""

    function: Numbers
    point: Numbers
    rise: Numbers


class Ladders:
    """Rung `i` of a ladder is 1 when a sum lies in its range `i` or a later one. `confine` sees to that.

    A ladder may stand on a binary, its foot. While that is 0, so are the rungs and all that they add.
    """

    def __init__(
        self,
        batch: Batch,
        owner: Numbers,
        ranges: Ranges,
        name: Callable[[Numbers, Numbers], Numbers],
        feet: Numbers | None = None,
    ) -> None:
        """Each ladder has an owner and a foot. `name` is given ladders, and the numbers of their rungs."""
        if len(owner) > MOST_LISTS:
            raise InputError(f"a linear model takes at most {MOST_LISTS} alternatives for an operation")
        self._batch, self._owner, self._ranges = batch, owner[ranges.ladder], ranges
        self._edges = edges_by(ranges.ladder, len(owner))
        self._upper = np.flatnonzero(~changes(ranges.ladder))
        ladder = ranges.ladder[self._upper]
        # For each range, what is 1 from there on.
        self._reached = np.full_like(ranges.low, ONE) if feet is None else feet[ranges.ladder]
        names = name(ladder, self._upper - self._edges[ladder])
        self._reached[self._upper] = batch.binaries(owner[ladder], names)

    def confine(self, terms: list[tuple[Numbers, ArrayLike]], wanted: Mask) -> None:
        """Holds each wanted owner's sum to a range of one ladder: its only one, or the one whose foot is 1.

        Each rung lifts both ends of the sum's interval to those of its range. That is the convex hull of the
        choice, and no big-M is wider than the ranges themselves.
        """
        batch, reached, upper = self._batch, self._reached, self._upper
        possible = np.bincount(self._owner, minlength=len(wanted)) > 0
        batch.contradict(np.flatnonzero(wanted & ~possible))
        confined = wanted & possible
        owners, ranges = np.flatnonzero(confined), np.flatnonzero(confined[self._owner])
        place = (confined.cumsum() - 1)[self._owner[ranges]]
        for ends, sense in (self._ranges.low, Sense.AT_LEAST), (self._ranges.high, Sense.AT_MOST):
            rows = batch.require(owners, [(columns[owners], factor) for columns, factor in terms], sense, 0)
            fall = -ends
            fall[upper] += ends[upper - 1]
            batch.add(rows[place], reached[ranges], fall[ranges])
        upper = upper[reached[upper - 1] != ONE]
        batch.require(self._owner[upper], [(reached[upper - 1], 1), (reached[upper], -1)], Sense.AT_LEAST, 0)

    def linear(self, ladders: Numbers, jumps: Jumps) -> Terms:
        """Each function of the sum of its ladder, as terms with it as their row. No range holds a jump."""
        ladder = ladders[jumps.function]
        place = keyed(self._ranges.ladder, self._ranges.low).searchsorted(keyed(ladder, jumps.point))
        met = np.flatnonzero(place < self._edges[ladder + 1])
        function, place = jumps.function[met], place[met]
        firsts = np.flatnonzero(changes(function, place))
        rises = totals(jumps.rise[met], np.append(firsts, len(met)))
        return Terms(function[firsts], self._reached[place[firsts]], rises)


def cut(ranges: Ranges, ladder: Numbers, point: Numbers) -> Ranges:
    """Splits the ranges, of which none is empty, so that each of the points that they hold begins one."""
    lows, ends = keyed(ranges.ladder, ranges.low), keyed(ranges.ladder, ranges.high + 1)
    keys = np.sort(np.concatenate([lows, ends, keyed(ladder, point)]))
    keys = keys[changes(keys)]
    depth = np.zeros_like(keys)
    depth[keys.searchsorted(lows)] += 1
    depth[keys.searchsorted(ends)] -= 1
    inside = np.flatnonzero(depth.cumsum())
    ladder, low = unkeyed(keys[inside])
    return Ranges(ladder, low, low + (keys[inside + 1] - keys[inside] - 1))
