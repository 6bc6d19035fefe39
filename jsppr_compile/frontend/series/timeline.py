"""One clock and one time 0 for all the dates of an instance and of its series."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from jsppr_compile.errors import InputError
from jsppr_compile.frontend.moments import seconds_on
from jsppr_compile.frontend.series.readings import Series
from jsppr_compile.frontend.series.steps import Spans, spans_of
from jsppr_compile.frontend.series.zones import clock_of_offsets, clock_of_rows, named_clock
from jsppr_compile.problem.clock import Clock, date_text


@dataclass(kw_only=True)
class Timeline:
    """`spans` are those of each series, from time 0."""

    clock: Clock | None = None
    spans: list[Spans] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def timeline_of(
    series: Sequence[Series],
    dates: Sequence[datetime],
    *,
    origin: datetime | None,
    zone: str | None,
    stored: Clock | None,
    releases: Sequence[datetime],
) -> Timeline:
    """`dates` are those of releases, deadlines and downtime. `stored` is the clock of a JSON instance.

    Time 0 is `origin`, or else the stored one, the latest first stamp of a series, or the earliest release.
    """
    timeline = Timeline()
    given = [origin] if origin else [stored.origin] if stored else []
    groups = [group for group in (*(each.dates for each in series), [*given, *dates]) if group]
    if zone and not groups:
        timeline.notes.append("nothing has a date, so the time zone plays no part: give --origin")
    clock = _wall_clock(series, groups, zone, stored, timeline.notes) if groups else None
    dated = {
        index: _spans(each, clock, is_named=bool(zone)) for index, each in enumerate(series) if each.dates
    }
    zero = 0
    if clock:
        if given:
            zero = seconds_on(clock, given[0])[0]
        elif dated:
            zero = int(max(spans.starts[0] for spans in dated.values()))
        elif releases:
            zero = min(seconds_on(clock, each)[0] for each in releases)
            cause = f"time 0 is the earliest release, {date_text(clock.at(zero))}: --origin sets another"
            timeline.notes.append(cause)
        else:
            raise InputError(
                f"there are dates, such as {date_text(dates[0])}: say when time 0 is, with --origin"
            )
        timeline.clock = clock.restarted(zero)
    for index, each in enumerate(series):
        if spans := dated.get(index):
            timeline.spans.append(spans._replace(starts=[start - zero for start in spans.starts]))
            continue
        if clock and not isinstance(each.readings[0].stamp, timedelta) and each.readings[1:]:
            each.note(f"it has no dates, so its times count from time 0, {date_text(clock.at(zero))}")
        timeline.spans.append(_spans(each, timeline.clock, is_named=True))
    return timeline


def _wall_clock(
    series: Sequence[Series],
    groups: list[list[datetime]],
    zone: str | None,
    stored: Clock | None,
    notes: list[str],
) -> Clock:
    """The clock that dates without an offset are read on, and that answers are given on."""
    every = [date for group in groups for date in group]
    if zone:
        return named_clock(zone, every)
    offsets = [clock_of_offsets(aware) for group in groups if (aware := [d for d in group if d.tzinfo])]
    clocks = [stored] if stored else []
    # Local offsets say more than UTC does, and one that changes says most.
    clocks += sorted(offsets, key=lambda clock: (not clock.shifts, not clock.origin.utcoffset()))
    clock = next((each for each in clocks if each.origin.tzinfo or not offsets), Clock(origin=every[0]))
    plain = [date for date in every if not date.tzinfo]
    if offsets and plain:
        offset = clock.at(next(iter(clock.readings(plain[0])), 0)).tzname()
        cause = (
            f"dates without an offset, such as {date_text(plain[0])}, are read as {offset}, like the others"
        )
        notes.append(f"{cause}: --time-zone settles it")
    for each in series if not clock.shifts else ():
        if each.dates and not each.dates[0].tzinfo and (own := clock_of_rows(each.dates)).shifts:
            return Clock(origin=own.origin.replace(tzinfo=clock.origin.tzinfo), shifts=own.shifts)
    return clock


def _spans(series: Series, clock: Clock | None, *, is_named: bool) -> Spans:
    """Unless the zone is named, a meter whose rows show changes of the clock is read by those."""
    dates = series.dates
    with series.located():
        if not (is_named or clock is None or dates[0].tzinfo) and (own := clock_of_rows(dates)).shifts:
            days = " and ".join(f"{own.at(start):%Y-%m-%d}" for start, _ in own.shifts[:4])
            series.note(
                f"the hour that repeats or is left out on {days} is read as a change of daylight saving"
            )
            spans, first = spans_of(series, own), seconds_on(clock, dates[0])[0]
            return spans._replace(starts=[start + first for start in spans.starts])
        return spans_of(series, clock)
