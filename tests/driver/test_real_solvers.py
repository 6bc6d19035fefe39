"""Every solver that installs here, run for real through `solve`."""

import os

import pytest

from jsppr_compile.backend.decode import decode
from jsppr_compile.compiler.compile import compile_instance
from jsppr_compile.driver.catalog import load_catalog
from jsppr_compile.driver.context import Journal
from jsppr_compile.driver.installed import find_program, missing
from jsppr_compile.driver.solve import solve
from jsppr_compile.frontend.generate import generate
from jsppr_compile.report.inventory import TRIAL, TRIAL_OPTIMUM, inventory
from tests.brute_force import CORNER_CASES, optimum
from tests.fakes import given_time_for_a_schedule
from tests.support import PAPER_2X2, make_instance, published

pytestmark = pytest.mark.usefixtures("tidy")

PROGRAMS = ["cadical", "kissat", "minisat", "cryptominisat", "clasp", "sat4j", "cbc", "glpk"]
ENGINES = ["exact", "scip", "gecode", "cpoptimizer", "cpsat", "pysat:glucose4", "rc2", "highs"]


def need_solver(name):
    solver = load_catalog().solver(name)
    return pytest.skip(f"{name}: {cause}") if (cause := missing(solver)) else solver


def test_the_trial_instance_has_the_stated_optimum():
    assert optimum(TRIAL) == TRIAL_OPTIMUM


@pytest.mark.parametrize(
    ("name", "format"),
    [(name, format) for name in PROGRAMS for format in load_catalog().solver(name).reads]
    + [(name, None) for name in ENGINES],
)
def test_each_solver_finds_and_proves_the_optimum_by_itself(tmp_path, monkeypatch, name, format):
    (odd := tmp_path / "-my 'sólvers'").mkdir()
    for program, *_ in need_solver(name).commands.values():
        if not (odd / program).exists():
            (odd / program).symlink_to(find_program(program))
    monkeypatch.setenv("PATH", str(odd), prepend=os.pathsep)
    result = solve(TRIAL, name, format=format, horizon=TRIAL_OPTIMUM + 1, analysis="plain", threads=1, seed=3)
    assert (result.status, result.makespan, result.evidence) == ("optimal", TRIAL_OPTIMUM, "solver")
    assert (result.solver, result.ending, result.fallback) == (name, "finished", False)


@pytest.mark.parametrize("name", [*PROGRAMS, "exact", "cpoptimizer"])
def test_each_solver_proves_infeasibility_by_itself(tmp_path, name):
    solver, instance, artifact = need_solver(name), CORNER_CASES["fit only one at a time"], None
    if solver.engine is None:
        artifact = tmp_path / f"shop.{solver.reads[0]}.gz"
        compile_instance(instance, solver.reads[0], dialect=solver.dialect, analysis="plain").write(artifact)
    result = solve(instance, name, artifact=artifact, analysis="plain", threads=1)
    assert (result.status, result.evidence) == ("infeasible", "solver")


@pytest.mark.parametrize(
    ("name", "encoding"), [("exact", None), ("cpoptimizer", "stacked"), ("cpoptimizer", "paper")]
)
def test_our_engines_agree_with_brute_force(tmp_path, name, encoding):
    """In this process, since starting one for each case would take ten times as long."""
    from importlib import import_module

    from jsppr_compile.backend.claims import Found, Optimal, Unsatisfiable
    from jsppr_compile.compiler.analysis import build_frame
    from jsppr_compile.driver.engines.task import Task
    from jsppr_compile.emit.manifest import schedule_of
    from jsppr_compile.problem.verify import verify

    need_solver(name)
    for case, instance in CORNER_CASES.items():
        frame, claims = build_frame(instance, horizon=instance.safe_horizon, analysis="plain"), []
        if not frame.refuted:
            task = Task(instance=instance, frame=frame, encoding=encoding, folder=tmp_path)
            import_module(f"jsppr_compile.driver.engines.{name}").run(task, claims.append)
            assert claims[-1] == (Unsatisfiable() if optimum(instance) is None else Optimal()), case
        found = [schedule_of(instance, 1, c.starts, c.choices) for c in claims if isinstance(c, Found)]
        checks = [verify(instance, schedule) for schedule in found]
        assert all(check.feasible for check in checks), case
        assert min((check.makespan for check in checks), default=None) == optimum(instance), case


@pytest.mark.parametrize("name", ["exact", "cpoptimizer", "kissat", "clasp"])
def test_a_published_optimum(name):
    need_solver(name)
    instance, best = published("3_4")
    result = solve(instance, name, threads=1)
    assert (result.status, result.makespan) == ("optimal", best)


