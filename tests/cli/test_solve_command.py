"""`jsppr-compile solve`, as a user runs it."""

import json
import os
import pty
import shutil
import signal
import subprocess
import sys
import threading
from types import SimpleNamespace

import pytest

from jsppr_compile.backend.referee import Referee
from jsppr_compile.driver.context import Context
from jsppr_compile.driver.launch import run_folder
from jsppr_compile.driver.supervision import supervise
from jsppr_compile.frontend.generate import generate
from jsppr_compile.frontend.write import instance_text
from tests.batches import wait_for
from tests.brute_force import CORNER_CASES
from tests.fakes import HORIZON, fake_catalog, given_time_for_a_schedule
from tests.support import BIN, EXAMPLES, PAPER_2X2, need_program, run_cli

pytestmark = pytest.mark.usefixtures("tidy")

PAPER = EXAMPLES / "paper_2x2.txt"


def saved(folder, instance):
    (path := folder / "shop.json").write_text(instance_text(instance, "json"))
    return path


@pytest.fixture
def hard(tmp_path):
    return saved(tmp_path, generate(jobs=20, machines=10, seed=1))


def started(*arguments, wrapper=(), **options):
    command = [*wrapper, BIN / "jsppr-compile", "solve", *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options)


def test_the_result_has_the_documented_fields_and_the_schedule_is_written(tmp_path):
    done = run_cli("solve", PAPER, "--json", "-o", tmp_path / "new" / "best.csv")
    result = json.loads(done.stdout)
    assert (done.returncode, done.stderr) == (0, "")
    expected = {"format": "jsppr-result", "instance": "paper_2x2", "status": "optimal", "solver": "auto"}
    assert result.items() >= {**expected, "makespan": 187, "lower_bound": 187}.items()
    assert run_cli("verify", PAPER, tmp_path / "new" / "best.csv").returncode == 0


def test_the_default_solver_imports_nothing_that_it_does_not_need():
    run = "from jsppr_compile.cli.main import main; main()"
    command = [sys.executable, "-X", "importtime", "-c", run, "solve", PAPER]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "jsppr_compile.driver.solve" in imported
    assert not imported & {
        "tomllib",
        "rich",
        "matplotlib",
        "jsppr_compile.emit",
        "jsppr_compile.process.runner",
    }


@pytest.mark.parametrize("options", [(), ("--memory-limit", "2G"), ("--solver", "grasp")])
def test_the_time_limit_gives_the_best_so_far(hard, options):
    def run(seconds):
        done = run_cli("solve", hard, "--time-limit", seconds, "--threads", 1, "--json", *options)
        result = json.loads(done.stdout)
        return SimpleNamespace(schedule=result["starts"], code=done.returncode, **result)

    result = given_time_for_a_schedule(run, 1.5)
    assert (result.code, result.status, result.ending) == (0, "feasible", "time-limit")


def test_the_time_limit_covers_reading(tmp_path):
    os.mkfifo(pipe := tmp_path / "stalled.txt")
    done = run_cli("solve", pipe, "--time-limit", 0.1, timeout=30)
    assert (done.returncode, done.stdout) == (3, "")
    assert "ran out while reading" in done.stderr


def test_a_search_that_is_stuck_neither_holds_us_nor_leaves_its_files(tidy):
    search, released = Context(instance=PAPER_2X2, referee=Referee(PAPER_2X2, "stuck")), threading.Event()

    def stuck(search):
        with run_folder(search) as folder:
            (folder / "input.cnf").touch()
            signal.pthread_kill(threading.main_thread().ident, signal.SIGTERM)
            released.wait(60)

    assert supervise(stuck, search, patience=0.05).ending == "interrupted"
    assert search.folders and tidy() == []
    released.set()


def test_a_terminal_shows_the_bounds_and_ctrl_c_reports_the_best(hard):
    terminal, other_end = pty.openpty()
    with started(
        hard,
        "--json",
        "--threads",
        1,
        "--time-limit",
        60,
        stderr=other_end,
        env=os.environ | {"TERM": "xterm"},
    ) as process:
        os.close(other_end)
        shown = b""
        while b"<= makespan <=" not in shown:
            shown += os.read(terminal, 1000)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate(timeout=30)[0])
    os.close(terminal)
    assert (process.returncode, result["status"], result["ending"]) == (0, "feasible", "interrupted")


