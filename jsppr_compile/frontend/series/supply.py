"""The limit, plus the generation, less the base load."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby

from jsppr_compile.frontend.numbers import Number, decimals, divisor, exact

FractionSteps = list[tuple[Fraction, Fraction]]
NumberSteps = list[tuple[Number, Number]]

# A series keeps this many decimals. One that needs more is rounded, to the second number of them.
_MOST_DECIMALS, _ROUNDED_DECIMALS = 6, 3


def total(parts: Sequence[FractionSteps]) -> FractionSteps:
    if len(parts) == 1:
        return parts[0]
    changes = sorted((time, part, value) for part, steps in enumerate(parts) for time, value in steps)
    values, steps = [Fraction()] * len(parts), []
    for time, group in groupby(changes, key=lambda change: change[0]):
        for _, part, value in group:
            values[part] = value
        steps.append((time, sum(values[1:], values[0])))
    return steps


def kept_decimals(steps: FractionSteps, least: int) -> tuple[int, bool]:
    """At least `least`, and whether they hold every value exactly."""
    shapes = [Fraction(1, each) for each in {value.denominator for _, value in steps}]
    needed = max(least, *map(decimals, shapes))
    if needed <= max(least, _MOST_DECIMALS) and all(divisor(each) == 1 for each in shapes):
        return needed, True
    return max(least, _ROUNDED_DECIMALS), False


def rounded_down(steps: FractionSteps, places: int) -> NumberSteps:
    """Without the steps that change nothing."""
    scale = 10**places
    ticks = ((time, value.numerator * scale // value.denominator) for time, value in steps)
    return [
        (exact(next(group)[0]), exact(Fraction(value, scale)))
        for value, group in groupby(ticks, key=lambda step: step[1])
    ]