def test_a_decision_solver_is_driven_down_from_a_loose_horizon(tmp_path):
    need_solver("cadical")
    journal = Journal()
    result = solve(
        PAPER_2X2, "cadical", horizon=400, analysis="plain", keep=tmp_path / "kept", journal=journal
    )
    assert (result.status, result.makespan) == ("optimal", 187)
    assert sum("cadical" in command[0] for command in journal.commands) < 10
    kept = {path.name for path in (tmp_path / "kept").iterdir()}
    assert {"paper_2x2.cnf", "paper_2x2.h187.cnf", "paper_2x2.cadical.log"} <= kept


def test_a_refuted_horizon_is_a_bound_and_not_infeasibility():
    need_solver("minisat")
    result = solve(TRIAL, "minisat", horizon=TRIAL_OPTIMUM - 1, analysis="plain")
    assert (result.status, result.lower_bound, result.ending) == ("unknown", TRIAL_OPTIMUM, "finished")
    assert result.message == "no schedule ends by 6"


def test_what_is_kept_decodes_again(tmp_path):
    need_solver("clasp")
    solve(TRIAL, "clasp", analysis="plain", keep=tmp_path / "kept")
    again = decode(tmp_path / "kept" / "trial.opb", tmp_path / "kept" / "trial.clasp.log")
    assert (again.status, again.makespan) == ("optimal", TRIAL_OPTIMUM)


@pytest.mark.parametrize("name", ["cbc", "glpk"])
def test_a_makespan_above_ten_thousand_is_exact(name):
    need_solver(name)
    # A relative gap of 1e-4 would accept the other order of these jobs, which ends 2 later.
    instance = make_instance([[(0, 3), (1, 20_001)], [(0, 1), (1, 20_000)]])
    result = solve(instance, name, horizon=40_005, analysis="plain")
    assert (result.status, result.makespan) == ("optimal", 40_002)


@pytest.mark.parametrize("name", ["cbc", "glpk"])
def test_a_mip_solver_at_its_limit_hands_over_its_best(name):
    """CBC needs SIGINT for this, and GLPK must reach its own limit first."""
    need_solver(name)
    shop = make_instance(
        [[((job + m) % 3, 3 + (7 * job + 5 * m) % 11) for m in range(3)] for job in range(10)]
    )
    options = {"horizon": shop.safe_horizon, "analysis": "plain"}
    result = given_time_for_a_schedule(lambda seconds: solve(shop, name, time_limit=seconds, **options), 3)
    assert (result.status, result.ending, result.fallback) == ("feasible", "time-limit", False)


@pytest.mark.parametrize("name", [*PROGRAMS, "scip", "gecode"])
def test_a_time_out_without_a_schedule_is_unknown(tmp_path, name):
    solver, artifact = need_solver(name), None
    # Twelve stretches of power hold three operations each. There are 37, and no solver sees why they fail.
    stretches = [(8 * number + offset, limit) for number in range(12) for offset, limit in ((0, 1), (7, 0))]
    shop = make_instance([[(0, 2, 1)]] * 37, stretches)
    if solver.engine is None:
        artifact = tmp_path / f"shop.{solver.reads[0]}"
        options = {"dialect": solver.dialect, "horizon": 96, "analysis": "plain"}
        compile_instance(shop, solver.reads[0], **options).write(artifact)
    limit = 0.4 if artifact else 1.5
    result = solve(shop, name, artifact=artifact, horizon=96, analysis="plain", time_limit=limit, threads=1)
    assert (result.status, result.schedule, result.ending) == ("unknown", None, "time-limit")
    assert result.seconds < limit + 2


def test_an_embedded_engine_is_held_to_the_memory_limit():
    result = solve(generate(jobs=12, machines=5, seed=1), "pysat", memory_limit=40 << 20, time_limit=60)
    assert (result.status, result.ending) == ("unknown", "memory-limit")


def test_an_engines_refusal_is_a_failure_in_its_own_words():
    need_solver("cpoptimizer")
    result = solve(generate(jobs=30, machines=10, seed=1), "cpoptimizer", analysis="plain", time_limit=20)
    if result.ending != "time-limit":  # as with a full licence
        assert (result.status, result.ending) == ("unknown", "failed")
        assert "size limit" in result.message


def test_the_greedy_reports_only_its_own_schedules_and_repeats_itself():
    instance = generate(jobs=6, machines=4, seed=2)
    first, second = (solve(instance, "greedy", seed=5) for _ in range(2))
    assert first.schedule == second.schedule
    assert first.makespan >= first.lower_bound > 0
    assert not first.fallback


def test_check_passes_real_solvers_and_checkers():
    need_solver("glpk")
    found = inventory(["glpk", "auto", "dratify"], check=True)
    assert [(each.check, each.problem) for each in found] == [("ok", None)] * 3
    assert all(each.version[0].isdigit() for each in found)
