import datetime
import zipfile
from dataclasses import replace

import pytest

from jsppr_compile.errors import InputError, JspprWarning
from jsppr_compile.frontend.moments import horizon_ticks
from jsppr_compile.frontend.read import read_instance
from tests.support import EXAMPLES, make_instance

HEAD = "job,machine,duration,power,peak power,peak duration\n"
ROWS = "A,Saw,1.5,2,3.25,0.5\nA,Mill,1200,4,,\n"
SHOP = make_instance(
    [[(0, 15, 200, 125, 5), (1, 12000, 400)]],
    [(0, 900)],
    name="shop",
    job_names=["A"],
    machine_names=["Saw", "Mill"],
    time_decimals=1,
    power_decimals=2,
)
SHEET = [HEAD.strip().split(","), ["A", "Saw", 1.5, 2, 3.25, 0.5], ["A", "Mill", 1200, 4]]


def test_the_workshop_reads_the_same_from_csv_xlsx_and_json():
    shop = read_instance(EXAMPLES / "workshop.csv", limits=EXAMPLES / "workshop_limits.csv")
    assert shop == read_instance(EXAMPLES / "workshop.xlsx") == read_instance(EXAMPLES / "workshop.json")
    assert (shop.job_name(2), shop.machine_name(2), shop.user_power(shop.limits[2].limit)) == (
        "Pump housing",
        "Furnace",
        32.5,
    )


