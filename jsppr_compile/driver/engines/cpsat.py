"""CP-SAT on the `stacked` or the `paper` model."""

import math

from ortools.sat.python import cp_model

from jsppr_compile.backend.claims import Bound, Optimal, Unsatisfiable
from jsppr_compile.driver.engines.cp import checked_encoding, found
from jsppr_compile.driver.engines.cpsat_model import ShopModel
from jsppr_compile.driver.engines.task import Report, Task
from jsppr_compile.errors import SolverError

# CP-SAT's variables stay within 2^62, and a constraint adds a few of them.
LARGEST = 2**60


def run(task: Task, report: Report) -> None:
    frame, shop = task.frame, task.frame.shop
    encoding = checked_encoding(task, "CP-SAT", LARGEST)
    if frame.refuted:
        report(Unsatisfiable())
        return
    built = ShopModel(frame, encoding)
    if encoding != "paper" and frame.incumbent and shop.makespan(frame.incumbent) <= frame.horizon:
        built.hint(frame.incumbent)

    class Listener(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
        def on_solution_callback(self) -> None:
            report(found(shop, built.solution(self)))

    solver = _tuned_solver(task, built)
    solver.best_bound_callback = lambda bound: report(Bound(whole_bound(bound) * shop.time_unit))
    status = solver.solve(built.model, Listener())
    if status == cp_model.OPTIMAL:
        report(Optimal())
    elif status == cp_model.INFEASIBLE:
        report(Unsatisfiable())
    elif status == cp_model.MODEL_INVALID:
        cause = (built.model.validate() or solver.solution_info()).partition("\n")[0][:200]
        raise SolverError(f"CP-SAT refuses the model ({cause}); if its numbers are large, use coarser units")


def whole_bound(bound: float) -> int:
    """Never above the integer that the double stands for, which it may have rounded up from 2^53 on."""
    whole = math.floor(min(max(bound, 0), LARGEST))
    return whole - (whole >> 50)


def _tuned_solver(task: Task, built: ShopModel) -> cp_model.CpSolver:
    """Plain clause learning: here the linear relaxation and most of presolve cost more than they give."""
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.num_workers = task.threads
    parameters.random_seed = task.seed
    parameters.absolute_gap_limit = 0  # a gap is measured in doubles, which round large makespans together
    parameters.linearization_level = 0
    parameters.subsolvers.extend(["no_lp", "quick_restart_no_lp"])
    parameters.use_disjunctive_constraint_in_cumulative = False
    parameters.use_precedences_in_disjunctive_constraint = False
    parameters.cp_model_probing_level = 0
    parameters.symmetry_level = 0
    if built.by_pairs or built.overflows:
        parameters.cp_model_presolve = False  # it takes an area that overflows for a proof of infeasibility
        parameters.use_lns = not built.overflows  # each neighbourhood is presolved
        parameters.auto_detect_greater_than_at_least_one_of = False  # around a circuit, its bounds creep
    if (seconds := task.remaining()) is not None:
        parameters.max_time_in_seconds = seconds
    return solver
