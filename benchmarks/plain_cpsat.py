"""The peer for shops with any rule: the textbook CP-SAT model, with default settings and two workers.

Nothing here comes from the product. `python -m benchmarks.plain_cpsat INSTANCE.json SECONDS` reads a shop
in whole numbers, and prints one JSON object.
"""

import json
import sys
from collections import defaultdict
from itertools import pairwise, permutations
from pathlib import Path
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

WORKERS = 2


class Task(NamedTuple):
    way: dict[str, Any]
    family: str | None
    start: Any
    chosen: Any


class Model:
    def __init__(self, shop: dict[str, Any]) -> None:
        self.shop, self.model = shop, cp_model.CpModel()
        self.setups = {(s.get("machine"), s["from"], s["to"]): s["duration"] for s in shop.get("setups", [])}
        self.horizon = self._horizon()
        self.makespan = self.model.new_int_var(0, self.horizon, "")
        self.jobs = [self._job(number, job) for number, job in enumerate(shop["jobs"])]
        self.tasks = [task for job in self.jobs for each in job for task in each if task.way["duration"]]
        queues = defaultdict(list)
        for task in self.tasks:
            queues[task.way["machine"]].append(task)
        for machine, queue in queues.items():
            self._machine(machine, queue)
        if shop.get("limits"):
            self._resource({"machines": list(queues), "limits": shop["limits"]})
        for resource in shop.get("resources", []):
            self._resource(resource)
        self.model.minimize(self.makespan)

    def _horizon(self) -> int:
        shop, longest_setup = self.shop, max(self.setups.values(), default=0)
        changes = [
            step["start"] for each in (shop, *shop.get("resources", [])) for step in each.get("limits", [])
        ]
        changes += [0, *shop.get("releases", []), *(stop["end"] for stop in shop.get("downtime", []))]
        ways = (each.get("alternatives", [each]) for job in shop["jobs"] for each in job)
        return int(max(changes) + sum(longest_setup + max(way["duration"] for way in each) for each in ways))

    def _job(self, number: int, job: list[dict[str, Any]]) -> list[list[Task]]:
        model, operations = self.model, []
        ready = self.shop["releases"][number] if "releases" in self.shop else 0
        for operation in job:
            ways, start = operation.get("alternatives", [operation]), model.new_int_var(0, self.horizon, "")
            chosen = [model.new_bool_var("") for _ in ways] if len(ways) > 1 else [True]
            model.add_exactly_one(chosen)
            model.add(start >= ready)
            durations = [way["duration"] for way in ways]
            duration = model.new_int_var_from_domain(cp_model.Domain.from_values(durations), "")
            for each, literal in zip(durations, chosen, strict=True):
                model.add(duration == each).only_enforce_if(literal)
            ready = start + duration
            family = operation.get("family")
            operations.append(
                [Task(way, family, start, each) for way, each in zip(ways, chosen, strict=True)]
            )
        model.add(ready <= self.makespan)
        if "deadlines" in self.shop and (deadline := self.shop["deadlines"][number]) is not None:
            model.add(ready <= deadline)
        return operations

    def _interval(self, task: Task, length: int) -> Any:
        return self.model.new_optional_fixed_size_interval_var(task.start, length, task.chosen, "")

    def _machine(self, machine: int, queue: list[Task]) -> None:
        model, intervals = self.model, [self._interval(task, task.way["duration"]) for task in queue]
        down = 0
        for start, end in sorted(
            (s["start"], s["end"]) for s in self.shop.get("downtime", []) if s["machine"] == machine
        ):
            if end > (start := max(start, down)):
                intervals.append(model.new_fixed_size_interval_var(start, end - start, ""))
                down = end
        model.add_no_overlap(intervals)
        if not self.setups:
            return

        def setup(before: Task | None, after: Task) -> int:
            pair = (before and before.family, after.family)
            listed = self.setups.get((machine, *pair), self.setups.get((None, *pair), 0))
            return 0 if before and before.family is None else int(listed)

        arcs = [(0, 0, model.new_bool_var(""))]
        for a, task in enumerate(queue, 1):
            arcs += [(0, a, first := model.new_bool_var("")), (a, 0, model.new_bool_var(""))]
            arcs += [] if task.chosen is True else [(a, a, ~task.chosen)]
            model.add(task.start >= setup(None, task)).only_enforce_if(first)
        for (a, one), (b, other) in permutations(enumerate(queue, 1), 2):
            arcs.append((a, b, follows := model.new_bool_var("")))
            model.add(other.start >= one.start + one.way["duration"] + setup(one, other)).only_enforce_if(
                follows
            )
        model.add_circuit(arcs)

    def _resource(self, resource: dict[str, Any]) -> None:
        steps = [(step["start"], step["limit"]) for step in resource["limits"]]
        capacity = max(limit for _, limit in steps)
        taken = [
            (self.model.new_fixed_size_interval_var(start, end - start, ""), capacity - limit)
            for (start, limit), (end, _) in pairwise([*steps, (self.horizon, 0)])
            if limit < capacity
        ]
        for task in self.tasks:
            way = task.way
            if "machines" not in resource:
                parts = [(way["duration"], way.get("uses", {}).get(resource["name"], 0))]
            elif way["machine"] in resource["machines"]:
                parts = [
                    (way["duration"], way.get("power")),
                    (way.get("peak_duration"), way.get("extra_power")),
                ]
            else:
                continue
            taken += [(self._interval(task, length), height) for length, height in parts if length and height]
        self.model.add_cumulative([each for each, _ in taken], [height for _, height in taken], capacity)


def solve(shop: dict[str, Any], seconds: float) -> dict[str, Any]:
    built, solver = Model(shop), cp_model.CpSolver()
    solver.parameters.num_workers = WORKERS
    solver.parameters.max_time_in_seconds = seconds
    status = solver.solve(built.model)
    answer = {"optimal": status == cp_model.OPTIMAL, "lower_bound": round(solver.best_objective_bound)}
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return answer | {"starts": None}
    return answer | {
        "starts": [[solver.value(each[0].start) for each in job] for job in built.jobs],
        "choices": [
            [[solver.boolean_value(task.chosen) for task in each].index(True) for each in job]
            for job in built.jobs
        ],
    }


if __name__ == "__main__":
    print(json.dumps(solve(json.loads(Path(sys.argv[1]).read_text()), float(sys.argv[2]))))
