"""Brings all of a draft into the units of its operations, and onto one axis of time."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from fractions import Fraction

from jsppr_compile.errors import InputError
from jsppr_compile.files.names import AnyPath
from jsppr_compile.frontend import maxima
from jsppr_compile.frontend.dates import Time, parse_date
from jsppr_compile.frontend.instances.checks import amount
from jsppr_compile.frontend.instances.draft import Draft, DraftDowntime, DraftLimit, InputWarning, Role
from jsppr_compile.frontend.moments import NO_TIME_UNIT, seconds_on
from jsppr_compile.frontend.numbers import Number, exact, quoted
from jsppr_compile.frontend.rounding import is_too_fine, meant, noise_note, rounded
from jsppr_compile.frontend.series.readings import Series
from jsppr_compile.frontend.series.steps import Steps, steps_of
from jsppr_compile.frontend.series.supply import FractionSteps, kept_decimals, rounded_down, total
from jsppr_compile.frontend.series.timeline import timeline_of
from jsppr_compile.frontend.source import reading
from jsppr_compile.frontend.units import converted, factor, named_units
from jsppr_compile.problem.clock import Clock, date_text


@dataclass(frozen=True, kw_only=True)
class Site:
    """What options say about the place and the time of the work."""

    base_load: Series | None = None
    generation: Series | None = None
    origin: datetime | None = None
    time_zone: str | None = None


def read_site(
    base_load: AnyPath | None,
    generation: AnyPath | None,
    origin: str | datetime | None,
    time_zone: str | None,
) -> Site:
    def meter(path: AnyPath | None, role: str) -> Series | None:
        if path is None:
            return None
        from jsppr_compile.frontend.series.meter import read_meter

        with reading(path) as source:
            return read_meter(source, role)

    date = parse_date(origin.strip()) if isinstance(origin, str) else origin and origin.replace(microsecond=0)
    if origin is not None and not date:
        raise InputError(f"--origin must be a date, such as '2026-03-02 06:00', not {quoted(str(origin))}")
    return Site(
        base_load=meter(base_load, "base_load"),
        generation=meter(generation, "generation"),
        origin=date,
        time_zone=time_zone,
    )


def require_units(draft: Draft, given: str | None) -> None:
    for quantity, unit in named_units(given or "").items():
        if draft.units.setdefault(quantity, unit) != unit:
            raise InputError(f"it gives {quantity} in {draft.units[quantity]}, but --units says {unit}")


def settle(draft: Draft, site: Site) -> list[Series]:
    """Afterwards every time is a number. Returns all series, whose notes are still to be shown."""
    if draft.series_ends and (site.base_load or site.generation):
        draft.warnings.append(InputWarning("its limit may already take in a base load or generation"))
    limits = [(draft.limit, True), *((each.limit, bool(each.machines)) for each in draft.resources)]
    for limit, is_power in limits:
        _convert(limit, draft.units, is_power=is_power)
    tabled = [(limit, limit.series, is_power) for limit, is_power in limits if limit.series]
    metered = [each for each in (site.generation, site.base_load) if each]
    series = [each for _, each, _ in tabled] + metered
    if metered and not (draft.limit.steps or draft.limit.series):
        advice = "give one with --limit or --limits" + ", which is 0 off the grid" * bool(site.generation)
        raise InputError(f"there is no power limit for {metered[-1].name} to change: {advice}")
    timeline = timeline_of(
        series,
        [time for time in draft.moments() if isinstance(time, datetime)],
        origin=site.origin,
        zone=site.time_zone,
        stored=draft.clock,
        releases=[time for time in draft.releases or () if isinstance(time, datetime)],
    )
    draft.warnings += map(InputWarning, timeline.notes)
    if timeline.clock and not draft.units.get("time"):
        raise InputError(f"there are dates, but {NO_TIME_UNIT}")
    _place_moments(draft, timeline.clock)
    _keep_exact(draft)
    found = []
    for index, (each, spans) in enumerate(zip(series, timeline.spans, strict=True)):
        is_metered = index >= len(tabled)
        if is_metered and not each.unit and "power" in draft.units:
            advice = "if it is not, put the unit in the heading, as in 'Power (W)'"
            each.note(f"{each.name} has no unit, so it is taken to be in {draft.units['power']}: {advice}")
        with each.located():
            found.append(steps_of(each, spans, draft.units, is_power=is_metered or tabled[index][2]))
        if (end := found[-1].end) is not None and (spans.is_metered or (is_metered and each.dates)):
            draft.series_ends.append((each.name, exact(end)))
    for (limit, each, _), steps in zip(tabled, found, strict=False):
        limit.steps = [(exact(time), exact(value)) for time, value in steps.steps]
        if limit is not draft.limit:
            _round_down(limit, steps.steps, draft.least_power_decimals(), draft, each.name)
    if metered or draft.limit.series:
        _add_supply(
            draft,
            [(each is site.base_load, s) for each, s in zip(metered, found[len(tabled) :], strict=True)],
        )
    return series


def _convert(limit: DraftLimit, units: dict[str, str], *, is_power: bool) -> None:
    own = limit.units if is_power else {"time": limit.units["time"]} if "time" in limit.units else {}
    time, power = (factor(own.get(each), units.get(each)) for each in ("time", "power"))
    if limit.series is None:
        units.update(own | units)
    if time != 1 or power != 1:
        limit.steps = [
            (
                amount(exact(Fraction(t) * time), "the limit's start"),
                amount(exact(Fraction(n) * power), "the limit"),
            )
            for t, n in limit.steps
        ]


def _add_supply(draft: Draft, parts: list[tuple[bool, Steps]]) -> None:
    """`parts` say of each series whether it takes from the limit."""
    least = draft.least_power_decimals()
    given = [(Fraction(time), Fraction(value)) for time, value in draft.limit.steps]
    if not parts:
        _round_down(draft.limit, given, least, draft, "the limit")
        return
    if not draft.limit.series:
        least = max(least, draft.limit.decimals)
    offsets = total([[(t, -n) for t, n in each.steps] if takes else each.steps for takes, each in parts])
    supply = total([given, offsets])
    maxima.require_count(len(supply), "steps of the limit")
    places = _round_down(draft.limit, supply, least, draft, "the limit")
    draft.power_decimals, draft.offsets = places, rounded_down(offsets, places)
    if short := sum(value < 0 for _, value in supply):
        cause = f"in {short:,} of {len(supply):,} steps the base load exceeds the limit and any generation"
        if any(value for _, value in given):  # under a limit of 0, that is to be expected
            draft.warnings.append(InputWarning(f"{cause}: the shop gets no power then"))


def _round_down(limit: DraftLimit, steps: FractionSteps, least: int, draft: Draft, name: str) -> int:
    """Also never below 0. Returns the decimals that are kept."""
    places, is_exact = kept_decimals(steps, least)
    if not is_exact:
        draft.warnings.append(
            InputWarning(f"{name} is rounded down to {places} decimals, which changes no schedule")
        )
    limit.steps = rounded_down([(time, max(value, Fraction())) for time, value in steps], places)
    amount(max(value for _, value in limit.steps), name)
    amount(limit.steps[-1][0], f"the last start of {name}")
    return places


def _place_moments(draft: Draft, clock: Clock | None) -> None:
    """Releases, deadlines and downtime. In the hour that a clock repeats, each takes its safe reading."""

    def placed(time: Time, *, late: bool) -> Number:
        if not isinstance(time, datetime | timedelta):
            return time
        if "time" not in draft.units:
            raise InputError(f"there are clock times, but {NO_TIME_UNIT}")
        readings = seconds_on(clock, time)
        if len(readings) > 1:
            shown = date_text(time) if isinstance(time, datetime) else time
            cause = (
                f"the clock shows {shown} twice: the {'second' if late else 'first'} is taken, which is safe"
            )
            draft.warnings.append(InputWarning(cause))
        number = converted(readings[-late], "s", draft.units["time"])
        return number if number < 0 else amount(number, f"the time from time 0 to {time}")

    if draft.clock and clock and draft.clock.origin != clock.origin and any(draft.moments()):
        cause = f"its times counted from {date_text(draft.clock.origin)}, and now count from the new time 0"
        draft.warnings.append(InputWarning(cause))
    draft.clock = clock
    draft.releases = [max(placed(each, late=True), 0) for each in draft.releases or ()] or None
    deadlines = [None if each is None else placed(each, late=False) for each in draft.deadlines or ()]
    for job, deadline in enumerate(deadlines):
        if deadline is not None and deadline < 0 and clock:
            name = quoted(draft.job_names[job]) if draft.job_names else job
            raise InputError(f"the deadline of job {name} is before time 0, {date_text(clock.origin)}")
    draft.deadlines = list(deadlines) or None
    stretches = [
        (each, placed(each.start, late=False), placed(each.end, late=True)) for each in draft.downtime
    ]
    for each, start, end in stretches:
        if end < start:
            raise InputError(f"downtime ends at {each.end}, before it starts at {each.start}")
    draft.downtime = [
        DraftDowntime(each.machine, max(a, 0), b) for each, a, b in stretches if b > 0 or a == 0
    ]


def _keep_exact(draft: Draft) -> None:
    """Rounding never makes a schedule look feasible that is not."""
    notes: dict[str, str] = {}

    def kept(number: Number, role: Role) -> Number:
        if not is_too_fine(number):
            return number
        if not is_too_fine(value := meant(number, is_time=role.is_time)):
            notes.setdefault("noise", noise_note(number, value))
            return value
        value, way = rounded(number, up=role.rounds_up), "up" if role.rounds_up else "down"
        cause = f"each {role.name} with more than {maxima.MOST_DECIMALS} decimals is rounded {way}"
        notes.setdefault(role.name + way, f"{cause}, such as {number} to {value}")
        return value

    if any(map(is_too_fine, draft.numbers())):
        draft.change_numbers(kept)
        draft.warnings += map(InputWarning, notes.values())
