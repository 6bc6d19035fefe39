"""A series as its file gives it, before time 0 and the units of the instance are known."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from jsppr_compile.errors import InputError
from jsppr_compile.files.names import AnyPath
from jsppr_compile.frontend.dates import Time
from jsppr_compile.frontend.numbers import Number, quoted

_DAY = timedelta(days=1)


class Reading(NamedTuple):
    line: int
    stamp: Time
    value: Number
    end: Time | None = None


@dataclass(kw_only=True)
class Series:
    """`name` is for messages: "the base load". `unit` is that of its values, a power or an energy.

    A stamp is the start of its step, or with `stamps_end` the end. `notes` say what was assumed, by line.
    """

    name: str
    readings: list[Reading]
    unit: str | None = None
    time_unit: str | None = None
    stamps_end: bool = False
    path: AnyPath | None = None
    sheet: str | None = None
    notes: list[tuple[str, int | None]] = field(default_factory=list)

    @property
    def dates(self) -> list[datetime]:
        return [each.stamp for each in self.readings if isinstance(each.stamp, datetime)]

    @property
    def place(self) -> str:
        return "" if self.sheet is None else f"sheet {quoted(self.sheet)}: "

    def note(self, cause: str, line: int | None = None) -> None:
        self.notes.append((self.place + cause, line))

    @contextmanager
    def located(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(self.place + error.cause, path=self.path, line=error.line) from None


def in_order(series: Series) -> Series:
    """Oldest first, with each midnight on its right day, and with what the stamps show about their steps."""
    readings, dates = series.readings, series.dates
    kinds = [_kind(each.stamp) for each in readings]
    for reading, kind in zip(readings, kinds, strict=True):
        if kind != kinds[0]:
            raise InputError(f"this row has {kind}, but the first has {kinds[0]}: use one", line=reading.line)
    if len(dates) < 2:
        return series
    if 2 * sum(later < earlier for earlier, later in pairwise(dates)) >= len(dates) and dates[-1] < dates[0]:
        readings, dates = readings[::-1], dates[::-1]
    step, late = dates[1] - dates[0], []
    for index in range(1, len(dates)):
        if _is_midnight(dates[index]) and timedelta() < dates[index] + _DAY - dates[index - 1] <= step < _DAY:
            dates[index] += _DAY
            late.append(readings[index].line)
    series = replace(series, readings=[a._replace(stamp=b) for a, b in zip(readings, dates, strict=True)])
    if late:
        series.note("00:00 after a day's other rows is read as the midnight at the end of that day", late[0])
    has_whole_days = (
        len(dates) > 3 and step < _DAY and _is_midnight(dates[0] - step) and _is_midnight(dates[-1])
    )
    if (late or has_whole_days) and not series.stamps_end and readings[0].end is None:
        series.stamps_end = True
        series.note("each stamp is read as the end of its step, since a day's last row is at midnight")
    return series


def _is_midnight(date: datetime) -> bool:
    return not (date.hour or date.minute or date.second)


def _kind(stamp: Time) -> str:
    if isinstance(stamp, datetime):
        return f"a date {'with' if stamp.tzinfo else 'without'} an offset from UTC"
    return "a time of day" if isinstance(stamp, timedelta) else "a number for its time"
