import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jsppr_compile import generate, verify
from jsppr_compile.compiler.analysis import build_frame
from jsppr_compile.presolve.lowering import lower
from jsppr_compile.presolve.shop import Solution
from jsppr_compile.search.grasp.local_search import LocalSearch, placed
from jsppr_compile.search.heuristic import best_greedy
from jsppr_compile.search.prepared import Prepared
from tests.brute_force import CORNER_CASES, optimum, tiny_instances
from tests.search.interpreted import interpret
from tests.search.test_learner import awkward_shop
from tests.support import make_instance, published
from tests.tiny_shops import EACH_AND_ALL, tiny_shop, tiny_shops


def searched(instance, placements, seed=0):
    shop = lower(instance)
    local = LocalSearch(Prepared(shop), seed)
    local.run(placements)
    if local.solution() is None:
        return None, None
    verification = verify(instance, shop.schedule(local.solution()))
    assert verification.feasible
    assert verification.makespan == local.makespan * shop.time_unit
    return verification.makespan, local.solution()


@given(tiny_instances())
def test_it_finds_the_optimum_of_tiny_shops(instance):
    assert searched(instance, 50_000)[0] == optimum(instance)


@pytest.mark.parametrize("rules", EACH_AND_ALL)
@settings(max_examples=30)
@given(data=st.data())
def test_it_finds_the_optimum_under_each_rule(rules, data):
    instance = data.draw(tiny_shops(EACH_AND_ALL[rules], shortcuts=True))
    assert searched(instance, 200_000)[0] == optimum(instance)


@pytest.mark.parametrize("name", CORNER_CASES)
def test_corner_cases(name):
    assert searched(CORNER_CASES[name], 20_000)[0] == optimum(CORNER_CASES[name])


@pytest.mark.parametrize(("jobs", "machines"), [(12, 10), (3, 70), (300, 2)])
def test_larger_shops_beat_the_papers_greedy(jobs, machines):
    instance = generate(jobs=jobs, machines=machines, seed=1)
    shop = lower(instance)
    assert searched(instance, 3_000_000)[0] <= shop.makespan(best_greedy(shop, 0, None))


def test_it_finds_the_one_order_that_a_low_last_limit_allows():
    jobs = [[(0, 5, 1)] for _ in range(12)] + [[(0, 7, 1), (0, 3, 9)]]
    assert searched(make_instance(jobs, [(0, 9), (10, 1)]), 200_000)[1].start[-2:] == [0, 7]


def test_it_goes_on_from_a_schedule_found_elsewhere():
    instance = generate(jobs=12, machines=10, seed=1)
    makespan, solution = searched(instance, 3_000_000)
    local = LocalSearch(Prepared(lower(instance)), 5)
    local.run(1)
    assert local.makespan > makespan
    local.follow(solution)
    assert local.makespan <= makespan


@pytest.mark.parametrize(
    "instance",
    [
        awkward_shop(0),
        awkward_shop(4),
        generate(jobs=2, machines=66, seed=1),
        *(tiny_shop(seed, jobs=4, shortcuts=True) for seed in range(4)),
    ],
)
def test_machine_code_does_what_the_python_says_and_stays_within_its_arrays(instance, monkeypatch):
    compiled = searched(instance, 15_000)
    interpret(monkeypatch)
    assert searched(instance, 15_000) == compiled


@pytest.mark.parametrize("name", ["3_6", "2_8", "4_10"])
def test_the_default_horizon_is_near_the_optimum_and_the_same_every_time(name):
    instance, best = published(name)
    frame = build_frame(instance)
    assert best <= frame.horizon <= 1.05 * best
    assert build_frame(instance) == frame


def test_left_justifying_closes_every_gap_at_once():
    shop = lower(make_instance([[(0, 1), (1, 10**8)], [(1, 1), (0, 10**8)]]))
    slack = Solution([5, 10**7, 3, 10**6], [0, 1, 2, 3])
    assert placed(Prepared(shop), slack).start == [0, 1, 0, 1]
