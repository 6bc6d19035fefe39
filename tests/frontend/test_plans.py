"""Answers in the planner's terms, and plans that read back."""

import json
from datetime import datetime

import openpyxl
import pytest

from jsppr_compile import Result, Schedule, plot, read_schedule, write_schedule
from tests.frontend.planner import SHOP, read_noting, rows
from tests.support import run_cli

NAMES = "Job,Machine,Duration (h),Power (kW)\n=1+1,@Kiln,2:20,4\n007,#N/A oven,1:00,3\n"
AUTUMN = "Time,Limit\n" + "".join(f"2026-10-25 0{hour}:00,9\n" for hour in (0, 1, 2, 2, 3))


def planned(shop, path):
    schedule = Schedule(starts=[[0], [shop.jobs[0][0].duration]])
    write_schedule(Result(instance=shop, status="feasible", schedule=schedule, solver="x", seconds=0), path)
    return schedule


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json", "txt"])
@pytest.mark.parametrize(
    ("limits", "options"),
    [
        ("Start,Limit\n0,9\n", {}),
        ("Time,Limit\n2026-05-04 06:00,9\n", {}),
        ("Time,Limit\n2026-03-29 00:00,9\n", {"time_zone": "Europe/Berlin"}),
        (AUTUMN, {"time_zone": "Europe/Berlin"}),
        (AUTUMN, {}),
    ],
)
def test_a_plan_reads_back(saved, tmp_path, suffix, limits, options):
    shop, _ = read_noting(saved(NAMES), limits=saved(limits, "limits"), **options)
    schedule = planned(shop, tmp_path / f"plan.{suffix}")
    assert read_schedule(tmp_path / f"plan.{suffix}", shop).starts == schedule.starts


def test_a_workbook_has_dates_and_names_that_are_text(saved, tmp_path):
    shop, _ = read_noting(saved(NAMES), limit=9, origin="2026-05-04 06:00")
    planned(shop, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert [(cell.value, cell.data_type) for cell in book["Plan"]["A"][1:]] == [("=1+1", "s"), ("007", "s")]
    assert book["Plan"]["E2"].value == datetime(2026, 5, 4, 8, 20)
    assert [row[1:] for row in book["Power"].values] == [("draw (kW)", "limit (kW)"), (4, 9), (3, 9), (0, 9)]
    assert dict(book["Summary"].values)["makespan"] == "200 min"


def test_a_plan_keeps_its_clock_times_under_another_origin(saved, tmp_path):
    planned(read_noting(saved(SHOP), origin="2026-05-04 06:00")[0], tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").read_text().splitlines()[:2] == [
        "job,operation,machine,start,end,duration (h)",
        "A,0,Kiln,2026-05-04 06:00,2026-05-04 08:00,2",
    ]
    earlier, _ = read_noting(saved(SHOP), origin="2026-05-04 01:00")
    assert read_schedule(tmp_path / "plan.csv", earlier).starts == ((5,), (7,))


def test_the_terminal_has_clock_times_and_json_has_numbers(saved):
    load = saved("Time,Load (kW)\n" + rows("2026-05-04 23:00", 60, [5, 5]), "load")
    arguments = ("solve", saved(SHOP), "--limit", "9kW", "--base-load", load)
    done = run_cli(*arguments)
    assert "3 h (verified)\nperiod:      2026-05-04 23:00 to 2026-05-05 02:00" in done.stdout
    assert "outlasts the base load, which ends at 2026-05-05 01:00" in done.stderr
    answer = json.loads(run_cli(*arguments, "--json").stdout)
    assert (answer["makespan"], answer["origin"]) == (3, "2026-05-04T23:00:00")


def test_a_conflict_is_explained_in_clock_times(saved):
    shop = saved("Job,Machine,Duration (h),Deadline\nA,Kiln,2,2026-05-04 07:00\n")
    assert "job A at 2026-05-04 07:00" in run_cli("solve", shop, "--origin", "2026-05-04 06:00").stdout


def test_the_axes_have_units_and_follow_the_clock(saved, tmp_path):
    shop, _ = read_noting(saved(SHOP), limit=9, origin="2026-03-29 00:00", time_zone="Europe/Berlin")
    plot(shop, Schedule(starts=[[0], [2]]), tmp_path / "plan.svg")
    picture = (tmp_path / "plan.svg").read_text()
    assert all(f">{text}<" in picture for text in ("Power (kW)", "Sun 29 Mar", "01:00", "03:00", "04:00"))
    assert ">02:00<" not in picture
