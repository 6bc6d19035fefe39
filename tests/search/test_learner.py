"""Clause learning, against brute force and, on shops too large for that, against CP-SAT."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jsppr_compile import generate, solve, verify
from jsppr_compile.presolve.lowering import lower, lower_as_given
from jsppr_compile.search.grasp.local_search import placed
from jsppr_compile.search.learning import learner as learner_module
from jsppr_compile.search.learning.learner import FAIL_FIRST, GUIDED, RAPID_RESTARTS, Learner
from jsppr_compile.search.learning.model import Model, obstacle
from jsppr_compile.search.prepared import Prepared
from tests.brute_force import CORNER_CASES, optimum, tiny_instances
from tests.search.interpreted import interpret
from tests.support import make_instance, published
from tests.tiny_shops import EACH_AND_ALL, stretched, tiny_shop, tiny_shops

BRANCHINGS = (GUIDED, RAPID_RESTARTS, FAIL_FIRST)


def learner_for(shop, horizon=None, branching=GUIDED):
    horizon = shop.safe_horizon if horizon is None else horizon
    return Learner(Model(shop, horizon), horizon, branching)


def descend(shop, branchings, work=300_000):
    """The optimum in ticks, by learners that take turns and trade nogoods."""
    model, prepared = Model(shop, shop.safe_horizon), Prepared(shop)
    learners = [Learner(model, shop.safe_horizon, branching) for branching in branchings]
    best, cutoff = None, shop.safe_horizon
    while cutoff >= 0 and not any(learner.refuted for learner in learners):
        for learner in learners:
            assert not learner.exhausted
            if best:
                learner.follow(best)
            if found := learner.search(work):
                assert verify(shop.instance, shop.schedule(found)).feasible
                assert shop.makespan(found) <= cutoff
                best = placed(prepared, found)
                cutoff = shop.makespan(best) - 1
            shared = learner.share()
            for other in learners:
                other.tighten(cutoff, [] if other is learner else shared)
    return best and shop.makespan(best) * shop.time_unit


def awkward_shop(seed):
    """Revisited machines, operations of no duration or power, whole-length peaks and blackouts."""
    draw = random.Random(seed)

    def operation():
        duration = draw.choice([0, *range(1, 25)])
        peak = draw.choice([0, duration, draw.randint(0, duration), draw.randint(0, duration)])
        return draw.randrange(4), duration, draw.randint(0, 12), draw.randint(0, 10), peak

    jobs = [[operation() for _ in range(draw.randint(2, 4))] for _ in range(draw.randint(5, 6))]
    starts = [0, *sorted(draw.sample(range(1, 160), 6))]
    return make_instance(jobs, [(start, draw.choice([0, 14, 18, 22, 24, 27, 30, 36])) for start in starts])


@settings(max_examples=300)
@given(tiny_instances(), st.sampled_from(BRANCHINGS))
def test_it_agrees_with_brute_force(instance, branching):
    assert descend(lower(instance), [branching]) == optimum(instance)


@pytest.mark.parametrize("rules", EACH_AND_ALL)
@settings(max_examples=25)
@given(data=st.data())
def test_it_agrees_with_brute_force_under_each_rule(rules, data):
    instance, branching = data.draw(tiny_shops(EACH_AND_ALL[rules])), data.draw(st.sampled_from(BRANCHINGS))
    assert descend(lower(instance), [branching]) == optimum(instance)


@pytest.mark.parametrize("name", CORNER_CASES)
def test_corner_cases(name):
    assert descend(lower(CORNER_CASES[name]), BRANCHINGS) == optimum(CORNER_CASES[name])


@pytest.mark.parametrize("seed", range(8))
def test_it_agrees_with_cpsat_on_a_model_that_knows_nothing_of_it(seed):
    instance = awkward_shop(seed)
    peer = solve(instance, "cpsat", encoding="paper", threads=1)
    assert peer.status in ("optimal", "infeasible")
    assert descend(lower(instance), BRANCHINGS) == peer.makespan


@pytest.mark.parametrize("name", ["2_6", "3_7", "5_8", "1_9"])
def test_forgetting_and_sharing_clauses_keep_the_optimum(name, monkeypatch):
    monkeypatch.setattr(learner_module, "FIRST_NOGOODS", 20)
    instance, best = published(name)
    assert descend(lower(instance), BRANCHINGS) == best


def test_full_arenas_only_slow_it_down(monkeypatch):
    instance = generate(jobs=6, machines=4, seed=3)
    best = descend(lower(instance), [GUIDED])
    monkeypatch.setattr(learner_module, "ARENA", 4000)
    assert descend(lower(instance), [GUIDED]) == best


def test_a_full_trail_is_no_proof(monkeypatch):
    monkeypatch.setattr(learner_module, "MOST_EVENTS", 40)
    shop = lower(generate(jobs=6, machines=4, seed=3))
    learner = learner_for(shop)
    assert learner.search(10**6) is None
    assert (learner.exhausted, learner.refuted, learner.lower_bound) == (True, False, 0)


@pytest.mark.parametrize("events", [6, 10, 14, 20, 30])
def test_shaving_takes_no_full_trail_for_a_refutation(events):
    instance, best = published("2_6")
    shop, schedule = lower(instance), solve(instance).schedule
    learner = learner_for(shop, best)
    learner.shave(10**7)
    learner._state.most_events = events
    learner.shave(10**6)
    assert not learner.refuted
    earliest, latest, _ = learner.windows()
    assert all(a <= b <= c for a, b, c in zip(earliest, shop.solution(schedule).start, latest, strict=True))


@given(tiny_instances())
def test_a_target_is_refuted_exactly_below_the_optimum(instance):
    shop, best = lower(instance), optimum(instance)
    learner = learner_for(shop)
    target = 0
    while not learner.refuted and not learner.search(10**6, target):
        assert learner.lower_bound > target
        target = learner.lower_bound
    assert (None if learner.refuted else target * shop.time_unit) == best


def test_times_near_a_billion_cost_no_more():
    small = generate(jobs=5, machines=3, seed=2)
    large = lower_as_given(stretched(small, 10**7))
    assert descend(large, BRANCHINGS) == descend(lower(small), BRANCHINGS) * 10**7


def test_numbers_past_64_bits_are_declined():
    shop = lower(make_instance([[(0, 2**45)], [(0, 3)]]))
    assert obstacle(shop, shop.safe_horizon) == "its numbers are too large"


@pytest.mark.parametrize("seed", [0, 2, 3, 4])
def test_the_kernel_stays_within_its_arrays(seed, monkeypatch):
    shop = lower(awkward_shop(seed) if seed < 3 else tiny_shop(seed, jobs=4))
    compiled = descend(shop, [GUIDED, FAIL_FIRST])
    monkeypatch.setattr(learner_module, "FIRST_NOGOODS", 20)
    interpret(monkeypatch)
    assert descend(shop, [GUIDED, FAIL_FIRST]) == compiled
