import hashlib
import json
import shutil
import sys

import pytest
from hypothesis import given, settings
from pysat.solvers import Solver

from jsppr_compile.certify.certification import certify, check_certificate
from jsppr_compile.certify.dimacs import refutation_cnf
from jsppr_compile.certify.plain_1 import Refutation
from jsppr_compile.compiler.size import TooLargeError
from jsppr_compile.driver.installed import find_program
from jsppr_compile.errors import InputError, WrongAnswerError
from jsppr_compile.files.bundle import sha256
from jsppr_compile.frontend.write import instance_text
from tests.brute_force import CORNER_CASES, optimum, tiny_instances
from tests.support import PAPER_2X2, STORED, make_instance, need_module, published, run_cli

SAMPLE = STORED / "certificate-1"
# Any two of the four fit under the first limit, and no three. Unit propagation alone does not refute it.
CROWD = make_instance(
    [[(0, 2, 2, 1, 1)], [(1, 3, 3)], [(2, 2, 3)], [(3, 2, 2, 1, 1)]], [(0, 6), (5, 3)], name="crowd"
)


@pytest.fixture
def checker():
    need_module("cdclkit")


@pytest.fixture
def copy(tmp_path, checker):
    return shutil.copytree(SAMPLE, tmp_path / "certificate")


def satisfiable(instance, horizon):
    with Solver(bootstrap_with=list(Refutation(instance, horizon).clauses())) as solver:
        return solver.solve()


def assert_agrees_with_brute_force(instance):
    best = optimum(instance)
    for horizon in range(-1, instance.safe_horizon + 1):
        assert satisfiable(instance, horizon) == (best is not None and horizon >= best)


@pytest.mark.parametrize("instance", [*CORNER_CASES.values(), CROWD], ids=[*CORNER_CASES, "crowd"])
def test_the_formula_on_corner_cases(instance):
    assert_agrees_with_brute_force(instance)


@settings(max_examples=150)
@given(tiny_instances())
def test_the_formula_on_tiny_instances(instance):
    assert_agrees_with_brute_force(instance)


@pytest.mark.parametrize("name", ["1_4", "3_5"])
def test_the_formula_turns_at_the_published_optimum(name):
    instance, best = published(name)
    assert (satisfiable(instance, best - 1), satisfiable(instance, best)) == (False, True)


def test_the_formula_never_changes():
    """Every certificate ever made depends on these bytes. Add an encoding instead of changing the digest."""
    cases = [(PAPER_2X2, 400), (CROWD, 9), *((each, each.safe_horizon) for each in PINNED)]
    text = b"".join(chunk for case in cases for chunk in refutation_cnf(*case))
    assert (
        hashlib.sha256(text).hexdigest() == "d23f7622aa8d040e19bb462104c2ee506c44c954847d4857b4e7bd1ef1a53537"
    )


PINNED = [
    make_instance([[(0, 6, 10, 10, 3), (0, 0)], [(1, 3, 20), (0, 3, 10)]], [(0, 35), (6, 0), (9, 25)]),
    make_instance([[(0, 2), (1, 3)], [(1, 2), (0, 1)]]),
    make_instance([[(0, 1, 9)]], [(0, 4)]),
]


def test_a_certificate_of_the_first_release_still_passes(checker):
    result = check_certificate(SAMPLE, instance=CROWD)
    assert (result.status, result.makespan, result.evidence) == ("optimal", optimum(CROWD), "checked")


@pytest.mark.parametrize("prover", ["jsppr", "pysat", "cadical", "kissat"])
@pytest.mark.parametrize("instance", [CROWD, CORNER_CASES["fits nowhere"]], ids=["crowd", "fits nowhere"])
def test_each_prover(prover, instance, tmp_path, checker):
    if prover in ("cadical", "kissat") and not find_program(prover):
        pytest.skip(f"{prover} is not installed")
    made, checked = certify(instance, tmp_path, prover=prover), check_certificate(tmp_path)
    assert made.evidence == checked.evidence == "checked"
    assert made.solver == prover
    assert made.makespan == checked.makespan == optimum(instance)


