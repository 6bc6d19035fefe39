"""CP-SAT on the `stacked` or the `paper` model."""

import math

from ortools.sat.python import cp_model

from jsppr_compile.backend.claims import Bound, Found, Optimal, Unsatisfiable
from jsppr_compile.driver.engines.task import Report, Task
from jsppr_compile.encode.cumulative import power_tasks
from jsppr_compile.errors import SolverError
from jsppr_compile.presolve.frame import Frame


def run(task: Task, report: Report) -> None:
    frame = task.frame
    if frame.refuted:
        report(Unsatisfiable())
        return
    model, starts = _model(frame, task.encoding or "stacked")

    class Listener(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
        def on_solution_callback(self) -> None:
            report(Found([self.value(start) for start in starts]))

    solver = _tuned_solver(task)
    solver.best_bound_callback = lambda bound: report(
        Bound(min(math.floor(bound), frame.horizon + 1) * frame.shop.time_unit)
    )
    status = solver.solve(model, Listener())
    if status == cp_model.OPTIMAL:
        report(Optimal())
    elif status == cp_model.INFEASIBLE:
        report(Unsatisfiable())
    elif status == cp_model.MODEL_INVALID:
        raise SolverError(f"CP-SAT refuses the model: {model.validate()[:200]}")


def _model(frame: Frame, encoding: str) -> tuple[cp_model.CpModel, list[cp_model.IntVar]]:
    shop, model = frame.shop, cp_model.CpModel()
    starts = [
        model.new_int_var_from_domain(cp_model.Domain.from_intervals(list(map(list, domain))), "")
        for domain in frame.domains
    ]
    makespan = model.new_int_var(frame.lower_bound, frame.horizon, "")
    for job in shop.jobs:
        for o in job:
            model.add(starts[o] + shop.duration[o] <= (starts[o + 1] if o + 1 in job else makespan))
    for queue in shop.machines:
        model.add_no_overlap(
            [model.new_fixed_size_interval_var(starts[o], shop.duration[o], "") for o in queue]
        )
    tasks, dummies, capacity = power_tasks(frame, encoding)
    if tasks:
        pieces = [(starts[each.operation] + each.offset, each.length) for each in tasks]
        pieces += [(dummy.start, dummy.length) for dummy in dummies]
        model.add_cumulative(
            [model.new_fixed_size_interval_var(start, length, "") for start, length in pieces],
            [each.height for each in tasks] + [dummy.height for dummy in dummies],
            capacity,
        )
    model.minimize(makespan)
    return model, starts


def _tuned_solver(task: Task) -> cp_model.CpSolver:
    """Plain clause learning: here the linear relaxation and most of presolve cost more than they give."""
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.num_workers = task.threads
    parameters.random_seed = task.seed
    parameters.linearization_level = 0
    parameters.subsolvers.extend(["no_lp", "quick_restart_no_lp"])
    parameters.use_disjunctive_constraint_in_cumulative = False
    parameters.use_precedences_in_disjunctive_constraint = False
    parameters.cp_model_probing_level = 0
    parameters.symmetry_level = 0
    if (seconds := task.remaining()) is not None:
        parameters.max_time_in_seconds = seconds
    return solver
