"""One shop and one schedule, as people and other programs lay them out."""

import io
import json
import random
import warnings
import zipfile

import openpyxl
import pytest

from jsppr_compile.errors import InputError, JspprWarning
from jsppr_compile.frontend.read import read_instance, read_schedule
from tests.frontend.test_any_file import damaged

CLASSIC = "2 3\n2 4 0 3 1 5\n0 6 1 2 2 7\n"
ROUTES = [[(2, 4), (0, 3), (1, 5)], [(0, 6), (1, 2), (2, 7)]]
STARTS = ((0, 6, 9), (0, 6, 8))
RUNS = [(j, o, m, STARTS[j][o], STARTS[j][o] + d) for j in (0, 1) for o, (m, d) in enumerate(ROUTES[j])]

SHOPS = {
    "wide": "Job,Machine 1,Time 1,Machine 2,Time 2,Machine 3,Time 3\nA,2,4,0,3,1,5\nB,0,6,1,2,2,7\n",
    "wide, unnumbered": "Job;Machine;Time;Machine;Time;Machine;Time\n1;2;4;0;3;1;5\n2;0;6;1;2;2;7\n",
    "wide, by kind": ",T1,T2,T3,M1,M2,M3\nA,4,3,5,2,0,1\nB,6,2,7,0,1,2\n",
    "wide, out of order": "Job,Op3 machine,Op3 time,Op1 machine,Op1 time,Op2 machine,Op2 time\n"
    "A,1,5,2,4,0,3\nB,2,7,0,6,1,2\n",
    "wide, packed": "Job;Op 1;Op 2;Op 3\nA;2 (4);0 (3);1 (5)\nB;(0, 6);(1, 2);(2, 7)\n",
    "stacked": "Times\n,O1,O2,O3\nA,4,3,5\nB,6,2,7\n\nMachines\n,O1,O2,O3\nB,0,1,2\nA,2,0,1\n",
    "stacked, bare": "Processing times\n4,3,5\n6,2,7\nMachine order\n2,0,1\n0,1,2\n",
    "side by side": "Times,1,2,3,,Machines,1,2,3\nA,4,3,5,,A,2,0,1\nB,6,2,7,,B,0,1,2\n",
    "touching": ",Times,,,Machines,,\nJob,O1,O2,O3,O1,O2,O3\nA,4,3,5,2,0,1\nB,6,2,7,0,1,2\n",
    "times by machine": "Times,M0,M1,M2\nA,3,5,4\nB,6,2,7\nRouting,1st,2nd,3rd\nA,2,0,1\nB,0,1,2\n",
    "totals and notes": "Times\nO1,O2,O3,Job,Total\n4,3,5,A,12\n6,2,7,B,15\n10,5,12,Total,27\n"
    "Machines\nJob,O1,O2,O3,Notes\nA,2,0,1,rush\nB,0,1,2,\n",
    "jobs across": "Times,J1,J2\nO1,4,6\nO2,3,2\nO3,5,7\nMachines,J1,J2\nO1,2,0\nO2,0,1\nO3,1,2\n",
    "JSON matrices": '{"n_jobs": 2, "processingTimes": [[4,3,5],[6,2,7]], "machines": [[2,0,1],[0,1,2]]}',
    "JSON rows": json.dumps(
        [{"job_id": j, "op": o, "machine_id": m, "time": end - start} for j, o, m, start, end in RUNS[::-1]]
    ),
    "JSON by job": json.dumps(
        {
            "jobs": [
                {"name": name, "operations": [{"machine": m, "duration": d} for m, d in route]}
                for name, route in zip("AB", ROUTES, strict=True)
            ]
        }
    ),
}


def table(head, row):
    return head + "\n" + "".join(row(*run) + "\n" for run in sorted(RUNS, key=lambda run: -run[3]))


def grouped(by, head, entry, joint=" "):
    groups = sorted({run[by] for run in RUNS})
    return "".join(head(g) + joint.join(entry(*run) for run in RUNS if run[by] == g) + "\n" for g in groups)


