"""Solvers that lie, crash, flood, fork or will not stop give no false verdict, late return or orphan."""

import tracemalloc
from dataclasses import replace

import pytest

from jsppr_compile.compiler.compile import compile_instance
from jsppr_compile.driver import external, invocation
from jsppr_compile.driver.context import Journal
from jsppr_compile.driver.solve import solve
from jsppr_compile.errors import InputError, SolverError, WrongAnswerError
from tests.fakes import HORIZON, SLACK, fake_catalog, given_time_for_a_schedule
from tests.support import PAPER_2X2, make_instance

pytestmark = pytest.mark.usefixtures("tidy")


@pytest.fixture
def run(tmp_path, paper_opb):
    def run(body, keys=None, **options):
        catalog = fake_catalog(tmp_path, body, **(keys or {}))
        return solve(
            PAPER_2X2, "fake", solvers=catalog, **{"artifact": paper_opb, "time_limit": 20, **options}
        )

    return run


def summary(result):
    return result.status, result.makespan, result.ending


def test_an_honest_fake_is_believed(run):
    result = run("say('o 255', values(WORSE), 'o 187', values(BEST), 's OPTIMUM FOUND'); sys.exit(30)")
    assert (*summary(result), result.evidence) == ("optimal", 187, "finished", "solver")


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("say('o 187', 's OPTIMUM FOUND', values(TOO_HUNGRY))", "power: from 133"),
        ("say('o 255', 's OPTIMUM FOUND', values(WORSE))", "a verified one has makespan"),
        ("say('o 187', 's OPTIMUM FOUND', values(WORSE))", "objective of 187"),
        ("say('s UNSATISFIABLE'); sys.exit(20)", "a verified one has makespan"),
        ("scatter(); say('s SATISFIABLE', values(TOO_HUNGRY) + ' 0'); stall()", "power: from 133"),
    ],
)
def test_a_lie_is_a_wrong_answer_that_names_the_solver(run, body, message):
    with pytest.raises(WrongAnswerError, match=f"from fake: .*{message}"):
        run(body)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("pass", "exited with code 0 without an answer, and printed nothing"),
        ("say('c hello', 's UNKNOWN')", "s UNKNOWN"),
        ("sys.exit('parse error in line 1')", 'add dialect = "classic"'),
        ("say('c reading'); sys.exit('the licence has expired')", "the licence has expired"),
        ("os.kill(os.getpid(), signal.SIGSEGV)", "killed by signal 11"),
        ("say('s UNSATISFIABLE'); os.kill(os.getpid(), signal.SIGFPE)", "killed by signal 8"),
        ("say('s UNSATISFIABLE'); sys.exit(139)", "exited with code 139"),
        ("say('o 187', 's OPTIMUM FOUND')", "without an answer"),
        ("print('s OPTIMUM FOUND\\n' + values(BEST)[:40], end='')", "without an answer"),
        ("print('s UNSATISF', end='')", "without an answer"),
        ("say('s SATISFIABLE', 'v x99999999')", "does not belong"),
        ("sys.stdout.buffer.write(bytes(range(256)) * 99)", "without an answer"),
    ],
)
def test_a_failure_is_no_verdict_and_shows_the_last_words(run, body, message):
    result = run(body)
    assert summary(result) == ("unknown", None, "failed")
    assert message in result.message
    assert result.seconds > 0


@pytest.mark.parametrize(
    ("then", "ending"),
    [
        ("say('s SATISFIABLE')", "finished"),
        ("say('s OPTIMUM FOUND'); os.abort()", "failed"),
        ("print('o 187\\n' + values(BEST)[:40], end=''); sys.stdout.flush(); os._exit(1)", "failed"),
    ],
)
def test_the_last_whole_schedule_outlives_the_solver(run, then, ending):
    assert summary(run(f"say('o 255', values(WORSE)); {then}")) == ("feasible", 255, ending)


def test_a_solver_that_forks_and_ignores_every_limit_is_stopped_and_its_schedule_kept(run):
    body = "say('o 255', values(WORSE)); scatter(); stall()"
    result = given_time_for_a_schedule(lambda seconds: run(body, time_limit=seconds), 1)
    assert summary(result) == ("feasible", 255, "time-limit")


