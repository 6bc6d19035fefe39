"""Schedules of shops with further rules: which alternative runs, and what `verify` prints."""

import json
import random
from dataclasses import replace

import pytest

from jsppr_compile import (
    Alternative,
    InputError,
    Instance,
    Operation,
    Result,
    Schedule,
    read_schedule,
    write_schedule,
)
from tests.support import run_cli
from tests.tiny_shops import tiny_shop


def either(*pairs):
    return Operation(alternatives=[Alternative(machine=machine, duration=time) for machine, time in pairs])


SHOP = Instance(
    jobs=[[either((0, 4), (1, 4)), either((1, 2), (1, 3), (2, 3))]],
    machines=3,
    machine_names=["Saw", "Mill", "Oven"],
)


@pytest.mark.parametrize("suffix", [".json", ".csv", ".txt"])
def test_a_written_schedule_reads_back_with_its_choices(tmp_path, suffix):
    for seed in range(25):
        shop, draw = tiny_shop(seed, jobs=1 + seed % 3), random.Random(seed)
        starts = [[draw.randrange(9) for _ in job] for job in shop.jobs]
        choices = [[draw.randrange(len(each.ways)) for each in job] for job in shop.jobs]
        schedule = Schedule(starts=starts, choices=choices if "alternatives" in shop.rules else None)
        path = tmp_path / f"plan{suffix}"
        write_schedule(
            Result(instance=shop, status="feasible", schedule=schedule, solver="", seconds=0), path
        )
        found = read_schedule(path, shop)
        assert replace(found, ends=None) == schedule
        assert found.ends is None or max(map(max, found.ends)) == schedule.makespan(shop)


@pytest.mark.parametrize(
    ("text", "choices"),
    [
        ("job,machine,start\n0,Mill,0\n0,Oven,4\n", (1, 2)),
        ("job,machine,start,end\n0,Mill,4,7\n0,Saw,0,4\n", (0, 1)),
        ("job,start,choice\n0,0,1\n0,4,0\n", (1, 0)),
        ("1 1 0 4 2\n1 2 4 7 3\n", (1, 2)),
    ],
)
def test_the_machine_and_the_length_can_say_which(saved, text, choices):
    schedule = read_schedule(saved(text), SHOP)
    assert (schedule.starts, schedule.choices) == (((0, 4),), (choices,))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("job,machine,start\n0,Saw,0\n0,Mill,4\n", "line 3: the row fits 2 alternatives"),
        ("1 1 0 4\n1 2 4 6\n", "line 1: the row fits 2 alternatives"),
        ("job,machine,start\n0,Oven,0\n0,Oven,4\n", "line 2: .*but on Saw or Mill in the instance"),
        ("job,machine,start,alternative\n0,Saw,0,1\n0,Oven,4,2\n", "line 2: .*Mill in that alternative"),
        ("job,start,alternative\n0,0,2\n0,4,2\n", "line 2: .*no such alternative"),
        ("1 1 0 4 0\n1 2 4 7 3\n", "line 1: .*at least 1"),
        ('{"starts": [[0, 4]]}', 'needs "choices"'),
        ('{"starts": [[0, 4]], "choices": [[0, 3]]}', r"choices\[0\]\[1\] is 3"),
    ],
)
def test_an_unclear_or_wrong_choice_is_refused(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_schedule(saved(text), SHOP)


def test_numbers_of_machines_that_fit_both_ways_of_counting_are_refused(saved):
    with pytest.raises(InputError, match="from 0 or from 1"):
        read_schedule(saved("job,machine,start,end\n0,1,0,4\n0,2,4,7\n"), replace(SHOP, machine_names=None))


def test_verify_prints_each_kind_of_violation(saved):
    shop = saved("""{"format": "jsppr-instance", "version": 2, "machines": 1,
     "jobs": [[{"family": "oak", "machine": 0, "duration": 4, "uses": {"air": 2.5}}]],
     "resources": [{"name": "air", "limits": [{"start": 0, "limit": 2}]}],
     "setups": [{"from": null, "to": "oak", "duration": 2}], "releases": [3], "deadlines": [4],
     "downtime": [{"machine": 0, "start": 2, "end": 3}]}""")
    plan = saved("job,start\n0,1\n", "plan.csv")
    kinds = ["resource", "setup", "release", "deadline", "downtime"]
    words = run_cli("verify", shop, plan)
    assert words.returncode == 1
    assert [line.split(":")[0].strip() for line in words.stdout.splitlines()[1:]] == kinds
    assert "the draw on air is 2.5, limit 2" in words.stdout
    violations = json.loads(run_cli("verify", shop, plan, "--json").stdout)["violations"]
    assert [each["kind"] for each in violations] == kinds