def test_a_new_certificate_replaces_an_old_one_and_nothing_else(copy):
    (copy / "notes.txt").write_text("mine")
    assert certify(CORNER_CASES["fit only one at a time"], copy).status == "infeasible"
    assert check_certificate(copy).status == "infeasible"
    assert (copy / "notes.txt").exists() and not (copy / "schedule.json").exists()
    (copy / "certificate.json").unlink()
    with pytest.raises(InputError, match="would overwrite"):
        certify(CROWD, copy)


def edit_json(path, **changes):
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


def restamp(folder, **changes):
    sums = {path.name: sha256(path) for path in folder.iterdir()}
    edit_json(folder / "certificate.json", sha256=sums, **changes)


@pytest.mark.parametrize("name", ["instance.json", "schedule.json", "formula.cnf", "proof.drat"])
def test_any_change_or_loss_is_rejected(copy, name):
    with (copy / name).open("a") as file:
        file.write("\n")
    with pytest.raises(WrongAnswerError, match=f"{name} was changed"):
        check_certificate(copy)
    (copy / name).unlink()
    with pytest.raises(WrongAnswerError, match=f"{name} is missing"):
        check_certificate(copy)


SERIAL = [[0], [2], [5], [7]]


def _claim_a_worse_optimum(folder):
    edit_json(folder / "schedule.json", starts=SERIAL, makespan=9)
    edit_json(folder / "certificate.json", makespan=9)


def _claim_it_with_its_own_formula(folder):
    _claim_a_worse_optimum(folder)
    (folder / "formula.cnf").write_bytes(b"".join(refutation_cnf(CROWD, 8)))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda at: edit_json(at / "schedule.json", starts=[[0]] * 4), "not feasible"),
        (lambda at: (at / "schedule.json").write_text("{"), "cannot be read"),
        (lambda at: edit_json(at / "certificate.json", makespan=1), "states the makespan 1"),
        (lambda at: edit_json(at / "certificate.json", status="infeasible", makespan=None), "not the CNF"),
        (lambda at: edit_json(at / "instance.json", limits=[{"start": 0, "limit": 99}]), "not the CNF"),
        (lambda at: (at / "formula.cnf").write_text("p cnf 1 2\n1 0\n-1 0\n"), "not the CNF"),
        (lambda at: (at / "formula.cnf").write_text((at / "formula.cnf").read_text() + "0\n"), "not the CNF"),
        (_claim_a_worse_optimum, "not the CNF"),
        (_claim_it_with_its_own_formula, "does not accept"),
        (lambda at: (at / "proof.drat").write_text("0\n"), "does not accept"),
        (lambda at: (at / "proof.drat").write_text(""), "does not accept"),
        (lambda at: (at / "proof.drat").write_text("s VERIFIED\n"), "does not accept"),
    ],
)
def test_changes_are_rejected_with_fresh_checksums_too(copy, change, message):
    change(copy)
    restamp(copy)
    with pytest.raises(WrongAnswerError, match=message):
        check_certificate(copy)


def test_a_certificate_of_another_instance_is_rejected(copy):
    with pytest.raises(WrongAnswerError, match="another instance"):
        check_certificate(copy, instance=PAPER_2X2)


@pytest.mark.parametrize("change", [{"version": 3}, {"encoding": "plain-4"}])
def test_a_newer_certificate_is_refused(copy, change):
    edit_json(copy / "certificate.json", **change)
    with pytest.raises(InputError, match="upgrade"):
        check_certificate(copy)


