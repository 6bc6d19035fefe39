"""What is known so far about the shortest makespan at every limit. It never rises with the limit."""

import math
from typing import NamedTuple

from jsppr_compile.problem.schedule import Schedule

NEVER = math.inf  # the bound at a limit that allows no schedule


class Found(NamedTuple):
    limit: int  # the least that the schedule keeps to
    makespan: int
    schedule: Schedule


class Front(NamedTuple):
    """A schedule serves at every higher limit, and a lower bound at every lower one.

    Both tuples are by rising limit, and hold nothing that another entry implies. A front never changes, so
    one thread can show it while another searches.
    """

    found: tuple[Found, ...] = ()
    bounds: tuple[tuple[int, float], ...] = ()

    def best(self, limit: int) -> Found | None:
        return next((each for each in reversed(self.found) if each.limit <= limit), None)

    def bound(self, limit: int) -> float:
        """No schedule under this limit is shorter."""
        return next((bound for at, bound in self.bounds if at >= limit), 0)

    def cheapest(self, deadline: int | None) -> Found | None:
        """Of those that end by the deadline, the one with the least limit."""
        return next((each for each in self.found if deadline is None or each.makespan <= deadline), None)

    def limit_bound(self, deadline: int | None) -> int:
        """No lower limit allows a schedule that ends by the deadline."""
        late = (at for at, bound in self.bounds if (bound == NEVER if deadline is None else bound > deadline))
        return max(late, default=-1) + 1

    def with_found(self, new: Found) -> "Front":
        if (best := self.best(new.limit)) and best.makespan <= new.makespan:
            return self
        kept = [each for each in self.found if each.limit < new.limit or each.makespan < new.makespan]
        return self._replace(found=tuple(sorted([*kept, new], key=lambda each: each.limit)))

    def with_bound(self, limit: int, bound: float) -> "Front":
        if limit < 0 or bound <= self.bound(limit):
            return self
        kept = [(at, other) for at, other in self.bounds if at > limit or other > bound]
        return self._replace(bounds=tuple(sorted([*kept, (limit, bound)])))
