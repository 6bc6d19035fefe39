"""Solves the related instances that an explanation rests on, within one deadline for all of them."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from jsppr_compile.backend.referee import Referee
from jsppr_compile.driver.context import Context
from jsppr_compile.driver.supervision import supervise
from jsppr_compile.errors import WrongAnswerError
from jsppr_compile.presolve.bounds import quick_bounds
from jsppr_compile.presolve.lowering import lower
from jsppr_compile.presolve.shop import Shop
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.result import Result
from jsppr_compile.problem.schedule import Schedule
from jsppr_compile.search.greedy import greedy_solutions

# How many operations the greedy may place before a real search starts.
GREEDY_BUDGET = 1000
# One hard question must leave time for the others: it gets this share of what is left, or these seconds.
TRIAL_SHARE, LEAST_TRIAL_SECONDS = 1 / 3, 3.0


@dataclass
class Subproblems:
    """`deadline` is on the clock of `time.monotonic`."""

    deadline: float
    threads: int

    @property
    def remaining(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    def give_up(self) -> None:
        self.deadline = time.monotonic()

    def has_schedule(self, instance: Instance, *, at_a_glance: bool) -> bool | None:
        """None if there was no time to tell, or if the greedy and the bounds do not show it `at_a_glance`."""
        if not self.remaining:
            return None
        shop = lower(instance)
        tries = islice(greedy_solutions(shop, 0), max(1, GREEDY_BUDGET // shop.size))
        seconds = 0 if at_a_glance else max(LEAST_TRIAL_SECONDS, TRIAL_SHARE * self.remaining)
        referee = self._search(shop, map(shop.schedule, filter(None, tries)), seconds, any_will_do=True)
        return True if referee.schedule else False if referee.infeasible else None

    def optimum(self, instance: Instance, known: Schedule) -> tuple[int, int]:
        """A lower bound, and the least makespan found."""
        referee = self._search(lower(instance), iter([known]), self.remaining, any_will_do=False)
        assert referee.makespan is not None
        return referee.lower_bound, referee.makespan

    def _search(
        self, shop: Shop, guesses: Iterator[Schedule], seconds: float, *, any_will_do: bool
    ) -> Referee:
        def changed(referee: Referee) -> None:
            if referee.settled or (any_will_do and referee.schedule):
                context.stop.set()

        referee = Referee(shop.instance, "auto", changed)
        deadline = min(self.deadline, time.monotonic() + seconds)
        context = Context(instance=shop.instance, referee=referee, deadline=deadline, threads=self.threads)
        referee.raise_bound(max(quick_bounds(shop).values()) * shop.time_unit, "bound")
        if not referee.infeasible and (guess := next(guesses, None)):
            referee.offer(guess)
        if not context.over:
            from jsppr_compile.driver.built_in import run_auto

            if supervise(run_auto, context).ending == "interrupted":
                self.give_up()
        return referee


def false_denial(result: Result, evidence: str) -> WrongAnswerError:
    return WrongAnswerError(
        f"wrong answer from {result.solver}: it claims that no schedule exists, but {evidence}"
    )
