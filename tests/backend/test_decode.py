import gzip
import json
import subprocess
import sys

import pytest

from jsppr_compile.backend.claims import Bound, Found, Optimal, Unsatisfiable
from jsppr_compile.backend.decode import decode, decode_output, judge, read_claims
from jsppr_compile.backend.referee import Referee
from jsppr_compile.compiler.compile import compile_instance
from jsppr_compile.compiler.formats import options_for
from jsppr_compile.emit.manifest import Manifest
from jsppr_compile.errors import InputError, WrongAnswerError
from jsppr_compile.problem.schedule import Schedule
from tests.brute_force import CORNER_CASES, optimum
from tests.support import PAPER_2X2, make_instance, need_program, run_cli

# Two operations of length 2 that the limit keeps apart, so the optimum is 4. Variables 1 to 3 and 4 to 6
# count up their starts, and 7 to 12 mean nothing.
PAIR = make_instance([[(0, 2, 3)], [(1, 2, 3)]], [(0, 5)])
COUNT = 12
BEST, WORSE, OVER_THE_LIMIT = (0, 2), (0, 3), (0, 0)


def manifest_of(format="wcnf", **fields):
    variables = {"kind": "sum", "count": COUNT, "starts": [[0, [[1, 3, 1]]], [0, [[4, 3, 1]]]]}
    return Manifest(
        instance=PAIR, options=options_for(format, "grid"), variables=variables, **{"horizon": 5} | fields
    )


def values(starts):
    return [step < start for start in starts for step in range(3)] + [True] * 6


def bits(starts):
    return "".join("01"[value] for value in values(starts))


def literals(starts, prefix=""):
    return [f"{'' if value else '-'}{prefix}{number}" for number, value in enumerate(values(starts), 1)]


def v_lines(words, per_line=5):
    return "".join(f"v {' '.join(words[at : at + per_line])}\n" for at in range(0, len(words), per_line))


STYLES = {
    "closed": lambda starts: v_lines([*literals(starts), "0"]),
    "closed on a line of its own": lambda starts: v_lines(literals(starts), 4) + "v 0\n",
    "open": lambda starts: v_lines(literals(starts)),
    "one to a line": lambda starts: v_lines(literals(starts), 1),
    "backwards": lambda starts: v_lines([*literals(starts)[::-1], "0"], 2),
    "named": lambda starts: v_lines(literals(starts, "x")),
    "named on one line": lambda starts: v_lines(literals(starts, "x"), COUNT),
    "bits": lambda starts: f"v {bits(starts)}\n",
    "spaced bits": lambda starts: v_lines(list(bits(starts))),
    "bits in two": lambda starts: f"v {bits(starts)[:7]}\nv {bits(starts)[7:]}\n",
}
GOOD = f"c solving\no 5\n{STYLES['closed'](WORSE)}o 4\n{STYLES['closed'](BEST)}s OPTIMUM FOUND\n"


@pytest.fixture
def read(tmp_path):
    def run(log, manifest=None):
        (tmp_path / "log").write_bytes(log if isinstance(log, bytes) else log.encode())
        return decode_output(manifest or manifest_of(), tmp_path / "log")

    return run


def verdict(result):
    return result.status, result.makespan


@pytest.mark.parametrize("model", STYLES.values(), ids=STYLES)
def test_every_style_of_v_line(read, model):
    assert verdict(read(f"o 4\ns OPTIMUM FOUND\n{model(BEST)}")) == ("optimal", 4)
    assert verdict(read(f"{model(WORSE)}o 5\n{model(BEST)}o 4\ns OPTIMUM FOUND\n")) == ("optimal", 4)
    assert verdict(read(f"{model(WORSE)}{model(BEST)}s SATISFIABLE\n")) == ("feasible", 4)
    assert verdict(read(model(BEST).rstrip())) == ("feasible", 4)


