"""A resource's limit at fixed instants: a ladder for each machine's draw, and a bound on their sum."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from jsppr_compile.encode.boolean.capacity import SUMS_AT_ONCE, limit_sums
from jsppr_compile.encode.boolean.formula import BATCH
from jsppr_compile.encode.boolean.simplify import TRUE
from jsppr_compile.encode.boolean.starts import Starts
from jsppr_compile.encode.boolean.tables import Stretches, Tables
from jsppr_compile.encode.ragged import Amounts, Numbers, ragged, slices
from jsppr_compile.presolve.frame import Frame
from jsppr_compile.presolve.ranges import Ranges, merged
from jsppr_compile.presolve.shop import Shop


class Spans(NamedTuple):
    """Runs of instants with the same limit and the same possible loads: they share their clauses' pattern.

    Span `s` has `lengths[s]` instants from position `first[s]`. `item[i]` may cover span `span[i]`.
    """

    first: Numbers
    lengths: Numbers
    limits: Amounts
    span: Numbers
    item: Numbers


def sums_sampled(shop: Shop) -> int:
    """How many sums an estimate builds. In a large shop they are slow to build, and much alike."""
    return max(4, min(32, 50_000 // len(shop.duration)))


def critical_instants(frame: Frame, resource: int) -> Ranges:
    """No draw rises after its start, so a limit first breaks where a mode starts or where it drops."""
    shop = frame.shop
    begins = [
        each for m, domain in enumerate(frame.mode_domains) if shop.uses_of(m, resource) for each in domain
    ]
    return merged([*begins, *((time, time) for time in shop.capacity[resource].drops(frame.horizon))])


def limit_at_instants(starts: Starts, resource: int, instants: Numbers) -> None:
    if not len(instants):
        return
    tables, formula = starts.tables, starts.formula
    used = tables.uses.resource == resource
    mode, length, level = tables.uses.mode[used], tables.uses.length[used], tables.uses.level[used]
    for first, lengths, limits, span, use in spans(tables, resource, instants, tables.covered(mode, length)):
        rungs, steps = limit_sums(formula, span, tables.machine[mode[use]], level[use], limits, lengths)
        for i, k in formula.nested(np.where(rungs == TRUE, 0, lengths[span])):
            draws = starts.covers(mode[use[i]], instants[first[span[i]] + k], length[use[i]])
            formula.add(*(-literal for literal in draws), rungs[i] + k * steps[i])


def spans(tables: Tables, resource: int, instants: Numbers, loads: Stretches) -> Iterator[Spans]:
    """A batch at a time."""
    steps, limits = tables.limits(resource)
    begin, end = instants.searchsorted(loads.begin), instants.searchsorted(loads.end)
    item, begin, end = loads.item[begin < end], begin[begin < end], end[begin < end]
    edges = np.unique(np.concatenate([begin, end, instants.searchsorted(steps)]))
    first, lengths = edges[:-1], np.diff(edges)
    limits = limits[steps.searchsorted(instants[first], side="right") - 1]
    by_span = Stretches(item, edges.searchsorted(begin), edges.searchsorted(end))
    for some, span, covering_item in covering(by_span, len(first), SUMS_AT_ONCE):
        yield Spans(first[some], lengths[some], limits[some], span, covering_item)


def covering(stretches: Stretches, count: int, most: int) -> Iterator[tuple[slice, Numbers, Numbers]]:
    """Goes through `count` positions, at most `most` at a time.

    Gives their slice, and for each position in it and item that covers it, the two.
    """
    item, begin, end = stretches
    depth = (np.bincount(begin, minlength=count + 1) - np.bincount(end, minlength=count + 1)).cumsum()
    for some in slices(depth[:count], BATCH, most):
        if len(near := np.flatnonzero((begin < some.stop) & (end > some.start))):
            first = np.maximum(begin[near], some.start)
            i, k = ragged(np.minimum(end[near], some.stop) - first)
            yield some, first[i] + k - some.start, item[near[i]]
