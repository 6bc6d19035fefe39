"""A series as steps of power from time 0."""

from bisect import bisect_right
from collections import Counter
from datetime import datetime, timedelta
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from jsppr_compile.errors import InputError
from jsppr_compile.frontend.dates import Time
from jsppr_compile.frontend.moments import NO_TIME_UNIT, seconds_on
from jsppr_compile.frontend.series.readings import Series
from jsppr_compile.frontend.tables.headings import QUANTITY_OF
from jsppr_compile.frontend.units import factor
from jsppr_compile.problem.clock import Clock, date_text

Exact = int | Fraction
_LEAST_METER_ROWS = 8  # fewer, at even steps, may as well be a table that someone typed


class Spans(NamedTuple):
    """When each reading starts and how long it lasts, in `unit`. The last length may be unknown."""

    starts: list[Exact]
    lengths: list[Exact | None]
    unit: str | None
    is_metered: bool


class Steps(NamedTuple):
    """In the units of the instance. `end` is where the data end, if they do."""

    steps: list[tuple[Fraction, Fraction]]
    end: Fraction | None = None


def spans_of(series: Series, clock: Clock | None) -> Spans:
    """Clock times become seconds on `clock`."""
    readings = series.readings
    stamps: list[Exact] = []
    for line, stamp, *_ in readings:
        if (time := _after(stamp, stamps[-1] if stamps else None, clock, line)) is None:
            before = readings[len(stamps) - 1].stamp
            cause = f"the times are out of order: {_shown(stamp)} comes after {_shown(before)}"
            hint = ". If the clocks went back here, give --time-zone" * isinstance(stamp, datetime)
            raise InputError(f"{cause}. Each step must start later than the one before{hint}", line=line)
        stamps.append(time)
    gaps = [later - earlier for earlier, later in pairwise(stamps)]
    step, count = Counter(gaps).most_common(1)[0] if gaps else (0, 0)
    is_metered = len(stamps) >= _LEAST_METER_ROWS and 4 * count >= 3 * len(gaps)
    if is_metered and (holes := [index for index, gap in enumerate(gaps) if gap > step]):
        where = f"{len(holes)} places, first" if holes[1:] else "one place,"
        cause = f"rows are missing in {where} above this one: the value before is taken to hold"
        series.note(cause, readings[holes[0] + 1].line)
    lengths: list[Exact | None] = [min(gap, step) if is_metered else gap for gap in gaps]
    if series.stamps_end:
        if not gaps:
            raise InputError("one row does not show when its step starts", line=readings[0].line)
        lengths.insert(0, lengths[0])
        stamps = [stamp - (length or 0) for stamp, length in zip(stamps, lengths, strict=True)]
    else:
        lengths.append(lengths[-1] if gaps else None)
    for index, (line, _, _, end) in enumerate(readings):
        if end is not None:
            until = _after(end, stamps[index], clock, line)
            if until is None or stamps[index + 1 : index + 2] not in ([], [until]):
                cause = "it must end after it starts, and where the next step starts"
                raise InputError(f"this step ends at {_shown(end)}, but {cause}", line=line)
            lengths[index] = until - stamps[index]
    is_clocked = isinstance(readings[0].stamp, datetime | timedelta)
    return Spans(stamps, lengths, "s" if is_clocked else series.time_unit, is_metered or end is not None)


def steps_of(series: Series, spans: Spans, units: dict[str, str], *, is_power: bool) -> Steps:
    """`spans` count from time 0. `units` are the instance's, and gain one of power if they have none."""
    if spans.unit == "s" and not units.get("time") and series.time_unit != "s":
        raise InputError(f"{series.name} has clock times, but {NO_TIME_UNIT}")
    if spans.unit:
        units.setdefault("time", spans.unit)
    if spans.starts[0] > 0:
        first = series.readings[0]
        advice = "give a later --origin" if series.dates else "add a step that says what it is at 0"
        raise InputError(
            f"{series.name} begins at {_shown(first.stamp)}, after time 0: {advice}", line=first.line
        )
    values = _powers(series, spans, units) if is_power else [Fraction(each.value) for each in series.readings]
    scale, first_index = factor(spans.unit, units.get("time")), bisect_right(spans.starts, 0) - 1
    pairs = zip(spans.starts[first_index:], values[first_index:], strict=True)
    last = spans.lengths[-1]
    end = None if last is None else max(spans.starts[-1] + last, 0) * scale
    return Steps([(max(start, 0) * scale, value) for start, value in pairs], end)


def _powers(series: Series, spans: Spans, units: dict[str, str]) -> list[Fraction]:
    unit, values = series.unit, [Fraction(each.value) for each in series.readings]
    if unit and QUANTITY_OF[unit] == "energy":
        if not (time_unit := spans.unit or units.get("time")):
            raise InputError(f"{unit} becomes a power only by the length of a step, but {NO_TIME_UNIT}")
        if None in spans.lengths:
            raise InputError(f"one row in {unit} does not show how long its step is: give a power")
        hours = factor(time_unit, "h")
        values = [
            value / (hours * (length or 1)) for value, length in zip(values, spans.lengths, strict=True)
        ]
        minutes = {float((length or 0) * hours * 60) for length in set(spans.lengths)}
        step = f"{minutes.pop():g} minutes" if len(minutes) == 1 else "each step"
        series.note(f"{unit} is read as the energy in {step}, and divided by that time to give {unit[:-1]}")
        unit = unit[:-1]
    if unit and "power" not in units:
        series.note(f"the operations' powers have no unit, so they are taken to be in {unit} too")
    scale = factor(unit, units.setdefault("power", unit)) if unit else 1
    return values if scale == 1 else [value * scale for value in values]


def _after(time: Time, earlier: Exact | None, clock: Clock | None, line: int) -> Exact | None:
    """The first reading of the time that is later than `earlier`."""
    is_clocked = isinstance(time, datetime | timedelta)
    if isinstance(time, datetime) and clock is None:
        raise InputError("this row mixes a date with a time that has none", line=line)
    times = seconds_on(clock, time, line) if is_clocked else [Fraction(time)]  # type: ignore[arg-type]
    return next((each for each in times if earlier is None or each > earlier), None)


def _shown(time: Time) -> str:
    return date_text(time) if isinstance(time, datetime) else str(time)
