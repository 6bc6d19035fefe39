"""The units and the clock of a JSON instance."""

from fractions import Fraction
from typing import Any

from jsppr_compile.errors import InputError
from jsppr_compile.frontend.dates import parse_date
from jsppr_compile.frontend.instances.draft import Draft, Role
from jsppr_compile.frontend.json_document import list_in, number_in, record_in, text_in, whole_in
from jsppr_compile.frontend.numbers import Number, exact, quoted
from jsppr_compile.frontend.units import named_units
from jsppr_compile.problem.clock import Clock
from jsppr_compile.problem.instance import Instance

CALENDAR_KEYS = ("units", "time_divisor", "origin", "clock_changes", "series_ends")
_MOST_PARTS = 189  # of the seconds in a week, the factor that decimals cannot hold
_DAY = 86_400


def calendar_to_json(instance: Instance) -> dict[str, Any]:
    clock, units = instance.clock, {"time": instance.units.time, "power": instance.units.power}
    return {
        "units": {quantity: unit for quantity, unit in units.items() if unit},
        "time_divisor": instance.time_divisor if instance.time_divisor > 1 else None,
        "origin": clock and clock.origin.isoformat(),
        "clock_changes": clock and [{"second": at, "ahead": ahead} for at, ahead in clock.shifts],
        "series_ends": [
            {"series": name, "end": instance.user_time(end)} for name, end in instance.series_ends
        ],
    }


def read_calendar(fields: dict[str, Any], draft: Draft) -> None:
    for quantity, unit in record_in(fields.get("units", {}), '"units"', ("time", "power")).items():
        if (named := named_units(text_in(unit, f"the unit of {quantity}"))).keys() != {quantity}:
            raise InputError(f"{quoted(unit)} is no unit of {quantity}")
        draft.units |= named
    if "origin" in fields:
        origin = parse_date(text_in(fields["origin"], '"origin"'))
        if origin is None or "time" not in draft.units:
            raise InputError('"origin" must be a date, such as "2026-03-02T06:00", beside a time in "units"')
        draft.clock = Clock(
            origin=origin, shifts=tuple(map(_shift, _listed(fields, "clock_changes", "second", "ahead")))
        )
    draft.time_divisor = whole_in(fields.get("time_divisor", 1), '"time_divisor"')
    if not 1 <= draft.time_divisor <= _MOST_PARTS**3:
        raise InputError(f'"time_divisor" must be from 1 to {_MOST_PARTS**3:,}')
    scale = 10**draft.time_decimals * draft.time_divisor

    def on_tick(number: Number, role: Role) -> Number:
        """A third is written as the nearest float."""
        ticks = Fraction(number) * scale
        return (
            exact(Fraction(round(ticks), scale))
            if role.is_time and abs(ticks - round(ticks)) < 0.01
            else number
        )

    for name, end in _listed(fields, "series_ends", "series", "end"):
        time = on_tick(number_in(end, '"end"'), Role("end", True, False))
        draft.series_ends.append((text_in(name, '"series"'), time))
    if draft.time_divisor > 1:
        draft.change_numbers(on_tick)


def _listed(fields: dict[str, Any], key: str, *keys: str) -> list[list[object]]:
    records = [record_in(each, f'each of "{key}"', keys) for each in list_in(fields.get(key, []), f'"{key}"')]
    return [list(map(record.get, keys)) for record in records]


def _shift(change: list[object]) -> tuple[int, int]:
    ahead = number_in(change[1], '"ahead"')
    if not isinstance(ahead, int) or abs(ahead) > _DAY // 6:
        raise InputError(f'"ahead" must be whole seconds, and at most four hours, not {ahead}')
    return whole_in(change[0], '"second"'), ahead
