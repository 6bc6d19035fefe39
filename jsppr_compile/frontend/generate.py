"""Seeded instances with the statistics of the published set."""

import math
import random
from dataclasses import replace
from fractions import Fraction

from jsppr_compile.errors import InputError
from jsppr_compile.frontend import maxima
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.parts import LimitStep, Operation

DURATIONS = (5, 99)
STEP_COUNTS = (10, 19)
STEP_LENGTHS = (40, 180)  # beside operations of DURATIONS
CHANGE_PERCENT = (20, 35)
# The limit starts at FIRST, and wanders between LOWEST and HIGHEST, times the largest peak. That is its range
# while the published schedules run: their limits sink further only after the work is done.
LOWEST, FIRST, HIGHEST = Fraction(4, 5), Fraction(6, 5), Fraction(9, 5)
TIGHTNESS = (0.01, 100)


class _Dice:
    """Uses `random()` alone, the one method whose values Python promises never to change."""

    def __init__(self, seed: int, stream: int) -> None:
        if seed < 0:
            raise InputError(f"the seed must be at least 0, not {seed}")
        self._random = random.Random(4 * seed + stream).random

    def between(self, low: int, high: int) -> int:
        return low + (int(self._random() * 2**53) * (high - low + 1) >> 53)

    def order(self, count: int) -> list[int]:
        return sorted(range(count), key=lambda _: self._random())


def generate(*, jobs: int, machines: int, seed: int, tightness: float = 1.0) -> Instance:
    """Each job visits every machine once, in a random order. `add_power` gives the rest."""
    if jobs < 1 or machines < 1:
        raise InputError("a shop needs at least one job and one machine")
    maxima.require_count(jobs * machines, "operations")
    dice = _Dice(seed, 0)
    routes = tuple(
        tuple(
            Operation(machine=machine, duration=dice.between(*DURATIONS)) for machine in dice.order(machines)
        )
        for _ in range(jobs)
    )
    base = Instance(name=f"generated_{jobs}x{machines}_{seed}", jobs=routes, machines=machines)
    return _powered(base, seed, tightness, mean_duration=Fraction(sum(DURATIONS), 2))


def add_power(base: Instance, *, seed: int, tightness: float = 1.0) -> Instance:
    """Keeps the routes, durations and names, and draws new powers and a limit that leaves a schedule.

    The limit is divided by `tightness`. A step that has room for the largest peak keeps that much, or a
    tight shop would only wait for its last step.
    """
    total = sum(operation.duration for job in base.jobs for operation in job)
    return _powered(base, seed, tightness, mean_duration=Fraction(total, base.operation_count))


def _powered(base: Instance, seed: int, tightness: float, mean_duration: Fraction) -> Instance:
    if not TIGHTNESS[0] <= tightness <= TIGHTNESS[1]:
        raise InputError(f"the tightness must be from {TIGHTNESS[0]} to {TIGHTNESS[1]}, not {tightness}")
    dice = _Dice(seed, 1)
    jobs = tuple(tuple(_with_power(operation, dice) for operation in job) for job in base.jobs)
    # Powers follow durations, so they take the same number of decimals.
    shop = replace(base, jobs=jobs, limits=(), power_decimals=base.time_decimals)
    peak = max(1, *(operation.power + operation.extra_power for job in jobs for operation in job))
    largest = min(maxima.LARGEST_VALUE * 10**base.time_decimals, maxima.MOST_TICKS)
    divisor = Fraction(str(tightness))
    span = 2 * _least_length(shop, peak) * min(max(divisor, Fraction(1)), Fraction(2))
    starts = _step_starts(int(span), mean_duration, largest, _Dice(seed, 2))
    values = [
        min(max(int(level / divisor), peak if level >= peak else 0), largest)
        for level in _levels(len(starts), peak, _Dice(seed, 3))
    ]
    # Under the last step every operation fits alone, so running them one by one is a schedule.
    values[-1] = max(values[-1], peak)
    steps = (LimitStep(start=start, limit=limit) for start, limit in zip(starts, values, strict=True))
    return replace(shop, limits=tuple(steps))


def _with_power(operation: Operation, dice: _Dice) -> Operation:
    half = operation.duration // 2
    return replace(
        operation,
        power=dice.between(min(1, half), half),
        extra_power=dice.between(0, half),
        peak_duration=dice.between(0, operation.duration // 3),
    )


def _least_length(shop: Instance, limit: int) -> int:
    loads = [0] * shop.machines
    energy = 0
    for job in shop.jobs:
        for operation in job:
            loads[operation.machine] += operation.duration
            energy += operation.power * operation.duration + operation.extra_power * operation.peak_duration
    longest_job = max(sum(operation.duration for operation in job) for job in shop.jobs)
    return max(*loads, longest_job, energy // limit)


def _step_starts(span: int, mean_duration: Fraction, latest: int, dice: _Dice) -> list[int]:
    """As many steps as published, and more until they cover the span."""
    scale = mean_duration / Fraction(sum(DURATIONS), 2)
    fewest, starts = dice.between(*STEP_COUNTS), [0]
    while (len(starts) < fewest or starts[-1] < span) and len(starts) < maxima.MOST_OPERATIONS:
        start = starts[-1] + max(1, math.ceil(dice.between(*STEP_LENGTHS) * scale))
        if start > latest:
            break
        starts.append(start)
    return starts


def _levels(count: int, peak: int, dice: _Dice) -> list[int]:
    """A walk up and down that turns round at its bounds. Left free, a long one would sink to nothing."""
    percents = [int(FIRST * peak * 100)]
    while len(percents) < count:
        change = percents[-1] * dice.between(*CHANGE_PERCENT) // 100 * (2 * dice.between(0, 1) - 1)
        inside = LOWEST * peak * 100 <= percents[-1] + change <= HIGHEST * peak * 100
        percents.append(percents[-1] + (change if inside else -change))
    return [percent // 100 for percent in percents]
