"""The power that a shop gets under a constant limit, with the site's own base load and generation."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise

from jsppr_compile.errors import InputError
from jsppr_compile.presolve.steps import Steps
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.parts import LimitStep
from jsppr_compile.problem.schedule import Schedule


@dataclass(frozen=True)
class Supply:
    """Under a limit L it is max(0, L + offset), where the offset is the generation less the base load."""

    instance: Instance
    offsets: Steps

    @staticmethod
    def of(instance: Instance) -> "Supply":
        steps = list(instance.offsets) or [(0, 0)]
        if not all(isinstance(step, tuple | list) and list(map(type, step)) == [int, int] for step in steps):
            raise InputError("each offset must be a pair of whole numbers: its start and its power, in ticks")
        if steps[0][0] != 0 or any(earlier[0] >= later[0] for earlier, later in pairwise(steps)):
            raise InputError("the offsets must start at time 0, and be in order of time")
        return Supply(instance, Steps.of(steps))

    def limited_to(self, limit: int, until: int | None = None) -> Instance:
        """With `until`, it holds only for schedules that end by then: a year of steps is slow to search."""
        offsets = self.offsets if until is None else self._before(until)
        steps = Steps.of((time, max(0, limit + offset)) for time, offset in offsets)
        return replace(self.instance, limits=tuple(LimitStep(start=time, limit=n) for time, n in steps))

    def needed_by(self, schedule: Schedule) -> int:
        """The least limit that the schedule keeps to."""
        changes: Counter[int] = Counter()
        for ways, starts in zip(schedule.ways(self.instance), schedule.starts, strict=True):
            for way, start in zip(ways, starts, strict=True):
                changes[start] += way.power + way.extra_power
                changes[start + way.peak_duration] -= way.extra_power
                changes[start + way.duration] -= way.power
        needed = draw = 0
        for time, until in pairwise(sorted(changes)):
            if draw := draw + changes[time]:
                needed = max(needed, draw - min(self.offsets.during(time, until - 1)))
        return needed

    def _before(self, time: int) -> Steps:
        count = self.offsets.index(max(time - 1, 0)) + 1
        return Steps(self.offsets.times[:count], self.offsets.values[:count])
