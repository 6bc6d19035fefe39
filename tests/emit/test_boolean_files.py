"""OPB, WCNF and CNF as written: their grammar, their numbers, and what real solvers make of them."""

import re
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jsppr_compile.backend.decode import decode
from jsppr_compile.compiler.analysis import build_frame
from jsppr_compile.compiler.compile import compile_frame, compile_instance
from jsppr_compile.compiler.formats import encodings_of
from jsppr_compile.emit.options import DIALECTS
from jsppr_compile.errors import InputError
from jsppr_compile.frontend.generate import generate
from tests.brute_force import CORNER_CASES, optimum, tiny_instances
from tests.emit import grammar
from tests.support import PAPER_2X2, make_instance, need_program, published

PAIRS = [(format, encoding) for format in ("opb", "wcnf", "cnf") for encoding in encodings_of(format)]
RC2 = [sys.executable, "-m", "pysat.examples.rc2", "-vv"]


def text_of(artifact):
    return b"".join(artifact.chunks()).decode()


def run(command, artifact, folder):
    """The decoded result, and the last objective that the solver printed."""
    path, log = folder / f"model.{artifact.manifest.options.format}", folder / "log"
    artifact.write(path)
    log.write_text(subprocess.run([*command, path], capture_output=True, text=True, timeout=100).stdout)
    objectives = re.findall(r"^o (\d+)$", log.read_text(), re.MULTILINE)
    return decode(path, log), int(objectives[-1]) if objectives else None, log.read_text()


def check_optimum(instance, best, format, encoding, analysis, horizon, folder):
    def solve(solver, horizon):
        frame = build_frame(instance, horizon=horizon, analysis=analysis)
        artifact = compile_frame(frame, format, encoding=encoding, dialect="classic")
        return run([need_program(solver)], artifact, folder)

    if best is None:
        result, _, log = solve("cadical" if format == "cnf" else "clasp", instance.safe_horizon)
        assert "s UNSATISFIABLE" in log
        assert result.status == "infeasible"
    elif format == "cnf":
        assert solve("cadical", best)[0].makespan == best
        assert best == 0 or "s UNSATISFIABLE" in solve("cadical", best - 1)[2]
    else:
        result, objective, _ = solve("clasp", horizon)
        # clasp prints no objective for a makespan of 0, where it has nothing to minimise.
        assert (result.status, result.makespan, objective or 0) == ("optimal", best, best)


@pytest.mark.parametrize("name", CORNER_CASES)
def test_every_file_keeps_to_the_grammar(name):
    instance = CORNER_CASES[name]
    for analysis, horizon in (("full", None), ("plain", 9), ("paper", 7), ("plain", 0)):
        frame = build_frame(instance, horizon=horizon, analysis=analysis)
        for format, encoding in PAIRS:
            for dialect, decision in (("competition", False), ("classic", False), ("classic", True)):
                artifact = compile_frame(frame, format, encoding=encoding, dialect=dialect, decision=decision)
                grammar.check(text_of(artifact), format, dialect)


@pytest.mark.parametrize(("format", "encoding"), PAIRS)
def test_a_larger_file_keeps_to_the_grammar(format, encoding):
    instance = generate(jobs=3, machines=3, seed=1) if encoding != "paper" else PAPER_2X2
    grammar.check(text_of(compile_instance(instance, format, encoding=encoding)), format, "competition")


@pytest.mark.parametrize(
    "text",
    [
        "* #variable= 2 #constraint= 1\n+1 x1 +1 ~x2 >= 1 ;\n",
        "* #variable= 3 #constraint= 1\n+1 x1 +1 x3 >= 1 ;\n",
        "* #variable= 2 #constraint= 2\n+1 x1 +1 x2 >= 1 ;\n",
        "* #variable= 1 #constraint= 1\n+1 x1 -1 x1 >= 0 ;\n",
    ],
)
def test_the_grammar_check_can_fail(text):
    with pytest.raises((AssertionError, AttributeError)):
        grammar.check(text, "opb", "classic")


@pytest.mark.parametrize(("format", "encoding"), PAIRS)
def test_corner_cases_through_real_solvers(format, encoding, tmp_path):
    for instance in CORNER_CASES.values():
        analysis = "paper" if encoding == "paper" else "plain"
        check_optimum(
            instance, optimum(instance), format, encoding, analysis, instance.safe_horizon, tmp_path
        )


