"""The order encoding: a variable "o starts at or after t" for each start time that remains."""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from jsppr_compile.encode.boolean.formula import FALSE, TRUE, Formula, Literals, Numbers
from jsppr_compile.encode.boolean.starts import Code, Starts, members
from jsppr_compile.presolve.frame import Frame
from jsppr_compile.presolve.ranges import Ranges, merged


class Ladder:
    """An integer in the given ranges. `rungs[i]` says that it is at least `values[i]`."""

    def __init__(self, formula: Formula, ranges: Ranges) -> None:
        self.values = members(ranges)
        self.rungs = np.empty(len(self.values) + 1, dtype=np.int32)
        self.rungs[0], self.rungs[1:-1], self.rungs[-1] = TRUE, formula.variables(len(self.values) - 1), FALSE
        formula.add(-self.rungs[2:-1], self.rungs[1:-2])

    def at_least(self, values: ArrayLike) -> Literals:
        return self.rungs[self.values.searchsorted(np.asarray(values))]

    def require_after(self, formula: Formula, earlier: "Ladder", gap: int, when: int = TRUE) -> None:
        """`when` implies `self >= earlier + gap`."""
        reached = self.at_least(earlier.values + gap)
        # Where two rungs imply the same one, the higher does so through the lower.
        new = np.ones(len(reached), dtype=np.bool_)
        new[1:] = reached[1:] != reached[:-1]
        formula.add(-when, -earlier.rungs[:-1][new], reached[new])


class OrderedStarts(Starts):
    def __init__(self, formula: Formula, frame: Frame) -> None:
        super().__init__(formula, frame)
        self.ladders = [Ladder(formula, domain) for domain in frame.domains]

    def at_least(self, o: int, times: ArrayLike) -> Literals:
        return self.ladders[o].at_least(times)

    def require_gap(self, o: int, q: int, gap: int, when: int = TRUE) -> None:
        if when != FALSE and not self.always_gap(o, q, gap):
            self.ladders[q].require_after(self.formula, self.ladders[o], gap, when)

    def makespan(self) -> tuple[int, Numbers, Literals]:
        shop = self.frame.shop
        last = [job[-1] for job in shop.jobs]
        makespan = Ladder(self.formula, possible_makespans(self.frame))
        for o in last:
            makespan.require_after(self.formula, self.ladders[o], shop.duration[o])
        times, rungs = makespan.values[1:], makespan.rungs[1:-1]
        reasons = [self.at_least(o, times - shop.duration[o]) for o in last]
        self.formula.add_clauses(np.column_stack([-rungs, *reasons]))
        return int(makespan.values[0]), np.diff(makespan.values), rungs

    def code(self, o: int) -> Code:
        domain = self.frame.domains[o]
        runs = [(domain[0][0] + 1, domain[0][1] - domain[0][0], 1)]
        for (_, before), (first, last) in pairwise(domain):
            runs += [(first, 1, first - before), (first + 1, last - first, 1)]
        return domain[0][0], [
            (int(self.at_least(o, time)), count, weight) for time, count, weight in runs if count
        ]


def possible_makespans(frame: Frame) -> Ranges:
    shop = frame.shop
    least = frame.least_makespan
    ends = [
        (max(first + shop.duration[job[-1]], least), last + shop.duration[job[-1]])
        for job in shop.jobs
        for first, last in frame.domains[job[-1]]
    ]
    return merged([(least, least), *ends])
