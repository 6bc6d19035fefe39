"""Job arrays. The tests that submit use only the Slurm that `.ci/slurm` starts, never a real cluster."""

import os
import re
import shutil
import subprocess
from collections import Counter
from pathlib import Path

import pytest

from jsppr_compile.campaign.results import read_runs
from jsppr_compile.campaign.slurm import submit
from jsppr_compile.campaign.slurm_commands import SlurmError
from jsppr_compile.campaign.slurm_script import SlurmOptions, read_tasks
from jsppr_compile.errors import JspprWarning
from tests.batches import gated_clasp, planned, result_files, wait_for, write_shop, write_solvers
from tests.campaign.test_hardness import ANY_TIME
from tests.support import EXAMPLES, need_program, run_cli


@pytest.fixture
def no_slurm(monkeypatch):
    monkeypatch.setenv("PATH", "")


@pytest.fixture
def slurm(monkeypatch, tmp_path):
    """Gives a function that lists this test's tasks in the queue, in the fields of squeue's --format."""
    configuration = Path(os.environ.get("JSPPR_TEST_SLURM", ""))
    if not (configuration.is_file() and "ClusterName=jsppr-test\n" in configuration.read_text()):
        pytest.skip('there is no Slurm for tests: start one with eval "$(.ci/slurm start)"')
    for name in [
        name for name in os.environ if name.startswith(("SLURM_", "SBATCH_", "SQUEUE_", "SCANCEL_"))
    ]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("SLURM_CONF", str(configuration))

    def queue(fields="%i"):
        lines = call("squeue", "--noheader", "--array", f"--format={fields}\t%o").splitlines()
        return [line.split("\t")[0] for line in lines if f"\t{tmp_path}/" in line]

    yield queue
    if jobs := set(queue("%F")):
        call("scancel", *jobs)
        wait_for(lambda: not queue())


def call(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout


def dry_run(batch, **options):
    with pytest.warns(JspprWarning, match="squeue was not found"):
        return submit(batch.folder, batch.missing, SlurmOptions(**options), dry_run=True)


@pytest.mark.parametrize("cap", [None, 1000, 77])
@pytest.mark.parametrize("count", [1, 1001, 1002, 2500])
def test_every_run_is_in_one_array_and_no_index_reaches_the_cap(tmp_path, no_slurm, count, cap):
    batch = planned(tmp_path, seeds=range(count))
    submitted = []
    for array in dry_run(batch, max_array_size=cap).arrays:
        last = int(re.search(r"(?m)^#SBATCH --array=0-(\d+)$", array.script.read_text())[1])
        _, tasks = read_tasks(batch.folder, array.name)
        assert len(tasks) == last + 1 <= (cap or 1001)
        submitted += [run for task in tasks for run in task]
    assert sorted(submitted) == sorted(run.id for run in batch.runs)


def test_a_cluster_without_arrays_gets_single_jobs(tmp_path, no_slurm):
    arrays = dry_run(planned(tmp_path, seeds=range(5)), max_array_size=0, runs_per_task=2).arrays
    assert [[len(task) for task in array.tasks] for array in arrays] == [[2], [2], [1]]
    assert not any("--array" in array.script.read_text() for array in arrays)


def test_a_task_has_time_for_all_its_runs(tmp_path, no_slurm):
    (array,) = dry_run(planned(tmp_path, time_limit=3600, seeds=range(3)), runs_per_task=3).arrays
    assert "#SBATCH --time=183\n" in array.script.read_text()


def test_an_edited_script_is_not_written_over(tmp_path, no_slurm):
    batch = planned(tmp_path)
    (array,) = dry_run(batch).arrays
    array.script.write_text(edited := array.script.read_text().replace("\nexec", "\nmodule load gcc\nexec"))
    with pytest.warns(JspprWarning) as caught:
        submit(batch.folder, batch.missing, SlurmOptions(), dry_run=True)
    assert array.script.read_text() == edited and "was edited" in str(caught[-1].message)


def test_without_slurm_nothing_is_submitted(tmp_path, no_slurm):
    batch = planned(tmp_path)
    with pytest.raises(SlurmError, match="squeue was not found"):
        submit(batch.folder, batch.missing, SlurmOptions())


def test_options_reach_slurm_and_queued_tasks_are_not_doubled(tmp_path, slurm, monkeypatch):
    arguments = ["batch", write_shop(tmp_path / "shop.json"), "--solver", "auto", "--time-limit", 100]
    arguments += ["-o", tmp_path / "batch", "--slurm", "--partition", "closed", "--account", "lab"]
    arguments += ["--memory", "300M", "--throttle", 2, "--threads", 3, "--sbatch=--job-name=mine"]
    arguments += ["--sbatch", '--comment=it\'s "#1" $HOME']
    done = run_cli(*arguments, "--seed", "0-89")
    assert done.returncode == 0, done.stderr
    assert set(slurm("%P|%a|%m|%c|%j|%k")) == {'closed|lab|300M|3|mine|it\'s "#1" $HOME'}
    # MaxArraySize is 40, and each array waits for the one before, so that the throttle holds for all.
    jobs = re.findall(r"submitted job (\d+)", done.stdout)
    assert [Counter(slurm("%F"))[job] for job in jobs] == [40, 40, 10]
    assert f"{jobs[2]} afterany:{jobs[1]}_*(unfulfilled)" in slurm("%F %E")
    assert "ArrayTaskThrottle=2" in call("scontrol", "show", "job", jobs[0])

    call("scancel", f"{jobs[1]}_[3-5]")
    with monkeypatch.context() as narrowed:
        narrowed.setenv("SQUEUE_STATES", "running")
        again = run_cli(*arguments, "--seed", "0-91")
    assert "87 runs are in the queue already" in again.stderr and "5 tasks to solve" in again.stdout
    assert "nothing to submit" in run_cli(*arguments, "--seed", "0-91").stderr
    assert len(slurm()) == 92


EXPORTED = {
    "SBATCH_PARTITION": "main",
    "SBATCH_ACCOUNT": "other",
    "SBATCH_TIMELIMIT": "5",
    "SBATCH_MEM_PER_CPU": "7M",
    "SBATCH_ARRAY_INX": "0-9",
    "SBATCH_JOB_NAME": "other",
}


@pytest.mark.parametrize("by_hand", [False, True])
def test_exported_variables_fill_only_what_the_script_leaves_open(tmp_path, slurm, monkeypatch, by_hand):
    for name, value in EXPORTED.items():
        monkeypatch.setenv(name, value)
    batch = planned(tmp_path, time_limit=540)
    options = SlurmOptions(memory="300M", sbatch=["-p closed"])
    submission = submit(batch.folder, batch.missing, options, dry_run=by_hand)
    if by_hand:
        call("sh", submission.submit_script)
    assert slurm("%P|%a|%l|%m|%j") == [f"closed|other|10:00|300M|{submission.arrays[0].name}"]


def wrap(monkeypatch, tmp_path, program, lines):
    """Puts shell in front of a Slurm command, for what only a cluster with accounting would do."""
    (folder := tmp_path / "bin").mkdir(exist_ok=True)
    (folder / program).write_text(f"#!/bin/sh\nreal={shutil.which(program)}\n{lines}\n")
    (folder / program).chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}:{os.environ['PATH']}")


