import json
from itertools import product

import pytest
from hypothesis import given, settings

from jsppr_compile.errors import InputError
from jsppr_compile.problem.schedule import Schedule
from jsppr_compile.problem.verify import MOST_PARTNERS, verify
from tests.brute_force import CORNER_CASES, schedules, solutions, tiny_instances
from tests.support import PAPER_2X2, make_instance
from tests.tiny_shops import EACH_AND_ALL, tiny_shop


def nested(instance, flat):
    starts = iter(flat)
    return Schedule(starts=[[next(starts) for _ in job] for job in instance.jobs])


def violations(instance, starts, ends=None):
    return verify(instance, Schedule(starts=starts, ends=ends)).to_json()["violations"]


def every_assignment(instance, horizon):
    return product(*(range(horizon - each.duration + 1) for job in instance.jobs for each in job))


def assert_agrees_with_brute_force(instance, horizon):
    passed = {
        flat
        for flat in every_assignment(instance, horizon)
        if verify(instance, nested(instance, flat)).feasible
    }
    assert passed == set(schedules(instance, horizon))


@pytest.mark.parametrize("name", CORNER_CASES)
def test_passes_exactly_the_schedules_of_brute_force_on_corner_cases(name):
    assert_agrees_with_brute_force(CORNER_CASES[name], 9)


@settings(max_examples=30)
@given(tiny_instances(most_jobs=2))
def test_passes_exactly_the_schedules_of_brute_force(instance):
    assert_agrees_with_brute_force(instance, 7)


@pytest.mark.parametrize("rules", EACH_AND_ALL)
def test_passes_exactly_the_solutions_of_brute_force_under_each_rule(rules):
    kinds = set()
    for seed in range(10):
        instance = tiny_shop(seed, EACH_AND_ALL[rules], jobs=3, operations=1, longest=3, shortcuts=True)
        ways = [job[0].ways for job in instance.jobs]
        options = [[(t, c) for c, way in enumerate(own) for t in range(6 - way.duration)] for own in ways]
        feasible = set(solutions(instance, 5))
        for starts, choices in (zip(*each, strict=True) for each in product(*options)):
            schedule = Schedule(starts=[[each] for each in starts], choices=[[each] for each in choices])
            found = verify(instance, schedule).to_json()["violations"]
            assert (not found) == ((starts, choices) in feasible)
            kinds |= {each["kind"] for each in found}
    assert kinds >= {rule.removesuffix("s") for rule in EACH_AND_ALL[rules]} - {"alternative"}


@settings(max_examples=30)
@given(tiny_instances(most_jobs=3, most_operations=1))
def test_power_violations_are_the_overloaded_instants(instance):
    operations = [job[0] for job in instance.jobs]
    for flat in every_assignment(instance, 6):
        expected = {}
        for time in range(6):
            draw = sum(
                each.power + each.extra_power * (time < start + each.peak_duration)
                for each, start in zip(operations, flat, strict=True)
                if start <= time < start + each.duration
            )
            limit = [step.limit for step in instance.limits if step.start <= time][-1]
            if draw > limit:
                expected[time] = (draw, limit)
        found = [each for each in verify(instance, nested(instance, flat)).violations if each.kind == "power"]
        assert {
            t: (each.draw, each.limit) for each in found for t in range(each.time, each.until)
        } == expected
        excesses = [each.draw - each.limit for each in found]
        assert excesses == sorted(excesses, reverse=True)


def test_the_papers_schedule_is_feasible():
    found = verify(PAPER_2X2, Schedule(starts=[[0, 151], [0, 133]]))
    assert found.to_json() == {"feasible": True, "makespan": 187, "violations": []}


def test_a_power_violation_is_one_stretch_of_constant_draw_and_limit():
    instance = make_instance([[(0, 2, 5)], [(1, 4, 5)], [(2, 1)]], [(0, 4), (3, 4), (5, 1)])
    assert violations(instance, [[0], [2], [1]]) == [
        {"kind": "power", "time": 5, "until": 6, "draw": 5, "limit": 1, "operations": [[1, 0]]},
        {"kind": "power", "time": 0, "until": 5, "draw": 5, "limit": 4, "operations": [[0, 0], [1, 0]]},
    ]


def test_every_kind_is_listed_and_described():
    instance = make_instance([[(0, 3, 2), (1, 2)], [(0, 2, 2)]], [(0, 3)])
    found = verify(instance, Schedule(starts=[[0, 2], [1]], ends=[[3, 5], [3]]))
    assert [each.describe(instance) for each in found.violations] == [
        "power: from 1 to 3 the draw is 4, limit 3 (job 0 operation 0, job 1 operation 0)",
        "order: job 0 operation 1 starts at 2, before job 0 operation 0 ends at 3",
        "machine: from 1 to 3 machine 0 runs both job 0 operation 0 and job 1 operation 0",
        "duration: job 0 operation 1 is said to run from 2 to 5, but it takes 2",
    ]


def test_a_start_before_zero_is_a_violation():
    assert [each["kind"] for each in violations(make_instance([[(0, 3)]]), [[-1]])] == ["order"]


def test_a_long_operation_is_paired_with_each_that_it_overlaps():
    instance = make_instance([[(0, 10)], [(0, 1)], [(0, 1)]])
    pairs = [each["operations"] for each in violations(instance, [[0], [2], [5]])]
    assert pairs == [[[0, 0], [1, 0]], [[0, 0], [2, 0]]]


def test_a_pile_up_names_every_operation_without_listing_every_pair():
    count = 200
    found = violations(make_instance([[(0, 5)]] * count), [[0]] * count)
    assert len(found) <= count * MOST_PARTNERS
    assert {job for each in found for job, _ in each["operations"]} == set(range(count))


def test_long_times_need_no_array_of_instants():
    instance = make_instance([[(0, 10**9, 10**9)]], [(0, 10**9), (10**12, 1)])
    assert not violations(instance, [[10**12 - 10**9]])
    assert violations(instance, [[10**12 - 10**9 + 1]])[0]["until"] == 10**12 + 1


def test_answers_are_in_the_users_units_and_names():
    instance = make_instance(
        [[(0, 150, 25)]],
        [(0, 21)],
        job_names=["Gear"],
        machine_names=["Mill"],
        time_decimals=2,
        power_decimals=1,
    )
    found = verify(instance, Schedule(starts=[[10]]))
    text = "power: from 0.1 to 1.6 the draw is 2.5, limit 2.1 (job Gear operation 0)"
    assert found.violations[0].describe(instance) == text
    assert json.loads(json.dumps(found.to_json()))["makespan"] == 1.6


@pytest.mark.parametrize(
    "starts", [[[0, 151]], [[0], [0, 133]], [[0, 151.0], [0, 133]], [[0, True], [0, 133]]]
)
def test_a_schedule_of_another_shape_is_bad_input(starts):
    with pytest.raises(InputError):
        verify(PAPER_2X2, Schedule(starts=starts))
