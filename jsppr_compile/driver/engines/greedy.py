"""The paper's Algorithm 1: random constructions, of which the shortest is kept."""

from itertools import islice

from jsppr_compile.backend.claims import Found
from jsppr_compile.driver.engines.task import Report, Task
from jsppr_compile.search.greedy import greedy_solutions

# It can prove nothing, so without a time limit it stops after placing this many operations.
PLACEMENTS = 100_000


def run(task: Task, report: Report) -> None:
    shop, horizon = task.frame.shop, task.frame.horizon
    tries = 1 + PLACEMENTS // shop.size if task.time_limit is None else None
    for solution in islice(greedy_solutions(shop, task.seed), tries):
        if solution is not None and shop.makespan(solution) <= horizon:
            horizon = shop.makespan(solution) - 1
            report(Found(solution.start, choices=shop.choices(solution) if shop.flexible else None))
        if horizon < task.frame.lower_bound:
            return