SCHEDULES = {
    "labels from 1": table("Job,Machine,Start", lambda j, o, m, s, e: f"Job {j + 1},Machine-{m + 1},{s}"),
    "labels from 0": table("job,op,machine,start", lambda j, o, m, s, e: f"j{j},O{j}_{o},m{m},{s}"),
    "letters": table("job,machine,start", lambda j, o, m, s, e: f"{'AB'[j]},{m},{s}"),
    "running numbers": table("job,task_id,start", lambda j, o, m, s, e: f"{j},{3 * j + o},{s}"),
    "one label": table("Task,Start,Finish", lambda j, o, m, s, e: f"J{j + 1}-O{o + 1},{s},{e}"),
    "Gantt": table("Task,Start,Finish,Resource", lambda j, o, m, s, e: f"Machine {m},{s},{e},Job {j}"),
    "wide": "Job,Start 1,End 1,Start 2,End 2,Start 3,End 3\n1,0,4,6,9,9,14\n2,0,6,6,8,8,15\n",
    "line for each": table(
        "Makespan: 15", lambda j, o, m, s, e: f"Job {j} Op {o} on M{m}: start {s}, end {e}"
    ),
    "line for a job": grouped(0, "J{}: ".format, lambda j, o, m, s, e: f"M{m} [{s}-{e}]", " -> "),
    "line for a machine": grouped(2, "Machine {}: ".format, lambda j, o, m, s, e: f"J{j + 1}({s}, {e})"),
    "block for a job": grouped(0, "Job {}\n".format, lambda j, o, m, s, e: f"  Op {o}, M{m}: {s}-{e}", "\n"),
    "place on the machine": "machine,position,job,start\n0,0,1,0\n0,1,0,6\n"
    "1,0,1,6\n1,1,0,9\n2,0,0,0\n2,1,1,8\n",
    "OR-Tools": "Optimal Schedule Length: 15.0\nMachine 0: job_1_task_0   job_0_task_1\n  [0,6]  [6,9]\n"
    "Machine 1: job_1_task_1   job_0_task_2\n  [6,8]  [9,14]\n"
    "Machine 2: job_0_task_0   job_1_task_2\n  [0,4]  [8,15]\n",
    "JSON rows": json.dumps(
        {
            "makespan": 15,
            "plan": [{"jobId": j + 1, "machine": f"M{m}", "startTime": s} for j, _, m, s, _ in RUNS],
        }
    ),
    "JSON by job": json.dumps({f"J{j}": [{"start": s} for s in STARTS[j]] for j in (1, 0)}),
    "JSON by machine": json.dumps(
        {"machines": [[{"job": j, "start": s} for j, _, m, s, _ in RUNS if m == at] for at in range(3)]}
    ),
    "JSON matrix": json.dumps({"start_times": STARTS}),
}


def routes(shop):
    return [[(each.machine, each.duration) for each in job] for job in shop.jobs]


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return data.getvalue()


def changed(path, merged=(), hidden=()):
    book = openpyxl.load_workbook(path)
    for cells in merged:
        book["Plan"].merge_cells(cells)
    for row in hidden:
        book["Plan"].row_dimensions[row].hidden = True
    book.save(path)
    return path


@pytest.mark.parametrize("layout", SHOPS)
def test_each_layout_gives_the_same_shop(saved, layout):
    assert routes(read_instance(saved(SHOPS[layout]))) == ROUTES


@pytest.mark.parametrize("layout", SCHEDULES)
def test_each_layout_gives_the_same_schedule(saved, layout):
    assert read_schedule(saved(SCHEDULES[layout], "plan"), read_instance(saved(CLASSIC))).starts == STARTS