AT_MOST_SEVEN = """
for word; do case $word in --array=*) range=${word#*=};; esac; done
range=${range:-$(sed -n 's/^#SBATCH --array=//p' "$word")}
queued=$(squeue -h -r -o %o | grep -c "^$(dirname "$word")")
if [ $((queued + ${range#*-} - ${range%-*})) -ge 7 ]; then
    echo "sbatch: error: QOSMaxSubmitJobPerUserLimit" >&2; exit 1
fi
exec $real "$@"
"""


def test_a_cap_on_submitted_jobs_is_filled_and_the_rest_follows(tmp_path, slurm, monkeypatch):
    wrap(monkeypatch, tmp_path, "sbatch", AT_MOST_SEVEN)
    batch, options = planned(tmp_path, seeds=range(10)), SlurmOptions(partition="closed")
    with pytest.raises(SlurmError, match=r"(?s)QOSMaxSubmitJob.*7 of 10 tasks were submitted"):
        submit(batch.folder, batch.missing, options)
    assert sorted(slurm("%K")) == list("0123456")
    with pytest.raises(SlurmError, match="0 of 3 tasks"):
        submit(batch.folder, batch.missing, options)
    call("scancel", *slurm()[:3])
    again = submit(batch.folder, batch.missing[3:], SlurmOptions(partition="closed", runs_per_task=3))
    assert again.queued + again.runs == 7 and len(slurm()) <= 7


def test_no_more_is_submitted_than_max_job_count_allows(tmp_path, slurm, monkeypatch):
    known = len(call("squeue", "--noheader", "--array", "--states=all").splitlines())
    wrap(monkeypatch, tmp_path, "scontrol", f"echo MaxJobCount = {known + 5}; echo MaxArraySize = 40")
    batch = planned(tmp_path, seeds=range(known + 9))
    with pytest.raises(SlurmError, match="MaxJobCount"):
        submit(batch.folder, batch.missing, SlurmOptions(partition="closed"))
    assert 4 <= len(slurm()) <= known + 4  # Slurm may forget ended jobs meanwhile


def test_the_exported_clusters_reach_every_command(tmp_path, monkeypatch):
    for program in ("squeue", "scontrol", "sbatch"):
        wrap(monkeypatch, tmp_path, program, f"echo {program} \"$@\" >> '{tmp_path}/calls'; echo '7;east'")
    monkeypatch.setenv("SBATCH_CLUSTERS", "east,west")
    batch = planned(tmp_path)
    with pytest.warns(JspprWarning, match="first cluster, east"):
        assert submit(batch.folder, batch.missing, SlurmOptions()).jobs == ["7"]
    calls = re.findall(r"(?m)^(\w+) .*--clusters=(\S+)", (tmp_path / "calls").read_text())
    assert calls == [("squeue", "east,west"), ("scontrol", "east"), ("sbatch", "east")]