@pytest.mark.parametrize("model", STYLES.values(), ids=STYLES)
@pytest.mark.parametrize("after", ["", "\n", "slurmstepd: error: *** JOB 7 CANCELLED ***\n", "\ns UNKNOWN\n"])
def test_a_log_cut_anywhere_gives_the_last_whole_solution(read, model, after):
    last = model(BEST).removesuffix(" 0\n").rstrip("v \n")
    for length in range(len(last)):
        result = read(f"o 5\n{model(WORSE)}o 4\n{last[:length]}{after}")
        assert verdict(result) == ("feasible", 5), last[:length]


@pytest.mark.parametrize("model", STYLES.values(), ids=STYLES)
def test_a_cut_model_is_no_schedule_even_if_it_holds_every_start(read, model):
    whole = model(BEST)
    result = read(f"o 4\ns OPTIMUM FOUND\n{whole[: len(whole) * 3 // 4].rstrip()}")
    assert (result.status, result.lower_bound) == ("unknown", 0)
    assert "cut off" in result.message


def test_an_objective_that_is_cut_short_is_not_believed(read):
    assert verdict(read(f"s OPTIMUM FOUND\nv {bits(BEST)}\no 0")) == ("optimal", 4)


def test_a_closed_model_may_be_partial(read):
    assert verdict(read("s SATISFIABLE\nv 4 5 0\n", manifest_of("cnf"))) == ("feasible", 4)


@pytest.mark.parametrize("per_line", [5, COUNT])
def test_a_whole_model_needs_no_closing_zero(read, per_line):
    model = v_lines(literals(BEST), per_line).replace("v ", "")
    for ending in ("", "\n"):
        assert verdict(read(f"sat\n{model.rstrip()}{ending}", manifest_of("cnf"))) == ("feasible", 4)
    # The last literal, 12, is cut to 1, which the model has made false.
    assert "cut off" in read(f"sat\n{model.rstrip()[:-1]}", manifest_of("cnf")).message


def test_a_short_model_is_verified_and_is_optimal_only_at_the_objective(read):
    def short(starts):
        return v_lines(literals(starts, "x")[:-3], COUNT)

    manifest = manifest_of("opb")
    assert verdict(read(f"o 4\ns OPTIMUM FOUND\n{short(BEST)}", manifest)) == ("optimal", 4)
    assert verdict(read(f"o 4\n{short(BEST)}s OPTIMUM FOUND\n", manifest)) == ("optimal", 4)
    assert verdict(read(f"o 4\ns OPTIMUM FOUND\n{short(WORSE)}", manifest)) == ("feasible", 5)
    assert verdict(read(f"s OPTIMUM FOUND\n{short(WORSE)}", manifest)) == ("feasible", 5)
    with pytest.raises(InputError, match="does not belong"):
        read(f"o 4\ns OPTIMUM FOUND\n{short(OVER_THE_LIMIT)}", manifest)


@pytest.mark.parametrize("format", ["opb", "wcnf"])
@pytest.mark.parametrize("errors", [subprocess.STDOUT, subprocess.DEVNULL])
def test_a_file_that_the_solver_cannot_parse_names_the_other_dialect(format, errors, tmp_path):
    compile_instance(PAPER_2X2, format, analysis="plain").write(path := tmp_path / f"a.{format}")
    with (tmp_path / "log").open("w") as log:
        subprocess.run([need_program("clasp"), path], stdout=log, stderr=errors, check=False, timeout=60)
    message = decode(path, tmp_path / "log").message
    assert "--dialect classic" in message
    assert ("parse error in line" in message) == (errors == subprocess.STDOUT)


def test_other_errors_are_shown_without_that_advice(read):
    message = read("c reading\nERROR: out of memory\n").message
    assert "ERROR: out of memory" in message and "dialect" not in message
    with pytest.raises(InputError, match=r"PARSE ERROR.*--dialect classic"):
        read("PARSE ERROR! Unexpected char: h\n")


def _each_line(template):
    return lambda log: "".join(template.format(line) for line in log.splitlines()).encode()


