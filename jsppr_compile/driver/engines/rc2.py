"""RC2, PySAT's core-guided MaxSAT solver. It raises the lower bound until its first schedule, the optimum."""

from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

from jsppr_compile.backend.claims import Bound, Found, Optimal, Unsatisfiable
from jsppr_compile.driver.engines.sat_backend import as_lists, backend_of, encoding_of
from jsppr_compile.driver.engines.task import Report, Task
from jsppr_compile.encode.boolean.encodings import encode
from jsppr_compile.errors import InputError

UNSUITABLE = ("kissat404", "lingeling")


def run(task: Task, report: Report) -> None:
    if (backend := backend_of(task)) in UNSUITABLE:
        raise InputError(
            f"rc2 needs a back end with limited solving under assumptions, which {backend} lacks"
        )
    encoded = encode(task.frame, encoding_of(task, "wcnf"), minimise=True)
    formula = encoded.formula
    assert formula.objective is not None
    weights, variables = formula.objective
    soft = WCNF()
    soft.extend([[-variable] for variable in variables.tolist()], weights.tolist())
    soft.nv = formula.variable_count

    class Reporting(RC2):  # type: ignore[misc]
        def process_core(self) -> None:
            super().process_core()
            report(Bound(self.cost))

    with Reporting(soft, solver=backend) as solver:
        for clause in as_lists(formula.take_clauses(), task.seed):
            solver.oracle.add_clause(clause)
        if (model := solver.compute()) is None:
            report(Unsatisfiable())
        else:
            starts, choices = encoded.codes.read(model)
            report(Found(starts, solver.cost, choices))
            report(Optimal(solver.cost))
