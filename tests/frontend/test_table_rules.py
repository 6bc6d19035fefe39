"""Alternatives, families, dates, resources, setups and downtime in tables."""

import random
import warnings
from dataclasses import replace

import pytest

from jsppr_compile import Downtime, InputError, instance_text, read_instance
from jsppr_compile.errors import JspprWarning
from tests.frontend.test_any_file import WAYS_OF_SAVING, damaged
from tests.support import EXAMPLES, run_cli

HEAD = "job,operation,machine,duration\n"
FILES = {
    "shop": "Job,Step,Machine,Duration (h),Power,Crew,Family,Release,Deadline\n"
    "Desk,1,Saw|Mill,4|2.5,3|8,1,oak,2,\nDesk,2,Kiln,3,5,,oak,,20\n"
    "Stool,1,Mill,2,4,2,pine,,\nStool,1,Saw,3,2,1,pine,,\n",
    "resources": "Resource,Machines,Start,Limit\nCrew,,0,2\nCrew,,6,1\nShed,Saw|Kiln,,7.5\n",
    "setups": "Machine,From,To,Setup time\n,oak,pine,2\n,,oak,1\nMill,oak,pine,0\n",
    "downtime": "Machine,Start,End\nKiln,5,7\nSaw|Mill,9,10\n",
}
MATRIX = "From \\ to,oak,pine\nstart,1,\noak,-,2\npine,3.5,0\n"


def routes(shop):
    return [
        [" ".join(f"{shop.machine_name(way.machine)}:{way.duration}" for way in each.ways) for each in job]
        for job in shop.jobs
    ]


def setups(shop):
    return {(each.machine, each.from_family, each.to_family): each.duration for each in shop.setups}


def rows(text):
    return [line.split(",") for line in text.splitlines()]


@pytest.fixture
def plant(saved):
    def read(**changed):
        paths = {name: saved(text, name) for name, text in (FILES | changed).items()}
        return read_instance(paths.pop("shop"), **paths)

    return read


def test_every_rule_is_read_from_files(plant):
    shop = plant()
    assert routes(shop) == [["Saw:40 Mill:25", "Kiln:30"], ["Mill:20 Saw:30"]]
    assert [(way.power, way.uses) for way in shop.jobs[0][0].ways] == [(n, (("Crew", 1),)) for n in (30, 80)]
    assert (shop.releases, shop.deadlines) == ((20, 0), (200, None))
    assert [(r.name, r.machines, [(s.start, s.limit) for s in r.limits]) for r in shop.resources] == [
        ("Crew", None, [(0, 2), (60, 1)]),
        ("Shed", (0, 2), [(0, 75)]),
    ]
    assert setups(shop) == {(None, "oak", "pine"): 20, (None, None, "oak"): 10, (1, "oak", "pine"): 0}
    assert [(each.machine, each.start, each.end) for each in shop.downtime] == [
        (2, 50, 70), (0, 90, 100), (1, 90, 100)
    ]  # fmt: skip


def test_sheets_give_the_same_as_files_and_are_not_taken_for_the_limit(plant, workbook):
    assert read_instance(workbook(**{name: rows(text) for name, text in FILES.items()})) == plant()
    unnamed = workbook(**{f"Tab {index}": rows(text) for index, text in enumerate(FILES.values())})
    with pytest.warns(JspprWarning, match="it is read as the (setups|downtime)"):
        assert read_instance(unnamed) == plant()


def test_the_example_is_the_same_as_a_workbook_and_as_json():
    assert read_instance(EXAMPLES / "plant.xlsx") == read_instance(EXAMPLES / "plant.json")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A,1,Saw|Mill,4", ["Saw:4 Mill:4"]),
        ("A,1,Saw or Mill,4 or 5", ["Saw:4 Mill:5"]),
        ('A,1,"Saw; Mill",4 h; 5 h', ["Saw:4 Mill:5"]),
        ('A,1,"M1,M2,M3","4,5,6"', ["M1:4 M2:5 M3:6"]),
        ('A,1,"[Saw, Mill]","[4, 5]"', ["Saw:4 Mill:5"]),
        ('A,1,"1,2",4', ["1:4 2:4"]),
        ('A,1,"Band\nsaw",4\nA,2,100/7,1', ["Band\nsaw:4", "100/7:1"]),
        ("A,1,Saw/Mill,4\nA,2,Saw,1\nA,3,Mill,2", ["Saw:4 Mill:4", "Saw:1", "Mill:2"]),
        ("A,1,M1 M2,4\nA,2,M1,1\nA,3,M2,2", ["M1:4 M2:4", "M1:1", "M2:2"]),
        ('A,1,Saw|Mill,"4,5"', ["Saw:45 Mill:45"]),
        ("A,1,Kiln,4|6", ["Kiln:4 Kiln:6"]),
        ('A,1,"Saw, large",4\nA,2,Wash/dry,1', ["Saw, large:4", "Wash/dry:1"]),
        ("A,20,Kiln,1\nA,10,Saw,4\nA,20,Kiln,2", ["Saw:4", "Kiln:1 Kiln:2"]),
        ("A,Rip,Saw,4\nA,rip,Mill,5\nA,Dry,Kiln,2", ["Saw:4 Mill:5", "Kiln:2"]),
        ("A,Wash,Tub,1\nA,Rip,Saw,4\nA,Wash,Tub,1", ["Tub:1", "Saw:4", "Tub:1"]),
        ("A,,Saw,4\nA,,Mill,5", ["Saw:4", "Mill:5"]),
    ],
)
def test_alternatives_are_lists_or_rows_of_one_operation(saved, text, expected):
    assert routes(read_instance(saved(HEAD + text + "\n"))) == [expected]


