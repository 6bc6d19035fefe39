"""What a batch takes for done, for missing and for changed. No solver runs here."""

import json
import os
import shutil
from dataclasses import replace

import pytest

from jsppr_compile.campaign.attempt import compilations
from jsppr_compile.campaign.batch import plan_batch
from jsppr_compile.campaign.comparing import compare_batch
from jsppr_compile.campaign.configurations import Limits
from jsppr_compile.campaign.results import read_runs
from jsppr_compile.errors import InputError, JspprWarning
from jsppr_compile.frontend.read import read_instance
from tests.batches import planned, store, write_shop, write_solvers
from tests.support import EXAMPLES, PAPER_2X2, run_cli

LIMITS = Limits(time_limit=10)
pytestmark = pytest.mark.filterwarnings("ignore:.* is not installed on this machine")


def test_each_solver_gets_the_encodings_that_it_can_take(tmp_path):
    with pytest.warns(JspprWarning, match="highs cannot take"):
        batch = planned(
            tmp_path, ("a", "b"), ("auto", "clasp", "highs"), encodings=("grid", "event"), seeds=(0, 7, 0)
        )
    assert {run.configuration.label for run in batch.runs} == {
        "auto",
        "clasp/grid",
        "clasp/event",
        "highs/event",
    }
    assert len({run.id for run in batch.runs}) == len(batch.runs) == 2 * 4 * 2


def test_solvers_and_seeds_share_an_artifact(tmp_path):
    batch = planned(tmp_path, ("a", "b"), ("cadical", "kissat", "clasp", "cpsat"), seeds=range(3))
    needed = compilations(batch.folder, batch.runs)
    formats = [sorted(run.configuration.artifact["format"] for run in runs) for runs in needed.values()]
    assert formats == [["cnf", "opb"], ["cnf", "opb"]]


def test_the_same_command_finds_only_what_is_missing(tmp_path):
    batch = planned(tmp_path, seeds=range(3))
    store(batch, "shop", "auto", makespan=187, bound=187)
    store(batch, "shop", "auto", seed=1, makespan=300, complete=False, ending="interrupted")
    assert [run.seed for run in planned(tmp_path, seeds=range(3)).missing] == [1, 2]
    assert len(batch.folder.plans()) == 1


def test_a_later_command_adds_to_the_batch(tmp_path):
    store(planned(tmp_path), "shop", "auto", makespan=187, bound=187)
    store(planned(tmp_path, solvers=["greedy"]), "shop", "greedy", makespan=300)
    assert [run["solver"] for run in read_runs(tmp_path / "batch")] == ["auto", "greedy"]


@pytest.mark.parametrize(
    "change", [{"time_limit": 11}, {"threads": 2}, {"memory_limit": 2**30}, {"max_size": 9}]
)
def test_a_changed_option_is_not_mistaken_for_a_finished_run(tmp_path, change):
    store(planned(tmp_path), "shop", "auto", makespan=187, bound=187)
    with pytest.warns(JspprWarning, match="has changed, so 1 runs leave"):
        changed = plan_batch([tmp_path / "in"], ["auto"], tmp_path / "batch", replace(LIMITS, **change))
    assert len(changed.missing) == 1
    assert read_runs(tmp_path / "batch") == []
    with pytest.warns(JspprWarning):
        assert planned(tmp_path).missing == []
    assert len(read_runs(tmp_path / "batch")) == 1


def test_a_changed_instance_retires_every_run_on_it(tmp_path):
    batch = planned(tmp_path, solvers=("auto", "greedy"))
    store(batch, "shop", "auto", makespan=187, bound=187)
    store(batch, "shop", "greedy", makespan=300)
    path = tmp_path / "in" / "shop.json"
    before = path.stat()
    path.write_text(path.read_text().replace("89,", "88,", 1))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    with pytest.warns(JspprWarning, match="2 runs leave"):
        assert len(plan_batch([path], ["auto"], tmp_path / "batch", LIMITS).missing) == 1
    assert read_runs(tmp_path / "batch") == []


def test_a_changed_solver_entry_is_run_again(tmp_path):
    options = {"solvers": ["mine"], "solvers_file": write_solvers(tmp_path, mine="true")}
    store(planned(tmp_path, **options), "shop", "mine", makespan=187, bound=187)
    assert planned(tmp_path, **options).missing == []
    write_solvers(tmp_path, mine="false")
    with pytest.warns(JspprWarning, match="has changed"):
        assert len(planned(tmp_path, **options).missing) == 1


