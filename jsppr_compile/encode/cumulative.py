"""Each resource as a `cumulative` constraint, in which fixed dummy tasks take what is not available."""

from typing import NamedTuple

from jsppr_compile.encode.phases import paper_phases
from jsppr_compile.presolve.frame import Frame
from jsppr_compile.presolve.shop import POWER


class Task(NamedTuple):
    """If `mode` is chosen, it takes `height` for `length`, from `offset` after its operation starts."""

    mode: int
    offset: int
    length: int
    height: int


class Dummy(NamedTuple):
    start: int
    length: int
    height: int


class Cumulative(NamedTuple):
    """Every length and height is positive, since solvers disagree about tasks of length 0.

    A task may be higher than `capacity`. Then no schedule that ends by the horizon has its mode.
    """

    tasks: list[Task]
    dummies: list[Dummy]
    capacity: int


def cumulatives(frame: Frame, encoding: str) -> list[Cumulative]:
    """One for each resource that has tasks."""
    if encoding == "paper":
        every = [paper_cumulative(frame)]
    else:
        every = [stacked_cumulative(frame, resource) for resource in frame.shop.resources]
    return [each for each in every if each.tasks]


def stacked_cumulative(frame: Frame, resource: int) -> Cumulative:
    """A task for each rectangle, so a peak lies on top of the nominal power."""
    tasks = [
        Task(m, 0, use.length, use.height)
        for modes in frame.modes
        for m in modes
        for use in frame.shop.uses_of(m, resource)
    ]
    return _with_dummies(frame, resource, tasks)


def paper_cumulative(frame: Frame) -> Cumulative:
    """A task for the peak, and then one for the rest of the operation."""
    tasks = []
    for o, (peak, power, extra) in enumerate(paper_phases(frame)):
        tasks += [Task(o, 0, peak, power + extra), Task(o, peak, frame.shop.duration[o] - peak, power)]
    return _with_dummies(frame, POWER, [task for task in tasks if task.length and task.height])


def _with_dummies(frame: Frame, resource: int, tasks: list[Task]) -> Cumulative:
    stretches = frame.shop.capacity[resource].stretches(frame.horizon)
    capacity = max((limit for _, _, limit in stretches), default=0)
    dummies = [Dummy(start, end - start, capacity - limit) for start, end, limit in stretches]
    return Cumulative(tasks, [dummy for dummy in dummies if dummy.height], capacity)
