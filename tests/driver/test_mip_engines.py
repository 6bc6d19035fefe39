"""The highs, scip and minizinc engines, through `solve`."""

import importlib.util
import json
import os
from pathlib import Path

import pytest

from jsppr_compile.driver.solve import solve
from jsppr_compile.errors import SolverError
from jsppr_compile.problem.instance import RULES
from tests.brute_force import CORNER_CASES, optimum
from tests.support import PAPER_2X2, make_instance, need_module, need_program, published
from tests.tiny_shops import tiny_shop


def need(solver):
    if program := {"gecode": "minizinc", "cbc": "cbc", "glpk": "glpsol"}.get(solver):
        need_program(program)
    if module := {"highs": "highspy", "scip": "pyscipopt", "gecode": "minizinc"}.get(solver):
        need_module(module)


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


@pytest.mark.parametrize(
    ("solver", "format"),
    [("highs", "mps"), ("scip", "lp"), ("gecode", "dzn"), ("cbc", "lp"), ("glpk", "mps")],
)
def test_every_rule_at_once(solver, format):
    need(solver)
    instance = next(each for each in map(tiny_shop, range(9)) if each.rules == RULES and optimum(each))
    best = optimum(instance)
    result = solve(instance, solver, format=format, horizon=best + 5, analysis="paper", threads=1)
    assert (result.status, result.makespan, result.evidence, result.fallback) == (
        "optimal",
        best,
        "solver",
        False,
    )


def two_on_a_machine(duration):
    return make_instance([[(0, duration)], [(0, duration + 1)]])


def test_chuffed_is_not_given_numbers_past_its_limit(tmp_path, monkeypatch):
    """Debian has no Chuffed, so Gecode runs under its name."""
    need("gecode")
    entry = {
        "id": "org.chuffed.chuffed",
        "name": "Chuffed",
        "version": "0.13",
        "executable": need_program("fzn-gecode"),
    }
    (tmp_path / "chuffed.msc").write_text(json.dumps(entry))
    monkeypatch.setenv("MZN_SOLVER_PATH", str(tmp_path))
    within = solve(two_on_a_machine(249_999_999), "chuffed", analysis="paper")
    assert (within.status, within.makespan) == ("optimal", 499_999_999)
    past = solve(two_on_a_machine(250_000_000), "chuffed", analysis="paper")
    assert (past.ending, past.lower_bound) == ("failed", 0)
    assert "numbers up to 500000000, and this model holds 500000001" in past.message


def test_a_mip_solver_under_minizinc_proves_nothing_with_large_numbers(tmp_path, monkeypatch):
    need("gecode")
    need_module("cplex")
    library = next(Path(importlib.util.find_spec("cplex").origin).parent.rglob("libcplex*"))
    (tmp_path / ".minizinc").mkdir()
    defaults = {"solverDefaults": [["org.minizinc.mip.cplex", "--cplex-dll", os.fspath(library)]]}
    (tmp_path / ".minizinc" / "Preferences.json").write_text(json.dumps(defaults))
    monkeypatch.setenv("HOME", str(tmp_path))
    small, large = (
        solve(two_on_a_machine(each), "minizinc:cplex", analysis="paper") for each in (30, 3 * 10**6)
    )
    assert (small.status, small.makespan) == ("optimal", 61)
    assert (large.status, large.makespan) == ("feasible", 6_000_001)
    assert "proof is not accepted" in large.message


def test_a_minizinc_solver_is_chosen_by_name():
    need("gecode")
    assert solve(PAPER_2X2, "minizinc:org.gecode.gecode").makespan == 187
    with pytest.raises(SolverError, match="no solver no-such-solver"):
        solve(PAPER_2X2, "minizinc:no-such-solver")
