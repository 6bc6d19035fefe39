"""Solution files of MIP solvers: stopped, cut off, inexact or foreign, none may yield a false verdict."""

import re

import pytest

from jsppr_compile.compiler.compile import compile_instance
from jsppr_compile.errors import InputError, JspprWarning, WrongAnswerError
from tests.brute_force import CORNER_CASES
from tests.encode.solvers import MIP_SOLVERS, cbc, cplex, decoded, glpk, gurobi, highs, scip, written
from tests.support import PAPER_2X2, make_instance, published

STARTS = {"s_0_0": 0, "s_0_1": 151, "s_1_0": 0, "s_1_1": 133}


@pytest.fixture
def model(tmp_path):
    return written(tmp_path, PAPER_2X2, "lp", horizon=300, analysis="paper")


def cbc_file(status="Optimal", objective=187, mark="", **changes):
    values = {"makespan": objective} | STARTS | changes
    entries = [f"{mark} {index:6} {name} {value} 0\n" for index, (name, value) in enumerate(values.items())]
    return f"{status} - objective value {objective}\n" + "".join(entries)


def long_shop(scale):
    """Two jobs that cannot run together. Only the first fits before the limit drops, by one time unit."""
    jobs = [[(0, 2 * scale + 1, 3)], [(1, 3 * scale + 2, 2)]]
    return make_instance(jobs, [(0, 4), (2 * scale + 1, 2), (6 * scale, 4)]), 5 * scale + 3


def test_values_are_rounded_not_truncated(model):
    result = decoded(model, cbc_file(s_0_0="-0", s_0_1="150.9999999", s_1_0="1e-9", s_1_1="1.33e+02"))
    assert (result.status, result.schedule.starts) == ("optimal", ((0, 151), (0, 133)))


def test_a_fractional_start_is_refused(model):
    with pytest.raises(WrongAnswerError, match=r"s_1_0 is 0\.5"):
        decoded(model, cbc_file(s_1_0=0.5))


def test_an_optimum_that_breaks_the_limit_is_a_wrong_answer(model):
    with pytest.raises(WrongAnswerError, match="power"):
        decoded(model, cbc_file(objective=143, s_0_1=89, s_1_1=89))


@pytest.mark.parametrize(
    "text",
    [
        cbc_file("Stopped on time", s_0_1=123.58654),
        cbc_file("Stopped on time", mark="**"),
        cbc_file("Stopped on iterations", s_0_1=89),
        cbc_file("Stopped on time (no integer solution - continuous used)"),
    ],
)
def test_values_after_cbc_stops_need_not_be_a_schedule(model, text):
    result = decoded(model, text)
    assert (result.status, result.schedule, result.lower_bound) == ("unknown", None, 0)
    assert "Stopped" in result.message


@pytest.mark.parametrize(
    "status", ["Stopped on time", "Stopped on iterations", "Optimal (within gap tolerance)"]
)
def test_cbc_keeps_its_best_without_a_proof(model, status):
    result = decoded(model, cbc_file(status))
    assert (result.status, result.makespan) == ("feasible", 187)


@pytest.mark.parametrize(
    ("solver", "arguments", "options"),
    [
        (cbc, ["-printingOptions", "all"], {}),
        (glpk, [], {"write": "-o"}),
        (highs, [], {"style": 1}),
        (highs, [], {"style": 4}),
        (highs, [], {"log": True}),
    ],
)
def test_other_styles_of_file(model, solver, arguments, options):
    result = decoded(model, solver(model, *arguments, **options))
    assert (result.status, result.makespan) == ("optimal", 187)


@pytest.mark.parametrize("solver", [scip, gurobi])
def test_a_file_without_a_status_proves_nothing(model, solver):
    result = decoded(model, solver(model, log=False))
    assert (result.status, result.makespan) == ("feasible", 187)
    assert "log" in result.message


@pytest.mark.parametrize(
    ("solver", "arguments", "options"),
    [
        (cbc, ["-sec", "0.001"], {}),
        (glpk, ["--tmlim", "0"], {}),
        (highs, [], {"time_limit": 1e-6}),
        (scip, [], {"limits/time": 0}),
        (cplex, [], {"seconds": 0}),
        (gurobi, [], {"TimeLimit": 0}),
    ],
)
def test_time_out_without_a_solution(tmp_path, solver, arguments, options):
    instance, best = published("3_5")
    path = written(tmp_path, instance, "lp", horizon=best, analysis="plain")
    result = decoded(path, solver(path, *arguments, **options))
    assert (result.status, result.schedule) == ("unknown", None)
    assert result.lower_bound <= best


