"""The MiniZinc files against the Challenge's rules, and each form of MiniZinc's output."""

import re

import pytest

from jsppr_compile import generate
from jsppr_compile.compiler.compile import compile_instance
from jsppr_compile.emit import dzn
from jsppr_compile.errors import InputError, JspprWarning
from tests.brute_force import CORNER_CASES, optimum
from tests.encode.solvers import decoded, gecode, written
from tests.support import PAPER_2X2, ROOT, STORED, make_instance
from tests.tiny_shops import ONE_BEST_CHOICE

MODES = [
    [],
    ["-i", "--statistics"],
    ["--output-mode", "json", "--output-objective"],
    ["--json-stream"],
    ["--json-stream", "--output-mode", "json", "--output-objective", "-i", "--statistics"],
]


@pytest.fixture
def model(tmp_path):
    return written(tmp_path, PAPER_2X2, "mzn", horizon=300, analysis="paper")


@pytest.mark.parametrize("mode", MODES, ids=" ".join)
def test_every_output_mode(tmp_path, model, mode):
    result = decoded(model, gecode(model, *mode))
    assert (result.status, result.makespan, result.evidence) == ("optimal", 187, "solver")
    short = written(tmp_path, PAPER_2X2, "mzn", horizon=186, analysis="paper")
    assert decoded(short, gecode(short, *mode)).lower_bound == 187


@pytest.mark.parametrize("mode", MODES[::2], ids=" ".join)
def test_choices_are_decoded(tmp_path, mode):
    path = written(tmp_path, ONE_BEST_CHOICE, "mzn", horizon=9, analysis="paper")
    result = decoded(path, gecode(path, *mode))
    assert (result.status, result.makespan, result.schedule.choices) == ("optimal", 5, ((2, 0), (1,)))


@pytest.mark.parametrize("choice", ["", "choice = [2, 0];", "choice = [3, 0, 1];", "choice = [-1, 0, 1];"])
def test_choices_that_are_missing_or_do_not_exist_are_an_error(tmp_path, choice):
    with pytest.raises(InputError, match=r"does not belong.*choice"):
        decoded(written(tmp_path, ONE_BEST_CHOICE, "mzn"), f"start = [0, 3, 0];\n{choice}\n----------\n")


def test_stacked_points_to_the_model_that_takes_alternatives():
    with pytest.raises(InputError, match=r"does not take alternatives. Use --encoding multimode"):
        compile_instance(ONE_BEST_CHOICE, "dzn", encoding="stacked")


@pytest.mark.parametrize("format", ["mzn", "dzn"])
def test_files_of_the_first_release_still_run(tmp_path, format):
    path = tmp_path / f"stored.{format}"
    path.write_bytes((STORED / f"manifest-1.{format}").read_bytes())
    result = decoded(path, gecode(path))
    assert (result.status, result.makespan) == ("optimal", optimum(CORNER_CASES["common factors"]))


@pytest.mark.parametrize("mode", [["-i"], ["-i", "--json-stream", "--output-mode", "json"]], ids=" ".join)
def test_output_cut_anywhere_never_claims_too_much(model, mode):
    text = gecode(model, *mode)
    verdict = max(text.rfind("=========="), text.rfind("OPTIMAL_SOLUTION"))
    first = re.search(r'start"? *[=:].*?\].*?\n', text, re.DOTALL).end()
    statuses = {decoded(model, text[:end]).status for end in range(verdict + 5, first, -7)}
    assert "feasible" in statuses
    assert "optimal" not in statuses


@pytest.mark.parametrize(
    "text", ["=====UNKNOWN=====\n", "=====ERROR=====\n", '{"type": "error", "message": "x"}\n']
)
def test_no_answer_is_not_infeasibility(model, text):
    result = decoded(model, text)
    assert (result.status, result.lower_bound) == ("unknown", 0)


@pytest.mark.parametrize("text", ["x = 3;\n----------\n", "start = [1, 2];\n----------\n"])
def test_the_solution_of_another_model_is_an_error(model, text):
    with pytest.raises(InputError, match="does not belong"):
        decoded(model, text)


def test_the_objective_is_the_makespan_in_the_instances_units(tmp_path):
    path = written(tmp_path, CORNER_CASES["common factors"], "mzn")
    text = gecode(path)
    assert "time_unit = 3;" in path.read_text()
    assert f"objective = {decoded(path, text).makespan};" in text


@pytest.mark.parametrize("format", ["mzn", "dzn"])
def test_the_licence_opens_every_file(format):
    texts = [path.read_text() for path in (ROOT / "models").glob("*.mzn")]
    for text in [*texts, b"".join(compile_instance(PAPER_2X2, format).chunks()).decode()]:
        assert re.match(r"%.*MIT License", text)
        assert text.count("MIT License") == 1


@pytest.mark.parametrize("encoding", ["stacked", "multimode", "paper"])
def test_the_search_keeps_to_the_challenges_rules(encoding):
    text = re.sub(r"%.*", "", (ROOT / "models" / f"{encoding}.mzn").read_text())
    searches = re.findall(r"(?:int|bool)_search\(.*, (\w+), (\w+), (\w+)\)", text)
    assert len(searches) == len(re.findall(r"(?<!seq)_search\(", text)) > 0
    for variable, value, strategy in searches:
        assert variable in ("input_order", "first_fail", "anti_first_fail", "smallest", "largest")
        assert value.removeprefix("indomain_") in ("min", "max", "median", "split", "reverse_split")
        assert strategy == "complete"
    assert not re.search(r"float|restart|globals\.mzn", text)
    for name in re.findall(r"(?:int|bool)_search\((?:sort_by\(|\[)?(\w+)", text):
        assert re.search(rf"\bvar [^:;]+: {name}(;| :: output\b)", text), f"{name} is defined but not output"


@pytest.mark.parametrize(("duration", "words"), [(6 * 10**6, "past 5000000;"), (5 * 10**8, "Chuffed")])
def test_numbers_too_large_for_some_solver_earn_a_warning(duration, words):
    with pytest.warns(JspprWarning, match=words):
        compile_instance(make_instance([[(0, duration), (0, 1)]]), "mzn")


def test_numbers_up_to_a_billion_are_solved_and_larger_ones_refused(tmp_path):
    jobs = [[(0, 10**9 - 1, 10**9, 0, 0)], [(1, 10**9, 7, 10**8, 5)]]
    path = written(tmp_path, make_instance(jobs, [(0, 10**9 + 3)]), "mzn")
    assert decoded(path, gecode(path)).makespan == 2 * 10**9 - 1
    with pytest.raises(InputError, match="2147483646"):
        compile_instance(make_instance([[(0, 2**31 - 1), (0, 2)]]), "dzn")


def test_a_long_table_of_setups_is_written_in_parts(monkeypatch):
    shop = generate(jobs=6, machines=3, seed=1, alternatives=2, setups=4)
    artifact = compile_instance(shop, "dzn", analysis="plain")
    whole = list(artifact.chunks())
    monkeypatch.setattr(dzn, "NUMBERS_AT_ONCE", 10)
    parts = list(artifact.chunks())
    assert len(parts) > len(whole) + 2 and b"".join(parts) == b"".join(whole)
