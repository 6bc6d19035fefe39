"""The power limit as one `cumulative` constraint, in which fixed dummy tasks take what is not available."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from jsppr_compile.presolve.shop import Shop

if TYPE_CHECKING:
    from jsppr_compile.presolve.frame import Frame


class Task(NamedTuple):
    """Draws `height` for `length`, from `offset` after the start of its operation."""

    operation: int
    offset: int
    length: int
    height: int


class Dummy(NamedTuple):
    start: int
    length: int
    height: int


class PowerTasks(NamedTuple):
    """Every length and height is positive, since solvers disagree about tasks of length 0.

    A task may be higher than `capacity`. Then no schedule fits the horizon.
    """

    tasks: list[Task]
    dummies: list[Dummy]
    capacity: int


def power_tasks(frame: "Frame", encoding: str) -> PowerTasks:
    """`stacked` puts the extra power on top of the nominal; `paper` puts the peak before the rest."""
    shop, pieces = frame.shop, {"stacked": _stacked, "paper": _phases}[encoding]
    stretches = shop.stretches(frame.horizon)
    capacity = max((limit for _, _, limit in stretches), default=0)
    return PowerTasks(
        tasks=[task for o in range(shop.size) for task in pieces(shop, o) if task.length and task.height],
        dummies=[
            Dummy(start, end - start, capacity - limit) for start, end, limit in stretches if limit < capacity
        ],
        capacity=capacity,
    )


def _stacked(shop: Shop, o: int) -> Iterator[Task]:
    yield Task(o, 0, shop.duration[o], shop.power[o])
    yield Task(o, 0, shop.peak_duration[o], shop.peak_power[o] - shop.power[o])


def _phases(shop: Shop, o: int) -> Iterator[Task]:
    peak = shop.peak_duration[o]
    yield Task(o, 0, peak, shop.peak_power[o])
    yield Task(o, peak, shop.duration[o] - peak, shop.power[o])
