"""`paper`: the published SAT formulation, equation by equation and unimproved. It is the baseline.

It takes no alternatives, so mode `o` is the only one of operation `o`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate
from math import log
from typing import NamedTuple

import numpy as np

from jsppr_compile.encode.boolean.formula import FALSE, Formula, Literals, Numbers, in_batches
from jsppr_compile.encode.boolean.instants import spans, sums_sampled
from jsppr_compile.encode.boolean.ladder import members
from jsppr_compile.encode.boolean.ordered_starts import OrderedStarts
from jsppr_compile.encode.boolean.sequencing import machine_pairs
from jsppr_compile.encode.boolean.starts import Starts
from jsppr_compile.encode.phases import paper_phases
from jsppr_compile.errors import InputError
from jsppr_compile.presolve.frame import Frame
from jsppr_compile.presolve.ranges import merged
from jsppr_compile.presolve.shop import POWER

# The library that builds the merger counts in 64 bits, and rounds the bound up to a power of two.
_MERGER_LIMIT = 2**60
_TERMS_SAMPLED = 48
_INSTANTS_SAMPLED = 8


class _Phase(NamedTuple):
    """The paper's P or B of one operation: variable `first + i` is true if the phase covers `begin + i`."""

    operation: int
    length: int
    power: int
    begin: int
    end: int
    first: int


def encode(formula: Formula, frame: Frame) -> Starts:
    windows = [[window] for window in zip(frame.earliest, frame.latest, strict=True)]
    paper = _Paper(OrderedStarts(formula, replace(frame, mode_domains=windows)))
    paper.exact_starts()
    paper.precedence()
    paper.no_overlap()
    phases = list(paper.phases())
    paper.activation(phases)
    paper.power([phase for phase in phases if phase.power])
    return paper.starts


class _Paper:
    """The ladders hold X[ES + 1] to X[LS]. For each operation there follow X[ES], X[LS + 1] and every S."""

    def __init__(self, starts: OrderedStarts) -> None:
        self.starts, self.formula, self.frame = starts, starts.formula, starts.frame
        self.shop, self.p = starts.frame.shop, starts.frame.shop.duration
        counts = [2 + count for count in starts.counts]
        self._first = list(accumulate(counts, initial=self.formula.reserve(sum(counts))))

    def s(self, o: int, t: Numbers) -> Numbers:
        return t + (self._first[o] + 2 - self.frame.earliest[o])

    def x(self, o: int, t: Numbers) -> Numbers:
        inner = np.where(t > self.frame.latest[o], np.int64(self._first[o] + 1), self.starts.at_least(o, t))
        return np.where(t == self.frame.earliest[o], self._first[o], inner)

    def exact_starts(self) -> None:
        """SAT-1 to SAT-3. The ladder is monotone already."""
        formula, frame, x = self.formula, self.frame, self.x
        for o in self.starts.each(range(self.shop.size), size=self.starts.cost):
            formula.add(x(o, np.array([frame.earliest[o], frame.latest[o] + 1])) * [1, -1])
            ends = frame.earliest[o] + np.array([*{0, self.starts.counts[o] - 1}])
            formula.add(-x(o, ends + 1), x(o, ends))
            with members(formula, frame.domains[o]) as t:
                s, begun, later = self.s(o, t), x(o, t), x(o, t + 1)
                formula.add(-s, begun)
                formula.add(-s, -later)
                formula.add(-begun, later, s)

    def precedence(self) -> None:
        """SAT-4."""
        for o in self.starts.each([o for job in self.shop.jobs for o in job[:-1]], size=self.starts.cost):
            with members(self.formula, self.frame.domains[o]) as t:
                self.formula.add(-self.s(o, t), self.starts.at_least(o + 1, t + self.p[o]))

    def no_overlap(self) -> None:
        """SAT-5."""
        p, at_least = self.p, self.starts.at_least
        for pair in machine_pairs(self.starts):
            for o, q in (pair, pair[::-1]) if self.shop.job[pair[0]] != self.shop.job[pair[1]] else ():
                with members(self.formula, self.frame.domains[o]) as t:
                    self.formula.add(-self.s(o, t), at_least(q, t + p[o]), -at_least(q, t - p[q] + 1))

    def phases(self) -> Iterator[_Phase]:
        earliest, latest = self.frame.earliest, self.frame.latest
        for o, (a, nominal, extra) in enumerate(paper_phases(self.frame)):
            for offset, length, power in ((0, a, nominal + extra), (a, self.p[o] - a, nominal)):
                if length:
                    begin, end = earliest[o] + offset, latest[o] + offset + length
                    yield _Phase(o, length, power, begin, end, self.formula.reserve(end - begin))

    def activation(self, phases: list[_Phase]) -> None:
        """SAT-6."""
        formula, counts = self.formula, self.starts.counts
        for o, length, *_, first in self.starts.each(
            phases, size=lambda each: counts[each.operation] * each.length
        ):
            with (
                formula.places(counts[o], _INSTANTS_SAMPLED) as i,
                formula.places(length, _INSTANTS_SAMPLED) as ages,
            ):
                for some in in_batches(np.broadcast_to(i[:, np.newaxis], (len(i), len(ages)))):
                    formula.add(-self.s(o, self.frame.earliest[o] + some), first + some + ages)

    def power(self, phases: list[_Phase]) -> None:
        """SAT-8. The phases that draw power are the candidates of SAT-7."""
        covered = merged((phase.begin, phase.end - 1) for phase in phases)
        shifts = np.array([phase.first - phase.begin for phase in phases], dtype=np.int64)
        with members(self.formula, covered, sums_sampled(self.shop)) as instants:
            covers = [
                range(*ends) for ends in instants.searchsorted([(p.begin, p.end) for p in phases]).tolist()
            ]
            for span, limit, present in spans(self.shop.capacity[POWER], instants, covers):
                active = np.add.outer(
                    instants[span.start : span.stop], shifts[present], dtype=np.int32, casting="unsafe"
                )
                limit_weighted_sum(self.formula, [phases[each].power for each in present], active, limit)


def limit_weighted_sum(formula: Formula, weights: Sequence[int], variables: Literals, limit: int) -> None:
    """`sum(weights * variables) <= limit` for each row: as it is, or through PySAT's binary merger."""
    if limit < 0:  # PySAT refuses this, and takes a sum of no terms to meet any bound
        formula.add(FALSE)
    elif sum(weights) <= limit:
        return
    elif sum(weights) + limit < formula.row_limit:
        for some in in_batches(variables):
            formula.add_rows(-np.array(weights), some, -limit)
    elif sum(weights) + limit < _MERGER_LIMIT:
        with formula.places(len(weights), _TERMS_SAMPLED) as places:
            some_weights = [weights[place] for place in places.tolist()]
            # The library builds a merger only whole. Its sorting networks grow as n log^2 n.
            with formula.sampler.scaled(log(len(weights) + 1, len(places) + 1) ** 2):
                bound = min(limit, sum(some_weights) - 1)
                formula.repeat(_merger(some_weights, bound), variables[:, places])
    else:
        raise InputError(
            f"powers that add up to {sum(weights)} are too large for the binary merger; use --encoding grid"
        )


def _merger(weights: list[int], limit: int) -> Formula:
    from pysat.pb import EncType, PBEnc

    inputs = list(range(1, len(weights) + 1))
    merger = PBEnc.atmost(inputs, weights, limit, top_id=len(inputs), encoding=EncType.binmerge)
    template = Formula()
    template.variables(max(merger.nv, len(inputs)))
    for clause in merger.clauses:
        template.add_one(*clause)
    return template
