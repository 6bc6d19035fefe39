"""Dates, daylight saving, and series of base load and generation."""

import json
import random
import time
from contextlib import suppress
from datetime import datetime

import pytest

from jsppr_compile import InputError, read_instance, solve
from jsppr_compile.frontend.instances.json_instance import instance_from_json, instance_to_json
from jsppr_compile.problem.wording import moment_text
from tests.frontend.planner import SHOP, read_noting, rows, steps
from tests.support import public_data


@pytest.fixture
def under(saved):
    def read(text, option="limits", **options):
        limit = {} if option == "limits" else {"limit": 100}
        return read_noting(saved(SHOP), **{option: saved(text, "series")}, **limit | options)

    return read


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("2026-05-13T22:00:00", "2026-05-14T04:30:00"),
        ("2026-05-13 22:00+02:00", "2026-05-14 04:30:00.000+0200"),
        ("13/05/2026 22:00", "14/05/2026 04:30"),
        ("5/13/26 10:00 PM", "5/14/26 4:30 AM"),
        ("13.05.2026 22:00", "14.05.2026 04:30"),
        ("Wed 13 May 2026 22:00", '"May 14, 2026 04:30"'),
        ("20260513T2200", "20260514T043000"),
        ("46155.91667", "46156.1875"),
        ("1778709600", "1778733000"),
    ],
)
def test_every_form_of_date_gives_the_same_limit(under, first, second):
    shop, _ = under(f"Timestamp,Limit (kW)\n{first},4\n{second},9\n")
    assert steps(shop) == [(0, 4), (6.5, 9)]
    assert moment_text(shop, 0) == "2026-05-13 22:00"


@pytest.mark.parametrize("form", ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M"])
def test_rows_that_run_on_past_midnight_settle_the_order(under, form):
    shop, notes = under("Time,Limit\n" + rows("2026-05-03 22:00", 60, [4, 5, 6, 7, 8], form))
    assert moment_text(shop, 0) == "2026-05-03 22:00"
    assert "run on at midnight" in notes


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("03/05/2026 06:00,4\n04/05/2026 06:00,9", {}, "line 2: .*2026-05-03 or 2026-03-05"),
        ("13/05/2026,4\n05/14/2026,9", {}, "day first, but .* the month"),
        ("2026-02-30,4", {}, "line 2: there is no such date"),
        ("2026-05-03,4\n7,9", {}, "line 3: this row has a number"),
        ("2026-05-03,4\n2026-05-05,4\n2026-05-04,9", {}, "series, line 4: the times are out of order"),
        ("2026-05-03,4", {"origin": "2026-05-02"}, "after time 0: give a later --origin"),
        ("2026-05-03,4", {"origin": "soon"}, "--origin must be a date"),
        ("2026-05-03,4", {"time_zone": "Atlantis"}, "no time zone 'Atlantis'"),
        ("2026-03-29 02:30,4", {"time_zone": "Europe/Berlin"}, "clocks go forward"),
    ],
)
def test_doubtful_dates_are_refused(under, text, options, cause):
    with pytest.raises(InputError, match=cause):
        under(f"Time,Limit\n{text}\n", **options)


def test_dates_need_a_unit_of_time(saved):
    shop, limits = (
        saved(SHOP.replace(" (h)", "")),
        saved("Time,Limit\n2026-05-03,4\n2026-05-04,9\n", "limits"),
    )
    with pytest.raises(InputError, match="--units"):
        read_instance(shop, limits=limits)
    assert steps(read_instance(shop, limits=limits, units="min")) == [(0, 4), (1440, 9)]


@pytest.mark.parametrize(
    ("day", "times", "options"),
    [
        ("2026-03-29", "00:00+01:00 01:00+01:00 03:00+02:00 04:00+02:00 05:00+02:00", {}),
        ("2026-03-29", "00:00 01:00 03:00 04:00 05:00", {}),
        ("2026-03-29", "00:00 01:00 03:00 04:00 05:00", {"time_zone": "Europe/Berlin"}),
        ("2026-10-25", "00:00 01:00 02:00 02:00 03:00", {}),
        ("2026-11-01", "00:00 01:00 01:00 02:00 03:00", {"time_zone": "America/Chicago"}),
    ],
)
def test_time_runs_evenly_through_a_change_of_the_clocks(under, day, times, options):
    text = "".join(f"{day} {each},{n + 4}\n" for n, each in enumerate(times.split()))
    shop, notes = under("Time,Limit\n" + text, **options)
    assert steps(shop) == [(n, n + 4) for n in range(5)]
    assert moment_text(shop, 4) == f"{day} {times.split()[-1][:5]}"
    assert ("daylight saving" in notes) == (not options and "+" not in times)
    assert instance_from_json(json.loads(json.dumps(instance_to_json(shop)))) == shop