def test_the_best_that_is_written_on_the_signal_is_kept(run):
    body = """
        def write(*_):
            say('s SATISFIABLE', model)
            sys.exit(10)
        model = values(WORSE)
        signal.signal(signal.SIGUSR1, write)
        time.sleep(600)
    """
    result = given_time_for_a_schedule(lambda seconds: run(body, {"stop": "USR1"}, time_limit=seconds), 1)
    assert summary(result) == ("feasible", 255, "time-limit")


def test_a_refutation_that_the_time_limit_provokes_is_not_believed(run):
    body = "signal.signal(signal.SIGTERM, lambda *_: sys.exit(say('s UNSATISFIABLE'))); time.sleep(600)"
    assert summary(run(body, time_limit=1)) == ("unknown", None, "time-limit")
    own_limit = "time.sleep(int(sys.argv[2])); say('s UNSATISFIABLE')"
    result = run(own_limit, {"arguments": ["{input}", "{time_limit}"]}, time_limit=1.95)
    assert summary(result) == ("unknown", None, "time-limit")


@pytest.mark.parametrize(
    "text", [r"'c chatter\n' * 9999", "'x' * 99999", r"'v x1 x2\n' * 9999", r"'o 200\n' * 9999"]
)
def test_a_flood_takes_neither_time_nor_memory(run, text, monkeypatch):
    monkeypatch.setattr(external, "ask", lambda *a, **k: tracemalloc.start() or invocation.ask(*a, **k))
    try:
        result = run(f"while True: sys.stdout.write({text}); sys.stderr.write({text})", time_limit=0.7)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert summary(result) == ("unknown", None, "time-limit")
    assert result.seconds < 0.7 + SLACK
    assert 0 < peak < 20_000_000


def test_the_memory_limit_keeps_the_schedule(run):
    result = run("say('o 255', values(WORSE)); kept = b'x' * 150_000_000; stall()", memory_limit=100 << 20)
    assert summary(result) == ("feasible", 255, "memory-limit")
    assert "100 MiB" in result.message


def test_the_heuristic_stands_in_only_when_asked_and_says_so(run):
    result = run("pass", fallback=True)
    assert (result.status, result.fallback, result.ending) == ("feasible", True, "failed")
    assert not run("say('s SATISFIABLE', values(WORSE))", fallback=True).fallback


@pytest.mark.parametrize(
    ("bound", "then", "ending"),
    [
        (187, "sys.exit(139)", "failed"),
        (187, "sys.exit(1)", "failed"),
        (999, "time.sleep(600)", "time-limit"),
    ],
)
def test_a_bound_is_believed_no_sooner_than_a_verdict(tmp_path, run, bound, then, ending):
    compile_instance(PAPER_2X2, "lp", horizon=HORIZON, analysis="plain").write(tmp_path / "paper.lp")
    result = run(
        f"say('Result - Stopped on time limit', 'Lower bound: {bound}'); {then}",
        {"arguments": ["{input}", "{solution}"], "reads": ["lp"], "output": "cbc"},
        artifact=tmp_path / "paper.lp",
        time_limit=1 if ending == "time-limit" else 60,
    )
    assert (result.status, result.ending) == ("unknown", ending)
    assert result.lower_bound < 187


def test_a_long_name_is_cut_to_fit_the_kept_files(tmp_path):
    instance = replace(PAPER_2X2, name="漢" * 84)
    solve(instance, "fake", solvers=fake_catalog(tmp_path, ""), horizon=HORIZON, keep=tmp_path / "kept")
    assert sorted(path.suffix for path in (tmp_path / "kept").iterdir()) == [".log", ".opb"]


def test_an_old_result_file_is_not_an_answer(tmp_path, monkeypatch, run):
    monkeypatch.chdir(tmp_path)
    compile_instance(PAPER_2X2, "lp", horizon=HORIZON).write(tmp_path / "paper.lp")
    keys = {"arguments": ["{input}", "{solution}"], "reads": ["lp"], "output": "cbc"}
    (tmp_path / "result.sol").write_text("Infeasible - objective value 0.00000000\n")
    result = run("pass", keys, artifact=tmp_path / "paper.lp", keep=tmp_path)
    assert summary(result) == ("unknown", None, "failed")


