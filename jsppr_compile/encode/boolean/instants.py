"""The power limit at fixed instants: a ladder for each machine's draw, and a bound on their sum."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from jsppr_compile.encode.boolean.capacity import limit_sum
from jsppr_compile.encode.boolean.formula import TRUE, Numbers
from jsppr_compile.encode.boolean.starts import Starts
from jsppr_compile.presolve.frame import Frame
from jsppr_compile.presolve.ranges import merged
from jsppr_compile.presolve.shop import Shop


@dataclass(frozen=True)
class _Load:
    """For `length` after it starts, the operation draws at least `level`. That may cover `instants`."""

    operation: int
    length: int
    level: int
    instants: range  # positions among the instants that are checked


def phases(shop: Shop, o: int) -> list[tuple[int, int]]:
    """(length, level), longest first: for that long after its start, `o` draws at least that much."""
    if shop.peak_duration[o] in (0, shop.duration[o]) or shop.peak_power[o] == shop.power[o]:
        both = [(shop.duration[o], shop.peak_power[o])]
    else:
        both = [(shop.duration[o], shop.power[o]), (shop.peak_duration[o], shop.peak_power[o])]
    return [(length, level) for length, level in both if length and level]


def drops(frame: Frame) -> list[int]:
    """The times before the horizon at which the limit falls."""
    steps = pairwise(frame.shop.steps)
    return [time for (_, before), (time, limit) in steps if limit < before and time < frame.horizon]


def limit_power_at(starts: Starts, instants: Numbers) -> None:
    shop, formula = starts.frame.shop, starts.formula
    loads = list(_loads(starts.frame, instants))
    rungs = [np.empty(len(load.instants), dtype=np.int32) for load in loads]

    for span, present in spans(shop, instants, [load.instants for load in loads]):
        keys = [(shop.machine[loads[each].operation], loads[each].level) for each in present]
        columns = {key: column for column, key in enumerate(sorted(set(keys)))}
        levels = defaultdict(list)
        for machine, level in columns:
            levels[machine].append(level)
        limit = shop.limit_at(int(instants[span.start]))
        ladders = limit_sum(formula, list(levels.values()), limit, len(span))
        for each, key in zip(present, keys, strict=True):
            offset = span.start - loads[each].instants.start
            rungs[each][offset : offset + len(span)] = ladders[:, columns[key]]

    for load, rung in zip(loads, rungs, strict=True):
        times = instants[load.instants.start : load.instants.stop][rung != TRUE]
        not_over = starts.at_least(load.operation, times - load.length + 1)
        not_begun = starts.at_least(load.operation, times + 1)
        formula.add(-not_over, not_begun, rung[rung != TRUE])


def _loads(frame: Frame, instants: Numbers) -> Iterator[_Load]:
    for o, domain in enumerate(frame.domains):
        for length, level in phases(frame.shop, o):
            covered = merged((first, last + length - 1) for first, last in domain)
            for first, last in covered:
                if positions := range(*instants.searchsorted([first, last + 1]).tolist()):
                    yield _Load(o, length, level, positions)


def spans(shop: Shop, instants: Numbers, loads: list[range]) -> Iterator[tuple[range, list[int]]]:
    """Runs of instants with the same limit and the same possible loads: they share their clauses' pattern."""
    changes: defaultdict[int, set[int]] = defaultdict(set)
    for number, load in enumerate(loads):
        changes[load.start].add(number)
        changes[load.stop].add(number)
    steps = instants.searchsorted([time for time, _ in shop.steps if loads and time <= int(instants[-1])])
    present: set[int] = set()
    for first, end in pairwise(sorted({*changes, *steps.tolist()})):
        present ^= changes[first]
        if present:
            yield range(first, end), sorted(present)