def test_moving_the_instances_or_the_batch_changes_nothing(tmp_path):
    store(planned(tmp_path), "shop", "auto", makespan=187, bound=187)
    moved, batch = (tmp_path / "in").rename(tmp_path / "shops"), (tmp_path / "batch").rename(tmp_path / "b")
    assert plan_batch([moved], ["auto"], batch, LIMITS).missing == []


@pytest.mark.parametrize(
    "damage", [b"", b'{"format": "jsppr-res', b"\0" * 99, b'{"format": "jsppr-result", "version": 1}']
)
def test_a_damaged_result_is_done_again(tmp_path, damage):
    batch = planned(tmp_path)
    batch.folder.result_path(store(batch, "shop", "auto", makespan=187, bound=187)).write_bytes(damage)
    with pytest.warns(JspprWarning, match="damaged"):
        assert read_runs(batch.folder.path) == []
    with pytest.warns(JspprWarning, match="damaged"):
        assert len(planned(tmp_path).missing) == 1


def test_a_failure_is_a_result_until_a_retry_is_asked_for(tmp_path):
    store(planned(tmp_path), "shop", "auto", ending="failed")
    assert planned(tmp_path).missing == []
    assert len(planned(tmp_path, retry_failed=True).missing) == 1


def test_a_second_interruption_keeps_the_better_schedule(tmp_path):
    batch = planned(tmp_path)
    for makespan in (300, 260, 280, None):
        store(batch, "shop", "auto", makespan=makespan, complete=False, ending="interrupted")
    assert [run["makespan"] for run in read_runs(batch.folder.path)] == [260]


@pytest.mark.parametrize("pattern", ["plans/*.json", "runs/*/*.json"])
def test_a_newer_version_is_refused(tmp_path, pattern):
    store(planned(tmp_path), "shop", "auto", makespan=187, bound=187)
    (path,) = (tmp_path / "batch").glob(pattern)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"version": 3}))
    for read in (lambda: compare_batch(tmp_path / "batch"), lambda: planned(tmp_path)):
        with pytest.raises(InputError, match=r"version 3 .* upgrade"):
            read()


def test_folders_are_searched_and_twins_keep_apart(tmp_path):
    for name in ("a/shop.json", "b/shop.json", "b/only.json", "c/x.json", "c/x.txt", ".hidden/y.json"):
        write_shop(tmp_path / name, replace(PAPER_2X2, name="ignored"))
    (tmp_path / "README.md").write_text("Our shops\n")
    for _ in range(2):  # the second time, the batch's own files lie among the instances
        batch = plan_batch([tmp_path, tmp_path / "b/only.json"], ["auto"], tmp_path / "results", LIMITS)
        assert [run.instance.name for run in batch.runs] == ["a/shop", "only", "b/shop", "x.json", "x.txt"]
        assert batch.left_out == {}


def test_a_folders_limits_pipes_and_certificates_are_no_instances(tmp_path):
    (shops := tmp_path / "shops/proved").mkdir(parents=True)
    for name in ("certificate.json", "formula.cnf"):
        (shops / name).touch()
    shops = shops.parent
    for name in ("workshop.csv", "workshop_limits.csv"):
        shutil.copy(EXAMPLES / name, shops)
    os.mkfifo(shops / "pipe.txt")
    options = ["--limits", shops / "workshop_limits.csv", "--solver", "auto", "--time-limit", 5, "--dry-run"]
    done = run_cli("batch", shops, *options, "-o", tmp_path / "batch")
    assert (done.returncode, done.stdout) == (0, "auto on workshop, seed 0\n")


def test_an_abandoned_half_artifact_is_swept_up(tmp_path):
    old, fresh = (write_shop(tmp_path / "batch/artifacts/shop" / name) for name in (".a.part", ".b.part"))
    os.utime(old, (0, 0))
    planned(tmp_path)
    assert not old.exists() and fresh.exists()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--time-limit", "0"], "positive number of seconds"),
        (["--time-limit", "nan"], "positive number of seconds"),
        (["--memory-limit", "4000"], "as in 500M"),
        (["--seed", "5-2"], "rising range"),
        (["--threads", "100000"], "more than the cores"),
        (["--encoding", "gird"], "did you mean 'grid'"),
        (["--partition", "cpu"], "add --slurm"),
        (["--slurm", "--memory", "lots"], "such as 500M"),
        (["--slurm", "--sbatch=--array=1-5"], "set by the batch itself"),
        (["--slurm", "--account", "a\nreboot"], "control character"),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(tmp_path, options, cause):
    shop, output = write_shop(tmp_path / "shop.json"), tmp_path / "batch"
    arguments = ["batch", shop, "--solver", "auto", "--time-limit", 5, "-o", output, *options]
    done = run_cli(*arguments, env={"PATH": ""})
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr and "Traceback" not in done.stderr
    assert not output.exists()