def test_releases_deadlines_and_downtime_are_dates_in_a_workbook(workbook):
    def at(day, hour):
        return datetime(2026, 3, day, hour)

    path = workbook(
        Orders=[
            ["Job", "Machine", "Duration (h)", "Release", "Deadline"],
            ["A", "Kiln", 2, at(28, 20), at(29, 12)],
            ["B", "Kiln", 1, at(28, 23), None],
        ],
        Downtime=[
            ["Machine", "Start", "End"],
            ["Kiln", at(27, 1), at(27, 2)],
            ["Kiln", at(28, 1), at(29, 4)],
        ],
    )
    shop, notes = read_noting(path)
    assert (shop.releases, shop.deadlines) == ((0, 3), (16, None))
    assert "time 0 is the earliest release" in notes
    shop = read_instance(path, origin="2026-03-28 22:00", time_zone="Europe/Paris")
    assert (shop.releases, shop.deadlines) == ((0, 1), (13, None))
    assert [(each.start, each.end) for each in shop.downtime] == [(0, 5)]
    with pytest.raises(InputError, match="deadline of job 'A' is before time 0"):
        read_instance(path, origin="2026-04-01")


def test_times_of_day_lie_on_the_day_of_time_0(under):
    text = "From,Limit\n00:00,4\n07:30,9\n"
    assert steps(under(text)[0]) == [(0, 4), (7.5, 9)]
    assert steps(under(text, origin="2026-05-04 06:00")[0]) == [(0, 4), (1.5, 9)]


def test_the_limit_gains_the_generation_loses_the_load_and_stays_at_least_0(saved):
    shop, notes = read_noting(
        saved(SHOP),
        limit="0.01MW",
        base_load=saved("Time,Load (kW)\n" + rows("2026-05-04 05:00", 60, [1, 2, 30, 4]), "load"),
        generation=saved("Time,PV (W)\n" + rows("2026-05-04 06:30", 60, [500, 2000]), "sun"),
    )
    assert moment_text(shop, 0) == "2026-05-04 06:30"
    assert steps(shop) == [(0, 8.5), (0.5, 0), (1.5, 8)]
    assert [shop.user_power(each) for _, each in shop.offsets] == [-1.5, -29.5, -28, -2]
    assert "base load exceeds the limit" in notes


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("Time,Usage (kWh)\n" + rows("2026-05-04", 30, [5, 10, 15]), "energy in 30 minutes"),
        ("Interval end,Wh\n" + rows("2026-05-04 00:30", 30, [5000, 10_000, 15_000]), "energy in 30 minutes"),
        ("Time,Meter reading (kWh)\n" + rows("2026-05-04", 30, [900, 905, 915, 930]), "read as a counter"),
        ("Time,P\n" + rows("2026-05-04 01:00", -30, [30, 20, 10]), "has no unit"),
        (rows("2026-05-04", 30, [10, 20, 30]), "has no unit"),
        ("Site 7\n\nDatum;Von;Bis;Last [kW]\n04.05.2026;00:00;00:30;10,0\n04.05.2026;00:30;01:00;20,0\n"
         "04.05.2026;01:00;01:30;30,0\n", "day first"),
        ("Time,kVArh,kW,Price\n" + rows("2026-05-04", 30, ["1,10,7", "1,20,7", "1,30,7"]), "'kW' is"),
        ("Time,Load\n,kW\n" + rows("2026-05-04", 30, [10, 20, 30, ""]), "have no value"),
    ],
)  # fmt: skip
def test_meter_files_as_they_are_exported(under, text, note):
    shop, notes = under(text, "base_load")
    assert steps(shop) == [(0, 90), (0.5, 80), (1, 70)]
    assert moment_text(shop, 0) == "2026-05-04 00:00"
    assert note in notes


def test_two_columns_that_may_be_the_load_are_settled_by_name(under):
    text = "Hour,East (kW),West (kW)\n0,1,2\n"
    with pytest.raises(InputError, match=r"base_load='East \(kW\)' or --column base_load='West"):
        under(text, "base_load")
    assert steps(under(text, "base_load", columns={"base_load": "West"})[0]) == [(0, 98)]


def test_energy_that_does_not_divide_rounds_the_limit_down(under):
    shop, notes = under("Time,Usage (kWh)\n" + rows("2026-05-04", 45, [1, 1]), "base_load")
    assert steps(shop) == [(0, 98.666)]
    assert "rounded down" in notes


