"""A time that a user gives for an instance that is already read: a horizon, a deadline, a start."""

from datetime import datetime, timedelta
from fractions import Fraction

from jsppr_compile.errors import InputError
from jsppr_compile.frontend.dates import Time, parse_date, time_of_day
from jsppr_compile.frontend.numbers import Number, exact, quoted
from jsppr_compile.frontend.rounding import meant
from jsppr_compile.frontend.units import converted, typed_measure
from jsppr_compile.problem.clock import Clock, date_text
from jsppr_compile.problem.instance import Instance

NO_TIME_UNIT = "the durations have no unit: head their column 'Duration (min)', say, or give --units min"


def horizon_ticks(text: str, instance: Instance, what: str = "the horizon") -> int:
    """A number, a duration or a date. It is rounded down: no schedule ends between two ticks."""
    text = text.strip()
    moment = parse_date(text) or (time_of_day(text) if instance.clock else None)
    if moment is None:
        number, unit = typed_measure(text, "time", what)
        if unit and not instance.units.time:
            raise InputError(f"{what} is {quoted(text)}, but {NO_TIME_UNIT}")
        time = converted(meant(number, is_time=True), unit, instance.units.time)
    else:
        time = time_since_origin(moment, instance)
    if time < 0:
        least = f"not be before time 0, {date_text(instance.clock.origin)}" if instance.clock else ""
        raise InputError(f"{what} must {least or 'be at least 0'}, not {text}")
    return Fraction(time) * instance.time_scale // 1


def time_since_origin(time: Time, instance: Instance, line: int | None = None) -> Number:
    """In the unit of the durations."""
    if not isinstance(time, datetime | timedelta):
        return time
    if not instance.units.time:
        raise InputError(f"this is a clock time, but {NO_TIME_UNIT}", line=line)
    if isinstance(time, datetime) and not instance.clock:
        cause = f"{date_text(time)} is a date, but the instance has none: say when time 0 is, with --origin"
        raise InputError(cause, line=line)
    seconds = seconds_on(instance.clock, time, line)[0]
    return converted(exact(Fraction(seconds)), "s", instance.units.time)


def seconds_on(clock: Clock | None, time: datetime | timedelta, line: int | None = None) -> list[int]:
    """From time 0. The hour that a clock repeats has two answers. Without a clock, time 0 is midnight."""
    if clock is None:
        assert isinstance(time, timedelta)
        return [time // timedelta(seconds=1)]
    if isinstance(time, timedelta):
        time = datetime.combine(clock.origin.date(), datetime.min.time()) + time
    if not (readings := clock.readings(time)):
        raise InputError(f"there is no {date_text(time)}: the clocks go forward past it", line=line)
    return readings