def write_library(path, *names):
    """Shops of one operation, in the OR-Library's layout. The n-th takes n."""
    sections = (f"instance {name}\n1 1\n0 {number}\n" for number, name in enumerate(names, 1))
    path.write_text("".join(sections))
    return path


def durations(batch):
    return {run.instance.name: batch.folder.instance(run.instance).jobs[0][0].duration for run in batch.runs}


@pytest.mark.parametrize(
    ("picks", "names"),
    [((), "saw mill kiln"), (("kiln", "saw"), "kiln saw"), (("mill", "2", "MILL"), "mill")],
)
def test_a_file_gives_the_instances_that_are_picked_or_else_all(tmp_path, picks, names):
    library = write_library(tmp_path / "shops.txt", "saw", "mill", "kiln")
    options = [word for pick in picks for word in ("--instance", pick)]
    options += ["--solver", "auto", "--time-limit", 5, "--dry-run", "-o", tmp_path / "batch"]
    done = run_cli("batch", library, *options)
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines() == [f"auto on {name}, seed 0" for name in names.split()]


def test_a_pick_may_be_in_any_file_but_must_be_in_one(tmp_path):
    files = [write_library(tmp_path / "a.txt", "saw", "mill"), write_library(tmp_path / "b.txt", "x", "kiln")]
    batch = plan_batch(files, ["auto"], tmp_path / "batch", LIMITS, picks=["saw", "kiln"])
    assert (durations(batch), batch.left_out) == ({"saw": 1, "kiln": 2}, {})
    with pytest.warns(JspprWarning, match="no instances called 'oven'"):
        batch = plan_batch(files, ["auto"], tmp_path / "batch", LIMITS, picks=["saw", "kiln", "oven"])
    assert (len(batch.runs), len(batch.left_out)) == (2, 1)


def test_instances_of_one_name_keep_apart_and_a_broken_one_is_left_out_alone(tmp_path):
    library = write_library(tmp_path / "a.txt", "saw", "saw", "saw", "mill")
    library.write_text(library.read_text() + "instance broken\n2 1\n0 3\n")
    with pytest.warns(JspprWarning, match="left out"):
        batch = plan_batch([library], ["auto"], tmp_path / "batch", LIMITS)
    assert (sorted(durations(batch).values()), len(batch.left_out)) == ([1, 2, 3, 4], 1)


def test_a_reader_that_takes_no_pick_is_not_given_one(tmp_path):
    library = write_library(tmp_path / "a.txt", "saw", "mill")
    with pytest.raises(InputError, match="it holds 2 instances"):
        plan_batch([library], ["auto"], tmp_path / "batch", LIMITS, read=lambda path: read_instance(path))


def test_a_command_for_one_instance_refuses_two_picks(tmp_path):
    library = write_library(tmp_path / "a.txt", "saw", "mill")
    done = run_cli("solve", library, "--instance", "saw", "--instance", "mill")
    assert (done.returncode, done.stdout) == (2, "") and "give --instance once" in done.stderr


def test_a_corrected_command_repeats_only_the_runs_that_used_it(tmp_path):
    (released := tmp_path / "solvers.toml").write_text(
        '[solvers.open-wbo]\nreads = ["wcnf", "opb"]\ndialect = "classic"\n'
        'command.wcnf = ["open-wbo", "{input}"]\ncommand.opb = ["open-wbo", "-formula=1", "{input}"]\n'
    )
    options = {"solvers": ["open-wbo"], "formats": ["wcnf", "opb"]}
    batch = planned(tmp_path, solvers_file=released, **options)
    for label in ("open-wbo/wcnf", "open-wbo/opb"):
        store(batch, "shop", label, makespan=187, bound=187)
    with pytest.warns(JspprWarning, match="1 runs leave"):
        assert [run.configuration.label for run in planned(tmp_path, **options).missing] == ["open-wbo/opb"]
