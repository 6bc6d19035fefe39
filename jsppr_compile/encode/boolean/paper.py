"""`paper`: the published SAT formulation, equation by equation and unimproved. It is the baseline.

It takes no alternatives, so mode `o` is the only one of operation `o`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, chain
from math import log
from typing import NamedTuple

import numpy as np

from jsppr_compile.encode.boolean.formula import Formula, in_batches
from jsppr_compile.encode.boolean.instants import spans, sums_sampled
from jsppr_compile.encode.boolean.ladders import members
from jsppr_compile.encode.boolean.ordered_starts import OrderedStarts
from jsppr_compile.encode.boolean.sequencing import machine_pairs
from jsppr_compile.encode.boolean.simplify import FALSE, TRUE, Literals
from jsppr_compile.encode.boolean.starts import Starts
from jsppr_compile.encode.boolean.tables import Stretches
from jsppr_compile.encode.phases import paper_phases
from jsppr_compile.encode.ragged import Numbers, numbers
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
        self.counts: list[int] = starts.ladders.counts.tolist()
        self.each = self.formula.sampler.each
        counts = [2 + count for count in self.counts]
        self._first = numbers(
            each % TRUE for each in accumulate(counts, initial=self.formula.reserve(sum(counts)))
        )

    def s(self, o: int | Numbers, t: Numbers) -> Numbers:
        return t + (self._first[o] + 2 - self.starts.tables.earliest[o])

    def x(self, o: int, t: Numbers) -> Numbers:
        inner = np.where(t > self.frame.latest[o], self._first[o] + 1, self.starts.at_least(o, t))
        return np.where(t == self.frame.earliest[o], self._first[o], inner)

    def exact_starts(self) -> None:
        """SAT-1 to SAT-3. The ladder is monotone already."""
        formula, frame, x = self.formula, self.frame, self.x
        for o in self.each(range(self.shop.size), size=self.counts.__getitem__):
            formula.add(x(o, np.array([frame.earliest[o], frame.latest[o] + 1])) * [1, -1])
            ends = frame.earliest[o] + np.array([*{0, self.counts[o] - 1}])
            formula.add(-x(o, ends + 1), x(o, ends))
            with members(formula, frame.domains[o]) as t:
                s, begun, later = self.s(o, t), x(o, t), x(o, t + 1)
                formula.add(-s, begun)
                formula.add(-s, -later)
                formula.add(-begun, later, s)

    def precedence(self) -> None:
        """SAT-4."""
        for o in self.each([o for job in self.shop.jobs for o in job[:-1]], size=self.counts.__getitem__):
            with members(self.formula, self.frame.domains[o]) as t:
                self.formula.add(-self.s(o, t), self.starts.at_least(o + 1, t + self.p[o]))

    def no_overlap(self) -> None:
        """SAT-5."""
        tables, at_least = self.starts.tables, self.starts.at_least
        p, counts = tables.duration, self.starts.ladders.counts
        for pairs in machine_pairs(self.starts):
            both = np.column_stack(pairs)[tables.job[pairs[0]] != tables.job[pairs[1]]]
            for i, k in self.formula.nested(counts[both.ravel()]):
                o, q = both.ravel()[i], both.ravel()[i ^ 1]
                t = tables.earliest[o] + k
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
        formula, counts = self.formula, self.counts
        for o, length, *_, first in self.each(phases, size=lambda each: counts[each.operation] * each.length):
            with (
                formula.places(counts[o], _INSTANTS_SAMPLED) as i,
                formula.places(length, _INSTANTS_SAMPLED) as ages,
            ):
                for batch in in_batches(len(i), len(ages)):
                    some = i[batch, np.newaxis]
                    formula.add(-self.s(o, self.frame.earliest[o] + some), first + some + ages)

    def power(self, phases: list[_Phase]) -> None:
        """SAT-8. The phases that draw power are the candidates of SAT-7."""
        covered = merged((phase.begin, phase.end - 1) for phase in phases)
        shifts = np.array([phase.first - phase.begin for phase in phases], dtype=np.int64)
        begin, end = numbers(phase.begin for phase in phases), numbers(phase.end for phase in phases)
        loads = Stretches(np.arange(len(phases)), begin, end)
        with members(self.formula, covered, sums_sampled(self.shop)) as instants:
            for first, lengths, limits, span, phase in spans(self.starts.tables, POWER, instants, loads):
                by_span = np.split(phase[span.argsort(kind="stable")], np.bincount(span).cumsum()[:-1])
                for begin, length, limit, present in zip(first, lengths, limits, by_span, strict=False):
                    active = np.add.outer(instants[begin : begin + length], shifts[present]).astype(np.int32)
                    powers = [phases[each].power for each in present.tolist()]
                    limit_weighted_sum(self.formula, powers, active, int(limit))


def limit_weighted_sum(formula: Formula, weights: Sequence[int], variables: Literals, limit: int) -> None:
    """`sum(weights * variables) <= limit` for each row: as it is, or through PySAT's binary merger."""
    if limit < 0:  # PySAT refuses this, and takes a sum of no terms to meet any bound
        formula.add(FALSE)
    elif sum(weights) <= limit:
        return
    elif sum(weights) + limit < formula.row_limit:
        for some in in_batches(*variables.shape):
            formula.add_rows(-np.array(weights), variables[some], -limit)
    elif sum(weights) + limit < _MERGER_LIMIT:
        with formula.places(len(weights), _TERMS_SAMPLED) as places:
            some_weights = [weights[place] for place in places.tolist()]
            # The library builds a merger only whole. Its sorting networks grow as n log^2 n.
            with formula.sampler.scaled(log(len(weights) + 1, len(places) + 1) ** 2):
                bound = min(limit, sum(some_weights) - 1)
                _add_mergers(formula, some_weights, variables[:, places], bound)
    else:
        raise InputError(
            f"powers that add up to {sum(weights)} are too large for the binary merger; use --encoding grid"
        )


def _add_mergers(formula: Formula, weights: list[int], inputs: Literals, limit: int) -> None:
    """One for each row of `inputs`. The library builds the first, and the others are copies of it."""
    from pysat.pb import EncType, PBEnc

    given = len(weights)
    merger = PBEnc.atmost(range(1, given + 1), weights, limit, top_id=given, encoding=EncType.binmerge)
    widths, literals = numbers(map(len, merger.clauses)), numbers(chain.from_iterable(merger.clauses))
    blocks = [literals[(widths == width).repeat(widths)].reshape(-1, width) for width in np.unique(widths)]
    fresh = max(merger.nv - given, 0)
    for some in (inputs[batch] for batch in in_batches(len(inputs), given + len(literals))):
        positive = np.hstack([some, formula.variables(len(some) * fresh).reshape(len(some), fresh)])
        by_literal = np.hstack([np.zeros((len(some), 1), np.int32), positive, -positive[:, ::-1]])
        for block in blocks:
            formula.add(*(by_literal.take(column, axis=1) for column in block.T))
