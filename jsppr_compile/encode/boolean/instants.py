"""A resource's limit at fixed instants: a ladder for each machine's draw, and a bound on their sum."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from jsppr_compile.encode.boolean.capacity import limit_sum
from jsppr_compile.encode.boolean.formula import TRUE, Literals, Numbers
from jsppr_compile.encode.boolean.ladder import negated
from jsppr_compile.encode.boolean.starts import Starts
from jsppr_compile.presolve.frame import Frame
from jsppr_compile.presolve.ranges import merged
from jsppr_compile.presolve.shop import Shop
from jsppr_compile.presolve.steps import Steps


class _Load(NamedTuple):
    """For `length` after it starts, the mode draws at least `level`. That may cover `instants`."""

    mode: int
    length: int
    level: int
    instants: range  # positions among the instants that are checked


def sums_sampled(shop: Shop) -> int:
    """How many sums an estimate builds. In a large shop they are slow to build, and much alike."""
    return max(2, min(10, 10_000 // len(shop.duration)))


def limit_at_instants(starts: Starts, resource: int, instants: Numbers) -> None:
    shop, formula = starts.frame.shop, starts.formula
    if not len(instants):
        return
    loads = list(_loads(starts.frame, resource, instants.tolist()))
    keys = [(shop.machine[load.mode], load.level) for load in loads]

    firsts: list[int] = []
    rungs: list[dict[tuple[int, int], Literals]] = []  # for each span, by machine and level
    for span, limit, present in spans(shop.capacity[resource], instants, [load.instants for load in loads]):
        columns = sorted({keys[each] for each in present})
        levels = defaultdict(list)
        for machine, level in columns:
            levels[machine].append(level)
        ladders = limit_sum(formula, list(levels.values()), limit, len(span))
        firsts.append(span.start)
        rungs.append(dict(zip(columns, ladders.T, strict=True)))

    for load in starts.each(loads, size=lambda load: len(load.instants)):
        first, end = load.instants.start, load.instants.stop
        key, o = (shop.machine[load.mode], load.level), shop.operation[load.mode]
        rung = np.concatenate(
            [each[key] for each in rungs[bisect_left(firsts, first) : bisect_left(firsts, end)]]
        )
        times = instants[first:end][rung != TRUE]
        not_over = starts.at_least(o, times - load.length + 1)
        not_begun = starts.at_least(o, times + 1)
        formula.add(*negated(starts.chosen(load.mode)), -not_over, not_begun, rung[rung != TRUE])


def _loads(frame: Frame, resource: int, instants: list[int]) -> Iterator[_Load]:
    for m, domain in enumerate(frame.mode_domains):
        for used, length, _, level in frame.shop.uses[m]:
            covered = [(first, last + length - 1) for first, last in domain if used == resource]
            for first, last in merged(covered) if len(covered) > 1 else covered:
                if positions := range(bisect_left(instants, first), bisect_right(instants, last)):
                    yield _Load(m, length, level, positions)


def spans(capacity: Steps, instants: Numbers, loads: list[range]) -> Iterator[tuple[range, int, list[int]]]:
    """Runs of instants with the same limit and the same possible loads: they share their clauses' pattern."""
    changes: defaultdict[int, set[int]] = defaultdict(set)
    for number, load in enumerate(loads):
        if load:
            changes[load.start].add(number)
            changes[load.stop].add(number)
    steps = instants.searchsorted([time for time in capacity.times if changes and time <= int(instants[-1])])
    present: set[int] = set()
    for first, end in pairwise(sorted({*changes, *steps.tolist()})):
        present ^= changes[first]
        if present:
            yield range(first, end), capacity.at(int(instants[first])), sorted(present)