SAVED = {
    "mark": lambda log: log.encode("utf-8-sig"),
    "PowerShell": lambda log: log.replace("\n", "\r\n").encode("utf-16"),
    "old Mac": lambda log: log.replace("\n", "\r").encode(),
    "code page": lambda log: f"Résumé du job\n{log}".encode("cp1252"),
    "tabs": lambda log: log.replace(" ", "\t").encode(),
    "no-break spaces": lambda log: log.replace(" ", "\xa0").encode(),
    "upper case": lambda log: log.upper().encode(),
    "lower case": lambda log: log.lower().encode(),
    "gzip": lambda log: gzip.compress(log.encode()),
    "indented": _each_line("    {}  \n\n"),
    "srun --label": _each_line(" 3: {}\n"),
    "runsolver": _each_line("0.01/0.02\t{}\n"),
    "time stamps": _each_line("2026-01-02T03:04:05.678Z {}\n"),
    "stamps in brackets": _each_line("[Fri 03:04:05] {}\n"),
    "colours": _each_line("\x1b[1m{}\x1b[0m\n"),
    "noise between lines": _each_line("slurmstepd: note\nv 2.3 loaded\no dear\ns omething\n{}\n"),
    "a long preamble": lambda log: ("module loaded\n" * 5000 + log).encode(),
}


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_logs_as_people_save_them(read, save):
    assert verdict(read(save(GOOD))) == ("optimal", 4)


@pytest.mark.parametrize(
    "log",
    [
        f"s SATISFIABLE\n{v_lines([*literals(BEST), '13', '0'])}",
        f"s SATISFIABLE\n{v_lines([*literals(OVER_THE_LIMIT, 'x'), 'x13'], 4)}",
        "s SATISFIABLE\nv -1 -2 0\n",
        f"s OPTIMUM FOUND\nv {bits(BEST)}1\n",
        f"s OPTIMUM FOUND\nv {bits(BEST)[:-1]}\n",
        "v x1 -x2\nv x3\no 4\nc stopped\n",
        "v x1 -x2\nv x3\ns OPTIMUM FOUND\n",
        "c found 'p cnf 99 1' header\ns UNSATISFIABLE\n",
        "SAT\n1 2 13 0\n",
        "c Problem:\ns mip 3 4 o 4\n",
        "Optimal - objective value 4.00000000\n",
    ],
)
def test_output_of_another_file_is_refused(read, log):
    with pytest.raises(InputError, match=r"log.*does not belong"):
        read(log)


def test_text_that_is_no_output_is_refused(read):
    with pytest.raises(InputError, match="no solver's answer"):
        read("Dear colleague,\n")


@pytest.mark.parametrize(
    ("log", "message"),
    [
        (f"o 2\ns OPTIMUM FOUND\nv {bits(OVER_THE_LIMIT)}\n", "not feasible; power"),
        (f"o 3\ns OPTIMUM FOUND\nv {bits(BEST)}\n", "objective of 3"),
        (f"o 5\ns OPTIMUM FOUND\nv {bits(BEST)}\n", "verified one has makespan 4"),
        (f"o 5\ns OPTIMUM FOUND\nv {bits(WORSE)}\n", "verified one has makespan 4"),
        ("o 5\ns OPTIMUM FOUND\n", "verified one has makespan 4"),
        ("s UNSATISFIABLE\n", "no schedule exists"),
        ("UNSAT\n", "no schedule exists"),
    ],
)
def test_false_claims_are_wrong_answers(read, log, message):
    with pytest.raises(WrongAnswerError, match=message):
        read(log, manifest_of(heuristic=Schedule(starts=[[0], [2]])))


@pytest.mark.parametrize(
    "log",
    [
        "",
        "c UNKNOWN\n",
        "s UNKNOWN\n",
        "s UNSAT",
        "s SATISFIABLE\n",
        "INDET\n",
        "SAT\n-1 -2 -3 4 5 -6 7",
        "SATISFIABLE\n",
    ],
)
def test_no_answer_is_unknown_and_earns_no_credit_for_the_heuristic(read, log):
    result = read(log, manifest_of(heuristic=Schedule(starts=[[0], [2]])))
    assert verdict(result) == ("unknown", None)
    assert result.message


