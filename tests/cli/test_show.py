import pytest

from jsppr_compile import Alternative, Instance, Operation, Result, Schedule
from jsppr_compile.cli.show import describe
from tests.support import PAPER_2X2


@pytest.mark.parametrize(
    ("solver", "words"), [("auto", "by exhaustive search"), ("clasp", "on the solver's word")]
)
def test_only_another_solvers_proof_is_taken_on_its_word(solver, words):
    result = Result(instance=PAPER_2X2, status="infeasible", evidence="solver", solver=solver, seconds=0)
    assert f"infeasible ({words})" in describe(result)
    assert result.to_json()["evidence"] == "solver"


def test_a_schedule_says_which_alternative_runs():
    def operation(*machines):
        return Operation(alternatives=[Alternative(machine=each, duration=1) for each in machines])

    shop = Instance(jobs=[[operation(0, 1)], [operation(0, 0)]], machines=2, machine_names=("saw", "mill"))
    schedule = Schedule(starts=[[0], [0]], choices=[[1], [1]])
    text = describe(Result(instance=shop, status="feasible", schedule=schedule, solver="auto", seconds=0))
    rows = [" ".join(line.split()) for line in text.partition("machines:\n")[2].splitlines()]
    assert rows == ["job 0 mill", "job 1 saw (alternative 1)"]
