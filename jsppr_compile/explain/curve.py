"""The trade-off between limit and makespan as it is reported: its points, and how much of it is proved."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from jsppr_compile.explain.curve_words import describe
from jsppr_compile.explain.front import NEVER, Front
from jsppr_compile.explain.supply import Supply
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.result import Ending, Status
from jsppr_compile.problem.schedule import Schedule

CURVE_FORMAT = "jsppr-tradeoff"
CURVE_VERSION = 1


@dataclass(frozen=True, kw_only=True)
class Point:
    """A verified schedule, and the least limit that it keeps to, in ticks.

    No schedule under `limit` ends before `lower_bound`. None under less than `limit_lower_bound` ends by
    the deadline, or without one by `makespan`.
    """

    limit: int
    makespan: int
    lower_bound: int
    limit_lower_bound: int
    schedule: Schedule = field(repr=False)

    @property
    def status(self) -> Status:
        proved = (self.lower_bound, self.limit_lower_bound) == (self.makespan, self.limit)
        return "optimal" if proved else "feasible"


@dataclass(frozen=True, kw_only=True)
class Curve:
    """Times and powers are in ticks here, and in the user's units in `to_json`.

    No limit above `ample` can make a difference.
    """

    supply: Supply = field(repr=False)
    front: Front = field(repr=False)
    ample: int
    deadline: int | None
    seconds: float
    ending: Ending

    @property
    def instance(self) -> Instance:
        return self.supply.instance

    @cached_property
    def points(self) -> tuple[Point, ...]:
        """By rising limit. With a deadline there is at most one."""
        front, deadline = self.front, self.deadline
        return tuple(
            Point(
                limit=limit,
                makespan=makespan,
                lower_bound=int(front.bound(limit)),
                limit_lower_bound=front.limit_bound(makespan if deadline is None else deadline),
                schedule=schedule,
            )
            for limit, makespan, schedule in (
                front.found if deadline is None else filter(None, [front.cheapest(deadline)])
            )
        )

    @property
    def lower_bound(self) -> int | None:
        """On the makespan under any limit. None if no limit allows a schedule."""
        bound = self.front.bound(self.ample)
        return None if bound == NEVER else int(bound)

    @property
    def limit_lower_bound(self) -> int | None:
        """No lower limit allows a schedule, or one that meets the deadline. None if no limit does."""
        bound = self.front.limit_bound(self.deadline)
        return None if bound > self.ample else bound

    @property
    def status(self) -> Status:
        """It is optimal only if every point is, and none is missing."""
        if not (points := self.points):
            return "infeasible" if self.limit_lower_bound is None else "unknown"
        proved = all(each.status == "optimal" for each in points)
        if self.deadline is None:
            proved &= self.limit_lower_bound == points[0].limit and self.lower_bound == points[-1].makespan
            proved &= all(map(self.is_step_proved, range(len(points) - 1)))
        return "optimal" if proved else "feasible"

    def is_step_proved(self, index: int) -> bool:
        """Whether no limit between that point and the next gives a shorter makespan."""
        return self.front.bound(self.points[index + 1].limit - 1) == self.points[index].makespan

    def instance_at(self, limit: int) -> Instance:
        """The shop under that limit plus the offsets, for `solve`, `verify` or `plot`."""
        return self.supply.limited_to(limit)

    def describe(self) -> str:
        return describe(self)

    def to_json(self) -> dict[str, Any]:
        when, power = self.instance.user_time, self.instance.user_power
        bound, limit_bound = self.lower_bound, self.limit_lower_bound
        return {
            "format": CURVE_FORMAT,
            "version": CURVE_VERSION,
            "instance": self.instance.name,
            "status": self.status,
            "deadline": None if self.deadline is None else when(self.deadline),
            "points": [
                {
                    "limit": power(each.limit),
                    "makespan": when(each.makespan),
                    "status": each.status,
                    "lower_bound": when(each.lower_bound),
                    "limit_lower_bound": power(each.limit_lower_bound),
                }
                for each in self.points
            ],
            "lower_bound": None if bound is None else when(bound),
            "limit_lower_bound": None if limit_bound is None else power(limit_bound),
            "seconds": round(self.seconds, 3),
            "ending": self.ending,
        }
