"""`paper`: the published SAT formulation, equation by equation and unimproved. It is the baseline."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from jsppr_compile.encode.boolean.formula import FALSE, Formula, Literals, in_batches
from jsppr_compile.encode.boolean.instants import spans
from jsppr_compile.encode.boolean.ordered_starts import OrderedStarts
from jsppr_compile.encode.boolean.starts import Starts, members, pairs_that_may_meet
from jsppr_compile.errors import InputError
from jsppr_compile.presolve.frame import Frame
from jsppr_compile.presolve.ranges import merged
from jsppr_compile.presolve.shop import Shop

# The library that builds the merger counts in 64 bits, and rounds the bound up to a power of two.
_MERGER_LIMIT = 2**60


@dataclass(frozen=True)
class _Phase:
    """The paper's P or B of one operation: `variables[i]` is true if the phase covers `first + i`."""

    power: int
    first: int
    variables: Literals


def encode(formula: Formula, frame: Frame) -> Starts:
    windows = [[window] for window in zip(frame.earliest, frame.latest, strict=True)]
    starts = OrderedStarts(formula, replace(frame, mode_domains=windows))
    exact = [_exact_starts(starts, o) for o in range(frame.shop.size)]
    _precedence(starts, exact)
    _no_overlap(starts, exact)
    _power(formula, frame.shop, _phases(starts, exact))
    return starts


def _exact_starts(starts: OrderedStarts, o: int) -> Literals:
    """SAT-1 to SAT-3. The ladder holds X[ES + 1] to X[LS], and is monotone already."""
    formula = starts.formula
    x = starts.ladders[o].rungs.copy()
    x[[0, -1]] = formula.variables(2)
    formula.add([x[0], -x[-1]])
    for place in {0, len(x) - 2}:
        formula.add(-x[place + 1], x[place])
    s = formula.variables(len(x) - 1)
    formula.add(-s, x[:-1])
    formula.add(-s, -x[1:])
    formula.add(-x[:-1], x[1:], s)
    return s


def _precedence(starts: OrderedStarts, exact: list[Literals]) -> None:
    """SAT-4."""
    shop = starts.frame.shop
    for job in shop.jobs:
        for o in job[:-1]:
            starts.formula.add(-exact[o], starts.at_least(o + 1, starts.ladders[o].values + shop.duration[o]))


def _no_overlap(starts: OrderedStarts, exact: list[Literals]) -> None:
    """SAT-5."""
    p = starts.frame.shop.duration
    for queue in starts.frame.shop.machines:
        for pair in pairs_that_may_meet(starts.frame, queue):
            for o, q in (pair, pair[::-1]):
                t = starts.ladders[o].values
                starts.formula.add(-exact[o], starts.at_least(q, t + p[o]), -starts.at_least(q, t - p[q] + 1))


def _phases(starts: OrderedStarts, exact: list[Literals]) -> list[_Phase]:
    """SAT-6. Gives the phases that draw power, which are the candidates of SAT-7."""
    shop, formula = starts.frame.shop, starts.formula
    phases = []
    for o, s in enumerate(exact):
        a, p = shop.peak_duration[o], shop.duration[o]
        for offset, length, power in ((0, a, shop.peak_power[o]), (a, p - a, shop.power[o])):
            if length:
                active = formula.variables(len(s) + length - 1)
                covered = np.lib.stride_tricks.sliding_window_view(active, length)
                done = 0
                for some in in_batches(covered):
                    formula.add(-s[done : (done := done + len(some)), np.newaxis], some)
                phases.append(_Phase(power, starts.frame.earliest[o] + offset, active))
    return [phase for phase in phases if phase.power]


def _power(formula: Formula, shop: Shop, phases: list[_Phase]) -> None:
    """SAT-8."""
    instants = members(merged((phase.first, phase.first + len(phase.variables) - 1) for phase in phases))
    firsts = instants.searchsorted([phase.first for phase in phases]).tolist()
    covers = [range(first, first + len(phase.variables)) for first, phase in zip(firsts, phases, strict=True)]
    for span, present in spans(shop, instants, covers):
        active = [
            phases[each].variables[span.start - firsts[each] : span.stop - firsts[each]] for each in present
        ]
        limit = shop.limit_at(int(instants[span.start]))
        limit_weighted_sum(formula, [phases[each].power for each in present], np.column_stack(active), limit)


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
        from pysat.pb import EncType, PBEnc

        inputs = list(range(1, len(weights) + 1))
        merger = PBEnc.atmost(inputs, list(weights), limit, top_id=len(inputs), encoding=EncType.binmerge)
        template = Formula()
        template.variables(max(merger.nv, len(inputs)))
        for clause in merger.clauses:
            template.add_one(*clause)
        formula.repeat(template, variables)
    else:
        raise InputError(
            f"powers that add up to {sum(weights)} are too large for the binary merger; use --encoding grid"
        )
