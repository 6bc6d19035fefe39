import random
from collections import Counter
from dataclasses import replace
from itertools import islice

import pytest

from jsppr_compile import Schedule, explain, verify
from jsppr_compile.explain.waits import waiting
from jsppr_compile.presolve.lowering import lower_as_given
from jsppr_compile.problem.instance import RULES
from jsppr_compile.search.greedy import greedy_solutions
from tests.brute_force import optimum
from tests.explain.results import solved
from tests.report.shops import PLANT, PLANT_PLAN
from tests.tiny_shops import EACH_AND_ALL, setup_time, tiny_shop


def moved(schedule, job, index, start):
    starts = [list(row) for row in schedule.starts]
    starts[job][index] = start
    return replace(schedule, starts=starts)


def loose_schedule(instance, seed):
    """A feasible one in which some operations start later than they could, or None."""
    shop, draw = lower_as_given(instance), random.Random(seed)
    if not (solution := next(filter(None, islice(greedy_solutions(shop, seed), 20)), None)):
        return None
    schedule = shop.schedule(solution)
    for _ in range(6):
        job = draw.randrange(len(instance.jobs))
        index = draw.randrange(len(instance.jobs[job]))
        later = moved(schedule, job, index, schedule.starts[job][index] + draw.randint(1, 4))
        schedule = later if verify(instance, later).feasible else schedule
    return schedule


def cause_of_each_moment(instance, schedule):
    """(place, time, cause, violations), by starting each operation at each earlier time."""
    runs = [
        ((job, index), way, start)
        for job, (ways, starts) in enumerate(zip(schedule.ways(instance), schedule.starts, strict=True))
        for index, (way, start) in enumerate(zip(ways, starts, strict=True))
    ]
    ends = {place: start + way.duration for place, way, start in runs}
    limits = ["downtime", "power", *(each.name for each in instance.resources)]
    for (job, index), way, start in runs:
        earlier = [p for p, w, s in runs if w.machine == way.machine and w.duration and s < start]
        before = max(earlier, key=ends.get, default=None)
        free = ends.get(before, 0)
        setup = setup_time(
            instance, way.machine, before and instance.jobs[before[0]][before[1]], instance.jobs[job][index]
        )
        cause = None
        for time in range(ends.get((job, index - 1), 0), start):
            faults = verify(instance, moved(schedule, job, index, time)).violations
            if cause == "slack" or time < instance.release(job):
                cause = "slack" if cause == "slack" else "releases"
            elif way.duration and time < free + setup:
                cause = "machines" if time < free else "setups"
            else:
                cause = min(
                    (each.resource or each.kind for each in faults), key=limits.index, default="slack"
                )
            yield (
                (job, index),
                time,
                cause,
                [each for each in faults if (each.resource or each.kind) == cause],
            )


@pytest.mark.parametrize("rules", [(), *EACH_AND_ALL.values()], ids=["none", *EACH_AND_ALL])
def test_waits_agree_with_moving_each_operation(rules):
    seen = Counter()
    for seed in range(60):
        instance = tiny_shop(seed, rules, shortcuts=True)
        if not (schedule := loose_schedule(instance, seed)):
            continue
        moments = {(place, time): rest for place, time, *rest in cause_of_each_moment(instance, schedule)}
        found = waiting(instance, schedule)
        sums = Counter(
            releases=found.for_releases,
            machines=found.for_machines,
            setups=found.for_setups,
            downtime=found.for_downtime,
            slack=found.slack,
        )
        names = ["power", *(each.name for each in instance.resources)]
        for name, waits in zip(names, found.by_resource, strict=True):
            for place, time, until, short_at, draw, others, limit in waits:
                assert {moments[place, moment][0] for moment in range(time, until)} == {name}
                first = min(moments[place, time][1], key=lambda violation: violation.time)
                assert (short_at, draw + others, limit) == (first.time, first.draw, first.limit)
                sums[name] += until - time
        assert sums == Counter(cause for cause, _ in moments.values())
        seen += sums
    expected = {"power", "machines", "slack", *({"releases", "setups", "downtime"} & set(rules))}
    assert set(seen) == expected | ({"crew", "hall"} if "resources" in rules else set())


def test_the_cost_of_the_power_limit_keeps_every_other_rule():
    costs = []
    for seed in range(18):
        instance = tiny_shop(seed, RULES, longest=3, shortcuts=True)
        if instance.limits and (schedule := loose_schedule(instance, seed)):
            best, free = optimum(instance), optimum(replace(instance, limits=()))
            result = solved(instance, schedule, best)
            assert explain(result, time_limit=120, threads=1).without_limit == (free, free)
            least, most = explain(result, time_limit=0).cost
            assert least <= best - free <= most
            costs.append(best - free)
    assert max(costs) > 0


def test_every_cause_is_named_in_the_users_terms():
    # Door is released at 3, after which its setup, the downtime and Frame's use of the crew hold it up.
    schedule = Schedule(starts=[[0, 50], [80, 100], [5]], choices=PLANT_PLAN.choices)
    explanation = explain(solved(PLANT, schedule, 0), time_limit=0)
    assert explanation.describe().splitlines()[1:] == [
        "In this schedule, operations wait 1 in all for power, 0 for crew, 0 for <b>hall $B$, "
        "0 for machines, 2 for setups, 3 for releases and 2.5 for downtime. Another 1 is slack.",
        "Waits for power while the machine is free, longest first:",
        "  job Door operation 0 (machine Booth 1) from 7 to 8: at 7 it would need 4, and others take "
        "6 of the 9 allowed",
    ]
    ample = explain(solved(replace(PLANT, limits=()), schedule, 0), time_limit=0).to_json()
    assert ample["waiting"]["resources"] == {"crew": 1, "<b>hall $B$": 0}
    assert ample["resource_waits"]["crew"] == [
        {"operation": [1, 0], "time": 7, "until": 8, "short_at": 7, "draw": 1, "others": 2, "limit": 2}
    ]


def test_a_wait_names_the_machine_that_was_chosen():
    instance = replace(
        PLANT, deadlines=None, resources=[replace(each, limits=each.limits[:1]) for each in PLANT.resources]
    )
    later = replace(PLANT_PLAN, starts=[[10, 90], [70, 120], [5]])
    assert (
        "job Frame operation 1 (machine Booth 2) from 5 to 9"
        in explain(solved(instance, later, 0), time_limit=0).describe()
    )
