"""solvers.toml: where it is read from, what it may hold, and the commands that come of it."""

import json
import sys

import pytest

from jsppr_compile.driver.catalog import load_catalog
from jsppr_compile.driver.entries import Solver
from jsppr_compile.driver.installed import command_line, installed_version, missing
from jsppr_compile.driver.strategy import choose_format
from jsppr_compile.errors import InputError
from tests.fakes import fake_catalog
from tests.support import ROOT, need_program, run_cli

ENDLESS = ["2000000", "2000000000"]
ENTRY = '[solvers.mine]\ncommand = ["mine", "{input}"]\nreads = ["opb"]\n'


def written(folder, text):
    folder.mkdir(parents=True, exist_ok=True)
    (path := folder / "solvers.toml").write_text(text)
    return path


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        (ENTRY.replace("command", "comand"), 2, "solvers.mine.comand: unknown key; did you mean 'command'"),
        (ENTRY.replace('reads = ["opb"]', ""), 1, "solvers.mine.reads: is missing"),
        ('[solvers.mine]\nreads = ["opb"]', 1, "solvers.mine.command: is missing"),
        (
            ENTRY.replace('["mine", "{input}"]', '"mine {input}"'),
            2,
            'must be a list, such as ["mine", "{input}"]',
        ),
        (ENTRY.replace('["mine", "{input}"]', "[]"), 2, "solvers.mine.command: must not be empty"),
        (ENTRY.replace('"{input}"', "3"), 2, "solvers.mine.command: each item must be text"),
        (ENTRY.replace("{input}", "{inputs}"), 2, "{inputs} is no placeholder; did you mean '{input}'"),
        (ENTRY.replace('"opb"', '"OPB"'), 3, "solvers.mine.reads: 'OPB' is no format"),
        (ENTRY + 'dialect = "old"', 4, "solvers.mine.dialect: 'old' is unknown"),
        (ENTRY + 'output = "xml"', 4, "solvers.mine.output: 'xml' is unknown"),
        (ENTRY + 'output = "cbc"', 4, "solvers.mine.output: cbc output cannot answer opb"),
        (ENTRY + "stop = 15", 4, "solvers.mine.stop: must be text"),
        (ENTRY + 'engine = "cpsat"', 4, "solvers.mine.engine: an entry has an engine or a command"),
        (ENTRY + 'backend = "x"', 4, "solvers.mine.backend: is only for"),
        (ENTRY.replace("command", "command.cnf"), None, "solvers.mine.command.opb: is missing"),
        (ENTRY.replace("solvers.", "solver."), 1, "solver: unknown key; did you mean 'solvers'"),
        (ENTRY.replace(".mine", ""), 2, "solvers.command: belongs under a heading"),
        (ENTRY.replace(".mine", '."a/b"'), None, "solvers.a/b: a name may hold only"),
        (ENTRY.replace(".mine", ".auto"), 1, "solvers.auto: auto is built in"),
        (ENTRY.replace('["opb"]', "opb"), 3, "not valid TOML: Invalid value, in 'reads = opb'"),
        ("version = 2\n" + ENTRY, 1, "version: this is version 2"),
        ('[solvers.mine]\nengine = "highs"\nreads = ["cnf"]', 3, "'cnf' is no format for highs"),
        ('[solvers.mine]\nengine = "cpsat"\nreads = ["lp"]', 3, "leave this key out"),
        ('[solvers.mine]\nengine = "cpsat"\nencodings = ["grid"]', 3, "no encoding for cpsat"),
        ('[checkers.mine]\ncommand = ["mine", "{input}"]', 2, "must hold the placeholder {proof}"),
    ],
)
def test_a_mistake_names_the_file_and_the_key(tmp_path, text, line, message):
    with pytest.raises(InputError) as caught:
        load_catalog(path := written(tmp_path, text))
    assert message in str(caught.value)
    assert (caught.value.path, caught.value.line) == (path, line)


