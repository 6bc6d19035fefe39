"""`report` on several folders."""

import csv
import io
import json
import shutil
from dataclasses import replace

import pytest

from jsppr_compile import Limits, compare_batch, plan_batch
from jsppr_compile.report.comparison.page import as_html
from jsppr_compile.report.comparison.tables import as_csv, as_latex, as_text
from tests.batches import store, write_shop
from tests.support import PAPER_2X2, STORED, run_cli

# Every schedule of the 2x2 suits it, but its content differs.
OTHER = replace(PAPER_2X2, job_names=("first", "second"))
SOLVED = {"makespan": 187, "bound": 187}


@pytest.fixture
def folder(tmp_path):
    def plan(name, shops=None, **limits):
        shops = shops or {"shop": PAPER_2X2}
        paths = [write_shop(tmp_path / "in" / name / f"{each}.json", shops[each]) for each in shops]
        return plan_batch(paths, ["auto"], tmp_path / name, Limits(**{"time_limit": 10} | limits))

    return plan


def edit(batch, run, **fields):
    path = batch.folder.result_path(run)
    path.write_text(json.dumps(json.loads(path.read_text()) | fields))


def merged(*batches, **options):
    return compare_batch([batch.folder.path for batch in batches], **options)


def rows(comparison):
    return [(score.solver, score.planned, score.solved, score.par2) for score in comparison.scores]


def test_a_campaign_split_over_folders_is_one_row(folder):
    a, b = folder("a"), folder("b", {"mill": OTHER})
    store(a, "shop", "auto", seconds=1, **SOLVED)
    store(b, "mill", "auto", seconds=3, **SOLVED)
    comparison = merged(a, b, a)
    assert rows(comparison) == [("auto", 2, 2, 2)] and comparison.notes == []


def test_content_tells_instances_apart_and_not_names(folder):
    a, b = folder("a"), folder("b", {"shop": OTHER, "kiln": PAPER_2X2})
    store(a, "shop", "auto", **SOLVED)
    store(b, "shop", "auto", makespan=300, bound=300)
    comparison = merged(a, b, optima={"shop": 1, "kiln": 187})
    assert [(each.instance, each.makespan, each.known_upper) for each in comparison.standings] == [
        ("shop@a", 187, 187),
        ("shop@b", 300, None),
    ]
    assert comparison.contradictions == []
    for words in ("kiln of b is shop@a", "have the same name", "may be shop@a or shop@b"):
        assert words in as_text(comparison)


def test_a_schedule_in_one_folder_refutes_a_claim_in_another(folder):
    a, b = folder("a"), folder("b")
    store(a, "shop", "auto", makespan=300, bound=300)
    store(b, "shop", "auto", seconds=2, **SOLVED)
    comparison = merged(a, b)
    (found,) = comparison.contradictions
    assert found.folder == "a" and "auto in b has a verified one" in found.message
    table = [
        (row["folder"], bool(row["contradiction"])) for row in csv.DictReader(io.StringIO(as_csv(comparison)))
    ]
    assert table == [("a", True), ("b", False)]


@pytest.mark.parametrize(
    ("limits", "fields", "words", "apart"),
    [
        ({"time_limit": 20}, {}, "time limits (a: 10 s; b: 20 s)", True),
        ({"threads": 4}, {}, "threads (a: 1; b: 4)", True),
        ({"memory_limit": 2 * 10**9}, {}, "memory limits (a: none; b: 2.0 GB)", True),
        ({}, {"solver_version": "2"}, "differs between the folders in its version", True),
        ({}, {"processor": "Z80"}, "processors (a: 6502; b: Z80)", False),
        ({}, {"processor": None}, "(a: 6502; b: not recorded), so their times may not", False),
        ({}, {"host": "far"}, "hosts (a: near; b: far)", False),
        ({}, {"release": "9"}, "; b: 9)", False),
    ],
)
def test_every_form_says_what_differs(folder, limits, fields, words, apart):
    a, b = folder("a"), folder("b", **limits)
    usual = {"solver_version": "1", "processor": "6502", "host": "near"}
    edit(a, store(a, "shop", "auto", seconds=1, **SOLVED), **usual)
    edit(b, store(b, "shop", "auto", seconds=2, **SOLVED), **usual | fields)
    comparison = merged(a, b)
    assert [score.solver for score in comparison.scores] == (["auto@a", "auto@b"] if apart else ["auto"])
    assert words in as_text(comparison) and words in as_latex(comparison)


def test_a_repeated_run_is_scored_once_and_not_at_its_best(folder):
    crashed, slow, quick = folder("crashed"), folder("slow"), folder("quick")
    store(crashed, "shop", "auto", ending="failed")
    store(slow, "shop", "auto", seconds=4, **SOLVED)
    store(quick, "shop", "auto", seconds=1, **SOLVED)
    comparison = merged(folder("idle"), crashed, slow, quick)
    assert rows(comparison) == [("auto", 1, 1, 4)] and comparison.virtual_best.par2 == 4
    assert [each.repeated for each in comparison.outcomes] == [True, False, True]
    assert "0.25 times as long" in comparison.notes[-1]
    assert rows(merged(slow, quick, by_folder=True)) == [("auto@quick", 1, 1, 1), ("auto@slow", 1, 1, 4)]


def test_a_copied_folder_repeats_nothing(folder, tmp_path):
    store(a := folder("a"), "shop", "auto", **SOLVED)
    copy = shutil.copytree(a.folder.path, tmp_path / "old" / "a")
    comparison = compare_batch([a.folder.path, copy])
    assert len(comparison.outcomes) == 1 and comparison.notes == []
    assert [each.folder for each in comparison.folders] == [f"{tmp_path.name}/a", "old/a"]


def test_stored_folders_merge_with_a_new_one(folder, tmp_path):
    new = folder("<b>new", time_limit=30)
    store(new, "shop", "auto", **SOLVED)
    folders = [STORED / "batch-1", STORED / "release-0.1.0/batch", new.folder.path]
    done = run_cli("report", *folders, "--csv", "-o", tmp_path / "r.json")
    assert done.returncode == 0 and "note: Not all runs recorded their processor" in done.stderr
    report = json.loads((tmp_path / "r.json").read_text())
    assert [each["instance"] for each in report["instances"]] == ["kiln", "paper_2x2", "mill"]
    assert [(each["folder"], each["runs"]) for each in report["folders"]] == [
        ("batch-1", 3),
        ("batch", 2),
        ("<b>new", 1),
    ]
    assert "processor" in report["differences"] and "time_limit" not in report["differences"]
    assert {each["solver"]: each["solved"] for each in report["solvers"]}["auto"] == 2
    page = as_html(compare_batch(folders)).decode()
    assert '<td class="differs">not recorded</td>' in page and "<b>new" not in page
