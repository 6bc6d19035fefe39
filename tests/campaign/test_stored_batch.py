"""`batch-1` was written by release 0.1.0. Every later release must open it: never write it again."""

import shutil

from jsppr_compile.campaign.batch import plan_batch
from jsppr_compile.campaign.comparing import compare_batch
from jsppr_compile.campaign.configurations import Limits
from jsppr_compile.campaign.folder import BatchFolder
from jsppr_compile.campaign.results import read_runs
from jsppr_compile.campaign.slurm_script import read_tasks
from tests.support import STORED

STORED_BATCH = STORED / "batch-1"


def test_it_is_reported():
    runs = [
        (run["instance"], run["label"], run["makespan"], run["complete"]) for run in read_runs(STORED_BATCH)
    ]
    assert runs == [
        ("kiln", "mine", 4.25, True),
        ("kiln", "ours", 4.25, True),
        ("paper_2x2", "ours", 187, False),
    ]
    comparison = compare_batch(STORED_BATCH)
    assert comparison.contradictions == [] and [score.planned for score in comparison.scores] == [2, 2]


def test_its_slurm_tasks_are_found():
    folder = BatchFolder(STORED_BATCH)
    (path,) = folder.slurm.glob("*.json")
    stage, tasks = read_tasks(folder, path.stem)
    assert stage == "solve" and [run.configuration.solver for task in tasks for run in folder.find(task)] == [
        "mine",
        "ours",
    ]


def test_it_is_resumed_without_redoing_anything(tmp_path, recwarn):
    folder = shutil.copytree(STORED_BATCH, tmp_path / "batch")
    for path in folder.glob("instances/*"):
        shutil.copy(path, tmp_path / f"{path.name.rpartition('-')[0]}.json")
    shops = sorted(tmp_path.glob("*.json"))
    batch = plan_batch(
        shops, ["mine", "ours"], folder, Limits(time_limit=30), solvers_file=folder / "solvers.toml"
    )
    assert [run.describe() for run in batch.missing] == [
        f"{name} on paper_2x2, seed 0" for name in ("mine", "ours")
    ]
    assert not any("changed" in str(warning.message) for warning in recwarn)
