"""Batches on this machine, through the command line and with real solvers."""

import json
import os
import pty
import signal
import socket
from collections import Counter
from contextlib import suppress

import pytest

from jsppr_compile.campaign.local import run_locally, runs_at_once
from jsppr_compile.campaign.results import read_runs
from jsppr_compile.driver.context import available_cores
from jsppr_compile.errors import JspprWarning
from tests.batches import (
    gated_clasp,
    planned,
    result_files,
    runs_so_far,
    start_cli,
    wait_for,
    write_shop,
    write_solvers,
)
from tests.support import EXAMPLES, need_program, run_cli


def test_embedded_solvers_need_nothing_installed(tmp_path):
    output = tmp_path / '-it\'s a "résultat"'
    arguments = [EXAMPLES / "paper_2x2.txt", "--solver", "auto", "--solver", "highs", "--time-limit", 100]
    arguments += ["--memory-limit", "8G", "--max-size", "1M"]
    done = run_cli("batch", *arguments, "-o", output, timeout=300)
    assert done.returncode == 0, done.stderr
    runs = json.loads(run_cli("report", output, "--json").stdout)["runs"]
    verdicts = [
        (run["format"], run["instance"], run["solver"], run["status"], run["makespan"]) for run in runs
    ]
    assert verdicts == [("jsppr-result", "paper_2x2", solver, "optimal", 187) for solver in ("auto", "highs")]
    assert (
        run_cli("verify", EXAMPLES / "paper_2x2.txt", output / f"runs/{runs[0]['run']}.json").returncode == 0
    )
    assert json.loads(run_cli(*runs[1]["repeat"][1:], "--json").stdout)["makespan"] == 187


def test_a_run_records_its_details_and_shares_its_artifact(tmp_path):
    need_program("clasp")
    output = tmp_path / "batch"
    arguments = ["batch", write_shop(tmp_path / "shop.json"), "--solver", "clasp", "--time-limit", 100]
    assert run_cli(*arguments, "--seed", 3, "-o", output).returncode == 0
    (artifact,) = output.glob("artifacts/*/*")
    inode, before = artifact.stat().st_ino, result_files(output)

    assert "1 complete, 1 to do" in run_cli(*arguments, "--seed", "3-4", "-o", output).stderr
    assert [path.stat().st_ino for path in output.glob("artifacts/*/*")] == [inode]
    assert before.items() < result_files(output).items()
    for run in read_runs(output):
        assert (run["status"], run["makespan"], run["host"]) == ("optimal", 187, socket.gethostname())
        assert f"--seed={run['seed']}" in run["command"] and run["solver_version"].startswith("3.")
        assert run["seconds"] > 0 and run["cpu_seconds"] > 0 and run["peak_memory"] > 2**20
        assert output / run["artifact"] == artifact
    assert json.loads(run_cli("decode", artifact, output / run["log"], "--json").stdout)["makespan"] == 187


