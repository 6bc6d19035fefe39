import pytest

from jsppr_compile.errors import InputError
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.parts import Operation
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