@pytest.mark.parametrize(
    ("number", "wrapper"),
    [
        (signal.SIGINT, ()),
        (signal.SIGTERM, ("sh", "-c", 'trap "" TERM; exec "$@"', "sh")),
        (signal.SIGKILL, ()),
    ],
)
def test_a_signal_leaves_no_process_and_no_file(tmp_path, tidy, number, wrapper):
    catalog = fake_catalog(tmp_path, "say('o 255', values(WORSE)); scatter(); stall()")
    options = ["--solver", "fake", "--solvers", catalog, "--horizon", HORIZON, "--json"]
    with started(PAPER, *options, wrapper=wrapper, start_new_session=True) as process:
        wait_for((tmp_path / "ready").exists)
        os.killpg(process.pid, number)
        printed, _ = process.communicate(timeout=30)
    if number == signal.SIGKILL:
        wait_for(lambda: not tidy())
    else:
        result = json.loads(printed)
        assert (process.returncode, result["makespan"], result["ending"]) == (0, 255, "interrupted")


@pytest.mark.parametrize(
    ("body", "keys", "code", "message"),
    [
        ("say('s UNSATISFIABLE')", {}, 1, "wrong answer from fake"),
        ("sys.exit('the licence has expired')", {}, 3, "the licence has expired"),
        ("", {"command": ["no-such-solver"]}, 3, "fake is not installed"),
        ("", {"dialekt": "classic"}, 2, "solvers.fake.dialekt"),
    ],
)
def test_exit_codes_and_messages(tmp_path, body, keys, code, message):
    done = run_cli(
        "solve", PAPER, "--solver", "fake", "--solvers", fake_catalog(tmp_path, body, **keys), "--json"
    )
    assert done.returncode == code
    assert message in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--time-limit", "0"], "above 0"),
        (["--time-limit", "nan"], "above 0"),
        (["--threads", "0"], "number of threads"),
        (["--seed", "-1"], "seed"),
        (["--memory-limit", "500"], "as in 500M"),
        (["--solver", "nope"], "unknown solver 'nope'"),
        (["--solver", "pysat", "--backend", "nope"], "nope"),
        (["--solver", "pysat", "--encoding", "grid", "--max-size", "0.1k", "--horizon", "300"], "--max-size"),
        (["--solvers", "nowhere.toml"], "nowhere.toml"),
        (["--plot", "chart.doc"], "chart.doc"),
        (["--keep", PAPER], "names a folder"),
        (["-o", PAPER], "paper_2x2.txt"),
        (["-o", PAPER / "under.json"], "is a file"),
    ],
)
def test_bad_options_get_one_message(options, message):
    done = run_cli("solve", PAPER, *options)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert message in done.stderr


@pytest.mark.parametrize("solver", ["auto", "grasp"])
def test_a_schedule_past_the_horizon_is_no_answer(solver):
    done = run_cli("solve", PAPER, "--solver", solver, "--horizon", 186, "--time-limit", 2, "--json")
    result = json.loads(done.stdout)
    assert (done.returncode, result["status"], result["starts"]) == (3, "unknown", None)


def test_odd_paths_work_everywhere(tmp_path):
    name = "-déjà 'vu' \"$HOME\" {seed}"
    (folder := tmp_path / name).mkdir()
    shutil.copy(PAPER, folder / f"{name}.txt")
    (program := folder / "my clasp").symlink_to(need_program("clasp"))
    (folder / "solvers.toml").write_text(
        f'[solvers.mine]\ncommand = ["./{program.name}", "{{input}}"]\nreads = ["cnf"]'
    )
    options = ["--solver", "mine", f"--solvers={name}/solvers.toml", f"--keep={name}/{name}"]
    done = run_cli("solve", *options, f"--output={name}.json", "--", f"{name}/{name}.txt", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    assert json.loads((tmp_path / f"{name}.json").read_text())["makespan"] == 187
    assert (folder / name / f"{name}.cnf").exists()


def test_infeasible_always_says_why(tmp_path):
    path = saved(tmp_path, CORNER_CASES["fits nowhere"])
    assert json.loads(run_cli("solve", path, "--json").stdout)["explanation"]
    done = run_cli("solve", path)
    assert done.returncode == 0
    assert "job 1" in done.stdout.lower()


def test_plot_and_explain(tmp_path):
    done = run_cli("solve", PAPER, "--explain", "--plot", tmp_path / "best.svg", "--json", "--time-limit", 60)
    assert "143" in json.dumps(json.loads(done.stdout)["explanation"])  # the makespan without the limit
    assert "<svg" in (tmp_path / "best.svg").read_text()