def test_a_file_overrides_the_configuration_which_overrides_the_shipped(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    clasp = ENTRY.replace(".mine", ".clasp")
    written(tmp_path / "jsppr-compile", clasp.replace('"mine"', '"configured"') + ENTRY)
    assert load_catalog().solver("clasp").commands["opb"][0] == "configured"
    catalog = load_catalog(written(tmp_path, clasp.replace('"mine"', '"given"')))
    assert catalog.solver("clasp").commands["opb"][0] == "given"
    assert {"mine", "cadical"} <= catalog.solvers.keys()


def test_a_file_in_the_current_folder_is_not_read_unasked(tmp_path, monkeypatch):
    written(tmp_path, ENTRY)
    written(tmp_path / "jsppr-compile", ENTRY)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CONFIG_HOME", ".")
    monkeypatch.setenv("HOME", str(tmp_path))
    assert "mine" not in load_catalog().solvers


def test_a_copy_of_the_shipped_file_is_accepted():
    assert load_catalog(ROOT / "solvers.toml").solvers.keys() == load_catalog().solvers.keys()


def test_a_file_saved_on_windows_is_read(tmp_path):
    (path := tmp_path / "solvers.toml").write_bytes(ENTRY.replace("\n", "\r\n").encode("utf-16"))
    assert load_catalog(path).solver("mine").reads == ("opb",)


def test_relative_paths_start_at_the_file(tmp_path):
    for name in ("run", "helper.py", "optimize"):
        (tmp_path / name).touch()
    path = written(tmp_path, ENTRY.replace('"mine",', '"./run", "helper.py", "optimize",'))
    solver = load_catalog(path).solver("mine")
    assert solver.commands["opb"] == (
        str(tmp_path / "run"),
        str(tmp_path / "helper.py"),
        "optimize",
        "{input}",
    )
    assert missing(solver).endswith("run is not executable")


@pytest.mark.parametrize(
    ("remaining", "expected"),
    [(0.3, ["1", "300"]), (2.9, ["2", "2900"]), (None, ENDLESS), (1e99, ENDLESS)],
)
def test_limits_are_rounded_down_but_never_to_no_limit(remaining, expected):
    solver = Solver(name="mine", reads=(), commands={}, first_seed=1)
    template = ["{python}", "{time_limit}", "{time_limit_ms}", "-s{seed}:{threads}", "${HOME}", "{input}"]
    filled = command_line(solver, template, remaining=remaining, threads=4, input="{seed}")
    assert filled == [sys.executable, *expected, "-s1:4", "${HOME}", "{seed}"]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("cbc", ["-timeMode elapsed -sec {time_limit}", "-ratioGap 0", "-allowableGap 0"]),
        ("glpk", ["--tmlim {time_limit}", "--mipgap 0"]),
        ("gurobi", ["TimeLimit={time_limit}", "MIPGap=0"]),
        ("cplex", ["set timelimit {time_limit}", "mipgap 0"]),
    ],
)
def test_every_mip_command_has_a_zero_gap_and_a_limit_in_wall_seconds(name, words):
    for command in load_catalog().solver(name).commands.values():
        assert all(f" {word} " in " ".join(command) for word in words)


def test_the_manual_lists_every_shipped_entry():
    manual, catalog = (ROOT / "docs" / "solvers.md").read_text(), load_catalog()
    assert [name for name in (*catalog.solvers, *catalog.checkers) if f"`{name}`" not in manual] == []


def test_names_back_ends_formats_and_encodings():
    catalog = load_catalog()
    assert catalog.solver("minizinc:org.chuffed.chuffed").backend == "org.chuffed.chuffed"
    assert choose_format(catalog.solver("open-wbo")) == "wcnf"
    assert choose_format(catalog.solver("open-wbo"), encoding="compact") == "opb"
    for name, options, message in [
        ("clsp", {}, "did you mean 'clasp'"),
        ("clasp:x", {}, "no back ends"),
        ("cadical", {"format": "lp"}, "reads cnf, not lp"),
        ("cadical", {"encoding": "compact"}, "no encoding 'compact'"),
        ("cpsat", {"encoding": "grid"}, "choose from stacked, paper"),
        ("auto", {"format": "opb"}, "reads no file"),
    ]:
        with pytest.raises(InputError, match=message):
            choose_format(catalog.solver(name), **options)


def test_the_list_gives_versions_and_how_to_get_the_rest(tmp_path):
    need_program("clasp")
    path = written(tmp_path, ENTRY + 'install = "ask the lab"')
    done = run_cli("solvers", "clasp", "mine", "--solvers", path)
    _, clasp, mine = done.stdout.splitlines()
    assert (done.returncode, clasp.split()[-2][:2], clasp.split()[-1]) == (0, "3.", "installed")
    assert mine.endswith("missing: ask the lab")


@pytest.mark.parametrize(
    ("body", "code", "check"),
    [("say('s UNSATISFIABLE')", 1, "wrong"), ("sys.exit('no licence')", 3, "failed")],
)
def test_check_tells_a_wrong_solver_from_a_broken_one(tmp_path, body, code, check):
    done = run_cli(
        "solvers", "fake", "greedy", "--check", "--json", "--solvers", fake_catalog(tmp_path, body)
    )
    assert done.returncode == code
    assert [each["check"] for each in json.loads(done.stdout)["solvers"]] == [check, "ok"]


def test_check_catches_a_checker_that_accepts_anything(tmp_path):
    path = written(
        tmp_path, '[checkers.lax]\ncommand = ["printf", "s VERIFIED\\n%s%s", "{input}", "{proof}"]'
    )
    done = run_cli("solvers", "lax", "--check", "--solvers", path)
    assert done.returncode == 1
    assert "WRONG: it accepts a proof" in done.stdout


@pytest.mark.parametrize(
    ("printed", "version"),
    [
        ("Version: 2.10.8\nTotal time (CPU seconds): 0.00", "2.10.8"),
        ("Version: devel\nBuild Date: Jan 5 2026\nTotal time (CPU seconds): 0.01", "devel"),
        ("Total time (CPU seconds): 0.01 (Wallclock seconds): 0.02", None),
    ],
)
def test_a_time_is_not_taken_for_a_version(printed, version, tmp_path):
    catalog = fake_catalog(tmp_path, "", version=["echo", printed])
    assert installed_version(load_catalog(catalog).solver("fake")) == version