def test_named_rows_on_one_machine_are_alternatives_if_a_column_tells_them_apart(saved):
    text = "job,operation name,alternative,machine,duration\nA,Dry,fast,Kiln,2\nA,Dry,slow,Kiln,5\n"
    assert routes(read_instance(saved(text))) == [["Kiln:2 Kiln:5"]]


@pytest.mark.parametrize(
    ("text", "expected", "message"),
    [
        ("A,Coat,Booth,2\nA,Coat,Booth,3", ["Booth:2", "Booth:3"], "line 2: 'Coat' is read as running more"),
        ("A,Rip,Saw,1\nA,Dry,Kiln,2\nA,Rip,Mill,3", ["Saw:1", "Kiln:2", "Mill:3"], "line 4: 'Rip' is read"),
        ('A,1,"Saw, large",4\nA,2,Saw,1', ["Saw, large:4", "Saw:1"], "is read as one machine"),
    ],
)
def test_what_may_have_been_meant_as_alternatives_gets_a_warning(saved, text, expected, message):
    with pytest.warns(JspprWarning, match=message):
        assert routes(read_instance(saved(HEAD + text + "\n"))) == [expected]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A,1,Saw|Mill,4|5|6", "2 machines, but 3 values"),
        ("A,1,Saw|saw,4", "twice in this row"),
        ('A,1,"M1,M2","4,5"', "may be one number or two"),
        ("A,1,Saw+Mill,4\nA,2,Saw,1\nA,3,Mill,2", "an operation runs on one"),
        ("A,Rip,Saw,1\nA,Rip,Saw,2\nA,Rip,Mill,3", "may be alternatives, or run one after the other"),
    ],
)
def test_unclear_alternatives_are_refused(saved, text, message):
    with pytest.raises(InputError, match=f"line 2: .*{message}"):
        read_instance(saved(HEAD + text + "\n"))


@pytest.mark.parametrize(
    "text",
    [
        MATRIX,
        "Changeovers in week 3\n;OAK;Pine\ninitial;1;0\noak;x;2\npine;3,5\n",
        "To \\ from (h),start,oak,pine\noak,1,0,3.5\npine,,2,0\n",
        "pine,oak,From,Remarks\n,1,start,checked\n2,,oak,\n,3.5,pine,\n",
        "Machine,From,oak,pine\nall,start,1,\n,oak,,2\n,pine,3.5,\n",
        "previous family\tnext family\tchangeover\n-\toak\t1\noak\tpine\t2\npine\toak\t3.5\n",
    ],
)
def test_setups_are_a_list_or_a_matrix(plant, text):
    expected = {(None, None, "oak"): 10, (None, "oak", "pine"): 20, (None, "pine", "oak"): 35}
    assert setups(plant(setups=text)) == expected


def test_a_matrix_is_for_one_machine_if_its_corner_or_its_sheet_names_it(workbook):
    shop = rows("job,machine,time\nA,Saw,1\nB,Saw,1\nB,Mill,1")
    sheets = {"Setups": ",A,B\nA,,1", "Setup times Mill": ",A,B\nA,,2", "Changeover": "Saw,A,B\nB,3,"}
    found = read_instance(workbook(Shop=shop, **{name: rows(text) for name, text in sheets.items()}))
    assert setups(found) == {(None, "A", "B"): 1, (1, "A", "B"): 2, (0, "B", "A"): 3}
    assert [each.family for job in found.jobs for each in job] == ["A", "B", "B"]


def test_dates_may_stand_on_a_sheet_of_jobs(workbook):
    shop = read_instance(
        workbook(Shop=rows("job,machine,time\nA,Saw,1\nB,Saw,1"), Orders=rows("Job,Release,Deadline\nB,2,9"))
    )
    assert (shop.releases, shop.deadlines) == ((0, 2), (None, 9))


