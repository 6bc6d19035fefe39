"""`event` and `compact`: the power is checked only when an operation starts and when the limit drops."""

from bisect import bisect_right
from collections import defaultdict

import numpy as np

from jsppr_compile.encode.boolean.binary_starts import BinaryStarts
from jsppr_compile.encode.boolean.capacity import limit_sum
from jsppr_compile.encode.boolean.formula import FALSE, TRUE, Formula
from jsppr_compile.encode.boolean.instants import drops, limit_power_at, phases
from jsppr_compile.encode.boolean.ordered_starts import OrderedStarts
from jsppr_compile.encode.boolean.starts import (
    Starts,
    keep_job_order,
    keep_machines_apart,
    pairs_that_may_meet,
)
from jsppr_compile.presolve.frame import Frame

# (level, literal, literal): unless a literal holds, that much power is taken when the operation starts.
Taken = tuple[int, int, int]


def encode(formula: Formula, frame: Frame) -> Starts:
    return _constrain(OrderedStarts(formula, frame))


def encode_compact(formula: Formula, frame: Frame) -> Starts:
    return _constrain(BinaryStarts(formula, frame))


def _constrain(starts: Starts) -> Starts:
    keep_job_order(starts)
    keep_machines_apart(starts)
    _limit_power_at_starts(starts)
    limit_power_at(starts, np.array(drops(starts.frame), dtype=np.int64))
    starts.finish()
    return starts


def _limit_power_at_starts(starts: Starts) -> None:
    shop = starts.frame.shop
    drawing = [o for o in range(shop.size) if shop.peak_power[o]]
    by_machine: dict[int, defaultdict[int, list[Taken]]] = {o: defaultdict(list) for o in drawing}
    draws = {o: phases(shop, o)[::-1] for o in drawing}
    for o, q in pairs_that_may_meet(starts.frame, drawing):
        if shop.machine[o] != shop.machine[q]:
            # Of operations that start together, the one with the highest number counts all the others.
            o_first = starts.order(o, q, 0, 1)
            by_machine[q][shop.machine[o]] += _draw_at_start(starts, o, draws[o], q, o_first)
            by_machine[o][shop.machine[q]] += _draw_at_start(starts, q, draws[q], o, -o_first)

    for o in drawing:
        largest, shortfalls = _limit_at_start(starts, o)
        groups = [*by_machine.pop(o).values(), shortfalls]
        levels = [sorted({level for level, _, _ in taken}) for taken in groups]
        rungs = iter(limit_sum(starts.formula, levels, largest - shop.peak_power[o])[0].tolist())
        literals: list[int] = []
        for taken, ladder in zip(groups, levels, strict=True):
            rung = {level: next(rungs) for level in ladder}
            for level, excuse, other_excuse in taken:
                literals += excuse, other_excuse, rung[level]
        starts.formula.add_clauses(np.array(literals, dtype=np.int32).reshape(-1, 3))


def _draw_at_start(starts: Starts, q: int, draws: list[tuple[int, int]], o: int, q_first: int) -> list[Taken]:
    """What `q` draws when `o` starts: each of its levels, unless it starts later or that phase is over."""
    if q_first == FALSE:
        return []
    taken = []
    shorter = q_first
    for length, level in draws:
        over = starts.gap(q, o, length)
        if over != TRUE:
            taken.append((level, -q_first, over))
            starts.formula.add_one(-over, shorter)
        shorter = over
    return taken


def _limit_at_start(starts: Starts, o: int) -> tuple[int, list[Taken]]:
    """The largest limit at which `o` may start, and by how much each other step falls short of it."""
    frame = starts.frame
    steps = frame.shop.steps
    first, last = (
        bisect_right(steps, time, key=lambda step: step[0]) for time in (frame.earliest[o], frame.latest[o])
    )
    times, limits = zip(*steps[first - 1 : last], strict=True)
    begun = [*starts.at_least(o, times).tolist(), FALSE]
    largest = max(limits)
    return largest, [
        (largest - limit, -begun[step], begun[step + 1])
        for step, limit in enumerate(limits)
        if limit < largest and begun[step] != begun[step + 1]
    ]
