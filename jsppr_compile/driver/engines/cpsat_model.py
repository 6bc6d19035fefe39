"""A frame as a model for CP-SAT: an interval for each mode, and a `cumulative` for each resource."""

from itertools import combinations, permutations
from typing import Any

from ortools.sat.python import cp_model

from jsppr_compile.driver.engines.cpsat_events import check_at_starts
from jsppr_compile.encode.cumulative import Cumulative, cumulatives
from jsppr_compile.presolve.frame import Frame
from jsppr_compile.presolve.ranges import Ranges
from jsppr_compile.presolve.shop import Solution

# CP-SAT's global constraints may move a bound by one unit at a time, which past this horizon takes too long.
LONGEST_HORIZON = 100_000
MOST_PAIRS = 100_000


class ShopModel:
    """`chosen` has a literal for each mode whose operation has another one left.

    With `by_pairs`, literals order the pairs, so that the search does not depend on the size of the numbers.
    `overflows` says that the model has a `cumulative` whose area, time by capacity, is past 64 bits.
    """

    def __init__(self, frame: Frame, encoding: str) -> None:
        self.frame, self.shop, self.model = frame, frame.shop, cp_model.CpModel()
        self.starts = [self.model.new_int_var_from_domain(_domain(each), "") for each in frame.domains]
        self.makespan = self.model.new_int_var(frame.lower_bound, frame.horizon, "")
        self.chosen: dict[int, cp_model.IntVar] = {}
        self._jobs_in_order([self._choose_mode(o) for o in range(self.shop.size)])
        resources = cumulatives(frame, encoding)
        overflows = any(_overflows(each, frame.horizon) for each in resources)
        self.by_pairs = (
            encoding != "paper"
            and (overflows or frame.horizon > LONGEST_HORIZON)
            and _pair_count(frame, resources) <= MOST_PAIRS
        )
        self.overflows = overflows and not self.by_pairs
        for queue in frame.machines:
            self._one_at_a_time(queue)
        for cumulative in resources:
            if self.by_pairs:
                check_at_starts(self.model, frame, cumulative, self.starts, self.chosen)
            else:
                self._keep_capacity(cumulative)
        self.model.minimize(self.makespan)

    def hint(self, solution: Solution) -> None:
        for start, value in zip(self.starts, solution.start, strict=True):
            self.model.add_hint(start, value)
        for m, literal in self.chosen.items():
            self.model.add_hint(literal, solution.mode[self.shop.operation[m]] == m)
        self.model.add_hint(self.makespan, self.shop.makespan(solution))

    def solution(self, values: cp_model.CpSolverSolutionCallback) -> Solution:
        return Solution(
            [values.value(start) for start in self.starts],
            [next(m for m in modes if all(map(values.value, self._if(m)))) for modes in self.frame.modes],
        )

    def _choose_mode(self, o: int) -> Any:
        """Returns the operation's duration, as a number or a variable."""
        model, modes, duration = self.model, self.frame.modes[o], self.shop.duration
        if len(modes) == 1:
            return duration[modes[0]]
        length = model.new_int_var_from_domain(cp_model.Domain.from_values([duration[m] for m in modes]), "")
        for m in modes:
            self.chosen[m] = model.new_bool_var("")
            model.add(length == duration[m]).only_enforce_if(self.chosen[m])
            within = model.add_linear_expression_in_domain(
                self.starts[o], _domain(self.frame.mode_domains[m])
            )
            within.only_enforce_if(self.chosen[m])
        model.add_exactly_one(self.chosen[m] for m in modes)
        return length

    def _jobs_in_order(self, durations: list[Any]) -> None:
        for job in self.shop.jobs:
            for o in job:
                following = self.starts[o + 1] if o + 1 in job else self.makespan
                self.model.add(self.starts[o] + durations[o] <= following)

    def _one_at_a_time(self, queue: list[int]) -> None:
        shop = self.shop
        has_setups = shop.machine[queue[0]] in shop.setups
        if not self.by_pairs:
            self.model.add_no_overlap([self._interval(m, 0, shop.duration[m]) for m in queue])
        if has_setups and shop.shortcut:
            self._setups_of_neighbours(queue)
        elif has_setups or self.by_pairs:
            self._order_pairs(queue)

    def _order_pairs(self, queue: list[int]) -> None:
        """Under the triangle inequality, a setup holds between any two operations, neighbours or not."""
        shop = self.shop
        for m, n in combinations(queue, 2):
            o, q = shop.operation[m], shop.operation[n]
            if o == q or not (self.by_pairs or shop.setup(m, n) or shop.setup(n, m)):
                continue
            if shop.job[o] == shop.job[q]:
                self._precedes(m, n, self._if(m, n))
            else:
                before = self.model.new_bool_var("")
                self._precedes(m, n, [before, *self._if(m, n)])
                self._precedes(n, m, [~before, *self._if(m, n)])

    def _setups_of_neighbours(self, queue: list[int]) -> None:
        """A circuit from node 0 through the machine's chosen modes, in the order in which they run."""
        shop, model = self.shop, self.model
        node = {m: number for number, m in enumerate(queue, 1)}
        arcs: list[tuple[int, int, Any]] = [(node[m], node[m], ~self.chosen[m]) for m in queue if self._if(m)]
        if len(arcs) == len(queue):
            arcs.append((0, 0, idle := model.new_bool_var("")))
            model.add_bool_and(~self.chosen[m] for m in queue).only_enforce_if(idle)
        for m in queue:
            arcs += [(0, node[m], first := model.new_bool_var("")), (node[m], 0, model.new_bool_var(""))]
            model.add(self._start(m) >= shop.first_setup(m)).only_enforce_if(first)
        for m, n in permutations(queue, 2):
            o, q = shop.operation[m], shop.operation[n]
            if o < q or shop.job[o] != shop.job[q]:
                arcs.append((node[m], node[n], follows := model.new_bool_var("")))
                self._precedes(m, n, [follows])
        model.add_circuit(arcs)

    def _precedes(self, m: int, n: int, conditions: list[Any]) -> None:
        gap = self.shop.duration[m] + self.shop.setup(m, n)
        self.model.add(self._start(m) + gap <= self._start(n)).only_enforce_if(conditions)

    def _keep_capacity(self, cumulative: Cumulative) -> None:
        tasks, dummies, capacity = cumulative
        intervals = [self._interval(task.mode, task.offset, task.length) for task in tasks]
        intervals += [self.model.new_fixed_size_interval_var(each.start, each.length, "") for each in dummies]
        heights = [task.height for task in tasks] + [dummy.height for dummy in dummies]
        self.model.add_cumulative(intervals, heights, capacity)

    def _interval(self, m: int, offset: int, length: int) -> cp_model.IntervalVar:
        start = self._start(m) + offset
        if m in self.chosen:
            return self.model.new_optional_fixed_size_interval_var(start, length, self.chosen[m], "")
        return self.model.new_fixed_size_interval_var(start, length, "")

    def _start(self, m: int) -> cp_model.IntVar:
        return self.starts[self.shop.operation[m]]

    def _if(self, *modes: int) -> list[cp_model.IntVar]:
        """The literals that are all true if these modes are chosen."""
        return [self.chosen[m] for m in modes if m in self.chosen]


def _overflows(cumulative: Cumulative, horizon: int) -> bool:
    return horizon * (cumulative.capacity + sum(task.height for task in cumulative.tasks)) >= 2**62


def _pair_count(frame: Frame, resources: list[Cumulative]) -> int:
    on_machines = sum(len(queue) ** 2 for queue in frame.machines) // 2
    return on_machines + sum((len(each.tasks) + len(each.dummies)) ** 2 for each in resources)


def _domain(ranges: Ranges) -> cp_model.Domain:
    return cp_model.Domain.from_intervals(list(map(list, ranges)))