def test_one_steps_result_file_does_not_answer_the_next(run):
    body = """
        if manifest().horizon >= 255:
            open(sys.argv[2], 'w').write(f's SATISFIABLE\\n{values(WORSE)}\\n')
    """
    keys = {"arguments": ["{input}", "{solution}"], "decision": True}
    result = run(body, keys, artifact=None, horizon=HORIZON, analysis="plain")
    assert summary(result) == ("feasible", 255, "failed")


def test_a_decision_solver_may_not_deny_a_schedule_that_we_hold(tmp_path):
    instance = make_instance([[(0, 2), (2, 1)], [(1, 2)]])
    body = "say(values([0, 2, 2]) if manifest().horizon == 4 else 's UNSATISFIABLE')"
    catalog = fake_catalog(tmp_path, body, decision=True)
    with pytest.raises(WrongAnswerError, match="a verified one has makespan 3"):
        solve(instance, "fake", solvers=catalog, horizon=4, analysis="plain")


def test_the_limit_covers_compiling(tmp_path):
    slow = make_instance([[(m, 90 + job + m, 9, 9, 5) for m in range(6)] for job in range(12)], [(0, 40)])
    journal, catalog = Journal(), fake_catalog(tmp_path, "pass", reads=["cnf"])
    result = solve(
        slow, "fake", solvers=catalog, encoding="paper", max_size=10**13, time_limit=1, journal=journal
    )
    assert summary(result) == ("unknown", None, "time-limit")
    assert result.seconds < 1 + SLACK
    assert not any(str(tmp_path / "fake.py") in command for command in journal.commands)


def test_a_hopeless_encoding_is_refused_before_any_analysis(tmp_path):
    endless, seen = make_instance([[(0, 10**8 + job), (1, 10**8)] for job in range(3)]), []
    with pytest.raises(InputError, match="--encoding compact"):
        solve(endless, "fake", solvers=fake_catalog(tmp_path, ""), encoding="grid", on_progress=seen.append)
    assert seen == []


def test_a_solver_gets_fixed_relative_names_or_standard_input(run):
    journal = Journal()
    run(
        "pass",
        {"arguments": ["read {input}", "{solution}", "{threads}", "{seed}"]},
        threads=3,
        seed=9,
        journal=journal,
    )
    assert journal.commands[-1][2:] == ["read input.opb", "result.sol", "3", "9"]
    assert "#variable=" in run("sys.exit(sys.stdin.readline())", {"arguments": []}).message


def test_a_missing_solver_says_how_to_get_it(tmp_path):
    catalog = fake_catalog(tmp_path, "", command=["no-such-solver", "{input}"], install="ask the lab")
    with pytest.raises(SolverError, match=r"fake is not installed: .*no-such-solver.*ask the lab"):
        solve(PAPER_2X2, "fake", solvers=catalog)


def test_an_artifact_must_suit_the_instance_and_the_solver(tmp_path, run, paper_opb):
    with pytest.raises(InputError, match="--dialect classic"):
        run("pass", {"dialect": "classic"})
    with pytest.raises(InputError, match="reads cnf, not opb"):
        run("pass", {"reads": ["cnf"]})
    with pytest.raises(InputError, match="another instance"):
        solve(make_instance([[(0, 1)]]), "fake", solvers=fake_catalog(tmp_path, ""), artifact=paper_opb)


def test_each_improvement_is_reported_and_logged(tmp_path, run):
    seen, journal = [], Journal(log=tmp_path / "run.log")
    body = "say('o 255', values(WORSE), 'o 187', values(BEST), 's OPTIMUM FOUND')"
    result = run(body, on_progress=lambda referee: seen.append(referee.makespan), journal=journal)
    assert seen == [255, 187, 187]
    assert journal.log.read_text().endswith("s OPTIMUM FOUND\n")
    assert journal.cpu_seconds > 0 and journal.peak_memory > 1_000_000
    assert result.to_json()["starts"] == [[0, 151], [0, 133]]