@pytest.mark.parametrize(
    "text",
    [
        HEAD + ROWS,
        "sep=;\n" + (HEAD + ROWS).replace(",", ";").replace(".", ",").replace("1200", "1.200"),
        (HEAD + ROWS).replace(",", "\t").replace("1200", "1\xa0200"),
        (HEAD + ROWS).replace(",", " , ").replace("1200", '"1,200"'),
        "Week 12, hall 3\n\n" + HEAD + ",,,,,\n# first, the saw\n" + ROWS + HEAD,
        "```csv\n" + HEAD + ROWS + "```\n",
        HEAD + ",,h,kW,kW,h\n" + ROWS,
        HEAD + "A,Saw,1.5 h,2kW,3.25 kW,0.5 h\nA,Mill,1.2e3 h,4 kW,0,0\n",
        "PEAK_DURATION_MIN,Duration [min],Power (extra),NominalPower,Resource,Job ID\n"
        ".5,1.5,1.25,2,Saw,A\n0,1200,0,4,Mill,A\n",
        "| job | machine | duration | power | peak power | peak duration |\n|---|---|---|---|---|---|\n"
        "| A | Saw | 1.5 | 2 | 3.25 | 0.5 |\n| A | Mill | 1200 | 4 | - | - |\n",
        "job machine duration power peak_power peak_duration\nA  Saw 1.5 2 3.25 0.5\nA  Mill 1200 4 4 0\n",
    ],
)
def test_forms_of_one_table(saved, text):
    assert read_instance(saved(text), limit="9") == SHOP


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "A,Saw,,2,3,1\n", "line 2: the duration is missing"),
        (HEAD + ",Saw,1,2,3,1\n", "line 2: the job is missing"),
        (HEAD + "A,Saw,1,,3,1\n", "line 2: the power is missing"),
        (HEAD + "A,Saw,1,2,3,\n", "line 2: .*its duration is missing"),
        (HEAD + "A,Saw,1,2,,1\n", "line 2: .*its power is missing"),
        (HEAD + "A,Saw,1,2,1,1\n", "line 2: the peak power, 1, is below"),
        (HEAD + "A,Saw,1,2,3,1.5\n", "line 2: a peak of 1.5 is longer"),
        (HEAD + "A,Saw,\u22121,2,3,1\n", "line 2: the duration is negative"),
        (HEAD + "A,Saw,NaN,2,3,1\n", "line 2: .*must be a number"),
        (HEAD + "A,Saw,1e999999999,2,3,1\n", "line 2: .*too many digits"),
        (HEAD + "A,Saw,1000000000,2,3,0.0001\n", "too many digits to stay exact"),
        (HEAD + "A,Saw,1,5,2,3,1\n", "line 2: the row has 7 cells"),
        (HEAD + "A,Saw,1,2,,\nA,Mill,1,5,2,,\n", "line 3: the row has 7 cells"),
        (HEAD + 'A,Saw,"1,200",2,3,1\n', "line 2: .*1,200 may mean 1200"),
        (HEAD + 'A,Saw,"1,5",2.5,3,1\n', "line 2: .*different decimal marks"),
        (HEAD + "A,Saw,1 h,2,3,1\nA,Saw,30,2,3,1\n", "line 3: the duration is given in h and no unit"),
        ("job;machine;duration\nA;Saw;1.200\n", "line 2: .*1.200 may mean 1200"),
        ('job,machine,duration,note\nA,Saw,1,"5 inch\nB,Saw,2,\n', "line 2: a quote opens"),
        (
            "job,machine,duration (h),power,peak power,peak duration (kW)\n" + ROWS,
            "line 1: .*must be a time, not kW",
        ),
        ("job,machine,duration,power (kWh)\nA,Saw,1,2\n", "line 1: .*not kWh"),
        ("job,machine,duration,Duration\nA,Saw,1,2\n", "line 1: .*both give the duration"),
        (
            "job,machine,duration,power,peak power\nA,Saw,1,2,3\n",
            "line 1: no column is headed 'peak duration'",
        ),
        ("job,machine,lenght\n0,0,1\n", "line 1: no column is headed 'duration'"),
        ("job,step,machine,duration\nA,1,Saw,1\nA,1,Saw,1\n", "line 3: .*also on line 2"),
        (HEAD, "no rows below the headings"),
        ("Dear colleague,\nsee below.\n", "no known layout"),
    ],
)
def test_a_mistake_is_named_with_its_line(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_instance(saved(text), limit="9")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("job,machine,duration,priority\nA,Saw,1,5\n", "'priority', is not known"),
        ("job,machine,duration\nA,Saw,1\nB,saw.,1\n", "line 3: 'saw.' is taken to be the machine 'Saw'"),
        ("job,machine,duration,power\nA,Saw,1,5\n", "no power limit"),
        ("job,machine,duration\nA,Saw,1\n# B,Saw,2\n", "line 3: '# B' looks like a comment"),
        ("job,machine,duration\nA,Saw,1\nTotal,,1\n", "line 3: this row of totals"),
        ("job,machine,duration,note\nA,Saw,1,x\nB,Saw,1", "line 3: .*cut off"),
        ('job,machine,duration,note\nA,Saw,1,"5 in\nB,Saw,2,3 in"\n', "line 2: .*whole rows"),
        ("job\tmachine\tduration\nA\tSaw\t1.200\n", "decimal point"),
        ("job,machine,duration\nA,Säge,1\n".encode("cp1252"), "Windows-1252. If 'Säge'"),
    ],
)
def test_a_warning_warns_and_strict_refuses_it(saved, content, message):
    with pytest.warns(JspprWarning, match=message):
        assert read_instance(saved(content)).machines == 1
    with pytest.raises(InputError, match=message):
        read_instance(saved(content), strict=True)


@pytest.mark.parametrize(
    ("steps", "durations"), [("10 9", [2, 1]), ("Op10 Op9", [2, 1]), ("weld cut", [1, 2])]
)
def test_operation_numbers_give_the_order_and_else_the_rows_do(saved, steps, durations):
    text = "job,operation,machine,duration\nA,{},Saw,1\nB,1,Saw,3\nA,{},Saw,2\n".format(*steps.split())
    assert [each.duration for each in read_instance(saved(text)).jobs[0]] == durations


def test_a_step_column_outranks_the_operations_names(saved):
    with pytest.warns(JspprWarning, match="'Operation', is not known"):
        shop = read_instance(saved("Job,Operation,Step,Machine,Time\nA,cut,2,Saw,1\nA,weld,1,Saw,2\n"))
    assert [each.duration for each in shop.jobs[0]] == [2, 1]


def test_numbered_jobs_and_machines_are_sorted_and_keep_their_numbers(saved):
    shop = read_instance(saved("job,machine,duration\n10,1,5\n9,0,6\n"))
    assert shop == make_instance([[(0, 6)], [(1, 5)]], name="shop", job_names=["9", "10"])


def test_names_stay_text(saved):
    text = 'job,machine,duration\n#1,"Saw, ""big""",1\nPart 1,=A1,1\n'
    shop = read_instance(saved(text))
    assert (shop.job_names, shop.machine_names) == (("#1", "Part 1"), ('Saw, "big"', "=A1"))


