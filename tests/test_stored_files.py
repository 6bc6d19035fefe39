"""Release 0.1.0 wrote the files in `release-0.1.0`. Never write them again.

Only the batch was edited since: its paths now begin with /srv, and its logs are gone.
"""

import json
import os
import shutil
import subprocess
import sys

import pytest

from jsppr_compile import Limits, decode, pack, plan_batch, read_instance, read_runs, read_schedule, verify
from jsppr_compile.campaign.configurations import definition_of
from jsppr_compile.driver.catalog import load_catalog
from jsppr_compile.emit.manifest import read_manifest
from tests.batches import result_files
from tests.support import STORED, need_program

RELEASE = STORED / "release-0.1.0"
KILN_OPTIMUM = 35  # in tenths


@pytest.fixture
def kiln():
    return read_instance(RELEASE / "kiln.json")


@pytest.mark.parametrize("format", ["json", "csv", "txt"])
def test_a_result_verifies(kiln, format):
    verification = verify(kiln, read_schedule(RELEASE / f"result.{format}", kiln))
    assert (verification.feasible, verification.makespan) == (True, KILN_OPTIMUM)


@pytest.mark.parametrize("format", ["cnf", "mps", "dzn"])
def test_an_artifact_decodes(kiln, format):
    result = decode(RELEASE / f"manifest.{format}", RELEASE / f"manifest.{format}.answer")
    assert (result.instance, result.status, result.makespan) == (kiln, "optimal", KILN_OPTIMUM)


def test_a_pack_is_read_and_replaced(kiln, tmp_path):
    folder = shutil.copytree(RELEASE / "pack", tmp_path / "pack")
    (old,) = folder.rglob("*.opb.xz")
    assert read_manifest(old).instance == kiln
    pack([kiln], "pb", folder, decision=True)
    assert not old.exists() and len(list(folder.rglob("*.opb.xz"))) == 2


def test_the_shipped_solvers_keep_their_digests():
    """A changed digest makes every user's batch repeat that solver's runs."""
    released = json.loads((RELEASE / "definitions.json").read_text())
    assert {name: definition_of(load_catalog(None).solver(name)) for name in released} == released


def test_a_queued_slurm_script_finishes_the_batch_and_nothing_is_redone(tmp_path):
    need_program("clasp")
    folder = shutil.copytree(RELEASE / "batch", tmp_path / "batch")

    def missing(**options):
        batch = plan_batch(
            [RELEASE / "shops.txt"], ["auto", "clasp"], folder, Limits(time_limit=30), seeds=[0, 1], **options
        )
        return [run.describe() for run in batch.missing]

    before, (artifact,) = result_files(folder), folder.glob("artifacts/*/*")
    (script,) = folder.glob("slurm/jsppr-solve-*.sh")
    text = script.read_text().replace("/srv/venv/bin/python", sys.executable)
    script.write_text(text.replace("/srv/study", str(tmp_path)))
    for task in "01":
        subprocess.run(
            ["sh", script], env=os.environ | {"SLURM_ARRAY_TASK_ID": task}, check=True, timeout=300
        )
    assert [(run["status"], run["makespan"]) for run in read_runs(folder)] == [("optimal", 9)] * 4
    assert missing(picks=["mill"]) == []
    assert before.items() < result_files(folder).items()
    assert artifact.read_bytes() == (RELEASE / artifact.relative_to(tmp_path)).read_bytes()
    assert all(" on lathe" in run for run in missing())
