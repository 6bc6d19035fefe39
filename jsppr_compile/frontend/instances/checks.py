"""Checks that several layouts share, made while the place of a value is still known."""

import re
from collections import defaultdict

from jsppr_compile.errors import InputError
from jsppr_compile.frontend import maxima
from jsppr_compile.frontend.dates import is_before
from jsppr_compile.frontend.instances.draft import DraftDowntime, DraftSetup
from jsppr_compile.frontend.numbers import Number, quoted, ticks_text
from jsppr_compile.frontend.rounding import meant
from jsppr_compile.problem.instance import Instance

SetupDurations = dict[tuple[int | None, str | None, str], Number]


def amount(number: Number, what: str, line: int | None = None) -> Number:
    """A time or a power that is within the limits."""
    if number < 0:
        raise InputError(f"{what} is negative ({number}): it must be at least 0", line=line)
    if number > maxima.LARGEST_VALUE:
        raise InputError(
            f"{what} is {number}, above the most supported, {maxima.LARGEST_VALUE:,}: use a larger unit",
            line=line,
        )
    return number


def require_peak_fits(peak_duration: Number, duration: Number, line: int | None = None) -> None:
    if peak_duration > duration and meant(peak_duration, is_time=True) > meant(duration, is_time=True):
        raise InputError(
            f"a peak of {peak_duration} is longer than its operation, which takes {duration}", line=line
        )


def require_plain_name(name: str) -> None:
    if not name.strip() or len(name) > maxima.LONGEST_NAME or re.search("[\0\ud800-\udfff]", name):
        raise InputError(f"the name {quoted(name)} must be text of 1 to {maxima.LONGEST_NAME:,} characters")


def require_one_duration(setup: DraftSetup, seen: SetupDurations, line: int | None = None) -> None:
    """Also adds the setup to `seen`."""
    earlier = seen.setdefault((setup.machine, setup.from_family, setup.to_family), setup.duration)
    if earlier != setup.duration:
        source = "the start" if setup.from_family is None else quoted(setup.from_family)
        raise InputError(
            f"the setup from {source} to {quoted(setup.to_family)} is {setup.duration} here, "
            f"but {earlier} further up: keep one",
            line=line,
        )
    maxima.require_count(len(seen), "setups", line)


def require_forwards(stretch: DraftDowntime, line: int | None = None) -> None:
    if is_before(stretch.end, stretch.start):
        raise InputError(
            f"the downtime ends at {stretch.end}, before it starts at {stretch.start}", line=line
        )


def require_exact(instance: Instance) -> None:
    """Many decimals beside large values need more digits than solvers, and JSON readers, hold."""
    resources = instance.resources
    if not (instance.time_decimals or instance.power_decimals or any(each.decimals for each in resources)):
        return
    ways = [way for job in instance.jobs for each in job for way in each.ways]
    times = [
        *(way.duration for way in ways),
        *(step.start for step in instance.limits),
        *(step.start for each in resources for step in each.limits),
        *(each.duration for each in instance.setups),
        *(date or 0 for date in (*(instance.releases or ()), *(instance.deadlines or ()))),
        *(each.end for each in instance.downtime),
    ]
    parts = instance.time_divisor
    _require_digits("times", max(times) // parts, instance.safe_horizon, instance.time_decimals)
    powers = [way.power + way.extra_power for way in ways]
    steps = [*instance.limits, *(step for each in resources if each.machines for step in each.limits)]
    largest = max(powers + [step.limit for step in steps])
    _require_digits("powers", largest, sum(powers), instance.power_decimals)
    uses = defaultdict(list)
    for name, used in (use for way in ways for use in way.uses):
        uses[name].append(used)
    for each in resources:
        largest = max(uses[each.name] + [step.limit for step in each.limits])
        _require_digits(f"amounts of {quoted(each.name)}", largest, sum(uses[each.name]), each.decimals)


def _require_digits(what: str, largest: int, total: int, places: int) -> None:
    if places and (largest > maxima.MOST_TICKS or total >= maxima.MOST_TOTAL_TICKS):
        raise InputError(
            f"{what} with {places} decimals, beside {what} up to {ticks_text(largest, places)}, "
            "need too many digits to stay exact: round them to fewer decimals"
        )
