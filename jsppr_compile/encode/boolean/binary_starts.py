"""Starts in binary, tied together by linear rows: the size grows with the logarithm of the horizon."""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from jsppr_compile.encode.boolean.formula import FALSE, TRUE, Formula, Literals
from jsppr_compile.encode.boolean.ladder import Code
from jsppr_compile.encode.boolean.starts import Starts
from jsppr_compile.presolve.frame import Frame

_GAPS_AT_ONCE = 2048


class BinaryStarts(Starts):
    """Number `o` is `base[o]` plus what `bits[o]` spell, and at most `last[o]`. Bits it lacks are FALSE.

    There is a number for each operation, then one that is always 0, and one for the makespan.
    """

    def __init__(self, formula: Formula, frame: Frame) -> None:
        super().__init__(formula, frame)
        shop = frame.shop
        self.zero, self.end = shop.size, shop.size + 1
        least = frame.least_makespan
        self.base = np.array([*frame.earliest, 0, least], dtype=np.int64)
        self.last = np.array([*frame.latest, 0, frame.greatest_makespan], dtype=np.int64)
        self.weights = 1 << np.arange(int((self.last - self.base).max()).bit_length(), dtype=np.int64)
        self.bits = np.full((len(self.base), len(self.weights)), FALSE, dtype=np.int32)
        self._gaps: list[tuple[int, int, int, int]] = []
        self._weight_of_gaps = 1.0
        self._thresholds: dict[tuple[int, int], int] = {}
        self._spell(slice(shop.size))
        holes = [(o, *pair) for o, domain in enumerate(frame.domains) for pair in pairwise(domain)]
        for o, (_, before), (after, _) in self.each(holes):
            formula.add_one(-self._threshold(o, before + 1), self._threshold(o, after))

    def at_least(self, o: int, times: ArrayLike) -> Literals:
        return np.array([self._threshold(o, time) for time in np.ravel(times).tolist()], dtype=np.int32)

    def require_gap(self, o: int, q: int, gap: int, when: int = TRUE) -> None:
        if self.formula.sampler.weight != self._weight_of_gaps:
            self.finish()
            self._weight_of_gaps = self.formula.sampler.weight
        self._gaps.append((o, q, gap, when))
        if len(self._gaps) == _GAPS_AT_ONCE:
            self.finish()

    def finish(self) -> None:
        if self._gaps:
            with self.formula.sampler.weighing(self._weight_of_gaps):
                self._add_gaps()

    def _add_gaps(self) -> None:
        """Each gap is one row, with a big-M of just the most by which it can be missed."""
        o, q, gap, when = np.array(self._gaps, dtype=np.int64).reshape(-1, 4).T
        self._gaps = []
        impossible = self.base[o] + gap > self.last[q]
        self.formula.add(-when[impossible])
        shortfall = self.last[o] + gap - self.base[q]
        open_rows = ~impossible & (shortfall > 0) & (when != FALSE)
        o, q, gap, when, shortfall = (each[open_rows] for each in (o, q, gap, when, shortfall))
        weights = np.column_stack([np.tile(np.append(self.weights, -self.weights), (len(o), 1)), shortfall])
        literals = np.column_stack([self.bits[q], self.bits[o], -when]).astype(np.int32)
        self.formula.add_rows(weights, literals, self.base[o] + gap - self.base[q])

    def minimise_makespan(self) -> None:
        duration = self.frame.shop.duration
        self._spell(slice(self.end, None))
        for o, m, ends_last in self.one_ends_last():
            self.require_gap(o, self.end, duration[m], *self.chosen(m))
            self.require_gap(self.end, o, -duration[m], ends_last)
        self.finish()
        used = self.bits[self.end] != FALSE
        self._minimise(int(self.base[self.end]), self.weights[used], self.bits[self.end, used])

    def code(self, o: int) -> Code:
        bits = enumerate(self.bits[o].tolist())
        return self.frame.earliest[o], [(bit, 1, 1 << place) for place, bit in bits if bit != FALSE]

    def _spell(self, numbers: slice) -> None:
        room = (self.last - self.base)[numbers]
        needed = self.weights <= room[:, np.newaxis]
        self.bits[numbers][needed] = self.formula.variables(int(needed.sum()))
        with self.formula.places(len(room)) as some:
            self.formula.add_rows(-self.weights, self.bits[numbers][some], -room[some])

    def _threshold(self, o: int, time: int) -> int:
        if not self.frame.earliest[o] < time <= self.frame.latest[o]:
            return TRUE if time <= self.frame.earliest[o] else FALSE
        if (o, time) not in self._thresholds:
            self._thresholds[o, time] = literal = self.formula.variable()
            self.require_gap(self.zero, o, time, literal)
            self.require_gap(o, self.zero, 1 - time, -literal)
        return self._thresholds[o, time]
