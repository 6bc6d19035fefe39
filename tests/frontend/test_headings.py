"""Columns as planners name them: each table is read right, or the reader says what it was unsure of."""

import pytest

from jsppr_compile.errors import InputError
from jsppr_compile.frontend.read import read_instance

HEAD = "job,machine,duration (min),power (kW),peak power,peak duration\n"
ROWS = "A,Saw,10,5,8,2\nA,Mill,7,4,6,1\n"


@pytest.mark.parametrize(
    "head",
    [
        "Order,Work Centre,Run time,Rated power,Peak power,Peak time",
        "Order number,Equipment,Cycle time,Running power,Start-up power,Startup time",
        "Product,Machine,Minutes,kW,Peak kW,Peak minutes",
        "Part,Machine,Machine hours,Load (kW),Peak load (kW),Peak hours",
        "Job,Machine,Duration,Power consumption,Peak consumption,Peak duration",
        "Job,Machine,Duration,Nom. power,Peak pwr,Peak dur.",
        "Job,Machine,Duration,Power nominal,Power peak,Duration peak",
        "Job(s),Machine(s),Duration,Power (kW),Peak (kW),Peak (min)",
        "JobName,MachineName,DurationMin,NominalPowerKW,PeakPowerKW,PeakDurationMin",
        "Job,Machine,Duration,Average power,Maximum power,Peak period (optional)",
    ],
)
def test_other_names_for_the_columns(saved, head):
    assert read_instance(saved(f"{head}\n{ROWS}"), limit=9) == read_instance(saved(HEAD + ROWS), limit=9)


@pytest.mark.parametrize("aside", ["(on top)", "(above nominal)", "(+kW)", "on top of nominal"])
def test_a_peak_on_top_is_not_taken_for_the_total(saved, aside):
    shop = read_instance(saved(HEAD.replace("peak power", f"peak power {aside}") + ROWS), limit=20)
    assert [operation.extra_power for operation in shop.jobs[0]] == [8, 6]


def test_a_vague_name_gives_way(saved):
    with pytest.warns(match="'Product', is not known"):
        shop = read_instance(saved("Product,Order,Machine,Time\nGear,A,Saw,1\nGear,B,Saw,2\n"))
    assert shop.job_names == ("A", "B")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEAD.replace("(min)", "(shifts)") + ROWS, "line 1: 'shifts' in a heading is not understood"),
        (HEAD.replace("(min)", "(kW)") + ROWS, "duration must be a time, not kW"),
        (HEAD.replace("power (kW)", "Demand") + ROWS, "headed 'power'.*Rename what is not known: 'Demand'"),
        (HEAD.replace("job", "Auftrag") + ROWS, "headed 'job'.*Rename what is not known: 'Auftrag'"),
        ("job,task,machine,time\nA,Drill 8,M,3\nA,Drill 6,N,5\n", "ordered by the numbers in their names"),
        ("job,op,machine,time\nA,1.9,M,3\nA,1.10,N,5\n", "ordered by the numbers in their names"),
        (HEAD + ROWS + "0,12\n", "line 4: the duration is missing"),
        (HEAD + "A,Saw,10,5,#N/A,#N/A\n", "must be a number, not '#N/A'"),
    ],
)
def test_nothing_warningful_passes_in_silence(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        read_instance(saved(text), limit=9, strict=True)


@pytest.mark.parametrize("blank", ["NA", "n/a", "\u2013", "None"])
def test_no_peak_may_be_spelt_out(saved, blank):
    shop = read_instance(saved(f"{HEAD}A,Saw,10,5,{blank},{blank}\n"), limit=9)
    assert (shop.jobs[0][0].extra_power, shop.jobs[0][0].peak_duration) == (0, 0)


@pytest.mark.parametrize(
    "text", ["Max load,From\n12,0\n9,5\n", "from,to,kW\n0,5,12\n5,inf,9\n", "Hall 3\n0,12\n5,9\n"]
)
def test_limits_as_they_are_headed(saved, text):
    shop = read_instance(saved(HEAD + ROWS), limits=saved(text, "limits"))
    assert [(step.start, step.limit) for step in shop.limits] == [(0, 12), (5, 9)]


def test_unknown_headings_of_a_limit_warn_and_keep_their_units(saved):
    with pytest.warns(match="no known headings"):
        shop = read_instance(saved(HEAD + ROWS), limits=saved("Zeit (min),Grenze (MW)\n0,12\n", "limits"))
    assert shop.limits[0].limit == 12_000


def test_a_constant_limit_may_name_its_unit(saved):
    assert read_instance(saved(HEAD + ROWS), limit="12 kW").limits[0].limit == 12
    assert read_instance(saved(HEAD + ROWS), limit="0.012MW").limits[0].limit == 12