@pytest.mark.parametrize(
    ("cell", "deadlines", "message"), [("9", (9,), "read as deadlines"), ("2026-03-06", None, "is not read")]
)
def test_a_due_date_is_a_deadline_only_if_it_is_a_number(saved, cell, deadlines, message):
    with pytest.warns(JspprWarning, match=message):
        assert read_instance(saved(f"job,machine,time,Due date\nA,Saw,1,{cell}\n")).deadlines == deadlines


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("Shifts", "machine,from,to\nSaw,0,8", "'Shifts' is not read"),
        ("Setups", "a,b\nc,d", "'Setups' is not read"),
        ("Plan", "job,machine,start,end\nA,Saw,0,1", "'Plan' is not read"),
        ("Transport", "from,to,time\nSaw,Mill,1", "'Transport' is not read"),
        ("Limits", "resource,start,limit\nGrid,0,9", None),
    ],
)
def test_other_sheets_are_not_taken_for_rules(workbook, name, text, message):
    sheets = {"Shop": rows("job,machine,time,power\nA,Saw,1,0"), name: rows(text)}
    with pytest.warns(JspprWarning, match=message) if message else warnings.catch_warnings():
        shop = read_instance(workbook(**sheets))
    assert (shop.rules, len(shop.limits)) == ((), name == "Limits")


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("shop", "Crew", "Uses air", "shop, line 1: the column 'Uses air' is for a resource that has no"),
        ("shop", "oak,,20", "oak,3,20", "shop, line 3: the release of job 'Desk' is 3 here, but 2"),
        ("shop", "1,pine", "1,oak", "shop, line 5: another alternative .* has the family 'pine'"),
        ("shop", "Family", "Note", "setups, line 2: the operations have no column 'family'"),
        ("shop", "Crew", "Shed", "resources, line 4: 'Shed' has machines"),
        ("resources", "Saw|Kiln", "Saw|Oven", "resources, line 4: there is no machine 'Oven'"),
        ("resources", "Crew,,0", "Crew,,1", "resources, line 2: the limit begins at time 1"),
        ("resources", "7.5", "7.5\nShed,Mill,3,1", "resources, line 5: 'Shed' has other machines"),
        ("resources", "Limit", "Size", "resources: found no resources"),
        ("setups", "Mill,", ",", "setups, line 4: .*is 0 here, but 2"),
        ("setups", "time", "time (kW)", "setups, line 1: the duration must be a time"),
        ("setups", "pine,2", "pine,-2", "setups, line 2: the duration is negative"),
        ("downtime", "5,7", "7,5", "downtime, line 2: the downtime ends at 5"),
        ("downtime", "5,7", "5,", "downtime, line 2: the end is missing"),
        ("downtime", "Kiln", "Oven", "downtime, line 2: there is no machine 'Oven'"),
    ],
)
def test_a_contradiction_is_refused_with_its_file_and_line(plant, file, old, new, message):
    with pytest.raises(InputError, match=message):
        plant(**{file: FILES[file].replace(old, new)})


@pytest.mark.parametrize(
    ("file", "extra", "message"),
    [
        ("setups", ",oak,pien,1\n", "setups, line 5: no operation has the family 'pien'"),
        ("resources", "Air,,0,3\n", "resources, line 5: no operation uses 'Air'"),
    ],
)
def test_a_name_that_nothing_uses_gets_a_warning(plant, file, extra, message):
    with pytest.warns(JspprWarning, match=message):
        plant(**{file: FILES[file] + extra})


@pytest.mark.parametrize("name", ["plant.json", "plant.xlsx"])
def test_files_replace_the_rules_of_any_layout(saved, name):
    shop = read_instance(EXAMPLES / name)
    changed = read_instance(
        EXAMPLES / name,
        downtime=saved("machine,start,duration\noven,5,10\n", "down"),
        resources=saved("name,capacity\ncrew,4\npaint shop,60\n", "crew"),
        setups=saved("from,to,duration\n", "setups") if name.endswith("json") else EXAMPLES / name,
    )
    assert changed.downtime == (Downtime(machine=4, start=5, end=15),)
    assert changed.setups == (() if name.endswith("json") else shop.setups)
    assert [step.limit for each in changed.resources for step in each.limits] == [4, 60]
    assert (changed.jobs, changed.resources[1].machines) == (shop.jobs, shop.resources[1].machines)


@pytest.mark.parametrize(
    "command", [("solve", "setups"), ("compile", "downtime", "--to", "json"), ("plot", "resources")]
)
def test_no_output_overwrites_a_table(saved, command):
    verb, rule, *more = command
    table = saved(FILES[rule], "table.svg" if verb == "plot" else "table.csv")
    run = run_cli(verb, saved(FILES["shop"]), *more, f"--{rule}", table, "-o", table)
    assert (run.returncode, "would overwrite the input" in run.stderr) == (2, True)
    assert table.read_text() == FILES[rule]


TABLES = [*FILES.items(), ("setups", MATRIX)]


@pytest.mark.parametrize(("file", "text"), TABLES)
def test_an_ordinary_variant_gives_the_clean_result(plant, file, text):
    clean = plant(**{file: text})
    for way, save in WAYS_OF_SAVING.items():
        assert plant(**{file: save(text)}) == clean, way


@pytest.mark.parametrize(("file", "text"), TABLES)
def test_a_damaged_table_is_read_or_refused_in_one_line(plant, saved, file, text, rounds=60):
    chance, refused = random.Random(text), 0
    for _ in range(rounds):
        with warnings.catch_warnings(action="ignore"):
            try:
                found = plant(**{file: damaged(text, chance)})
            except InputError as error:
                assert error.path and len(str(error)) < 500 and str(error).isprintable()
                refused += 1
                continue
            assert replace(read_instance(saved(instance_text(found, "json"))), name="shop") == found
    assert 0 < refused < rounds
