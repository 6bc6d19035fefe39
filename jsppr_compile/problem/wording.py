"""Ticks in the planner's terms: with their unit, or on the clock."""

from contextlib import suppress
from fractions import Fraction

from jsppr_compile.errors import warn
from jsppr_compile.problem.clock import SECONDS, date_text
from jsppr_compile.problem.instance import Instance


def power_text(instance: Instance, ticks: int) -> str:
    return _with_unit(instance.user_power(ticks), instance.units.power)


def span_text(instance: Instance, ticks: int) -> str:
    """A length of time. One that has no exact decimals, such as 5/3 h, is given in a smaller unit."""
    unit = instance.units.time
    if unit and ticks % instance.time_divisor:
        for smaller in ("h", "min", "s"):
            count = instance.seconds(ticks) / SECONDS[smaller]
            if SECONDS[smaller] < SECONDS[unit] and 100 % count.denominator == 0:
                return _with_unit(int(count) if count.denominator == 1 else float(count), smaller)
    return _with_unit(rounded_time(instance, ticks), unit)


def moment_text(instance: Instance, ticks: int) -> str:
    """A point in time. It has its offset from UTC only in the hour that the clock repeats."""
    if clock := instance.clock:
        with suppress(OverflowError):
            moment = clock.at(round(instance.seconds(ticks), 3))
            local = moment.replace(tzinfo=None)
            return date_text(moment if len(clock.readings(local)) > 1 else local)
    return span_text(instance, ticks)


def rounded_time(instance: Instance, ticks: int) -> int | float:
    """In the unit of the durations, with few enough decimals to read."""
    if ticks % instance.time_divisor:
        return float(round(Fraction(ticks, instance.time_scale), instance.time_decimals + 4))
    return instance.user_time(ticks)


def heading(name: str, unit: str | None) -> str:
    return f"{name} ({unit})" if unit else name


def warn_past_series(instance: Instance, makespan: int | None) -> None:
    for name, end in instance.series_ends:
        if makespan is not None and makespan > end:
            ends = f"ends at {moment_text(instance, end)}" if end else "ends before time 0"
            warn(f"the schedule outlasts {name}, which {ends}: its last value is taken to hold from then on")


def _with_unit(number: float, unit: str | None) -> str:
    return f"{number} {unit}" if unit else str(number)
