"""Powers and a power limit with the statistics of the published set."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

from jsppr_compile.errors import InputError
from jsppr_compile.frontend import maxima
from jsppr_compile.frontend.generator.dice import Dice
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.parts import Alternative, LimitStep, Operation

DURATIONS = (5, 99)
STEP_COUNTS = (10, 19)
STEP_LENGTHS = (40, 180)  # beside operations of DURATIONS
CHANGE_PERCENT = (20, 35)
# The limit starts at FIRST, and wanders between LOWEST and HIGHEST, times the largest peak. That is its range
# while the published schedules run: their limits sink further only after the work is done.
LOWEST, FIRST, HIGHEST = Fraction(4, 5), Fraction(6, 5), Fraction(9, 5)
TIGHTNESS = (0.01, 100)

_Way = TypeVar("_Way", bound=Alternative)


def powered(base: Instance, seed: int, tightness: float, mean_duration: Fraction) -> Instance:
    """New powers, and a limit under whose last step every operation fits."""
    if not TIGHTNESS[0] <= tightness <= TIGHTNESS[1]:
        raise InputError(f"the tightness must be from {TIGHTNESS[0]} to {TIGHTNESS[1]}, not {tightness}")
    dice = Dice(seed, 1)
    jobs = tuple(tuple(_with_power(operation, dice) for operation in job) for job in base.jobs)
    # Powers follow durations, so they take the same number of decimals.
    counted = tuple(each for each in base.resources if not each.machines)
    shop = replace(base, jobs=jobs, limits=(), resources=counted, power_decimals=base.time_decimals)
    peak = largest_peak(shop)
    largest = min(maxima.LARGEST_VALUE * 10**base.time_decimals, maxima.MOST_TICKS)
    divisor = Fraction(str(tightness))
    span = 2 * least_length(shop, peak) * min(max(divisor, Fraction(1)), Fraction(2))
    starts = _step_starts(int(span), mean_duration, largest, Dice(seed, 2))
    values = [
        min(max(int(level / divisor), peak if level >= peak else 0), largest)
        for level in _levels(len(starts), peak, Dice(seed, 3))
    ]
    # Under the last step every operation fits alone, so running them one by one is a schedule.
    values[-1] = max(values[-1], peak)
    steps = (LimitStep(start=start, limit=limit) for start, limit in zip(starts, values, strict=True))
    return replace(shop, limits=tuple(steps))


def largest_peak(shop: Instance) -> int:
    return max(1, *(way.power + way.extra_power for job in shop.jobs for each in job for way in each.ways))


def _with_power(operation: Operation, dice: Dice) -> Operation:
    def drawn(way: _Way) -> _Way:
        half = way.duration // 2
        return replace(
            way,
            power=dice.between(min(1, half), half),
            extra_power=dice.between(0, half),
            peak_duration=dice.between(0, way.duration // 3),
        )

    if not operation.alternatives:
        return drawn(operation)
    return Operation(alternatives=tuple(map(drawn, operation.alternatives)), family=operation.family)


def least_length(shop: Instance, limit: int) -> int:
    loads = [0] * shop.machines
    energy = 0
    for job in shop.jobs:
        for operation in job:
            loads[operation.machine] += operation.duration
            energy += operation.power * operation.duration + operation.extra_power * operation.peak_duration
    longest_job = max(sum(operation.duration for operation in job) for job in shop.jobs)
    return max(*loads, longest_job, energy // limit)


def _step_starts(span: int, mean_duration: Fraction, latest: int, dice: Dice) -> list[int]:
    """As many steps as published, and more until they cover the span."""
    scale = mean_duration / Fraction(sum(DURATIONS), 2)
    fewest, starts = dice.between(*STEP_COUNTS), [0]
    while (len(starts) < fewest or starts[-1] < span) and len(starts) < maxima.MOST_OPERATIONS:
        start = starts[-1] + max(1, math.ceil(dice.between(*STEP_LENGTHS) * scale))
        if start > latest:
            break
        starts.append(start)
    return starts


def _levels(count: int, peak: int, dice: Dice) -> list[int]:
    """A walk up and down that turns round at its bounds. Left free, a long one would sink to nothing."""
    percents = [int(FIRST * peak * 100)]
    while len(percents) < count:
        change = percents[-1] * dice.between(*CHANGE_PERCENT) // 100 * (2 * dice.between(0, 1) - 1)
        inside = LOWEST * peak * 100 <= percents[-1] + change <= HIGHEST * peak * 100
        percents.append(percents[-1] + (change if inside else -change))
    return [percent // 100 for percent in percents]
