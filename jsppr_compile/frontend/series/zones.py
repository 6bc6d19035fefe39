"""When the clocks change: by the name of a time zone, by the offsets of dates, or by a meter's rows."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from itertools import pairwise

from jsppr_compile.errors import InputError
from jsppr_compile.frontend.numbers import quoted
from jsppr_compile.problem.clock import Clock

_SECOND, _HOUR, _DAY = timedelta(seconds=1), timedelta(hours=1), timedelta(days=1)
_DAYS_AHEAD = 3 * 366  # of the last date in the input, for a schedule that goes on after it
_MOST_DAYS = 100 * 366
_SUNDAY, _MONTHS_OF_CHANGE = 6, (3, 4, 9, 10, 11)


def named_clock(name: str, dates: Sequence[datetime]) -> Clock:
    """From just before the first of the dates."""
    from zoneinfo import ZoneInfo

    try:
        zone = ZoneInfo(name)
    except (LookupError, ValueError, OSError):
        raise InputError(f"there is no time zone {quoted(name)}: name one such as Europe/Berlin") from None
    plain = [date.replace(tzinfo=UTC) for date in dates]
    first = min(plain) - 2 * _DAY

    def shift(seconds: int) -> int:
        offsets = [
            (first + each * _SECOND).astimezone(zone).utcoffset() or timedelta() for each in (0, seconds)
        ]
        return (offsets[1] - offsets[0]) // _SECOND

    shifts, before = [], 0
    for day in range(min((max(plain) - first).days + _DAYS_AHEAD, _MOST_DAYS)):
        seconds = range(day * 86_400, (day + 1) * 86_400 + 1)
        if (after := shift(seconds[-1])) != before:
            shifts.append((seconds[bisect_left(seconds, True, key=lambda at: shift(at) == after)], after))
            before = after
    return Clock(origin=first.astimezone(zone), shifts=tuple(shifts))


def clock_of_offsets(dates: Sequence[datetime]) -> Clock:
    """It changes at the first date that has a new offset."""
    ordered = sorted(dict.fromkeys(dates))
    first = ordered[0]
    shifts = [
        ((later - first) // _SECOND, (_offset(later) - _offset(first)) // _SECOND)
        for earlier, later in pairwise(ordered)
        if _offset(later) != _offset(earlier)
    ]
    return Clock(origin=first, shifts=tuple(shifts))


def clock_of_rows(dates: Sequence[datetime]) -> Clock:
    """In a steady series, an hour that repeats or is left out on a Sunday night in spring or autumn."""
    gaps = [later - earlier for earlier, later in pairwise(dates)]
    step = Counter(gap for gap in gaps if gap > timedelta()).most_common(1)
    shifts: list[tuple[int, int]] = []
    shift = 0
    for (earlier, later), gap in zip(pairwise(dates), gaps, strict=True) if step and len(gaps) > 2 else ():
        jump = gap - step[0][0]
        if abs(jump) != _HOUR or step[0][0] > _HOUR or later.month not in _MONTHS_OF_CHANGE:
            continue
        is_on_the_hour = not (later.minute and earlier.minute)
        if (
            later.weekday() == _SUNDAY
            and later.hour <= 4
            and is_on_the_hour
            and abs(shift + jump // _SECOND) <= 3600
        ):
            shift += jump // _SECOND
            shifts.append(((later - dates[0]) // _SECOND - shift, shift))
    is_sound = all(earlier[0] < later[0] for earlier, later in pairwise([(0, 0), *shifts]))
    return Clock(origin=dates[0], shifts=tuple(shifts) if is_sound else ())


def _offset(date: datetime) -> timedelta:
    return date.utcoffset() or timedelta()
