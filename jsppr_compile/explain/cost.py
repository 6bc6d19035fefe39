"""What the power limit costs: the makespan without it, and where the schedule waits for power."""

from dataclasses import dataclass, replace
from typing import Any

from jsppr_compile.backend.referee import Referee
from jsppr_compile.explain.subproblems import Subproblems
from jsppr_compile.explain.waits import PowerWait, Waiting, waiting
from jsppr_compile.explain.words import MOST_LISTED, listing, operation_name
from jsppr_compile.presolve.lowering import lower_as_given
from jsppr_compile.presolve.shop import Shop
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.result import Result
from jsppr_compile.problem.schedule import Schedule

Range = tuple[int, int]  # a lower bound on the optimum, and the makespan of a verified schedule


@dataclass(frozen=True, kw_only=True)
class LimitCost:
    """The optimum with the limit and without it, each as closely as it is known."""

    instance: Instance
    with_limit: Range
    without_limit: Range
    waiting: Waiting

    @property
    def cost(self) -> Range:
        """The least and the most that the limit can be adding to the optimum."""
        if not self.instance.limits:
            return 0, 0
        return max(0, self.with_limit[0] - self.without_limit[1]), self.with_limit[1] - self.without_limit[0]

    def describe(self) -> str:
        if not self.instance.limits:
            return "The instance has no power limit, so nothing waits for power."
        when, waiting = self.instance.user_time, self.waiting
        least, most = self.cost
        if most == 0:
            lines = [
                f"The limit costs nothing: the optimal makespan is {when(self.with_limit[1])} without it too."
            ]
        else:
            share = f" (+{most / self.without_limit[0]:.1%})" if least == most else ""
            lines = [
                f"The limit costs {self._amount(self.cost)}{share}: the optimal makespan is "
                f"{self._amount(self.with_limit)} with it, and {self._amount(self.without_limit)} without it."
            ]
        lines.append(
            f"In this schedule, operations wait {when(waiting.for_power)} in all for power "
            f"and {when(waiting.for_machines)} for machines."
        )
        if waiting.slack:
            lines[-1] += f" Another {when(waiting.slack)} is slack."
        if waiting.unexamined:
            lines[-1] += f" There was no time to examine another {when(waiting.unexamined)}."
        if waiting.waits:
            lines.append("Waits for power while the machine is free, longest first:")
            lines += listing(
                [self._sentence(wait) for wait in waiting.waits[:MOST_LISTED]], len(waiting.waits)
            )
        return "\n".join(lines)

    def to_json(self) -> dict[str, Any]:
        when, power, waiting = self.instance.user_time, self.instance.user_power, self.waiting
        return {
            "kind": "cost",
            "with_limit": {"lower_bound": when(self.with_limit[0]), "makespan": when(self.with_limit[1])},
            "without_limit": {
                "lower_bound": when(self.without_limit[0]),
                "makespan": when(self.without_limit[1]),
            },
            "cost": {"least": when(self.cost[0]), "most": when(self.cost[1])},
            "waiting": {
                "power": when(waiting.for_power),
                "machines": when(waiting.for_machines),
                "slack": when(waiting.slack),
                "unexamined": when(waiting.unexamined),
            },
            "waits": [
                {
                    "operation": list(wait.place),
                    "time": when(wait.time),
                    "until": when(wait.until),
                    "short_at": when(wait.short_at),
                    "draw": power(wait.draw),
                    "others": power(wait.others),
                    "limit": power(wait.limit),
                }
                for wait in waiting.waits
            ],
        }

    def _amount(self, known: Range) -> str:
        low, high = map(self.instance.user_time, known)
        return str(low) if low == high else f"between {low} and {high}"

    def _sentence(self, wait: PowerWait) -> str:
        when, power = self.instance.user_time, self.instance.user_power
        room = f"the limit is {power(wait.limit)}"
        if wait.others:
            room = f"others take {power(wait.others)} of the {power(wait.limit)} allowed"
        return (
            f"{operation_name(self.instance, wait.place)} from {when(wait.time)} to {when(wait.until)}: "
            f"at {when(wait.short_at)} it would need {power(wait.draw)}, and {room}"
        )


def limit_cost(result: Result, schedule: Schedule, subproblems: Subproblems) -> LimitCost:
    instance, bound = result.instance, result.lower_bound or 0
    # This verifies the schedule: waits mean nothing in one that is not feasible.
    makespan = Referee(instance, result.solver).offer(schedule)
    for_the_search = subproblems.remaining / 2
    waits = waiting(instance, schedule, lambda: subproblems.remaining > for_the_search)
    without = (bound, makespan)
    if instance.limits:
        shop = lower_as_given(replace(instance, limits=()))
        without = subproblems.optimum(
            shop.instance, shop.schedule(shop.only_modes(_closed_up(shop, shop.solution(schedule).start)))
        )
    return LimitCost(
        instance=instance, with_limit=(max(bound, without[0]), makespan), without_limit=without, waiting=waits
    )


def _closed_up(shop: Shop, starts: list[int]) -> list[int]:
    """The same order on every machine, with no waiting for power."""
    job_free, machine_free = [0] * len(shop.jobs), dict.fromkeys(shop.machine, 0)
    closed = [0] * shop.size
    for o in sorted(range(shop.size), key=starts.__getitem__):
        job, machine, duration = shop.job[o], shop.machine[o], shop.duration[o]
        closed[o] = max(job_free[job], machine_free[machine] if duration else 0)
        job_free[job] = closed[o] + duration
        if duration:
            machine_free[machine] = job_free[job]
    return closed
