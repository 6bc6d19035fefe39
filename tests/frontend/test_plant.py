"""What the manual says about the example plant."""

from dataclasses import replace

import pytest

from jsppr_compile import LimitStep, read_instance, solve
from tests.support import EXAMPLES

PLANT = read_instance(EXAMPLES / "plant.json")
CREW, HALL = PLANT.resources
WITHOUT = {
    "alternatives": {"jobs": [[replace(each, alternatives=()) for each in job] for job in PLANT.jobs]},
    "power limit": {"limits": ()},
    "crew": {"resources": [replace(CREW, limits=[LimitStep(start=0, limit=99)]), HALL]},
    "hall": {"resources": [CREW]},
    "setups": {"setups": ()},
    "releases": {"releases": None},
    "deadlines": {"deadlines": None},
    "downtime": {"downtime": ()},
}


def optimum(shop):
    result = solve(shop, threads=1, time_limit=60)
    assert result.status == "optimal"
    return result.makespan


def test_its_optimum():
    assert optimum(PLANT) == 405


@pytest.mark.parametrize("rule", WITHOUT)
def test_every_rule_changes_the_optimum(rule):
    assert optimum(replace(PLANT, **WITHOUT[rule])) != 405
