"""Starts in binary, tied together by linear rows: the size grows with the logarithm of the horizon."""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from jsppr_compile.encode.boolean.formula import Formula, in_batches
from jsppr_compile.encode.boolean.ladders import Code
from jsppr_compile.encode.boolean.simplify import FALSE, TRUE, Literals
from jsppr_compile.encode.boolean.starts import Starts
from jsppr_compile.encode.ragged import Numbers, numbers
from jsppr_compile.presolve.frame import Frame


class BinaryStarts(Starts):
    """Number `o` is `base[o]` plus what `bits[o]` spell, and at most `last[o]`. Bits it lacks are FALSE.

    There is a number for each operation, then one that is always 0, and one for the makespan.
    """

    def __init__(self, formula: Formula, frame: Frame) -> None:
        super().__init__(formula, frame)
        shop = frame.shop
        self.zero, self.end = shop.size, shop.size + 1
        self.base = numbers([*frame.earliest, 0, frame.least_makespan])
        self.last = numbers([*frame.latest, 0, frame.greatest_makespan])
        self.weights = 1 << np.arange(int((self.last - self.base).max()).bit_length(), dtype=np.int64)
        self.bits = np.full((len(self.base), len(self.weights)), FALSE, dtype=np.int32)
        self._thresholds: dict[tuple[int, int], int] = {}
        self._spell(slice(shop.size))
        holes = [(o, a[1] + 1, b[0]) for o, domain in enumerate(frame.domains) for a, b in pairwise(domain)]
        with formula.places(len(holes)) as some:
            o, inside, past = np.array(holes, dtype=np.int64).reshape(-1, 3)[some].T
            formula.add(-self.at_least(o, inside), self.at_least(o, past))

    def at_least(self, o: ArrayLike, times: ArrayLike) -> Literals:
        o, times = np.broadcast_arrays(o, times)
        literals = np.where(times <= self.base[o], np.int32(TRUE), np.int32(FALSE))
        unknown = (self.base[o] < times) & (times <= self.last[o])
        wanted = list(zip(o[unknown].tolist(), times[unknown].tolist(), strict=True))
        if new := [each for each in dict.fromkeys(wanted) if each not in self._thresholds]:
            variables, (o, times) = self.formula.variables(len(new)), np.array(new).T
            self._thresholds.update(zip(new, variables.tolist(), strict=True))
            self._require(np.full_like(o, self.zero), o, times, variables)
            self._require(o, np.full_like(o, self.zero), 1 - times, -variables)
        literals[unknown] = numbers(map(self._thresholds.__getitem__, wanted))
        return literals

    def minimise_makespan(self) -> None:
        self._spell(slice(self.end, None))
        o, m = self.last_modes()
        end, duration = np.full_like(o, self.end), self.tables.duration[m]
        self._require(o, end, duration, np.full(len(m), self.chosen(m), dtype=np.int32))
        self._require(end, o, -duration, self.one_ends_last())
        used = self.bits[self.end] != FALSE
        self._minimise(int(self.base[self.end]), self.weights[used], self.bits[self.end, used])

    def code(self, o: int) -> Code:
        bits = enumerate(self.bits[o].tolist())
        return self.frame.earliest[o], [(bit, 1, 1 << place) for place, bit in bits if bit != FALSE]

    def _require(self, o: Numbers, q: Numbers, gap: Numbers, when: Literals) -> None:
        """Each gap is one row, with a big-M of just the most by which it can be missed."""
        impossible = self.base[o] + gap > self.last[q]
        self.formula.add(-when[impossible])
        shortfall, bound = self.last[o] + gap - self.base[q], self.base[o] + gap - self.base[q]
        for rows, _ in self.formula.nested((~impossible & (shortfall > 0)).astype(np.int64)):
            room = max((self.last[each[rows]] - self.base[each[rows]]).max() for each in (o, q))
            width = int(room).bit_length()
            for some in in_batches(len(rows), 4 * width):
                i = rows[some]
                weights = np.tile([*self.weights[:width], *-self.weights[:width], 0], (len(i), 1))
                weights[:, -1] = shortfall[i]
                literals = np.column_stack([self.bits[q[i], :width], self.bits[o[i], :width], -when[i]])
                self.formula.add_rows(weights, literals, bound[i])

    def _spell(self, which: slice) -> None:
        room = (self.last - self.base)[which]
        needed = self.weights <= room[:, np.newaxis]
        self.bits[which][needed] = self.formula.variables(int(needed.sum()))
        with self.formula.places(len(room)) as some:
            self.formula.add_rows(-self.weights, self.bits[which][some], -room[some])