def test_unsatisfiable_means_infeasible_only_from_the_safe_horizon_up(read):
    result = read("s UNSATISFIABLE\n", manifest_of(horizon=3))
    assert (result.status, result.lower_bound) == ("unknown", 4)
    assert read("s UNSATISFIABLE\n", manifest_of(horizon=4)).status == "infeasible"


def judged(claims, manifest):
    judge(claims, manifest, referee := Referee(manifest.instance, "test"))
    return referee.result(seconds=0)


def test_claims_are_held_to_the_horizon_and_the_time_unit():
    with pytest.raises(WrongAnswerError, match="past the horizon"):
        judged([Found([0, 9])], manifest_of())
    assert judged([Bound(99)], manifest_of(horizon=2)).lower_bound == 3
    assert judged([Bound(3)], manifest_of(horizon=4, time_unit=2)).lower_bound == 4
    assert judged([Unsatisfiable()], manifest_of(horizon=2, time_unit=2)).lower_bound == 4


def test_a_decision_file_has_no_optimum():
    assert verdict(judged([Found([0, 3], 0), Optimal(0)], manifest_of("cnf"))) == ("feasible", 5)


def test_a_solution_is_reported_before_the_next_line_is_read():
    def lines():
        yield from STYLES["named"](BEST).splitlines(keepends=True)
        pytest.fail("the reader waited for more")

    assert next(read_claims("competition", lines(), manifest_of())) == Found([0, 2])


@pytest.mark.parametrize(
    ("format", "command"),
    [
        ("opb", ["clasp", "--quiet=0"]),
        ("wcnf", ["clasp"]),
        ("wcnf", ["rc2.py", "-vv"]),
        ("wcnf", ["rc2.py", "-vv", "--vnew"]),
        ("cnf", ["cadical"]),
        ("cnf", ["cryptominisat5"]),
    ],
)
def test_logs_of_real_solvers(format, command, tmp_path):
    instance = CORNER_CASES["blackout"]
    best = optimum(instance)
    horizon = best if format == "cnf" else best + 4
    compiled = compile_instance(instance, format, dialect="classic", horizon=horizon, analysis="paper")
    compiled.write(path := tmp_path / f"a.{format}")
    with (tmp_path / "log").open("w") as log:
        subprocess.run([need_program(command[0]), *command[1:], path], stdout=log, check=False, timeout=60)
    assert verdict(decode(path, tmp_path / "log")) == ("feasible" if format == "cnf" else "optimal", best)


def test_the_command_and_its_exit_codes(tmp_path):
    def decoded(horizon, *options):
        compile_instance(PAPER_2X2, "cnf", horizon=horizon).write(tmp_path / "a.cnf")
        subprocess.run(
            [need_program("minisat"), "a.cnf", "result"], cwd=tmp_path, capture_output=True, check=False
        )
        return run_cli("decode", "a.cnf", "result", *options, cwd=tmp_path)

    refuted = decoded(186, "--json")
    assert (refuted.returncode, json.loads(refuted.stdout)["lower_bound"]) == (0, 187)
    solved = decoded(187, "-o", "schedule.json")
    assert (solved.returncode, "187 (verified)" in solved.stdout) == (0, True)
    assert json.loads((tmp_path / "schedule.json").read_text())["makespan"] == 187
    for log, code in (("s UNSATISFIABLE\n", 1), ("hello\n", 2), ("s UNKNOWN\n", 3)):
        assert run_cli("decode", "a.cnf", "-", input=log, cwd=tmp_path).returncode == code
    assert "overwrite" in run_cli("decode", "a.cnf", "result", "-o", "result", cwd=tmp_path).stderr


def test_decoding_imports_no_encoder():
    code = "import sys, jsppr_compile.cli.decode; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"numpy", "jsppr_compile.encode", "jsppr_compile.presolve"} & set(modules.split())