def test_a_label_follows_the_number_in_a_name_and_not_its_place(saved):
    shop = read_instance(saved("job,machine,time\nJob 2,M2,4\nJob 1,M1,3\n"))
    plan = saved("job,machine,start\nJ1,Machine 1,5\nJ2,Machine 2,0\n", "plan")
    assert read_schedule(plan, shop).starts == ((0,), (5,))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[{"job": 0, "start": 0}, {"job": 9, "start": 1}]', r"\[1\]: the instance has no job '9'"),
        (SCHEDULES["line for a job"].replace("M1 [6", "M2 [6"), "line 2: job 1 is on machine 2 here"),
        (SCHEDULES["OR-Tools"].rpartition("Machine 2")[0], "is the file cut off"),
    ],
)
def test_a_schedule_that_does_not_fit_is_refused_with_its_place(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_schedule(saved(text, "plan"), read_instance(saved(CLASSIC)))


def test_a_wide_row_may_be_short_and_have_powers_and_families(saved):
    head = "Job,Deadline,Machine 1,Time 1,Power 1,Family 1,Machine 2,Time 2,Power 2,Family 2\n"
    with pytest.warns(JspprWarning, match="no setups"):
        shop = read_instance(saved(head + "A,30,Saw,4,6,red,Oven,3,5,blue\nB,,Oven,2,1,red,,,,\n"), limit=9)
    found = [[(each.power, each.family) for each in job] for job in shop.jobs]
    assert (found, shop.deadlines) == ([[(6, "red"), (5, "blue")], [(1, "red")]], (30, None))


def test_matrices_on_sheets_of_their_own_with_powers_and_a_limit(workbook):
    def matrix(*rows):
        return [["Job", "Step 1", "Step 2"], *([job, *row] for job, row in zip("AB", rows, strict=True))]

    shop = read_instance(
        workbook(
            Routing=matrix(["Saw", "Oven"], ["Oven"]),
            Durations=matrix([4, 3], [2]),
            Power=matrix([6, 5], [1]),
            Limit=[["start", "limit"], [0, 9]],
        )
    )
    assert (routes(shop), shop.machine_names) == ([[(0, 4), (1, 3)], [(1, 2)]], ("Saw", "Oven"))
    assert ([each.power for each in shop.jobs[0]], shop.limits[0].limit) == ([6, 5], 9)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "Job,Machine 1,Time 1,Machine 2,Time 2\nA,X,1,Y,2\nA,Y,1,X,2\n",
            "route, or one operation's alternatives",
        ),
        ("Job,Machine 1,Time 1,Machine 2,Time 2\nA,X,1,,2\n", "line 2: the machine is missing"),
        ("Times,M1,M2\nA,1,2\nMachines,M1,M2\nA,2,1\n", "a route, or each machine's place"),
        ("Times,O1,O2\nA,1,2\nB,1,2\nMachines,O1,O2\nA,2,1\n", "1 by 2 values, but the times have 2 by 2"),
        ('{"times": [[1, 2]], "machines": [[0]]}', "1 by 1 values"),
        (
            '{"jobs": 2, "data": [{"job": 0, "machine": 0, "duration": 1}]}',
            "'jobs' is 2, but the file holds 1",
        ),
        ('{"data": [{"job": 0, "machine": 0, "duration": -1}]}', r"data\[0\]: the duration is negative"),
        ('{"times": [[1]], "machines": [[0]], "power_limit": 5}', "'power_limit' is not known"),
        ("job,machine,time\nA,X,1\nA,Y,1\n,Z,1\nB,X,1\n,Y,1\n", "line 4: the job is missing"),
    ],
)
def test_a_layout_in_doubt_is_refused(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_instance(saved(text), strict=True)


def test_merged_cells_and_headings_on_two_rows(workbook):
    rows = [
        ["Week 12"],
        ["Job", "Machine", "Duration", "Power", "Peak", None],
        [None, None, None, None, "Power", "Duration"],
        ["A", "Saw", 4, 6, 8, 1],
        [None, "Oven", 3, None, 9, 2],
        ["B", None, 2, 1, 1, 0],
    ]
    merged = ["A1:F1", "A2:A3", "B2:B3", "C2:C3", "D2:D3", "E2:F2", "A4:A5", "D4:D5", "B5:B6"]
    shop = read_instance(changed(workbook(Plan=rows), merged), limit=9)
    assert routes(shop) == [[(0, 4), (1, 3)], [(1, 2)]]
    assert [(each.power, each.extra_power, each.peak_duration) for each in shop.jobs[0]] == [
        (6, 2, 1),
        (6, 3, 2),
    ]


def test_merged_cells_saved_as_csv(saved):
    with pytest.warns(JspprWarning, match="line 3: a row without a job"):
        shop = read_instance(saved("job,machine,time\nA,2,4\n,0,3\n,1,5\nB,0,6\n,1,2\n,2,7\n"))
    assert routes(shop) == ROUTES


def test_hidden_rows_are_read_and_named(workbook):
    rows = [["job", "machine", "time"], ["A", "Saw", 4], ["B", "Saw", 3], ["C", "Saw", 2]]
    with pytest.warns(JspprWarning, match="rows 2, 4 are hidden"):
        assert len(read_instance(changed(workbook(Plan=rows), hidden=[2, 4, 9])).jobs) == 3


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp932", ("ポンプ", "表面処理")),  # with the bytes of | and \
        ("cp936", ("齿轮箱", "数控车床")),
        ("cp949", ("기어박스", "선반")),
        ("cp950", ("齒輪箱", "數控車床")),
        ("cp1251", ("Редуктор", "Токарный станок")),
        ("cp1253", ("Κιβώτιο", "Τόρνος")),
        ("cp1250", ("Przekładnia", "Piła")),
        ("cp1252", ("Größe", "Fräse")),
        ("cp1252", ("Bob\u2019s", "Ätzen 20°C")),
        ("cp1252", ("Peça", "Fundição nº 2")),
    ],
)
def test_names_in_a_code_page(saved, page, names):
    document = [dict(zip(("job", "machine", "duration"), (*names, 1), strict=True))]
    for text in (f"job,machine,duration\n{','.join(names)},1\n", json.dumps(document, ensure_ascii=False)):
        with pytest.warns(JspprWarning, match="not UTF-8"):
            shop = read_instance(saved(text.encode(page)))
        assert (*shop.job_names, *shop.machine_names) == names


