"""The order encoding: a variable "o starts at or after t" for each start time that remains."""

from copy import copy

import numpy as np
from numpy.typing import ArrayLike

from jsppr_compile.encode.boolean.formula import Formula, in_batches
from jsppr_compile.encode.boolean.ladders import Code, Ladders, members_at
from jsppr_compile.encode.boolean.simplify import Literals
from jsppr_compile.encode.boolean.starts import Starts
from jsppr_compile.encode.ragged import Numbers
from jsppr_compile.presolve.frame import Frame
from jsppr_compile.presolve.ranges import Ranges, merged


class OrderedStarts(Starts):
    """Ladder `o` is the start of operation `o`. The makespan's, if there is one, follows those."""

    def __init__(self, formula: Formula, frame: Frame) -> None:
        super().__init__(formula, frame)
        self.ladders = Ladders(formula, frame.domains)
        self._stride = 1

    def coarse(self, stride: int) -> "OrderedStarts":
        """The same starts, where a gap gets only every `stride`-th of its clauses, and so is only a hint."""
        starts = copy(self)
        starts._stride = stride
        return starts

    def at_least(self, o: ArrayLike, times: ArrayLike) -> Literals:
        return self.ladders.at_least(o, times)

    def minimise_makespan(self) -> None:
        formula, shop, makespans = self.formula, self.frame.shop, self._possible_makespans()
        self.ladders.extend([makespans])
        o, m = self.last_modes()
        end, duration = np.full_like(o, shop.size), self.tables.duration[m]
        self.ladders.require_gaps(o, end, duration, np.full(len(m), self.chosen(m), dtype=np.int32))
        if len(m) > len(shop.jobs):
            self.ladders.require_gaps(end, o, -duration, self.one_ends_last())
        with formula.places(int(self.ladders.counts[shop.size]) - 1) as places:
            below, times = members_at(makespans, np.stack([places, places + 1]))
            rungs = self.at_least(shop.size, times)
            for some in in_batches(len(times), len(m)) if len(m) == len(shop.jobs) else ():
                some_job_reaches = self.at_least(o, times[some, np.newaxis] - duration)
                formula.add_clauses(np.column_stack([-rungs[some], some_job_reaches]))
            self._minimise(makespans[0][0], times - below, rungs)

    def code(self, o: int) -> Code:
        return self.ladders.code(o)

    def _require(self, o: Numbers, q: Numbers, gap: Numbers, when: Literals) -> None:
        if self._stride == 1:
            self.ladders.require_gaps(o, q, gap, when)
        else:
            self.ladders.hint_gaps(o, q, gap, when, self._stride)

    def _possible_makespans(self) -> Ranges:
        frame, least = self.frame, self.frame.least_makespan
        ends = [
            (max(first + frame.shop.duration[m], least), last + frame.shop.duration[m])
            for m in self.last_modes()[1].tolist()
            for first, last in frame.mode_domains[m]
        ]
        return merged([(least, least), *ends])