def test_a_refusal_shows_what_slurm_said(tmp_path, slurm):
    arguments = ["batch", write_shop(tmp_path / "shop.json"), "--solver", "auto", "--time-limit", 100]
    done = run_cli(*arguments, "-o", tmp_path / "batch", "--slurm", "--partition", "nowhere")
    assert done.returncode == 3 and "invalid partition" in done.stderr.lower() and slurm() == []


def test_an_edited_dry_run_is_submitted_by_hand(tmp_path, slurm):
    output = tmp_path / '100%j it\'s "é" #1'
    arguments = ["batch", write_shop(tmp_path / "shop.json"), "--solver", "clasp", "--time-limit", 100]
    arguments += ["--seed", "0-1", "-o", output, "--slurm", "--runs-per-task", 2, "--prologue", "echo first"]
    compiling, solving = map(Path, run_cli(*arguments, "--dry-run").stdout.splitlines())
    assert slurm() == []
    compiling.write_text(compiling.read_text().replace("#SBATCH --nodes", "#SBATCH --hold\n#SBATCH --nodes"))
    solving.write_text(solving.read_text().replace("\nexec", "\necho second\nexec"))
    first_job = call("sh", output / "slurm/submit.sh").split()[2]
    assert "nothing to submit" in run_cli(*arguments).stderr
    call("scontrol", "release", first_job)
    wait_for(lambda: not slurm())
    assert [(run["status"], run["makespan"]) for run in read_runs(output)] == [("optimal", 187)] * 2
    assert (output / f"slurm/logs/{solving.stem}_0.out").read_text().startswith("first\nsecond\n")


def test_a_task_cancelled_a_moment_ago_is_submitted_again(tmp_path, slurm):
    batch = planned(tmp_path)
    # The shell outlives scancel's SIGTERM for a while, as a run does that writes its best schedule.
    options = SlurmOptions(prologue=[f"trap '' TERM; touch '{tmp_path}/started'; sleep 3; exit"])
    (job,) = submit(batch.folder, batch.missing, options).jobs
    wait_for((tmp_path / "started").exists)
    call("scancel", job)
    again = submit(batch.folder, batch.missing, SlurmOptions(partition="closed"))
    assert (again.queued, again.runs) == (0, 1)


def test_cancelled_and_requeued_tasks_keep_their_best_and_resume(tmp_path, slurm):
    gate, diary, output = tmp_path / "gate", tmp_path / "diary", tmp_path / "batch"
    solvers = write_solvers(tmp_path, slow=gated_clasp(gate, diary, free_seeds=1))
    arguments = [
        "batch",
        EXAMPLES / "paper_2x2.txt",
        "--solver",
        "slow",
        "--solvers",
        solvers,
        "--seed",
        "0-3",
    ]
    arguments += ["--encoding", "paper", "--time-limit", 300, "-o", output, "--slurm", "--throttle", 2]
    job = re.findall(r"submitted job (\d+)", run_cli(*arguments).stdout)[-1]
    wait_for(lambda: sum(run["makespan"] is not None for run in read_runs(output)) == 3, seconds=240)
    call("scancel", f"{job}_3")
    call("scancel", f"{job}_1")
    call("scontrol", "requeuehold", f"{job}_2")  # as a pre-emption does, but it stays in the queue
    wait_for(lambda: slurm("%K %T") == ["2 PENDING"])
    states = [(run["seed"], run["status"], run["ending"]) for run in read_runs(output)]
    assert states == [
        (0, "optimal", "finished"),
        (1, "feasible", "interrupted"),
        (2, "feasible", "interrupted"),
    ]

    before = result_files(output)
    gate.touch()
    again = run_cli(*arguments)
    assert "1 runs are in the queue" in again.stderr and again.stdout.endswith(": 2 tasks to solve\n")
    call("scontrol", "update", f"JobId={job}_2", "StartTime=now")
    call("scontrol", "release", f"{job}_2")
    wait_for(lambda: not slurm(), seconds=240)
    runs = read_runs(output)
    assert [(run["seed"], run["status"]) for run in runs] == [(seed, "optimal") for seed in range(4)]
    assert all(run["slurm_job"] for run in runs) and before.items() < result_files(output).items()
    assert Counter(diary.read_text().split()) == {"0": 1, "1": 2, "2": 2, "3": 1}
    assert len(list(output.glob("artifacts/*/*"))) == 1


def test_a_search_for_hard_files_runs_on_slurm(tmp_path, slurm):
    need_program("cadical")
    arguments = ["--for", "sat", "--solver", "cadical", *ANY_TIME, "--files", 2, "--jobs", 3, "--machines", 2]
    done = run_cli("pack", *arguments, "--search", tmp_path / "runs", "--slurm", "-o", tmp_path / "pack")
    assert done.returncode == 0, done.stderr
    assert [line.split("\t")[1] for line in done.stdout.splitlines()] == ["UNSATISFIABLE", "SATISFIABLE"]
    assert all(run["slurm_job"] for run in read_runs(tmp_path / "runs"))
