"""The paper's Algorithm 2: one persistent SAT solver, tightened by unit clauses after each schedule."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from pysat.solvers import Solver

from jsppr_compile.backend.claims import Found, Optimal, Unsatisfiable
from jsppr_compile.driver.engines.sat_backend import as_lists, backend_of, encoding_of
from jsppr_compile.driver.engines.task import Report, Task
from jsppr_compile.emit.manifest import schedule_of
from jsppr_compile.encode.boolean.encodings import ENCODERS, Codes, require_short_horizon
from jsppr_compile.encode.boolean.formula import Formula
from jsppr_compile.encode.boolean.grid import Grid, coarse_stride
from jsppr_compile.presolve.shop import POWER, Shop
from jsppr_compile.problem.schedule import Schedule
from jsppr_compile.problem.verify import verify

# These abort if they are given a clause after they have solved.
SINGLE_USE = ("kissat404",)


def run(task: Task, report: Report) -> None:
    frame, shop, backend = task.frame, task.frame.shop, backend_of(task)
    if frame.refuted:
        report(Unsatisfiable())
        return
    require_short_horizon(frame.horizon)
    formula, encoding, grid = Formula(), encoding_of(task, "cnf"), None
    if encoding == "grid" and backend not in SINGLE_USE:
        # Most instants are implied by their neighbours, and each costs propagation at every conflict.
        grid = Grid(formula, frame, coarse_stride(frame))
    starts = grid.starts if grid else ENCODERS[encoding](formula, frame)

    formula.add(formula.variable())  # Maplesat crashes on a formula without variables
    codes, found = Codes.of(starts), False
    with _oracle(formula, backend, task.seed) as next_model:
        while (model := next_model()) is not None:
            times, choices = codes.read(model)
            schedule = schedule_of(shop.instance, shop.time_unit, times, choices)
            if grid and _refined(grid, shop, schedule):
                continue
            found, makespan = True, schedule.makespan(shop.instance) // shop.time_unit
            report(Found(times, choices=choices))
            if makespan <= frame.lower_bound:
                break
            starts.end_by(makespan - 1)
    report(Optimal() if found else Unsatisfiable())


@contextmanager
def _oracle(formula: Formula, backend: str, seed: int) -> Iterator[Callable[[], list[int] | None]]:
    """Gives a function that solves the formula as it then stands."""

    def solve(solver: Solver) -> list[int] | None:
        for clause in as_lists(formula.clauses() if backend in SINGLE_USE else formula.take_clauses(), seed):
            solver.add_clause(clause)
        return (solver.get_model() or []) if solver.solve() else None

    def solve_afresh() -> list[int] | None:
        with Solver(name=backend) as solver:
            return solve(solver)

    if backend in SINGLE_USE:
        yield solve_afresh
    else:
        with Solver(name=backend) as persistent:
            yield lambda: solve(persistent)


def _refined(grid: Grid, shop: Shop, schedule: Schedule) -> bool:
    """Whether the schedule overloads some resource between the instants that the grid has checked so far."""
    names = ["", *(resource.name for resource in shop.instance.resources)]
    overloads = defaultdict(list)
    for each in verify(shop.instance, schedule).violations:
        if each.kind in ("power", "resource"):
            stretch = each.time // shop.time_unit, each.until // shop.time_unit - 1
            overloads[POWER + names.index(each.resource)].append(stretch)
    refined = [grid.refine(resource, stretches) for resource, stretches in overloads.items()]
    return any(refined)
