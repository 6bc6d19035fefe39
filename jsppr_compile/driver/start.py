"""Gives a search the schedule that the user wants it to go on from."""

from collections.abc import Callable
from dataclasses import replace

from jsppr_compile.driver.context import Context, Ended
from jsppr_compile.errors import InputError
from jsppr_compile.problem.result import Start
from jsppr_compile.problem.schedule import Schedule
from jsppr_compile.problem.verify import verify


class WarmStart:
    """A feasible schedule goes to the referee at once, so that no time limit can lose it."""

    def __init__(self, context: Context, schedule: Schedule) -> None:
        if not isinstance(schedule, Schedule):
            raise InputError("the start must be a Schedule, such as read_schedule gives or a Result holds")
        # Its ends may be those of other durations.
        self._schedule = replace(schedule, ends=None)
        verification = verify(context.instance, self._schedule)
        self.outcome = Start(violations=verification.violations)
        if verification.feasible:
            self._adopt(context, self._schedule)

    def then(self, run: Callable[[Context], Ended | None], context: Context) -> Ended | None:
        """Repairs the schedule if need be, and searches."""
        if self.outcome.violations:
            from jsppr_compile.presolve.lowering import lower
            from jsppr_compile.search.repair import repaired

            shop = lower(context.instance)
            if solution := repaired(shop, shop.solution(self._schedule), lambda: context.over):
                self._adopt(context, shop.schedule(solution))
        return run(context)

    def _adopt(self, context: Context, schedule: Schedule) -> None:
        context.start = schedule
        self.outcome = replace(self.outcome, makespan=context.referee.offer(schedule))
