"""Which sheet and which column is which: by heading and content, by --column, or not at all."""

import json

import pytest

from jsppr_compile.errors import InputError, JspprWarning
from jsppr_compile.frontend.read import read_instance, read_schedule
from tests.support import run_cli

POWERED = "job,machine,duration,power\nGate,Laser,4,6\nGate,Press,3,5\n"
PLAN = [["job", "machine", "duration", "power"], ["Gate", "Laser", 4, 6], ["Gate", "Press", 3, 5]]
GERMAN = "Auftrag;Maschine;Dauer (min);Leistung\n1;1;4;6\n1;2;3;5\n2;2;7;5\n"
GERMAN_COLUMNS = {"job": "auftrag", "machine": "Maschine", "duration": "Dauer", "power": "Leistung"}


def durations(shop):
    return [[each.duration for each in job] for job in shop.jobs]


def limits(shop):
    return [step.limit for step in shop.limits]


@pytest.mark.parametrize(
    "text",
    [
        "Part,Order,Machine,Time\nGate,2,Press,3\nGate,1,Laser,4\nRail,1,Press,7\n",
        "Order no,Product,Machine,Time\n10,Gate,Laser,4\n20,Gate,Press,3\n10,Rail,Press,7\n",
        "Job,Order,Machine,Time\nGate,2,Press,3\nGate,1,Laser,4\nRail,1,Press,7\n",
    ],
)
def test_a_column_that_counts_within_each_job_is_no_job(saved, text):
    shop = read_instance(saved(text))
    assert (shop.job_names, durations(shop)) == (("Gate", "Rail"), [[4, 3], [7]])


def test_a_column_that_counts_the_rows_does_not_order_operations(saved):
    text = "Sequence,Job,Operation,Machine,Time\n1,Gate,2,Press,3\n2,Gate,1,Laser,4\n3,Rail,1,Press,7\n"
    with pytest.warns(JspprWarning, match="'Sequence'.* is not read"):
        assert durations(read_instance(saved(text))) == [[4, 3], [7]]


def test_orders_of_one_product_stay_jobs(saved):
    text = "Product,Order,Machine,Time\nGate,4711,Laser,4\nGate,4711,Press,3\nGate,4712,Press,7\n"
    with pytest.warns(JspprWarning, match="'Product'.* is not read"):
        assert durations(read_instance(saved(text))) == [[4, 3], [7]]


@pytest.mark.parametrize(
    ("text", "other"),
    [
        ("Product,Order,Machine,Time\nGate,1,Laser,4\nGate,2,Press,3\n", "Product"),
        (
            "Product,Order,Machine,Time\nGate,1,Laser,4\nRail,1,Press,7\nGate,2,Press,3\nRail,2,Saw,1\n",
            "Product",
        ),
        ("Product,Order,Machine,Time\nGate,X7,Laser,4\nGate,X7,Press,3\nRail,X7,Press,7\n", "Product"),
        ("Product,Order,Machine,Time\nGate,1,Laser,4\nGate,2,Press,3\nRail,3,Press,7\n", "Product"),
        ("Item,Order,Machine,Time\nGate,1,Laser,4\nGate,2,Press,3\nRail,1,Press,7\n", "Item"),
        ("Part,Order,Step,Machine,Time\nGate,X,1,Laser,4\nGate,X,2,Press,3\nRail,X,1,Press,7\n", "Part"),
    ],
)
def test_two_plausible_jobs_are_both_named_and_a_column_settles_it(saved, text, other):
    with pytest.raises(InputError, match=f"--column job=Order.*--column job={other}"):
        read_instance(saved(text))
    shop = read_instance(saved(text), columns={"job": other, "ignore": "Order"})
    assert durations(shop)[0] == [4, 3]


@pytest.mark.parametrize(
    "head",
    [
        "Load (kW),Contracted power",
        "Consumption,Supply limit",
        "kW,Max import",
        "Price,Power (kW)",
        "Max demand,Grid capacity",
    ],
)
def test_the_limit_is_found_beside_other_series(saved, head):
    with pytest.warns(JspprWarning, match="column 2.* is not read"):
        shop = read_instance(saved(POWERED), limits=saved(f"Hour,{head}\n0,2,12\n5,3,8\n", "site"))
    assert limits(shop) == [12, 8]


