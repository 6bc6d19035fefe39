import pytest

from jsppr_compile.errors import InputError
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.parts import Alternative, Downtime, LimitStep, Operation, Resource, Setup
from tests.support import make_instance


@pytest.mark.parametrize(
    ("jobs", "limits", "fields", "cause"),
    [
        ([[(0, -1)]], [], {}, "duration must be"),
        ([[(0, 1.5)]], [], {}, "whole number"),
        ([[(0, 2, 1, 1, 3)]], [], {}, "longer than its operation"),
        ([[(0, 1)], []], [], {}, "at least one operation"),
        ([[(0, 1)]], [(1, 5)], {}, "start at time 0"),
        ([[(0, 1)]], [(0, 5), (0, 6)], {}, "in order"),
        ([[(0, 1)], [(0, 1)]], [], {"job_names": ["a", "a"]}, "2 different names"),
    ],
)
def test_refuses_what_is_no_instance(jobs, limits, fields, cause):
    with pytest.raises(InputError, match=cause):
        make_instance(jobs, limits, **fields)


def test_refuses_a_machine_that_does_not_exist():
    with pytest.raises(InputError, match="machine 1 does not exist"):
        Instance(jobs=[[Operation(machine=1, duration=1)]], machines=1)


def test_the_safe_horizon_is_the_last_change_plus_all_durations():
    assert make_instance([[(0, 3)], [(1, 4)]], [(0, 1), (10, 2), (50, 2)]).safe_horizon == 17


CREW = Resource(name="crew", limits=[LimitStep(start=0, limit=1), LimitStep(start=20, limit=2)])


@pytest.mark.parametrize(
    ("uses", "fields", "cause"),
    [
        ({"air": 1}, {"resources": [CREW]}, "no such resource"),
        ({}, {"resources": [CREW, CREW]}, "same name"),
        (
            {"crew": 1},
            {"resources": [Resource(name="crew", machines=[0], limits=CREW.limits)]},
            "limits the power",
        ),
        ({}, {"releases": [0, 0]}, "an entry for each"),
        ({}, {"downtime": [Downtime(machine=3, start=0, end=1)]}, "machine 3 does not exist"),
        (
            {},
            {"setups": [Setup(from_family="a", to_family="b", duration=each) for each in (1, 2)]},
            "two different",
        ),
    ],
)
def test_refuses_rules_that_contradict_the_shop(uses, fields, cause):
    with pytest.raises(InputError, match=cause):
        Instance(jobs=[[Operation(machine=0, duration=1, uses=uses)]], machines=1, **fields)


@pytest.mark.parametrize(
    ("fields", "horizon"),
    [
        ({}, 5),
        ({"releases": [7]}, 12),
        ({"resources": [CREW]}, 25),
        ({"downtime": [Downtime(machine=1, start=1, end=30)]}, 35),
        ({"setups": [Setup(from_family=None, to_family="red", duration=4)]}, 9),
    ],
)
def test_the_safe_horizon_takes_in_every_rule(fields, horizon):
    ways = [Alternative(machine=0, duration=2), Alternative(machine=1, duration=5)]
    assert (
        Instance(jobs=[[Operation(alternatives=ways, family="red")]], machines=2, **fields).safe_horizon
        == horizon
    )
