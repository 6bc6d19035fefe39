"""Chooses the limits to solve at, and for how long: a coarse curve first, then the rest, then the proofs."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

from jsppr_compile.backend.referee import Referee
from jsppr_compile.driver.built_in import run_auto
from jsppr_compile.driver.context import Context
from jsppr_compile.explain.front import NEVER, Found, Front
from jsppr_compile.explain.supply import Supply
from jsppr_compile.presolve.lowering import lower, lower_as_given
from jsppr_compile.presolve.shop import POWER
from jsppr_compile.problem.schedule import Schedule
from jsppr_compile.search import kernels
from jsppr_compile.search.learning.model import obstacle
from jsppr_compile.search.repair import repaired

# The seconds that one solve gets in the first round: a share of the time limit, within these bounds.
FIRST_SHARE, LEAST_SECONDS, MOST_FIRST_SECONDS = 1 / 200, 0.05, 0.5
SECONDS_AN_OPERATION = 1e-4
SECONDS_WITH_CPSAT = 2.0  # its process takes a second to start
# Each round gives a solve this many times more, and ends after so many solves that ran out of time.
GROWTH, MOST_UNFINISHED = 3, 24
# The bound under an ample limit holds under all, so that solve gets this many times longer,
# as far as this share of the time that is left allows.
AMPLE_WEIGHT, AMPLE_SHARE = 8, 1 / 5
# Without a time limit, a solve that would get more than this runs to its end, so the sweep ends if it does.
LONGEST_SECONDS = 100.0
# A step of the curve that is wider than one of so many parts of the whole is halved before it is walked.
COARSE_PARTS = 12


class Sweep:
    """`context` has the deadline and the signal to stop for all the solves."""

    def __init__(self, supply: Supply, context: Context, on_change: Callable[[], None]) -> None:
        self.supply, self._context, self._on_change = supply, context, on_change
        self._shop = shop = lower_as_given(supply.limited_to(0, until=0))
        # Above this limit the machines never run short, and below the next one some operation never fits.
        self.ample = max(0, shop.most(POWER) - supply.offsets.lowest)
        hungriest = max(shop.least([shop.draw(m, POWER) for m in range(len(shop.duration))]))
        self.front = Front().with_bound(
            hungriest - max(supply.offsets.values) - 1 if hungriest else -1, NEVER
        )
        self._seconds = math.inf
        self._asked: set[int] = set()
        self._unfinished = 0

    def trace_curve(self) -> None:
        for _ in self._rounds():
            self._shorten(self.ample)
            self._lower_the_limit(None)
            while self._unfinished < MOST_UNFINISHED and (limit := self._next_limit()) is not None:
                self._shorten(limit)

    def meet(self, deadline: int) -> None:
        """Finds the least limit that meets the deadline, and then the shortest schedule under it."""
        for _ in self._rounds():
            if not self.front.cheapest(deadline) and self.front.limit_bound(deadline) <= self.ample:
                self._solve(self.ample, deadline, any_will_do=True)
            self._lower_the_limit(deadline)
            if (found := self.front.cheapest(deadline)) and found.limit == self.front.limit_bound(deadline):
                self._shorten(found.limit)
            elif self.front.limit_bound(deadline) > self.ample:
                self._shorten(self.ample)  # to say by how much it is missed
                return

    def _rounds(self) -> Iterator[None]:
        if kernels.affordable(self._context.deadline):
            kernels.build_all(lambda: self._context.over)
        remaining = self._context.remaining()
        share = MOST_FIRST_SECONDS if remaining is None else min(FIRST_SHARE * remaining, MOST_FIRST_SECONDS)
        self._seconds = max(share, LEAST_SECONDS, SECONDS_AN_OPERATION * self._shop.size)
        if not kernels.are_ready() or obstacle(self._shop, self._shop.safe_horizon):
            self._seconds = max(self._seconds, SECONDS_WITH_CPSAT)
        while not self._context.over:
            self._asked, self._unfinished = set(), 0
            yield
            if not self._unfinished:
                return
            self._seconds *= GROWTH
            if remaining is None and self._seconds > LONGEST_SECONDS:
                self._seconds = math.inf

    def _lower_the_limit(self, deadline: int | None) -> None:
        """Bisects. A limit that is too hard for this round counts as too low until the next."""
        low, first = self.front.limit_bound(deadline), True
        while not self._context.over and (found := self.front.cheapest(deadline)) and low < found.limit:
            # Most shops can run, if slowly, under the least limit that each operation fits.
            limit = low if first and deadline is None else (low + found.limit - 1) // 2
            self._solve(limit, deadline, any_will_do=True)
            if (self.front.cheapest(deadline) or found).limit > limit:
                low = limit + 1
            low, first = max(low, self.front.limit_bound(deadline)), False
            # Closer than the solves of this round can tell apart, further halving only repeats them.
            if self._unfinished >= MOST_UNFINISHED // 4:
                return

    def _next_limit(self) -> int | None:
        """In the step of the curve that leaves most in doubt.

        A solve just below the next step settles a whole step, or else finds a new one.
        """
        front, choices = self.front, []
        for found, following in pairwise(front.found):
            last = following.limit - 1
            doubt = (following.limit - found.limit) * (1 - following.makespan / found.makespan)
            wide = COARSE_PARTS * (last - found.limit) > front.found[-1].limit - front.found[0].limit
            for limit in ((found.limit + last) // 2, last) if wide else (last,):
                if limit not in self._asked and front.bound(limit) < found.makespan:
                    choices.append((doubt, limit))
                    break
        return max(choices)[1] if choices and not self._context.over else None

    def _shorten(self, limit: int) -> None:
        self._asked.add(limit)
        best = self.front.best(limit)
        if self.front.bound(limit) < (best.makespan if best else NEVER):
            self._solve(limit, None, any_will_do=False)

    def _solve(self, limit: int, horizon: int | None, *, any_will_do: bool) -> None:
        """With `any_will_do`, it ends at the first schedule that ends by the horizon."""
        if self._context.over:
            return
        best, seen, enough = self.front.best(limit), None, False
        until = max(best.makespan, horizon or 0) if best else horizon
        instance = self.supply.limited_to(limit, until)

        def changed(referee: Referee) -> None:
            nonlocal seen, enough
            bound = NEVER if referee.infeasible else referee.lower_bound
            # Past `until` the instance lacks the supply's steps, so its bounds say no more than that.
            self.front = self.front.with_bound(limit, bound if until is None else min(bound, until + 1))
            if referee.schedule is not None and referee.schedule is not seen:
                seen = referee.schedule
                makespan = self._keep(seen)
                if enough := any_will_do and (horizon is None or makespan <= horizon):
                    context.deadline = time.monotonic()
            self._on_change()

        seconds = self._seconds
        if limit == self.ample:
            spare = AMPLE_SHARE * (self._context.remaining() or math.inf)
            seconds = max(seconds, min(AMPLE_WEIGHT * seconds, spare))
        end = min(time.monotonic() + seconds, self._context.deadline or math.inf)
        referee = Referee(instance, "auto", changed)
        context = replace(
            self._context,
            instance=instance,
            referee=referee,
            horizon=horizon,
            deadline=None if end == math.inf else end,
        )
        if best:
            referee.offer(best.schedule)
        referee.raise_bound(int(self.front.bound(limit)), "bound")
        if above := next((each for each in self.front.found if each.limit > limit), None):
            shop = lower(instance)
            if solution := repaired(shop, shop.solution(above.schedule), lambda: context.over):
                referee.offer(shop.schedule(solution))
        if not context.over:
            run_auto(context)
        self._unfinished += not (enough or context.answered) and end < math.inf

    def _keep(self, schedule: Schedule) -> int:
        """It is verified again, under the limit that it will be shown with."""
        found = Found(self.supply.needed_by(schedule), schedule.makespan(self.supply.instance), schedule)
        if (front := self.front.with_found(found)) is not self.front:
            Referee(self.supply.limited_to(found.limit, found.makespan), "auto").offer(schedule)
            self.front = front
        return found.makespan
