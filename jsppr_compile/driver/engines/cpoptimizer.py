"""IBM's CP Optimizer, through docplex, on the `stacked` or the paper's `cumulative` model."""

import math
from typing import Any

from jsppr_compile.backend.claims import Bound, Found, Optimal, Unsatisfiable
from jsppr_compile.driver.engines.task import Report, Task
from jsppr_compile.driver.installed import find_program
from jsppr_compile.encode.cumulative import power_tasks
from jsppr_compile.errors import SolverError
from jsppr_compile.presolve.frame import Frame


def run(task: Task, report: Report) -> None:
    from docplex.cp.utils import CpoException

    model, operations = _model(task.frame, task.encoding or "stacked")
    unit, found = task.frame.shop.time_unit, False
    try:
        search = model.start_search(
            execfile=find_program("cpoptimizer"),
            TimeLimit=task.remaining(),
            Workers=task.threads,
            RandomSeed=task.seed,
            RelativeOptimalityTolerance=0,
            OptimalityTolerance=0,
            LogVerbosity="Quiet",
        )
        with search:
            for result in search:
                found = True
                report(Found([result.get_var_solution(each).get_start() for each in operations]))
            last = search.get_last_result()
    except CpoException as error:
        raise SolverError(str(error).strip()) from None
    if last.get_search_status() == "SearchCompleted":
        report(Optimal() if found else Unsatisfiable())
    elif (bound := last.get_objective_bound()) is not None and math.isfinite(bound):
        report(Bound(math.floor(bound) * unit))


def _model(frame: Frame, encoding: str) -> tuple[Any, list[Any]]:
    from docplex.cp import model as cp

    shop, model = frame.shop, cp.CpoModel(name="jsppr")
    operations = [
        cp.interval_var(start=(frame.earliest[o], frame.latest[o]), size=shop.duration[o], name=f"o{o}")
        for o in range(shop.size)
    ]
    model.add(operations)
    for job in shop.jobs:
        model.add([cp.end_before_start(operations[o], operations[o + 1]) for o in job[:-1]])
    model.add([cp.no_overlap([operations[o] for o in queue]) for queue in shop.machines if len(queue) > 1])

    power = power_tasks(frame, encoding)
    draws = [cp.pulse((start, start + length), height) for start, length, height in power.dummies]
    for o, offset, length, height in power.tasks:
        piece = operations[o]
        if length < shop.duration[o]:
            piece = cp.interval_var(size=length)
            model.add(cp.start_at_start(operations[o], piece, offset))
        draws.append(cp.pulse(piece, height))
    if power.tasks:
        model.add(cp.sum(draws) <= power.capacity)

    makespan = cp.max([cp.end_of(operations[job[-1]]) for job in shop.jobs])
    model.add([makespan <= frame.horizon, makespan >= frame.lower_bound, cp.minimize(makespan)])
    return model, operations
