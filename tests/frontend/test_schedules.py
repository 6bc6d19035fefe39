import json
from dataclasses import replace

import pytest

from jsppr_compile.errors import InputError, JspprWarning
from jsppr_compile.frontend.read import read_instance, read_schedule
from jsppr_compile.frontend.write import write_schedule
from jsppr_compile.problem.result import Result
from jsppr_compile.problem.schedule import Schedule
from jsppr_compile.problem.verify import verify
from tests.support import EXAMPLES, PAPER_2X2, public_data, published, run_cli

STARTS = ((0, 151), (0, 133))
ROWS = "1 1 0 89\n1 2 151 186\n2 1 0 30\n2 2 133 187\n"

# The largest excess of each schedule of 2017 that breaks the limit: time, draw and limit.
VIOLATIONS = {
    "1_9": (258, 99, 84), "1_10": (317, 112, 94), "3_4": (40, 59, 50), "3_5": (227, 76, 53),
    "3_6": (79, 133, 112), "3_7": (407, 79, 62), "3_8": (325, 157, 110), "3_9": (324, 122, 60),
    "3_10": (405, 118, 62),
}  # fmt: skip


def verified(folder, name):
    instance, optimum = published(name)
    return verify(
        instance, read_schedule(public_data(f"schedules/{folder}/{instance.name}.txt"), instance)
    ), optimum


@pytest.mark.parametrize("name", VIOLATIONS)
def test_gives_the_papers_nine_violations(name):
    violations = verified("kemmoe2017", name)[0].violations
    assert {each.kind for each in violations} == {"power"}
    assert (violations[0].time, violations[0].draw, violations[0].limit) == VIOLATIONS[name]


@pytest.mark.parametrize(
    "path", ["kemmoe2017/4_5", "kemmoe2017/1_8", "optimal/3_6", "optimal/4_5", "optimal/4_10"]
)
def test_passes_the_five_feasible_schedules(path):
    found, optimum = verified(*path.split("/"))
    assert found.feasible
    assert found.makespan == optimum if path.startswith("optimal") else found.makespan >= optimum


def test_verify_prints_a_published_violation_as_json():
    done = run_cli(
        "verify",
        public_data("jsppr/JSPPR_3_4x4.txt"),
        public_data("schedules/kemmoe2017/JSPPR_3_4x4.txt"),
        "--json",
    )
    found = json.loads(done.stdout)
    assert (done.returncode, found["feasible"], found["makespan"]) == (1, False, 298)
    assert found["violations"][0] == {
        "kind": "power", "time": 40, "until": 44, "draw": 59, "limit": 50,
        "operations": [[1, 0], [2, 1], [3, 0]],
    }  # fmt: skip


@pytest.mark.parametrize(
    ("rows", "code", "output"),
    [
        (ROWS, 0, "feasible, makespan 187\n"),
        (
            ROWS.replace("186", "18"),
            1,
            "infeasible, makespan 187: 1 violation\n"
            "  duration: job 0 operation 1 is said to run from 151 to 18, but it takes 35\n",
        ),
        (ROWS[:-12], 2, ""),
    ],
)
def test_verify_answers_in_words_and_by_exit_code(rows, code, output):
    done = run_cli("verify", EXAMPLES / "paper_2x2.txt", "-", input=rows)
    assert (done.returncode, done.stdout, bool(done.stderr)) == (code, output, code == 2)


@pytest.mark.parametrize("name", ["workshop.csv", "workshop.json"])
def test_the_example_schedules_are_feasible(name):
    shop = read_instance(EXAMPLES / "workshop.xlsx")
    found = verify(shop, read_schedule(EXAMPLES / "schedules" / name, shop)).to_json()
    assert (found["feasible"], found["makespan"]) == (True, 11.5)


@pytest.mark.parametrize(
    "text",
    [
        ROWS,
        "Makespan: 187\nJOB - OP FOR JOB - STARTING DATE - ENDING DATE\n"
        + "".join(reversed(ROWS.splitlines(True))),
        "job operation start end\n" + ROWS,
        ROWS.replace(" ", ","),
        "0 0 0 89\n0 1 151 186\n1 0 0 30\n1 1 133 187\n",
        "Start;Job;Step\n151,0;1;20\n0;1;10\n0;2;10\n133;2;20\n",
        "job,machine,start\n0,1,151\n1,0,133\n0,0,0\n1,1,0\n",
        "job,machine,start,duration\n1,1,0,89\n1,2,151,35\n2,2,0,30\n2,1,133,54\n",
        '{"starts": [[0, 151.0], [0, 133]]}',
        "[[0, 151], [0, 133]]",
    ],
)
def test_forms_of_one_schedule(saved, text):
    schedule = read_schedule(saved(text), PAPER_2X2)
    assert schedule.starts == STARTS and verify(PAPER_2X2, schedule).feasible