def test_bad_instances_and_solvers_do_not_stop_the_rest(tmp_path):
    write_shop(tmp_path / "in/good.json")
    (tmp_path / "in/bad.txt").write_text("2 2 0\n0 5 1\n")
    solvers = write_solvers(
        tmp_path,
        good=f"exec {need_program('clasp')} $1",
        crash="echo oh no; exit 7",
        liar="echo s UNSATISFIABLE",
    )
    with solvers.open("a") as file:
        file.write('[solvers.absent]\ncommand = ["no-such-solver"]\nreads = ["opb"]\ndialect = "classic"\n')
    names = [word for name in ("crash", "liar", "absent", "typo", "good") for word in ("--solver", name)]
    arguments = [
        "batch",
        tmp_path / "in",
        *names,
        "--solvers",
        solvers,
        "--time-limit",
        100,
        "-o",
        tmp_path / "b",
    ]
    done = run_cli(*arguments)
    assert done.returncode == 1 and done.stdout.startswith("CONTRADICTION: good, liar")
    assert "bad.txt" in done.stdout and "unknown solver 'typo'" in done.stdout
    runs = {run["solver"]: run for run in read_runs(tmp_path / "b")}
    assert runs["good"]["status"] == "optimal"
    assert runs["crash"]["ending"] == "failed" and "oh no" in runs["crash"]["message"]
    assert runs["liar"]["status"] == "unknown" and runs["liar"]["wrong"]
    # The solver may be installed by the next time.
    assert run_cli(*arguments, "--dry-run").stdout == "absent on good, seed 0\n"


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT])
def test_a_batch_that_is_stopped_goes_on_where_it_was(tmp_path, number):
    gate, diary, output = tmp_path / "gate", tmp_path / "diary", tmp_path / "batch"
    solvers = write_solvers(
        tmp_path, slow=f"echo $$ > '{tmp_path}/pid'; {gated_clasp(gate, diary, free_seeds=1)}"
    )
    arguments = [
        "batch",
        EXAMPLES / "paper_2x2.txt",
        "--solver",
        "slow",
        "--solvers",
        solvers,
        "--seed",
        "0-2",
    ]
    arguments += ["--encoding", "paper", "--time-limit", 200, "-j", 1, "-o", output]
    with start_cli(*arguments) as batch:
        try:
            wait_for(lambda: any(run["makespan"] and run["seed"] == 1 for run in runs_so_far(output)))
        finally:
            batch.send_signal(number)
        assert batch.wait(60) == (3 if number == signal.SIGINT else -number)
    wait_for(lambda: not os.path.exists(f"/proc/{(tmp_path / 'pid').read_text().strip()}"))
    states = [(run["seed"], run["status"], run["complete"]) for run in read_runs(output)]
    assert states == [(0, "optimal", True), (1, "feasible", False)]

    before = result_files(output)
    gate.touch()
    assert run_cli(*arguments).returncode == 0
    assert [(run["seed"], run["status"]) for run in read_runs(output)] == [(n, "optimal") for n in range(3)]
    assert before.items() < result_files(output).items() and not list(output.glob("runs/*/*.partial.json"))
    assert Counter(diary.read_text().split()) == {"0": 1, "1": 2, "2": 1}


def test_never_more_threads_than_cores(tmp_path):
    cores = available_cores()
    assert runs_at_once(1, None) == cores and runs_at_once(cores, None) == 1
    with pytest.warns(JspprWarning, match="running 1 at a time, not 9"):
        assert runs_at_once(cores, 9) == 1

    busy = tmp_path / "busy"
    solvers = write_solvers(tmp_path, alone=f"mkdir '{busy}' && sleep 0.5 && rmdir '{busy}' || echo CROWDED")
    arguments = ["batch", write_shop(tmp_path / "shop.json"), "--solver", "alone", "--solvers", solvers]
    run_cli(
        *arguments, "--threads", cores, "-j", 3, "--seed", "0-2", "--time-limit", 100, "-o", tmp_path / "b"
    )
    messages = [run["message"] for run in read_runs(tmp_path / "b")]
    assert len(messages) == 3 and all("printed nothing" in message for message in messages)


def test_an_entry_that_changes_under_a_planned_run_is_not_run(tmp_path):
    batch = planned(tmp_path, solvers=["mine"], solvers_file=write_solvers(tmp_path, mine="true"))
    write_solvers(tmp_path, mine=f"touch '{tmp_path}/ran'")
    assert run_locally(batch.folder, batch.missing)
    (run,) = read_runs(batch.folder.path)
    assert "has changed" in run["message"] and not run["complete"] and not (tmp_path / "ran").exists()


def test_a_worker_that_dies_costs_only_its_run(tmp_path):
    # The solver's parent is the runner's reaper, and the reaper's is the worker.
    solvers = write_solvers(tmp_path, fatal="[ $2 = 0 ] && kill -KILL $(awk '{ print $4 }' /proc/$PPID/stat)")
    batch = planned(tmp_path, solvers=["fatal"], solvers_file=solvers, seeds=(0, 1))
    assert run_locally(batch.folder, batch.missing, parallel=1)
    killed, other = read_runs(batch.folder.path)
    assert "killed by signal 9" in killed["message"] and not killed["complete"] and other["complete"]


def test_a_terminal_gets_a_progress_bar(tmp_path):
    ours, theirs = pty.openpty()
    shop = write_shop(tmp_path / "[bold].json")
    arguments = ["batch", shop, "--solver", "greedy", "--time-limit", 1, "-o", tmp_path / "b"]
    shown = b""
    with start_cli(*arguments, stderr=theirs, env=os.environ | {"TERM": "xterm", "COLUMNS": "120"}):
        os.close(theirs)
        with suppress(OSError):
            while chunk := os.read(ours, 4096):
                shown += chunk
    os.close(ours)
    assert all(part in shown.decode() for part in ("━", "1/1", "greedy on [bold], seed 0"))
