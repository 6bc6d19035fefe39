"""Units are converted exactly, noise is dropped, and what is left is rounded the safe way."""

import json
from datetime import time, timedelta

import pytest

from jsppr_compile import InputError, read_instance
from jsppr_compile.frontend.instances.json_instance import instance_from_json, instance_to_json
from jsppr_compile.frontend.moments import horizon_ticks
from jsppr_compile.problem.wording import span_text
from tests.frontend.planner import SHOP, read_noting, steps


def seconds(instance):
    return [instance.seconds(each.duration) for job in instance.jobs for each in job]


@pytest.mark.parametrize(
    ("heading", "cell", "expected"),
    [
        ("Duration (h)", "1:20", 4800),
        ("Duration (h:mm)", "26:05", 93_900),
        ("Duration (mm:ss)", "1:20", 80),
        ("Duration (min)", "1:20:30", 4830),
        ("Duration (days)", "7 s", 7),
        ("Duration (s)", "1.5 days", 129_600),
        ("Duration", "1h 20min", 4800),
        ("Duration", "1h20", 4800),
        ("Duration (min)", "P1DT2H", 93_600),
        ("Duration (min)", "0 days 01:20:00", 4800),
    ],
)
def test_durations_are_exact(saved, heading, cell, expected):
    assert seconds(read_instance(saved(f"Job,Machine,{heading}\nA,Kiln,{cell}\n"))) == [expected]


def test_a_spreadsheets_times_are_durations(workbook):
    rows = [["Job", "Machine", "Duration"], ["A", "Kiln", time(0, 50)], ["A", "Saw", timedelta(hours=30)]]
    assert seconds(read_instance(workbook(Plan=rows))) == [3000, 108_000]


def test_every_table_is_converted_to_the_units_of_the_operations(saved):
    shop = read_instance(
        saved("Job,Machine,Duration (min),Power (kW),Peak (W),Peak (s),Deadline (d)\nA,K,30,4,4500,90,1\n"),
        limits=saved("Start (h),Limit (MW)\n0,0.005\n1.5,0.02\n", "limits"),
        downtime=saved("Machine,Start (h),Duration (s)\nK,2,600\n", "down"),
        setups=saved("From,To,Setup (h)\n,A,0.25\n", "setups"),
        resources=saved("Resource,Machines,Limit (W)\nHall,K,7000\n", "halls"),
    )
    document = instance_to_json(shop)
    assert steps(shop) == [(0, 5), (90, 20)]
    assert document["jobs"][0][0].items() >= {"extra_power": 0.5, "peak_duration": 1.5}.items()
    assert document["deadlines"] == [1440]
    assert document["downtime"] == [{"machine": 0, "start": 120, "end": 130}]
    assert document["setups"][0]["duration"] == 15
    assert document["resources"][0]["limits"] == [{"start": 0, "limit": 7}]


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("Job,Machine,Duration (min)\nA,K,1:30\n", {}, "line 2: .*hours and minutes, or minutes and seconds"),
        ("Job,Machine,Duration (h)\nA,K,3 kW\n", {}, "line 2: .*in h and kW"),
        ("Job,Machine,Duration (h),Release (min),Deadline\nA,K,1,5,9\n", {}, "deadline has no unit"),
        (SHOP, {"limit": "9 kVA"}, "kVA cannot be converted exactly to kW"),
        (SHOP, {"limit": "9kWh"}, "must be a power"),
        (SHOP, {"units": "min"}, "time in h, but --units says min"),
    ],
)
def test_what_cannot_be_converted_is_refused(saved, text, options, cause):
    with pytest.raises(InputError, match=cause):
        read_instance(saved(text), **options)


@pytest.mark.parametrize("noisy", ["7.1000000000000005", "7.099999999999999", "7.099999904632568"])
def test_noise_reads_as_the_value_meant(saved, noisy):
    shop, notes = read_noting(saved(SHOP), limits=saved(f"start,limit\n0,{noisy}\n", "limits"))
    assert steps(shop) == [(0, 7.1)]
    assert "line 2: floating-point noise" in notes


def test_sixths_of_an_hour_stay_exact_also_in_json(saved):
    jobs = [[{"machine": 0, "duration": each} for each in (1 / 6, 2 / 3)]]
    document = {"format": "jsppr-instance", "version": 1, "machines": 1, "jobs": jobs}
    shop, notes = read_noting(saved(json.dumps(document)), units="h")
    assert "as 1/6" in notes
    assert span_text(shop, shop.safe_horizon) == "50 min"
    stored = json.dumps(instance_to_json(shop))
    assert instance_from_json(json.loads(stored)) == shop == read_instance(saved(stored))


def test_what_cannot_be_exact_is_rounded_the_safe_way(saved):
    table = "Job,Machine,Duration,Power,Deadline\nA,K,1.41421356237,2.71828182846,31.4159265359\n"
    shop, notes = read_noting(saved(table), limit="9.86960440109")
    document = instance_to_json(shop)
    assert document["jobs"] == [[{"machine": 0, "duration": 1.415, "power": 2.719}]]
    assert (document["deadlines"], steps(shop)) == ([31.415], [(0, 9.869)])
    assert "duration with more than 9 decimals is rounded up" in notes
    assert "limit with more than 9 decimals is rounded down" in notes


def test_units_alone_change_no_stored_byte(saved):
    plain = SHOP.replace(" (h)", "").replace(" (kW)", "")
    assert instance_to_json(read_instance(saved(SHOP), limit="9kW")) == instance_to_json(
        read_instance(saved(plain), limit=9)
    )


@pytest.mark.parametrize("text", ["30", "1800 min", "1.25days", "2026-03-03 12:00", "3 March 2026 12:59"])
def test_a_horizon_may_have_a_unit_or_be_a_date(saved, text):
    assert horizon_ticks(text, read_instance(saved(SHOP), limit=9, origin="2026-03-02 06:00")) == 30
