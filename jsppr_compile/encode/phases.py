"""An operation's power as the published models state it: a nominal power, and a peak at its start."""

from collections.abc import Sequence
from typing import NamedTuple

from jsppr_compile.presolve.frame import Frame
from jsppr_compile.presolve.shop import POWER, Shop


class Phases(NamedTuple):
    peak_duration: int
    power: int
    extra_power: int


def paper_phases(frame: Frame) -> list[Phases]:
    """The instance's own, even a peak that adds nothing, unless the analysis has reduced the numbers."""
    shop = frame.shop
    if frame.analysis == "full" or not shop.instance.limits:
        return [least_phases(shop, modes) for modes in shop.modes]
    return [
        Phases(
            each.peak_duration, each.power * bool(each.duration), each.extra_power * bool(each.peak_duration)
        )
        for job in shop.instance.jobs
        for each in job
    ]


def least_phases(shop: Shop, modes: Sequence[int]) -> Phases:
    """What each of the modes draws at least, during the shortest one. For a single mode it is exact."""
    duration = min(shop.duration[m] for m in modes)
    peak_duration = min((use.length for m in modes for use in shop.uses_of(m, POWER)), default=0)
    peak, power = (min(shop.draw(m, POWER, age) for m in modes) for age in (0, duration - 1))
    return Phases(peak_duration if peak > power else 0, power, peak - power)