def test_uneven_routes_get_a_warning(saved):
    with pytest.warns(JspprWarning, match="line 2: the route has 2 operations.*cut off"):
        shop = read_instance(saved("2 4\n3 5 0 6\n1 7 2 8 0 9\n"))
    assert routes(shop) == [[(3, 5), (0, 6)], [(1, 7), (2, 8), (0, 9)]]


def test_a_zip_is_read_if_it_holds_one_file(saved):
    files = {"set/a.txt": CLASSIC, "__MACOSX/set/._a.txt": "x", "README.md": "x"}
    shop = read_instance(saved(zipped(files), "a.txt.zip"))
    assert (shop.name, routes(shop)) == ("a", ROUTES)
    with pytest.raises(InputError, match=r"holds 2, set/a\.txt, b\.txt"):
        read_instance(saved(zipped(files | {"b.txt": CLASSIC})))


def read_or_refuse(read, *arguments):
    with warnings.catch_warnings(action="ignore"):
        try:
            read(*arguments)
        except InputError as error:
            assert error.path and len(str(error)) < 500 and str(error).isprintable()


@pytest.mark.parametrize("layout", SHOPS)
def test_a_damaged_shop_is_read_or_refused_in_one_line(saved, layout, rounds=25):
    chance = random.Random(layout)
    for _ in range(rounds):
        read_or_refuse(read_instance, saved(damaged(SHOPS[layout], chance)))


@pytest.mark.parametrize("layout", SCHEDULES)
def test_a_damaged_schedule_is_read_or_refused_in_one_line(saved, layout, rounds=25):
    chance, shop = random.Random(layout), read_instance(saved(CLASSIC))
    for _ in range(rounds):
        read_or_refuse(read_schedule, saved(damaged(SCHEDULES[layout], chance)), shop)


def test_damaged_bytes_are_read_or_refused_in_one_line(saved, rounds=60):
    chance = random.Random(0)
    for data in (
        zipped({"a.txt": CLASSIC}),
        "job,machine,time\nポンプ,表面処理,1\n".encode("cp932"),
    ) * rounds:
        at = chance.randrange(len(data))
        read_or_refuse(read_instance, saved(data[:at] + chance.randbytes(2) + data[at + 1 :]))
