"""Dates and times of day as people and programs write them."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, timezone
from fractions import Fraction
from itertools import pairwise

from jsppr_compile.errors import InputError
from jsppr_compile.frontend.numbers import Number, quoted
from jsppr_compile.frontend.units import colon_seconds

# A number counts from time 0. A timedelta is a time of day, and counts from the midnight before time 0.
Time = Number | datetime | timedelta

FIRST_YEAR, LAST_YEAR = 1901, 2999
_MONTHS = "january february march april may june july august september october november december"
_MONTH_CALLED = {name[:n]: number for number, name in enumerate(_MONTHS.split(), 1) for n in (3, 4, 9)}
_TIME = (
    r"(?P<hour>[0-9]{1,2})"
    r"(?::(?P<minute>[0-5][0-9])(?::(?P<second>[0-5][0-9](?:[.,][0-9]{1,9})?))?|(?= ?[ap]m))"
    r" ?(?P<half>[ap]m)? ?(?P<zone>z|utc|gmt|(?:utc|gmt)?[+-][01][0-9](?::?[0-5][0-9])?)?"
)
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}\.?,? )?"
    r"(?P<a>[0-9]{1,4}|[a-z]{3,9})(?P<mark>[-/. ]) ?(?P<b>[0-9]{1,2}|[a-z]{3,9})(?:(?P=mark) ?|,? )"
    rf"(?P<c>[0-9]{{1,4}})(?:(?:t|_|,? +(?:- )?){_TIME})?"
)
_COMPACT = re.compile(r"([0-9]{4})([0-9]{2})([0-9]{2})[t:]([0-9]{2})([0-9]{2})([0-9]{2})?")
_TIME_OF_DAY = re.compile(_TIME)
_SPREADSHEET_DAYS = range(30_000, 80_000)  # 1982 to 2119
_UNIX_SECONDS = range(10**9, 4 * 10**9)  # 2001 to 2096


def is_date(text: str) -> bool:
    """By its shape. It may still be one that does not exist."""
    return _fields(text) is not None


def parse_date(text: str, day_first: bool | None = None) -> datetime | None:
    """None if it does not look like a date. 24:00 is the midnight at the day's end."""
    if (found := _fields(text)) is None:
        return None
    a, b, c = found["a"], found["b"], found["c"]
    if _order_matters(found):
        day_first = _shown_order(found) if day_first is None else day_first
        if day_first is None and int(a) != int(b):
            raise InputError(order_question(text))
    else:
        day_first = a.isdigit()
    year, month, day = (a, b, c) if len(a) == 4 and a.isdigit() else (c, b, a) if day_first else (c, a, b)
    try:
        date = datetime(int(year) + 2000 * (len(year) == 2), _MONTH_CALLED.get(month) or int(month), int(day))
        if not FIRST_YEAR <= date.year <= LAST_YEAR:
            raise ValueError
        return (date + _since_midnight(found)).replace(tzinfo=_zone(found["zone"]))
    except ValueError:
        raise InputError(f"there is no such date or time as {quoted(text)}") from None


def time_of_day(text: str) -> timedelta | None:
    """6:30 or 6:30 pm. Hours past 24 lie in the days that follow."""
    if (seconds := colon_seconds(text)) is not None:
        return timedelta(seconds=round(seconds))
    found = _TIME_OF_DAY.fullmatch(text[:40].lower())
    if found and not found["zone"] and int(found["hour"]) <= 12:
        return _since_midnight(found)
    return None


def is_before(one: Time, other: Time) -> bool:
    """False also where the two cannot be compared until time 0 is known."""
    try:
        return bool(one < other)  # type: ignore[operator]
    except TypeError:
        return False


def is_serial_date(number: Number) -> bool:
    return int(number) in _SPREADSHEET_DAYS or int(number) in _UNIX_SECONDS


