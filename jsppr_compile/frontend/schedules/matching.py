"""Fits what a schedule says to the instance: its names, its shape and its step of time."""

import re
from collections.abc import Collection, Sequence
from fractions import Fraction

from jsppr_compile.errors import InputError
from jsppr_compile.frontend.numbers import Number, quoted
from jsppr_compile.frontend.rounding import meant
from jsppr_compile.frontend.tables.labels import name_key, number_in_label
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.wording import span_text

LATEST_TICK = 10**18


def numbers_of(
    labels: Sequence[tuple[int | None, str]],
    names: Sequence[str] | None,
    count: int,
    kind: str,
    first: int | None = None,
) -> list[int]:
    """By name where the instance has names. Else by number from `first`, or from 1 unless 0 occurs."""
    keys = {label: name_key(label) for label in {label for _, label in labels}}
    by_name = {name_key(name): number for number, name in enumerate(names or ())}
    exact = {name: number for number, name in enumerate(names or ())}
    found = {label: exact.get(label, by_name.get(key)) for label, key in keys.items()}
    given = [number for number in found.values() if number is not None]
    # Names such as 1, 2, 3 beside numbers 0, 1, 2 overlap by chance.
    if not given or ("0" in keys.values() and "0" not in by_name):
        found = _by_number(keys, names, count, first)
    numbers = []
    for line, label in labels:
        if (number := found[label]) is None:
            cause = f"the instance has no {kind} {quoted(label)} among its {count}: do the files match?"
            raise InputError(cause, line=line)
        numbers.append(number)
    return numbers


def _by_number(
    labels: Collection[str], names: Sequence[str] | None, count: int, first: int | None
) -> dict[str, int | None]:
    """Labels such as 2, J2 or B. `J2` is the instance's `Job 2` if it has one, and else the second."""
    numbers = {label: number_in_label(label) for label in labels}
    stems = {re.sub(r"[\W\d_]", "", label).casefold() for label in labels}
    if not names and all(re.fullmatch("[A-Z]", label) for label in labels):
        return {label: place if (place := ord(label) - ord("A")) < count else None for label in labels}
    if len(stems) > 1:
        numbers = {label: number if name_key(label).isdigit() else None for label, number in numbers.items()}
    first = int(0 not in numbers.values()) if first is None else first
    places: dict[int | None, int] = {number + first: number for number in range(count)}
    named = {number_in_label(name): place for place, name in enumerate(names or ())}
    is_numbered = len(named) == count and None not in named and set(numbers.values()) <= named.keys()
    if is_numbered and (stems != {""} or not set(numbers.values()) <= places.keys()):
        places = named
    return {label: places.get(number) for label, number in numbers.items()}


def require_length(instance: Instance, job: int, given: int) -> None:
    if given != (count := len(instance.jobs[job])):
        name = instance.job_name(job) + ("" if instance.job_names else " (counted from 0)")
        raise InputError(
            f"job {name} has {count} operations, but the schedule gives it {given}: "
            "is the file cut off, or for another instance?"
        )


def time_ticks(time: Number, instance: Instance, line: int | None = None) -> int:
    scaled = Fraction(meant(time, is_time=True)) * instance.time_scale
    ticks = round(scaled)
    # No decimal is exactly a third.
    if abs(scaled - ticks) > (Fraction(1, 100) if instance.time_divisor > 1 else 0):
        cause = f"the time {time} is not a multiple of {span_text(instance, 1)}, the instance's step of time"
        raise InputError(cause, line=line)
    if abs(ticks) > LATEST_TICK:
        raise InputError(f"the time {time} is too large", line=line)
    return ticks