def test_decimals_are_exact_where_floats_are_not(saved):
    shop = read_instance(saved("job,machine,duration,power\nA,Saw,0.29,1.005\n"), limit="1,0049")
    assert (shop.jobs[0][0].duration, shop.jobs[0][0].power, shop.limits[0].limit) == (29, 10050, 10049)
    assert (horizon_ticks("0.29", shop), horizon_ticks("0,5799", shop)) == (29, 57)


@pytest.mark.parametrize(
    "text",
    [
        "start,limit\n0,9\n2.5,7\n",
        "0 9\n2.5\t7\n",
        "0;9\n2,5;7\n",
        "Tariff\nAvailable power,From,To\n9,0,2.5\n7,2.5,\n",
    ],
)
def test_forms_of_one_limit(saved, text):
    steps = read_instance(saved(HEAD + ROWS), limits=saved(text, "limit")).limits
    assert [(step.start, step.limit) for step in steps] == [(0, 900), (25, 700)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("start,limit\n5,9\n", "limit, line 2: the limit begins at time 5"),
        ("start,limit\n0,9\n4,1\n3,1\n", "limit, line 4: .*out of order"),
        ("from,to,limit\n0,2,9\n3,5,1\n", "limit, line 3: .*they must meet"),
        ("start,limit (kVA)\n0,9\n", "kVA cannot be converted exactly to kW"),
        ("a,b,c\n0,1,2\n", "found no limit"),
    ],
)
def test_a_mistake_in_the_limit_names_its_file(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_instance(EXAMPLES / "workshop.csv", limits=saved(text, "limit"))


def test_only_one_limit_may_be_given():
    with pytest.raises(InputError, match="not both"):
        read_instance(EXAMPLES / "workshop.csv", limits=EXAMPLES / "workshop_limits.csv", limit=5)


def test_sheets_are_found_by_their_headings(workbook):
    path = workbook(Notes=[["hello"]], Tariff=[["time", "power"], [0, 9]], Plan=[["Title"], [], *SHEET])
    assert read_instance(path) == SHOP


def test_one_of_several_sheets_is_picked(workbook):
    path = workbook(May=SHEET[:2], June=SHEET)
    with pytest.raises(InputError, match="May, June"):
        read_instance(path)
    assert read_instance(path, pick="june", limit=9) == replace(SHOP, name="shop-June")


def test_a_spreadsheets_rounding_noise_is_not_a_decimal(workbook):
    assert read_instance(workbook(Plan=[SHEET[0][:3], ["A", "Saw", 1.1 * 1.1 + 1e-15]])).time_decimals == 2


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["A", "Saw", 1, 2, "=D2*2", "=C2/2"], "no saved value"),
        (["A", "Saw", datetime.date(2026, 3, 2), 2], "must be a number"),
    ],
)
def test_cells_without_a_number_are_not_taken_for_blanks(workbook, row, message):
    with pytest.raises(InputError, match=f"line 2: sheet 'Plan': .*{message}"):
        read_instance(workbook(Plan=[SHEET[0], row]))


@pytest.mark.parametrize(
    ("piece", "count", "message"),
    [
        (b" " * 2**20, 130, "unpacks to more than"),
        (b"<c/>" * 1000, 1000, "tags in one row"),
        (b"<row></row>" * 1000, 1000, "rows in a sheet"),
        (b'<!ENTITY a "b">', 1, "entities"),
    ],
    ids=["size", "cells", "rows", "entities"],
)
def test_a_workbook_that_would_fill_memory_is_refused(tmp_path, piece, count, message):
    with (
        zipfile.ZipFile(tmp_path / "bomb", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet1.xml", "w") as part,
    ):
        for _ in range(count):
            part.write(piece)
    with pytest.raises(InputError, match=message):
        read_instance(tmp_path / "bomb")


def test_a_cut_or_old_workbook_is_named(saved):
    with pytest.raises(InputError, match="cut off or damaged"):
        read_instance(saved((EXAMPLES / "workshop.xlsx").read_bytes()[:2000]))
    with pytest.raises(InputError, match=r"old .xls"):
        read_instance(saved(b"\xd0\xcf\x11\xe0" + bytes(99)))
