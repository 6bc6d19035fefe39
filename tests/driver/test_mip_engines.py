"""The highs, scip and minizinc engines, through `solve`."""

import pytest

from jsppr_compile.driver.solve import solve
from jsppr_compile.errors import SolverError
from tests.brute_force import CORNER_CASES
from tests.support import PAPER_2X2, make_instance, need_module, need_program, published


def need(solver):
    if solver == "gecode":
        need_program("minizinc")
    need_module({"highs": "highspy", "scip": "pyscipopt", "gecode": "minizinc"}[solver])


@pytest.mark.parametrize(
    ("solver", "format"), [("highs", "lp"), ("scip", "mps"), ("gecode", "mzn"), ("gecode", "dzn")]
)
def test_published_optimum(solver, format):
    need(solver)
    instance, best = published("3_4")
    result = solve(instance, solver, format=format, threads=1)
    assert (result.status, result.makespan, result.fallback) == ("optimal", best, False)


@pytest.mark.parametrize("solver", ["highs", "scip", "gecode"])
def test_the_papers_model_refutes_what_does_not_fit(solver):
    need(solver)
    result = solve(CORNER_CASES["fit only one at a time"], solver, encoding="paper", threads=1)
    assert (result.status, result.evidence) == ("infeasible", "solver")


@pytest.mark.filterwarnings("ignore:.*tolerances")
@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_the_gap_is_zero(solver):
    """The default gap would let pass any schedule within 112 of this optimum."""
    need(solver)
    instance = make_instance([[(0, 21), (1, 1125978)], [(0, 20), (2, 1)], [(1, 22)]])
    result = solve(instance, solver, encoding="paper", horizon=1126100, threads=1)
    assert (result.status, result.makespan) == ("optimal", 1126000)


def test_a_minizinc_solver_is_chosen_by_name():
    need("gecode")
    assert solve(PAPER_2X2, "minizinc:org.gecode.gecode").makespan == 187
    with pytest.raises(SolverError, match="no solver no-such-solver"):
        solve(PAPER_2X2, "minizinc:no-such-solver")