def test_a_bad_first_value_does_not_pass_for_a_heading(under):
    with pytest.raises(InputError, match="line 2: the value must be a number, not '#REF!'"):
        under("Time,Usage (kWh)\n" + rows("2026-05-04", 30, ["#REF!", 5, 6]), "base_load")


def test_a_date_and_its_time_may_be_in_two_columns(under, saved):
    down = saved(
        "Machine,Start date,Start time,End date,End time\nKiln,2026-05-04,23:00,2026-05-05,01:30\n", "down"
    )
    shop, notes = under("Date,Time,Limit\n2026-05-04,22:00,4\n2026-05-05,06:00,9\n", downtime=down)
    assert (steps(shop), notes) == ([(0, 4), (8, 9)], "")
    assert [(shop.user_time(each.start), shop.user_time(each.end)) for each in shop.downtime] == [(1, 3.5)]


def test_a_deadline_that_lost_its_format_never_passes_in_silence(saved):
    table = "Job,Machine,Duration ({}),Deadline\nA,Kiln,2,46147\n"
    shop, notes = read_noting(saved(table.format("h")), origin="2026-05-04")
    assert (shop.deadlines, "read as dates" in notes) == ((24,), True)
    shop, notes = read_noting(saved(table.format("s")), origin="2026-05-04")
    assert (shop.deadlines, "read in s, not as 2026-05-05" in notes) == ((46147,), True)


def test_a_base_load_needs_a_limit(under):
    with pytest.raises(InputError, match="no power limit for the base load"):
        under("hour,load\n0,1\n", "base_load", limit=None)


def test_the_public_meter_files(saved):
    shop, notes = read_noting(
        saved(SHOP), limit=700, base_load=public_data("series/steel_plant_load_15min.csv")
    )
    assert moment_text(shop, 0) == "2018-01-08 00:00"
    assert steps(shop)[:2] == [(0, 684.88), (0.25, 686.48)]
    assert [shop.user_time(end) for _, end in shop.series_ends] == [168]
    assert all(each in notes for each in ("'Usage_kWh'", "end of its step", "midnight", "15 minutes"))
    shop, notes = read_noting(
        saved(SHOP), limit=9, generation=public_data("series/solar_serf_east_15min.csv")
    )
    assert (shop.clock.origin.isoformat(), steps(shop)[0]) == ("2016-07-01T00:00:00-07:00", (0, 6.1399))
    assert all(each in notes for each in ("negative", "no unit"))


def test_a_shop_under_a_year_of_quarter_hours_is_proved(under):
    dice = random.Random(1)
    load = [dice.randint(2430, 2499) / 100 for _ in range(35_040)]  # leaves less than 3 kW
    load[20_000:20_012] = [24] * 12
    started = time.process_time()
    shop, _ = under("Time,Usage (kWh)\n" + rows("2026-01-01", 15, load), "base_load")
    assert time.process_time() - started < 10
    result = solve(shop, time_limit=60)
    assert (result.status, shop.user_time(result.makespan)) == ("optimal", 5003)


@pytest.mark.parametrize("option", ["limits", "base_load", "downtime"])
def test_damaged_files_are_read_or_refused(under, option):
    dice = random.Random(option)
    samples = [
        "Time,Power (kWh)\n" + rows("2026-10-25 00:30", 30, range(5, 15), "%d/%m/%Y %H:%M"),
        "Start,End,Power\n2026-03-29T00:00+01:00,2026-03-29T03:00+02:00,5\n2026-03-29T03:00+02:00,,0.1\n",
        "Machine,Start,End,Duration\nKiln,2026-03-29 08:00,,1:30\nKiln,6:30 pm,23:00,\nDrill,46110.5,,2h\n",
    ]
    pieces = [
        *"0123456789:/-+.,TZ \n",
        "24:00",
        "9999",
        "e9",
        " kW",
        " pm",
        "1900-01-01",
        "0.33333333333333",
        "",
    ]
    for _ in range(400):
        text = dice.choice(samples)
        for _ in range(dice.randint(1, 3)):
            at = dice.randrange(len(text))
            text = text[:at] + dice.choice(pieces) + text[at + dice.choice((0, 1, 1, 5, 16)) :]
        with suppress(InputError):
            shop, _ = under(text, option, origin=dice.choice((None, "2026-03-29 01:00", "2026-10-25T02:00Z")))
            assert instance_from_json(json.loads(json.dumps(instance_to_json(shop)))) == shop, text