@pytest.mark.parametrize(
    ("code", "exit_code"),
    [
        ("import time; print('s VERIFIED', flush=True); time.sleep(60)", 3),
        ("import os; print('s VERIFIED', flush=True); os.kill(os.getpid(), 9)", 3),
        ("print('s NOT VERIFIED')", 1),
        ("raise SystemExit(1)", 1),
        ("pass", 3),
        ("print('s TIMEOUT')", 3),
        ("print('c MEMOUT: reallocation of watch list failed')", 3),
        ("print('c empty clause not derived at end of proof')", 3),
        ("raise SystemExit('CakeML heap space exhausted.')", 3),
        ("print('s NOT VERIFIED'); raise SystemExit(1)", 1),
        ("print('s VERIFIED'); print('s NOT VERIFIED')", 1),
        ("print('s VERIFIED'); raise SystemExit(1)", 3),
        ("print('Killed'); raise SystemExit(137)", 3),  # as a wrapper script reports it
    ],
)
def test_a_checker_that_stalls_dies_or_says_nothing_is_no_pass(code, exit_code, tmp_path):
    command = json.dumps([sys.executable, "-c", code, "{input}", "{proof}"])
    (tmp_path / "solvers.toml").write_text(f"[checkers.mine]\ncommand = {command}\n")
    seconds = 2 if "sleep" in code else 60
    done = run_cli(
        "certify",
        "--check",
        SAMPLE,
        "--solvers",
        tmp_path / "solvers.toml",
        "--time-limit",
        seconds,
        "--json",
    )
    assert done.returncode == exit_code
    assert '"evidence": "checked"' not in done.stdout


def test_a_pass_in_the_words_of_cake_lpr(tmp_path):
    command = json.dumps(["sh", "-c", "echo s VERIFIED UNSAT", "{input}", "{proof}"])
    (tmp_path / "solvers.toml").write_text(f"[checkers.mine]\ncommand = {command}\n")
    assert check_certificate(SAMPLE, solvers=tmp_path / "solvers.toml").evidence == "checked"


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("instance.json", '"limits": [{"start": 0, "limit": 99}]'),
        ("schedule.json", '"starts": [[0], [0], [0], [0]]'),
        ("certificate.json", '"makespan": 1'),
    ],
)
def test_a_file_cannot_show_one_value_and_prove_another(copy, name, shown):
    (copy / name).write_text((copy / name).read_text().replace("{", f"{{{shown},", 1))
    if name != "certificate.json":
        restamp(copy)
    with pytest.raises((WrongAnswerError, InputError), match=r"given twice|damaged"):
        check_certificate(copy)


def test_the_time_limit_covers_building_the_formula(checker):
    result = check_certificate(SAMPLE, time_limit=1e-9)
    assert (result.status, result.evidence, result.ending) == ("feasible", None, "time-limit")


def test_no_folder_is_left_without_a_passed_check(tmp_path):
    (tmp_path / "solvers.toml").write_text('[checkers.mine]\ncommand = ["false", "{input}", "{proof}"]\n')
    with pytest.raises(WrongAnswerError, match="does not accept"):
        certify(CROWD, tmp_path / "certificate", solvers=tmp_path / "solvers.toml")
    assert not (tmp_path / "certificate").exists()


def test_a_formula_past_the_limit_is_refused(tmp_path, checker):
    jobs = [[(0, 10**8 + 1)], [(0, 10**8)]]
    with pytest.raises(TooLargeError, match="--max-size"):
        certify(make_instance(jobs), tmp_path)


def test_the_command(tmp_path, checker):
    (tmp_path / "shop.txt").write_text(instance_text(PAPER_2X2, "jsppr"))
    for arguments in (("shop.txt", "-o", "./-é 'x'"), ("--check", "./-é 'x'")):
        done = run_cli("certify", *arguments, "--json", cwd=tmp_path)
        result = json.loads(done.stdout)
        assert (done.returncode, result["makespan"], result["evidence"]) == (0, 187, "checked")
        assert result["instance"] == "shop"
    assert run_cli("certify", "shop.txt", cwd=tmp_path).returncode == 2
