"""What the power limit costs: the makespan without it, and what the schedule waits for."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from jsppr_compile.backend.referee import Referee
from jsppr_compile.explain.subproblems import Subproblems
from jsppr_compile.explain.waits import Wait, Waiting, machine_predecessors, waiting
from jsppr_compile.explain.words import (
    MOST_LISTED,
    amount_text,
    listing,
    operation_name,
    resource_name,
    series,
    user_amount,
)
from jsppr_compile.presolve.lowering import lower_as_given
from jsppr_compile.presolve.shop import POWER, Shop, Solution
from jsppr_compile.presolve.steps import Profile, earliest_fit
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.result import Result
from jsppr_compile.problem.schedule import Schedule
from jsppr_compile.problem.wording import moment_text, span_text

Range = tuple[int, int]  # a lower bound on the optimum, and the makespan of a verified schedule


@dataclass(frozen=True, kw_only=True)
class LimitCost:
    """The optimum with the limit and without it, each as closely as it is known."""

    instance: Instance
    with_limit: Range
    without_limit: Range
    schedule: Schedule
    waiting: Waiting

    @property
    def cost(self) -> Range:
        """The least and the most that the limit can be adding to the optimum."""
        if not self.instance.limits:
            return 0, 0
        return max(0, self.with_limit[0] - self.without_limit[1]), self.with_limit[1] - self.without_limit[0]

    def describe(self) -> str:
        lines = [self._verdict()]
        if self.instance.limits or self.instance.rules:
            lines.append(self._sums())
        for resource, waits in enumerate(self.waiting.by_resource):
            if waits:
                name = resource_name(self.instance, resource)
                lines.append(f"Waits for {name} while the machine is free, longest first:")
                lines += listing([self._sentence(resource, wait) for wait in waits[:MOST_LISTED]], len(waits))
        return "\n".join(lines)

    def to_json(self) -> dict[str, Any]:
        instance, when, waiting = self.instance, self.instance.user_time, self.waiting
        document: dict[str, Any] = {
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
                **{rule: when(time) for rule, time in self._for_rules().items()},
                "slack": when(waiting.slack),
                "unexamined": when(waiting.unexamined),
            },
            "waits": self._waits_json(POWER),
        }
        if names := dict(enumerate((each.name for each in instance.resources), POWER + 1)):
            document["waiting"]["resources"] = {
                name: when(waiting.for_resource(r)) for r, name in names.items()
            }
            document["resource_waits"] = {name: self._waits_json(r) for r, name in names.items()}
        return document

    def _verdict(self) -> str:
        if not self.instance.limits:
            return "The instance has no power limit, so nothing waits for power."
        least, most = self.cost
        limit = "The power limit" if self.instance.resources else "The limit"
        if most == 0:
            makespan = span_text(self.instance, self.with_limit[1])
            return f"{limit} costs nothing: the optimal makespan is {makespan} without it too."
        share = f" (+{most / self.without_limit[0]:.1%})" if least == most else ""
        return (
            f"{limit} costs {self._amount(self.cost)}{share}: the optimal makespan is "
            f"{self._amount(self.with_limit)} with it, and {self._amount(self.without_limit)} without it."
        )

    def _sums(self) -> str:
        instance, when, waiting = self.instance, partial(span_text, self.instance), self.waiting
        resources = range(POWER if instance.limits else POWER + 1, len(waiting.by_resource))
        sums = [
            *((resource_name(instance, r), waiting.for_resource(r)) for r in resources),
            ("machines", waiting.for_machines),
            *self._for_rules().items(),
        ]
        (cause, time), *others = sums
        parts = [f"{when(time)} in all for {cause}", *(f"{when(time)} for {cause}" for cause, time in others)]
        text = f"In this schedule, operations wait {series(parts)}."
        if waiting.slack:
            text += f" Another {when(waiting.slack)} is slack."
        if waiting.unexamined:
            text += f" There was no time to examine another {when(waiting.unexamined)}."
        return text

    def _for_rules(self) -> dict[str, int]:
        waiting = self.waiting
        times = {
            "setups": waiting.for_setups,
            "releases": waiting.for_releases,
            "downtime": waiting.for_downtime,
        }
        return {rule: time for rule, time in times.items() if rule in self.instance.rules}

    def _waits_json(self, resource: int) -> list[dict[str, Any]]:
        when, amount = self.instance.user_time, partial(user_amount, self.instance, resource)
        return [
            {
                "operation": list(wait.place),
                "time": when(wait.time),
                "until": when(wait.until),
                "short_at": when(wait.short_at),
                "draw": amount(wait.draw),
                "others": amount(wait.others),
                "limit": amount(wait.limit),
            }
            for wait in self.waiting.by_resource[resource]
        ]

    def _amount(self, known: Range) -> str:
        low, high = (span_text(self.instance, each) for each in known)
        return low if low == high else f"between {low} and {high}"

    def _sentence(self, resource: int, wait: Wait) -> str:
        when, amount = partial(moment_text, self.instance), partial(amount_text, self.instance, resource)
        choice = self.schedule.choices[wait.place[0]][wait.place[1]] if self.schedule.choices else 0
        name = operation_name(self.instance, wait.place, choice)
        room = f"the limit is {amount(wait.limit)}"
        if wait.others:
            room = f"others take {amount(wait.others)} of the {amount(wait.limit)} allowed"
        return (
            f"{name} from {when(wait.time)} to {when(wait.until)}: "
            f"at {when(wait.short_at)} it would need {amount(wait.draw)}, and {room}"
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
        without = subproblems.optimum(shop.instance, shop.schedule(_closed_up(shop, shop.solution(schedule))))
    return LimitCost(
        instance=instance,
        with_limit=(max(bound, without[0]), makespan),
        without_limit=without,
        schedule=schedule,
        waiting=waits,
    )


def _closed_up(shop: Shop, solution: Solution) -> Solution:
    """The same modes, and the same order on every machine, with each operation as early as it fits.

    A draw never rises, so none starts later than it did, and the deadlines still hold.
    """
    predecessor, left = machine_predecessors(shop, solution), list(map(Profile, shop.capacity))
    starts, ends, job_free = [0] * shop.size, [0] * shop.size, [0] * len(shop.jobs)
    for o in sorted(range(shop.size), key=solution.start.__getitem__):
        m, p = solution.mode[o], predecessor[o]
        set_up = shop.first_setup(m) if p is None else ends[p] + shop.setup(solution.mode[p], m)
        needs = shop.needs(m, resources=False) + [
            (left[r], length, level) for r, length, _, level in shop.uses[m]
        ]
        start = earliest_fit(needs, max(job_free[shop.job[o]], shop.release[o], set_up))
        assert start is not None
        starts[o] = start
        ends[o] = job_free[shop.job[o]] = start + shop.duration[m]
        for resource, length, height, _ in shop.uses[m]:
            left[resource].take(start, length, height)
    return Solution(starts, solution.mode)
