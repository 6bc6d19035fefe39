"""The order encoding: a variable "o starts at or after t" for each start time that remains."""

from itertools import accumulate

import numpy as np
from numpy.typing import ArrayLike

from jsppr_compile.encode.boolean.formula import FALSE, TRUE, Formula, Literals, Numbers
from jsppr_compile.encode.boolean.ladder import Code, Ladder, count, members_at
from jsppr_compile.encode.boolean.starts import Starts
from jsppr_compile.encode.sampling import OUTER
from jsppr_compile.presolve.frame import Frame
from jsppr_compile.presolve.ranges import Ranges, merged


class OrderedStarts(Starts):
    def __init__(self, formula: Formula, frame: Frame) -> None:
        super().__init__(formula, frame)
        self.counts = list(map(count, frame.domains))
        rungs = [each - 1 for each in self.counts]
        self._first = list(accumulate(rungs, initial=formula.reserve(sum(rungs))))
        self._ladders: dict[int, Ladder] = {}
        for o in self.each(range(frame.shop.size), size=self.cost):
            self.ladder(o).keep_order()

    def ladder(self, o: int) -> Ladder:
        if o not in self._ladders:
            self._ladders[o] = Ladder(self.formula, self.frame.domains[o], self._first[o])
        return self._ladders[o]

    def at_least(self, o: int, times: ArrayLike) -> Literals:
        return self.ladder(o).at_least(times)

    def require_gap(self, o: int, q: int, gap: int, when: int = TRUE) -> None:
        if when != FALSE and not self.always_gap(o, q, gap):
            self.ladder(q).require_after(self.ladder(o), gap, when)

    def minimise_makespan(self) -> None:
        formula, shop, endings = self.formula, self.frame.shop, self.last_modes()
        makespan = Ladder(formula, self._possible_makespans())
        makespan.keep_order()
        for o, m in self.each(endings):
            makespan.require_after(self.ladder(o), shop.duration[m], *self.chosen(m))
        if len(endings) > len(shop.jobs):
            self._some_mode_ends_last(makespan)
        with formula.places(makespan.count - 1) as places:
            below, times = members_at(makespan.ranges, np.stack([places, places + 1]))
            rungs = makespan.at_least(times)
            if len(endings) == len(shop.jobs):
                self._some_job_reaches(times, rungs)
            self._minimise(makespan.ranges[0][0], times - below, rungs)

    def code(self, o: int) -> Code:
        return self.ladder(o).code()

    def cost(self, o: int) -> float:
        return self.counts[o]

    def _some_job_reaches(self, times: Numbers, rungs: Literals) -> None:
        endings, duration = self.last_modes(), self.frame.shop.duration
        with self.formula.places(len(endings), OUTER) as places:
            some = (endings[place] for place in places.tolist())
            reasons = [self.at_least(o, times - duration[m]) for o, m in some]
            self.formula.add_clauses(np.column_stack([-rungs, *reasons]))

    def _some_mode_ends_last(self, makespan: Ladder) -> None:
        for o, m, ends_last in self.one_ends_last():
            self.ladder(o).require_after(makespan, -self.frame.shop.duration[m], ends_last)

    def _possible_makespans(self) -> Ranges:
        frame, least = self.frame, self.frame.least_makespan
        ends = [
            (max(first + frame.shop.duration[m], least), last + frame.shop.duration[m])
            for _, m in self.last_modes()
            for first, last in frame.mode_domains[m]
        ]
        return merged([(least, least), *ends])
