"""Values with a unit, such as 400kW, 1h 30min or 1:30, and exact conversion between units."""

import re
from fractions import Fraction

from jsppr_compile.errors import InputError
from jsppr_compile.frontend.numbers import Number, exact, quoted, typed_number
from jsppr_compile.frontend.tables.headings import QUANTITY_OF, UNIT_CALLED
from jsppr_compile.problem.clock import SECONDS

_WATTS: dict[str, Fraction | int] = {"W": 1, "kW": 10**3, "MW": 10**6, "GW": 10**9}
_WITH_UNIT = re.compile(r"(.{0,40}[0-9]) ?([A-Za-z]+)\.?")
_COLONS = re.compile(
    r"(?:([0-9]{1,6}) days?,? |1900-01-([0-9]{2}) )?"  # as Python and a spreadsheet give more than 24 hours
    r"([0-9]{1,6}):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]{1,9})?))?(?: ?(?:h|hrs?))?"
)
_PART = r"([0-9]{1,9}(?:\.[0-9]{1,9})?) ?([a-z]+)[ ,]*"


def factor(unit: str | None, into: str | None) -> Fraction:
    """What a value in `unit` is multiplied by. A value without a unit is taken as it is."""
    if unit is None or into is None or unit == into:
        return Fraction(1)
    for sizes in (SECONDS, _WATTS):
        if unit in sizes and into in sizes:
            return Fraction(sizes[unit], sizes[into])
    raise InputError(f"{unit} cannot be converted exactly to {into}: use one unit")


def converted(number: Number, unit: str | None, into: str | None) -> Number:
    return number if unit == into else exact(Fraction(number) * factor(unit, into))


def split_unit(text: str) -> tuple[str, str | None]:
    """A number's text, and the unit that follows it."""
    found = _WITH_UNIT.fullmatch(text)
    unit = UNIT_CALLED.get(found[2].lower()) if found else None
    return (found[1], unit) if found and unit else (text, None)


def colon_seconds(text: str, *, from_minutes: bool = False) -> Number | None:
    """1:30 or 1:30:00 in seconds. With `from_minutes`, the first is a minute and a half."""
    if not (found := _COLONS.fullmatch(text)):
        return None
    days, first, second = int(found[1] or found[2] or 0), int(found[3]), int(found[4])
    if from_minutes and not found[5]:
        return first * 60 + second
    seconds = Fraction((found[5] or "0").replace(",", "."))
    if abs(seconds - round(seconds)) <= Fraction(5, 1000):  # a spreadsheet holds it as a fraction of a day
        seconds = Fraction(round(seconds))
    return exact(((days * 24 + first) * 60 + second) * 60 + seconds)


def spelled_duration(text: str) -> tuple[Number, str] | None:
    """1 h 30 min, 1h30 or PT1H30M, in the first unit that it names."""
    text = text[:100].lower()
    if re.fullmatch(r"p(?:[0-9.]+[wd])*(?:t(?:[0-9.]+[hms])+)?", text):
        text = text[1:].replace("t", "").replace("w", "weeks")
    text = re.sub(r"(?<=[0-9]h) ?([0-5][0-9])$", r"\1min", text)
    if not re.fullmatch(f"(?:{_PART})++", text):
        return None
    parts = [(Fraction(count), UNIT_CALLED.get(word, "")) for count, word in re.findall(_PART, text)]
    if any(unit not in SECONDS for _, unit in parts) or len({unit for _, unit in parts}) < len(parts):
        return None
    return exact(sum((count * factor(unit, parts[0][1]) for count, unit in parts), Fraction())), parts[0][1]


def typed_measure(text: str, quantity: str, what: str) -> tuple[Number, str | None]:
    """An option's value and its unit, if it has one."""
    text = text.strip()
    if quantity == "time":
        if (seconds := colon_seconds(text)) is not None:
            return seconds, "s"
        if spelled := spelled_duration(text):
            return spelled
    number, unit = split_unit(text)
    if unit and QUANTITY_OF[unit] != quantity:
        raise InputError(f"{what} must be a {quantity}, not {quoted(text)}")
    return typed_number(number, what), unit


def named_units(text: str) -> dict[str, str]:
    """By quantity, from a list such as "min,kW"."""
    units: dict[str, str] = {}
    for word in filter(None, re.split(r"[\s,;]+", text)):
        unit = UNIT_CALLED.get(word.lower(), "")
        if (
            QUANTITY_OF.get(unit) not in ("time", "power")
            or units.setdefault(QUANTITY_OF[unit], unit) != unit
        ):
            raise InputError(
                f"the units are one of time and one of power, such as min,kW, not {quoted(text)}"
            )
    return units