@pytest.mark.parametrize(
    ("solver", "arguments", "options"),
    [
        (cbc, ["-ratioGap", "0.9"], {}),
        (glpk, ["--mipgap", "0.9"], {}),
        (highs, [], {"mip_rel_gap": 0.9}),
        (scip, [], {"limits/gap": 9.0}),
        (cplex, [], {"gap": 0.9}),
        (gurobi, [], {"MIPGap": 0.9}),
    ],
)
def test_a_wide_gap_makes_up_no_optimum(tmp_path, solver, arguments, options):
    instance = make_instance(
        [[(0, 9 + k, 3, 2, 2), (1, 20 - 3 * k, 4)] for k in range(3)], [(0, 8), (15, 6), (40, 9)]
    )
    path = written(tmp_path, instance, "lp", horizon=instance.safe_horizon, analysis="paper")
    result = decoded(path, solver(path, *arguments, **options))
    assert result.lower_bound <= decoded(path, highs(path)).makespan <= result.makespan


def test_highs_without_a_bound_is_believed_only_up_to_its_default_gap(tmp_path):
    instance, best = long_shop(8000)
    path = written(tmp_path, instance, "lp", horizon=best + 100, analysis="plain")
    result = decoded(path, re.sub(r"Objective_bound .*\n", "", highs(path)))
    assert (result.status, result.makespan, result.lower_bound) == ("feasible", best, best - 4)


@pytest.mark.parametrize("solver", MIP_SOLVERS)
def test_a_makespan_above_ten_thousand(tmp_path, solver):
    instance, best = long_shop(4000)
    path = written(tmp_path, instance, "lp", horizon=instance.safe_horizon, analysis="paper")
    result = decoded(path, solver(path))
    assert (result.status, result.makespan) == ("optimal", best)


def test_proofs_are_not_accepted_where_tolerances_exceed_a_unit(tmp_path):
    instance, best = long_shop(10**7)
    path = written(tmp_path, instance, "lp", horizon=best + 5, analysis="plain")
    found = decoded(path, highs(path))
    assert (found.status, found.makespan) == ("feasible", best)
    denied = decoded(path, "Infeasible - objective value 0\n")
    assert (denied.status, denied.lower_bound) == ("unknown", 0)
    assert "tolerances" in denied.message


def test_eight_digits_are_too_few_for_a_late_start(tmp_path):
    instance = make_instance([[(0, 123456789), (1, 1)]])
    path = written(tmp_path, instance, "lp")
    with pytest.raises(InputError, match="8 digits"):
        decoded(path, cbc(path))


def test_a_common_factor_keeps_long_times_exact(tmp_path):
    instance = make_instance([[(0, 2 * 123456789), (1, 123456789)], [(0, 123456789)]])
    path = written(tmp_path, instance, "mps")
    text = cbc(path)
    assert "objective value 370370367.0" in text
    assert decoded(path, text).makespan == 370370367


def test_large_numbers_are_warned_of_and_then_refused():
    with pytest.warns(JspprWarning, match="tolerances"):
        compile_instance(long_shop(10**5)[0], "lp")
    with pytest.raises(InputError, match="cannot hold"):
        compile_instance(
            make_instance([[(0, 1, 2**63)], [(1, 1, 3)]], [(0, 2**63 + 1)]), "mps", analysis="plain"
        )


@pytest.mark.parametrize("solver", MIP_SOLVERS)
def test_the_answer_to_another_file_is_an_error(tmp_path, model, solver):
    (tmp_path / "other").mkdir()
    other = written(tmp_path / "other", CORNER_CASES["one machine"], "lp", horizon=20, analysis="paper")
    with pytest.raises(InputError, match="does not belong"):
        decoded(model, solver(other))


@pytest.mark.parametrize("solver", MIP_SOLVERS)
def test_a_file_cut_within_a_start_time_gives_no_schedule(model, solver):
    text = solver(model)
    two_digits_in = re.search(r'(?:j 3|s_0_1)(?: +|" index="2" value=")1.', text).end()
    result = decoded(model, text[:two_digits_in])
    assert result.schedule is None
    assert "cut off" in result.message


@pytest.mark.parametrize("format", ["lp", "mps"])
def test_files_are_short_lined_ascii_and_the_same_each_time(format):
    instance = published("3_4")[0]
    first, second = (b"".join(compile_instance(instance, format).chunks()) for _ in range(2))
    assert first == second
    assert first.isascii()
    assert max(map(len, first.splitlines())) < 255


@pytest.mark.parametrize("solver", [cbc, glpk, highs])
def test_tabs_and_blank_lines_make_no_difference(model, solver):
    result = decoded(model, solver(model).replace(" ", "\t").replace("\n", "\n\n"))
    assert (result.status, result.makespan) == ("optimal", 187)


def test_cbc_is_not_blamed_for_a_file_that_is_cut_within_a_line(model):
    text = cbc_file().replace(" 0\n", " 0.25\n")
    for end in range(text.index("187") + 1, len(text)):
        if text[end - 1] != "\n":
            assert decoded(model, text[:end]).makespan in (None, 187)
