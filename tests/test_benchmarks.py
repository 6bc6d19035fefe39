"""The benchmarks' own checks, and the records of the harder family."""

from itertools import islice

import pytest

from benchmarks import family, harness, suites
from jsppr_compile import Schedule
from tests.brute_force import optimum
from tests.support import EXAMPLES, PAPER_2X2, need_module
from tests.tiny_shops import tiny_shop

CASE = harness.Case(EXAMPLES / "paper_2x2.txt", PAPER_2X2, optimum=187)


@pytest.mark.parametrize(("peer", "package"), [("cpsat", "ortools"), ("cpoptimizer", "docplex")])
def test_the_peers_solve_the_papers_example(peer, package):
    need_module(package)
    answer = harness.solve_with_peer(CASE, peer, horizon=400, time_limit=60)
    assert (answer.optimal, answer.makespan) == (True, 187)


@pytest.mark.parametrize(
    ("starts", "optimal", "bound"),
    [([[0, 133], [0, 133]], False, 0), ([[0, 220], [0, 133]], True, 187), (None, False, 188)],
)
def test_a_wrong_answer_stops_a_benchmark(starts, optimal, bound):
    with pytest.raises(SystemExit, match="paper_2x2"):
        harness.checked(CASE, 1.0, {"starts": starts, "optimal": optimal, "lower_bound": bound})


@pytest.mark.parametrize("number", range(2))
def test_the_plain_model_agrees_with_brute_force_under_every_rule(number, tmp_path):
    feasible = filter(optimum, (tiny_shop(seed, shortcuts=True) for seed in range(20)))
    instance = next(islice(feasible, number, None))
    ours, peer = suites.race(suites.Entry(instance), tmp_path, 60, alone=False)
    assert ours.makespan == peer.makespan == optimum(instance)


def test_a_bound_that_contradicts_a_table_stops_a_suite(tmp_path):
    with pytest.raises(SystemExit, match="contradicts"):
        suites.race(suites.Entry(PAPER_2X2, upper=186), tmp_path, 60, alone=True)


def test_the_familys_checksums_and_records_hold(capsys):
    family.check(family.load())
    assert capsys.readouterr().out.count("| generated_") == 30


def test_a_changed_record_or_checksum_is_found_out():
    record = family.load()[0]
    with pytest.raises(SystemExit, match="does not hold"):
        family.check([record | {"makespan": record["makespan"] - 1}])
    with pytest.raises(SystemExit, match="checksum"):
        family.check([record | {"seed": 0}])
    at_once = Schedule(starts=[[0] * len(job) for job in record["starts"]])
    with pytest.raises(SystemExit, match="not feasible"):
        family.enter(record, family.instance_of(record), at_once)