@settings(max_examples=12)
@given(instance=tiny_instances(), analysis=st.sampled_from(["plain", "full", "paper"]))
def test_tiny_instances_through_real_solvers(instance, analysis, tmp_path_factory):
    for format, encoding in PAIRS:
        folder = tmp_path_factory.mktemp("tiny")
        check_optimum(instance, optimum(instance), format, encoding, analysis, instance.safe_horizon, folder)


@pytest.mark.parametrize(
    ("format", "encoding", "name"),
    [(*pair, "3_4") for pair in PAIRS]
    + [(*pair, f"{(1, 2, 4, 5)[index % 4]}_4") for index, pair in enumerate(PAIRS) if "paper" not in pair],
)
def test_a_published_optimum(format, encoding, name, tmp_path):
    instance, best = published(name)
    check_optimum(
        instance, best, format, encoding, "paper" if encoding == "paper" else "full", best + 9, tmp_path
    )


@pytest.mark.parametrize("decision", [False, True], ids=["soft clauses", "no soft clause"])
def test_both_wcnf_dialects_give_the_same_answer(decision, tmp_path):
    for dialect, command in [("competition", RC2), ("classic", RC2), ("classic", [need_program("clasp")])]:
        options = {"horizon": 187 if decision else 260, "decision": decision, "analysis": "plain"}
        result, objective, _ = run(
            command, compile_instance(PAPER_2X2, "wcnf", dialect=dialect, **options), tmp_path
        )
        assert result.makespan == 187
        assert decision or objective == 187


@pytest.mark.parametrize("power", [2**31 - 1, 2**31, 2**60, 2**63 - 1, 2**63, 10**30])
@pytest.mark.parametrize(("format", "encoding"), PAIRS)
def test_huge_powers_give_a_right_file_or_a_refusal(format, encoding, power, tmp_path):
    # Any two fit together, and all three are over the limit by one.
    instance = make_instance(
        [[(0, 2, power)], [(1, 2, power - 1)], [(2, 3, power - 3)]], [(0, 3 * power - 5)]
    )
    frame = build_frame(instance, horizon=6, analysis="plain")
    if encoding == "paper" and power >= 2**60:
        with pytest.raises(InputError, match="--encoding grid"):
            compile_frame(frame, format, encoding=encoding)
        return
    for dialect in DIALECTS:
        grammar.check(
            text_of(compile_frame(frame, format, encoding=encoding, dialect=dialect)), format, dialect
        )
    check_optimum(instance, 4, format, encoding, "plain", 6, tmp_path)


def long_shop(scale):
    jobs = [[(0, 3 * scale + 1, 2, 1, scale), (1, 2 * scale, 1)], [(1, 2 * scale + 1, 2), (0, scale, 3)]]
    return make_instance(jobs, [(0, 4), (5 * scale, 3)])


def test_compact_holds_long_horizons(tmp_path):
    artifact = compile_instance(
        long_shop(10**6), "opb", encoding="compact", dialect="classic", analysis="plain"
    )
    result, objective, _ = run([need_program("clasp")], artifact, tmp_path)
    assert (result.status, objective) == ("optimal", result.makespan)
    assert result.makespan == 5 * 10**6 + 1  # the length of job 0
    text = text_of(compile_instance(long_shop(10**12), "opb", encoding="compact", analysis="plain"))
    grammar.check(text, "opb", "competition")
    assert len(text) < 100_000


def test_times_that_a_dialect_cannot_hold_are_refused():
    with pytest.raises(InputError, match="--dialect competition"):
        compile_instance(long_shop(10**9), "opb", encoding="compact", dialect="classic", analysis="plain")
    with pytest.raises(InputError, match="2\\^58"):
        compile_instance(long_shop(2**60), "opb", encoding="compact", analysis="plain")


@pytest.mark.parametrize("format", ["opb", "wcnf"])
def test_the_objective_is_in_the_instances_unit(format, tmp_path):
    instance = make_instance([[(0, 7200, 2)], [(1, 3600, 2)]], [(0, 3)])
    check_optimum(instance, 10800, format, "grid", "full", 36000, tmp_path)


def test_a_grid_is_as_small_as_its_windows_however_long_the_operations():
    instance = make_instance(
        [[(0, 10**9, 2, 1, 7)], [(1, 10**9 - 1, 2)]], [(0, 5), (10**8, 4), (10**9 + 3, 3)]
    )
    assert compile_instance(instance, "cnf", horizon=10**9 + 9, analysis="plain").statistics["clauses"] < 200