@pytest.mark.parametrize(
    ("title", "message"),
    [
        ("Power consumption (kW)", "consumption.*--base-load"),
        ("Verbrauch", "consumption.*--base-load"),
        ("pv_kw", "generation.*--generation"),
        ("EUR/MWh", "a price"),
        ("Max price", "a price"),
        ("Counter", "a count"),
    ],
)
def test_another_series_is_no_limit_unless_a_column_says_so(saved, title, message):
    files = {"path": saved(POWERED), "limits": saved(f"time,{title}\n0,12\n5,8\n", "series")}
    with pytest.raises(InputError, match=f"line 1: .*{message}"):
        read_instance(**files)
    if "MWh" not in title:
        assert limits(read_instance(**files, columns={"limit": title})) == [12, 8]


def test_two_plausible_limits_are_both_named(saved):
    with pytest.raises(InputError, match=r"'Power \(kW\)' or 'Netz \(kW\)' may be the limit"):
        read_instance(saved(POWERED), limits=saved("time,Power (kW),Netz (kW)\n0,2,12\n", "site"))


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("Energy", [["From", "Cost"], [0, 31], [8, 44]]),
        ("Meter", [["Time", "Power (kW)"], [0, 31], [8, 44]]),
        ("Prices", [[0, 31], [8, 44]]),
        ("Scrap", [["Hour", "Share"], [0, 0.1], [8, 0.2]]),
    ],
)
def test_a_sheet_of_something_else_is_not_read(workbook, name, rows):
    with pytest.warns(JspprWarning) as caught:
        assert limits(read_instance(workbook(Plan=PLAN, **{name: rows}))) == []
    assert f"sheet '{name}' is not read" in str(caught[0].message)


def test_a_sheet_that_may_be_the_limit_is_settled_by_a_column(workbook):
    path = workbook(Plan=PLAN, Data=[["Hour", "Level"], [0, 31], [8, 44]])
    with pytest.raises(InputError, match="--column limit=Level or --column ignore=Level"):
        read_instance(path)
    assert limits(read_instance(path, columns={"limit": "Level"})) == [31, 44]
    with pytest.warns(JspprWarning):
        assert limits(read_instance(path, columns={"ignore": "Level"})) == []


@pytest.mark.parametrize("title", ["Available", "Electricity"])
def test_a_vague_sheet_that_allows_no_schedule_is_refused(workbook, title):
    with pytest.raises(InputError, match=f"sheet 'Data': '{title}' may be the power limit"):
        read_instance(workbook(Plan=PLAN, Data=[["Hour", title], [0, 2], [8, 3]]))


def test_headings_in_any_language(saved):
    with pytest.raises(InputError, match="--column ROLE=HEADING"):
        read_instance(saved(GERMAN))
    columns = GERMAN_COLUMNS | {"start": "開始", "limit": "上限"}
    shop = read_instance(saved(GERMAN), limits=saved("上限,開始\n12,0\n8,5\n", "site"), columns=columns)
    assert (durations(shop), limits(shop)) == ([[4, 3], [7]], [12, 8])
    plan = saved("Auftrag;Beginn\n1;0\n1;4\n2;7\n", "plan")
    assert read_schedule(plan, shop, columns={"job": "Auftrag", "start": "Beginn"}).starts == ((0, 4), (7,))


@pytest.mark.parametrize(
    ("columns", "message"), [({"colour": "job"}, "no role 'colour'"), ({"power": "Strom"}, "heading 'Strom'")]
)
def test_a_column_that_fits_nothing_is_refused(saved, columns, message):
    with pytest.raises(InputError, match=message):
        read_instance(saved(POWERED), limit=9, columns=columns)


def test_verify_takes_columns_for_both_files(saved):
    options = [f"--column={role}={title}" for role, title in (GERMAN_COLUMNS | {"start": "Beginn"}).items()]
    plan = saved("Auftrag;Beginn\n1;0\n1;4\n2;7\n", "plan")
    assert (
        run_cli("verify", saved(GERMAN), plan, "--limit", "9", *options).stdout
        == "feasible, makespan 14 min\n"
    )


def test_info_shows_how_each_sheet_and_column_was_taken(workbook):
    path = workbook(Plan=PLAN, Grid=[["From", "Cap (kW)", "Who"], [0, 9, "me"]], Notes=[["hello"]])
    tables = {each["sheet"]: each for each in json.loads(run_cli("info", path, "--json").stdout)["tables"]}
    assert [tables[name]["role"] for name in ("Plan", "Grid", "Notes")] == ["operations", "limit", None]
    assert [tuple(each.values()) for each in tables["Grid"]["columns"]] == [
        ("From", "start", None),
        ("Cap (kW)", "limit", "kW"),
        ("Who", None, None),
    ]
    assert (
        "sheet 'Grid': limit\n    From      start\n    Cap (kW)  limit, in kW\n"
        in run_cli("info", path).stdout
    )
