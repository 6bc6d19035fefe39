"""What an instance's numbers mean to a planner: their units, and the time on the wall clock."""

from bisect import bisect_right
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from fractions import Fraction
from itertools import pairwise

from jsppr_compile.errors import InputError

SECONDS: dict[str, Fraction | int] = {
    "ms": Fraction(1, 1000),
    "s": 1,
    "min": 60,
    "h": 3600,
    "days": 86_400,
    "weeks": 604_800,
}
_SECOND = timedelta(seconds=1)


@dataclass(frozen=True, kw_only=True)
class Units:
    """Those of the durations and the powers, where they are known. `time` is a key of `SECONDS`."""

    time: str | None = None
    power: str | None = None

    def __post_init__(self) -> None:
        if self.time is not None and self.time not in SECONDS:
            raise InputError(f"the unit of time must be one of {', '.join(SECONDS)}, not {self.time!r}")


@dataclass(frozen=True, kw_only=True)
class Clock:
    """The wall clock, which shows `origin` at time 0.

    `shifts` are the changes of daylight saving: from so many seconds after time 0, the clock is so many
    seconds ahead of one that was never changed.
    """

    origin: datetime
    shifts: tuple[tuple[int, int], ...] = ()

    def __post_init__(self) -> None:
        if (offset := self.origin.utcoffset()) is not None:  # sums in a named zone would skip its changes
            object.__setattr__(self, "origin", self.origin.replace(tzinfo=timezone(offset)))
        if any(earlier[0] >= later[0] for earlier, later in pairwise(self.shifts)):
            raise InputError("the changes of the clock must be in order of time")

    def shift_at(self, seconds: Fraction | float) -> int:
        index = bisect_right(self.shifts, seconds, key=lambda shift: shift[0])
        return self.shifts[index - 1][1] if index else 0

    def at(self, seconds: Fraction | float) -> datetime:
        """What it shows, with its offset from UTC if the origin has one. Raises OverflowError past 9999."""
        shift, offset = self.shift_at(seconds) * _SECOND, self.origin.utcoffset()
        shown = self.origin + timedelta(microseconds=round(seconds * 10**6)) + shift
        return shown if offset is None else shown.replace(tzinfo=timezone(offset + shift))

    def readings(self, moment: datetime) -> list[int]:
        """The seconds at which it shows `moment`: two in the hour that repeats, none in the skipped one."""
        if moment.tzinfo and self.origin.tzinfo:
            return [(moment - self.origin) // _SECOND]
        plain = (moment.replace(tzinfo=None) - self.origin.replace(tzinfo=None)) // _SECOND
        shifts = sorted({0, *(shift for _, shift in self.shifts)}, reverse=True)
        return [plain - shift for shift in shifts if self.shift_at(plain - shift) == shift]

    def restarted(self, seconds: int) -> "Clock":
        """The same clock, with time 0 that much later."""
        shift = self.shift_at(seconds)
        later = tuple((start - seconds, ahead - shift) for start, ahead in self.shifts if start > seconds)
        return Clock(origin=self.at(seconds), shifts=later)


def date_text(moment: datetime) -> str:
    """Such as 2026-03-02 06:30, with seconds and an offset only where it has them."""
    precision = "microseconds" if moment.microsecond else "seconds" if moment.second else "minutes"
    return moment.isoformat(" ", precision)
