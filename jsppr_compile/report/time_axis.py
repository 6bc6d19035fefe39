"""Marks an axis of time with clock times."""

import math
from datetime import datetime, timedelta

from jsppr_compile.problem.clock import SECONDS
from jsppr_compile.problem.instance import Instance

_MINUTE, _HOUR, _DAY = 60, 3600, 86_400
_STEPS = (
    *(1, 5, 15, 30),
    *(count * _MINUTE for count in (1, 2, 5, 10, 15, 30)),
    *(count * _HOUR for count in (1, 2, 3, 6, 12)),
    *(count * _DAY for count in (1, 2, 7, 14, 28, 91, 364)),
)


def clock_marks(instance: Instance, first: float, last: float, most: int) -> dict[float, str]:
    """Labels at round clock times between two in the unit of the durations. Empty if there is no clock."""
    clock = instance.clock
    if clock is None or instance.units.time is None:
        return {}
    unit = float(SECONDS[instance.units.time])
    step = next((each for each in _STEPS if (last - first) * unit <= each * most), None)
    if step is None:
        return {}
    try:
        begin = clock.at(first * unit).replace(tzinfo=None)
        midnight = datetime.combine(begin.date(), datetime.min.time())
        skipped = math.floor((begin - midnight).total_seconds() / step)
        dates = [midnight + timedelta(seconds=step * count) for count in range(skipped, skipped + most + 3)]
    except OverflowError:
        return {}
    places = sorted((seconds / unit, date) for date in dates for seconds in clock.readings(date))
    marks, day = {}, None
    for place, date in places:
        if first <= place <= last:
            time = f"{date:%H:%M:%S}" if step < _MINUTE else f"{date:%H:%M}"
            name = f"{date:%a} {date.day} {date:%b}"
            marks[place] = name if step >= _DAY else time if date.date() == day else f"{time}\n{name}"
            day = date.date()
    return marks