def serial_date(number: Number) -> datetime:
    """A spreadsheet's count of days, or the seconds since 1970."""
    if int(number) in _UNIX_SECONDS:
        return datetime.fromtimestamp(round(number), UTC)
    seconds = Fraction(number) * 86_400
    minutes = round(seconds / 60)  # five decimals of a day are only good to the second
    whole = minutes * 60 if abs(seconds - minutes * 60) < 5 else round(seconds)
    return datetime(1899, 12, 30) + timedelta(seconds=whole)


def day_order(texts: Sequence[str]) -> tuple[bool | None, str | None]:
    """Whether the day comes first in these dates, if they settle it, and a note on what was assumed."""
    dates = [(text, found) for text in texts if (found := _fields(text)) and _order_matters(found)]
    shown = {_shown_order(found): text for text, found in reversed(dates)}
    if True in shown and False in shown:
        cause = f"{quoted(shown[True])} has the day first, but {quoted(shown[False])} the month"
        raise InputError(f"{cause}: write dates as 2026-03-31")
    if True in shown or False in shown:
        return True in shown, None
    if all(int(found["a"]) == int(found["b"]) for _, found in dates):
        return None, None
    if all(found["mark"] == "." for _, found in dates):
        return True, f"dates with points, such as {quoted(dates[0][0])}, are read with the day first"
    steady = [order for order in (True, False) if _runs_on([text for text, _ in dates], order)]
    if len(steady) != 1:
        return None, None
    first = "day" if steady[0] else "month"
    return steady[0], f"dates are read with the {first} first, since only then do the rows run on at midnight"


def order_question(text: str) -> str:
    readings = " or ".join(f"{parse_date(text, order):%Y-%m-%d}" for order in (True, False))
    return f"{quoted(text)} may be {readings}, and nothing shows which: write it in one of these forms"


def _runs_on(texts: list[str], day_first: bool) -> bool:
    """Whether they are a series with several rows a day, and no day left out."""
    dates = [date.replace(tzinfo=None) for text in texts if (date := parse_date(text, day_first))]
    days = sorted({date.date() for date in dates})
    gaps = [abs(later - earlier) for earlier, later in pairwise(dates)]
    is_steady = len(gaps) > 2 and 4 * gaps.count(sorted(gaps)[len(gaps) // 2]) >= 3 * len(gaps)
    return is_steady and 1 < len(days) == (days[-1] - days[0]).days + 1 and len(dates) > len(days)


def _fields(text: str) -> re.Match[str] | None:
    if not 6 <= len(text) <= 60:
        return None
    text = text.lower()
    if compact := _COMPACT.match(text):
        text = "{}-{}-{} {}:{}:{}".format(*compact.groups("00")) + text[compact.end() :]
    found = _DATE.fullmatch(text)
    if not found or not all(found[key].isdigit() or found[key] in _MONTH_CALLED for key in "ab"):
        return None
    a, b, c = found["a"], found["b"], found["c"]
    if a.isdigit() and b.isdigit() and found["mark"] == " ":
        return None
    is_year_first = len(a) == 4 and a.isdigit()
    has_year = len(c) <= 2 if is_year_first else len(c) in (2, 4) and (len(a) <= 2 or not a.isdigit())
    return found if has_year and not text.startswith("1900-01-") else None


def _order_matters(found: re.Match[str]) -> bool:
    return len(found["a"]) <= 2 and found["b"].isdigit()


def _shown_order(found: re.Match[str]) -> bool | None:
    return True if int(found["a"]) > 12 else False if int(found["b"]) > 12 else None


def _since_midnight(found: re.Match[str]) -> timedelta:
    hour, minute = int(found["hour"] or 0), int(found["minute"] or 0)
    second = round(float((found["second"] or "0").replace(",", ".")))
    if hour > (12 if found["half"] else 24) or (hour == 24 and (minute or second)):
        raise ValueError
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "pm")
    return timedelta(seconds=(hour * 60 + minute) * 60 + second)


def _zone(text: str | None) -> timezone | None:
    if not text:
        return None
    digits = re.sub(r"[^0-9]", "", text)
    offset = timedelta(hours=int(digits[:2] or 0), minutes=int(digits[2:] or 0))
    return timezone(-offset if "-" in text else offset)