def test_reads_a_workbook(workbook):
    rows = [["job", "operation", "start", "end"], *(list(map(int, row.split())) for row in ROWS.splitlines())]
    assert read_schedule(workbook(Plan=rows), PAPER_2X2).starts == STARTS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ROWS.replace("1 2 151 186\n", ""), "has 2 operations, but the schedule gives it 1"),
        (ROWS.replace("1 2 151", "1 1 151"), "line 2: .*also on line 1"),
        (ROWS.replace("1 2 151", "1 3 151"), "line 2: this job has no operation 3"),
        (ROWS + "3 1 0 5\n", "line 5: the instance has no job '3'"),
        (ROWS.replace("151 ", ""), "line 2: a row of a schedule is"),
        (ROWS.replace("151", "151.5"), "line 2: the time 151.5 is not a multiple of 1"),
        (ROWS.replace("151", "1e30"), "line 2: .*too large"),
        ("job,op,machine,start\n0,0,1,0\n0,1,0,151\n1,0,1,0\n1,1,0,133\n", "line 2: job 0 is on machine 1"),
        ("job,operation,end\n0,0,89\n", "no column is headed 'start'"),
        ('{"format": "jsppr-result", "version": 2, "starts": []}', "version 2"),
        ('{"format": "jsppr-result", "version": 1, "starts": null}', "holds no schedule"),
        ('{"starts": [[0, 151]]}', "has 1 jobs"),
        ('{"starts": [[0, 151], [0, null]]}', "must be a number"),
        ((EXAMPLES / "paper_2x2.txt").read_text(), "line 1: a row of a schedule is"),
    ],
)
def test_a_mistake_is_named(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_schedule(saved(text), PAPER_2X2)


def result(instance, starts=STARTS):
    schedule = Schedule(starts=starts) if starts else None
    return Result(
        instance=instance,
        status="feasible" if starts else "unknown",
        schedule=schedule,
        solver="s",
        seconds=0,
    )


@pytest.mark.parametrize("name", ["s.json", "s.CSV", "s.txt", "s.csv.gz"])
@pytest.mark.parametrize("time_decimals", [0, 7])
@pytest.mark.parametrize(
    "names",
    [
        None,
        ("2", "1"),
        ("1", "0"),
        ("=cmd()", 'Zoë, "z"'),
        ("a", "A"),
        ("#1", "// b"),
        ("Total", "a\nb"),
        ("#", "job"),
    ],
)
def test_a_written_schedule_reads_back(tmp_path, name, time_decimals, names):
    instance = replace(PAPER_2X2, job_names=names, machine_names=names, time_decimals=time_decimals)
    write_schedule(result(instance), tmp_path / name)
    schedule = read_schedule(tmp_path / name, instance)
    assert schedule.starts == STARTS and verify(instance, schedule).feasible


def test_a_table_has_the_users_names_and_units(tmp_path):
    instance = replace(PAPER_2X2, job_names=("Gear", "=A1"), machine_names=("Saw", "Mill"), time_decimals=2)
    write_schedule(result(instance), tmp_path / "s.csv")
    assert (tmp_path / "s.csv").read_text().splitlines()[2:4] == [
        "Gear,1,Mill,1.51,1.86",
        "'=A1,0,Mill,0,0.3",
    ]


def test_jobs_are_matched_by_name_when_the_table_was_sorted_since(saved):
    path = saved('{"starts": [[0, 133], [0, 151]], "job_names": ["b", "a"]}')
    assert read_schedule(path, replace(PAPER_2X2, job_names=("a", "b"))).starts == STARTS


def test_without_a_schedule_only_json_is_written(tmp_path):
    write_schedule(result(PAPER_2X2, None), tmp_path / "s.json")
    with pytest.warns(JspprWarning, match="no schedule"):
        write_schedule(result(PAPER_2X2, None), tmp_path / "s.csv")
    assert [path.name for path in tmp_path.iterdir()] == ["s.json"]


def test_a_name_that_promises_another_format_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"written as .json"):
        write_schedule(result(PAPER_2X2), tmp_path / "s.ods")
