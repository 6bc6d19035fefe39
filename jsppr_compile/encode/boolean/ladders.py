"""The order encoding of integers: a variable "at least v" for each of an integer's values but the lowest."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import ArrayLike

from jsppr_compile.encode.boolean.formula import PLACES, Formula
from jsppr_compile.encode.boolean.simplify import FALSE, TRUE, Literals
from jsppr_compile.encode.ragged import Numbers, edges_of, numbers, spaced
from jsppr_compile.presolve.ranges import Ranges

# An integer is the base plus the weights of the true variables, given as runs of (first, how many, weight).
Code = tuple[int, list[tuple[int, int, int]]]


def count(ranges: Ranges) -> int:
    return sum(last - first + 1 for first, last in ranges)


def members_at(ranges: Ranges, places: Numbers) -> Numbers:
    """The numbers at these places among all that the ranges hold."""
    begins = edges_of(numbers(last - first + 1 for first, last in ranges))[:-1]
    shifts = numbers(first for first, _ in ranges) - begins
    return places + shifts[begins.searchsorted(places, side="right") - 1]


@contextmanager
def members(formula: Formula, ranges: Ranges, most: int = PLACES) -> Iterator[Numbers]:
    """All the numbers in the ranges, or a sample of them if the formula is only measured."""
    with formula.places(count(ranges), most) as places:
        yield members_at(ranges, places)


class Ladders:
    """A ladder for each of several domains. Its variables, the rungs, are numbered from its `first`.

    No value is listed until a constraint needs it. Ladders that are added later come last.
    """

    def __init__(self, formula: Formula, domains: Sequence[Ranges]) -> None:
        self.formula = formula
        self.domains: list[Ranges] = []
        self.first = numbers([])
        self.extend(domains)

    def extend(self, domains: Sequence[Ranges]) -> None:
        rungs = [count(domain) - 1 for domain in domains]
        # Only a formula that is merely measured has more variables than a literal holds.
        firsts = (each % TRUE for each in accumulate(rungs, initial=self.formula.reserve(sum(rungs))))
        self.first = np.append(self.first, numbers(firsts)[:-1])
        self.domains += domains
        self._index_ranges()
        for ladder, k in self.formula.nested(np.maximum(numbers(rungs) - 1, 0)):
            lower = self.first[ladder - len(domains)] + k
            self.formula.add(-(lower + 1), lower)

    def at_least(self, ladder: ArrayLike, values: ArrayLike) -> Literals:
        ladder, values = np.asarray(ladder), np.asarray(values, dtype=np.int64)
        which = self._range_at(ladder, values)
        rungs: Literals = (np.maximum(values, self._low[which]) + self._shift[which]).astype(np.int32)
        rungs[values <= self.lowest[ladder]] = TRUE
        rungs[values > self.highest[ladder]] = FALSE
        return rungs

    def require_gaps(self, earlier: Numbers, later: Numbers, gap: Numbers, when: Literals) -> None:
        """`when` implies `later >= earlier + gap`: `x[earlier,v] -> x[later,v+gap]`.

        Where two rungs imply the same one, the higher does so through the lower, and gets no clause.
        """
        for i, k in self.formula.nested(self._range_counts[earlier]):
            own = self._first_range[earlier[i]] + k
            rungs = self.at_least(earlier[i], self._low[own])
            reached = self.at_least(later[i], self._low[own] + gap[i])
            new = (k == 0) | (reached != self.at_least(later[i], self._high[own - 1] + gap[i]))
            self.formula.add(-when[i][new], -rungs[new], reached[new])
            self._climb_together(own, later[i], gap[i], when[i])

    def hint_gaps(self, earlier: Numbers, later: Numbers, gap: Numbers, when: Literals, stride: int) -> None:
        """The last clause of `require_gaps` and every `stride`-th before it, which does not ensure a gap."""
        first = self._place(earlier, self.lowest[later] - gap + 1)
        last = self._place(earlier, self.highest[later] - gap + 1)
        for i, k in self.formula.nested((last - first) // stride + 1):
            values = self._value(earlier[i], last[i] - k * stride)
            rungs, reached = self.at_least(earlier[i], values), self.at_least(later[i], values + gap[i])
            self.formula.add(-when[i], -rungs, reached)

    def code(self, ladder: int) -> Code:
        ranges = self.domains[ladder]
        runs = [(ranges[0][1] - ranges[0][0], 1)]
        for (_, before), (first, last) in pairwise(ranges):
            runs += [(1, first - before), (last - first, 1)]
        firsts = accumulate((length for length, _ in runs), initial=int(self.first[ladder]))
        return ranges[0][0], [(first, *run) for first, run in zip(firsts, runs, strict=False) if run[0]]

    def _climb_together(self, own: Numbers, later: Numbers, gap: Numbers, when: Literals) -> None:
        """The clauses for all but the lowest value of the ranges `own`.

        While both values stay within a range, both rungs rise by one from clause to clause.
        """
        low, high = self._low[own] + gap, self._high[own] + gap
        first, last = self._range_at(later, low), self._range_at(later, high - 1)
        for i, k in self.formula.nested(last - first + 1):
            other, top = first[i] + k, self.first[later[i]] + self.counts[later[i]] - 2
            begin = np.maximum(low[i], self._low[other]) + 1
            steps = np.minimum(high[i], self._high[other] + 1) - begin + 1
            unless = -when[i]
            rung, reached = begin - gap[i] + self._shift[own[i]], begin + self._shift[other]
            for run, step in self.formula.nested(np.maximum(steps, 0)):
                implied = reached[run] + step
                implied[implied > top[run]] = FALSE
                self.formula.add(unless[run], -(rung[run] + step), implied)

    def _index_ranges(self) -> None:
        """In range `r`, the rung of value `v` is `v + _shift[r]`."""
        self._range_counts = numbers(map(len, self.domains))
        self._low, self._high = (numbers(ends[side] for d in self.domains for ends in d) for side in (0, 1))
        edges, places = edges_of(self._range_counts), edges_of(self._high - self._low + 1)
        self._first_range, self.counts = edges[:-1], np.diff(places[edges])
        self.lowest, self.highest = self._low[edges[:-1]], self._high[edges[1:] - 1]
        self._first_place = places[:-1] - places[edges[:-1]].repeat(self._range_counts)
        self._shift = (self.first - 1).repeat(self._range_counts) + self._first_place - self._low
        # One sorted array finds a range in any ladder, since the ladders lie a whole span apart in it.
        span = int(self._high.max(initial=0)) + 1
        self._origin = spaced(len(self.domains), span)
        self._by_value = self._origin.repeat(self._range_counts) + self._high
        self._by_place = self._origin.repeat(self._range_counts) + self._first_place

    def _range_at(self, ladder: Numbers, values: Numbers) -> Numbers:
        """The ladder's first range that reaches the value, or else its last."""
        within = np.minimum(np.maximum(values, 0), self.highest[ladder])
        found: Numbers = self._by_value.searchsorted(within.astype(self._origin.dtype) + self._origin[ladder])
        return found

    def _place(self, ladder: Numbers, values: Numbers) -> Numbers:
        """Of the ladder's first value that is at least so large, or else of its last."""
        which = self._range_at(ladder, values)
        low = self._low[which]
        places: Numbers = self._first_place[which] + values.clip(low, self._high[which]) - low
        return places

    def _value(self, ladder: Numbers, places: Numbers) -> Numbers:
        which = self._by_place.searchsorted(self._origin[ladder] + places, side="right") - 1
        values: Numbers = self._low[which] + places - self._first_place[which]
        return values
