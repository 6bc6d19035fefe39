"""The paper's Algorithm 1: random constructions, of which the shortest is kept."""

from itertools import islice

from jsppr_compile.backend.claims import Solution
from jsppr_compile.driver.engines.task import Report, Task
from jsppr_compile.search.greedy import greedy_schedules

# It can prove nothing, so without a time limit it stops after placing this many operations.
PLACEMENTS = 100_000


def run(task: Task, report: Report) -> None:
    shop, horizon = task.frame.shop, task.frame.horizon
    tries = 1 + PLACEMENTS // shop.size if task.time_limit is None else None
    for starts in islice(greedy_schedules(shop, task.seed), tries):
        if starts is not None and shop.makespan(starts) <= horizon:
            horizon = shop.makespan(starts) - 1
            report(Solution(starts))
        if horizon < task.frame.lower_bound:
            return
