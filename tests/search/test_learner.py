"""Clause learning, against brute force and, on shops too large for that, against CP-SAT."""

import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jsppr_compile import generate, solve, verify
from jsppr_compile.presolve.lowering import lower
from jsppr_compile.search.learning import learner as learner_module
from jsppr_compile.search.learning.learner import REFUTING, RESTLESS, STEADY, Learner, can_learn
from tests.brute_force import CORNER_CASES, optimum, tiny_instances
from tests.search.interpreted import interpret
from tests.support import make_instance, published

STYLES = (STEADY, RESTLESS, REFUTING)


def descend(shop, styles, conflicts=50):
    """The optimum in ticks, by learners that take turns and trade clauses."""
    learners = [Learner(shop, shop.safe_horizon, style) for style in styles]
    best, cutoff = None, shop.safe_horizon
    while cutoff >= 0 and not any(learner.refuted for learner in learners):
        for learner in learners:
            assert not learner.exhausted
            if best:
                learner.follow(best)
            if found := learner.search(conflicts):
                assert verify(shop.instance, shop.schedule(found)).feasible
                assert shop.makespan(found) <= cutoff
                best, cutoff = found, shop.makespan(found) - 1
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


@settings(max_examples=500)
@given(tiny_instances(), st.sampled_from(STYLES))
def test_it_agrees_with_brute_force(instance, style):
    assert descend(lower(instance), [style]) == optimum(instance)


@pytest.mark.parametrize("name", CORNER_CASES)
def test_corner_cases(name):
    assert descend(lower(CORNER_CASES[name]), STYLES) == optimum(CORNER_CASES[name])


@pytest.mark.parametrize("seed", range(8))
def test_it_agrees_with_cpsat_on_a_model_that_knows_nothing_of_it(seed):
    instance = awkward_shop(seed)
    peer = solve(instance, "cpsat", encoding="paper", threads=1)
    assert peer.status in ("optimal", "infeasible")
    assert descend(lower(instance), STYLES) == peer.makespan


@pytest.mark.parametrize("name", ["2_6", "3_7", "5_8", "1_9"])
def test_forgetting_and_sharing_clauses_keep_the_optimum(name, monkeypatch):
    monkeypatch.setattr(learner_module, "FIRST_CLAUSES", 20)
    instance, best = published(name)
    assert descend(lower(instance), STYLES) == best


def test_full_arenas_only_slow_it_down(monkeypatch):
    instance = generate(jobs=6, machines=4, seed=3)
    best = descend(lower(instance), [STEADY])
    monkeypatch.setattr(learner_module, "ARENA", 4000)
    assert descend(lower(instance), [STEADY]) == best


def test_a_full_trail_is_no_proof(monkeypatch):
    monkeypatch.setattr(learner_module, "MOST_EVENTS", 40)
    shop = lower(generate(jobs=6, machines=4, seed=3))
    learner = Learner(shop, shop.safe_horizon)
    assert learner.search(1000) is None
    assert (learner.exhausted, learner.refuted, learner.lower_bound) == (True, False, 0)


@given(tiny_instances())
def test_a_target_is_refuted_exactly_below_the_optimum(instance):
    shop, best = lower(instance), optimum(instance)
    learner = Learner(shop, shop.safe_horizon)
    target = 0
    while not learner.refuted and not learner.search(10**6, target):
        assert learner.lower_bound > target
        target = learner.lower_bound
    assert (None if learner.refuted else target * shop.time_unit) == best


def test_times_near_a_billion_cost_no_more():
    small = generate(jobs=5, machines=3, seed=2)
    scale = 10**7
    large = replace(
        small,
        jobs=[
            [replace(o, duration=o.duration * scale, peak_duration=o.peak_duration * scale) for o in job]
            for job in small.jobs
        ],
        limits=[replace(step, start=step.start * scale) for step in small.limits],
    )
    unreduced = replace(
        lower(large),
        **{
            field: [each * scale for each in getattr(lower(small), field)]
            for field in ("duration", "peak_duration")
        },
        steps=[(start * scale, limit) for start, limit in lower(small).steps],
        time_unit=1,
    )
    assert descend(unreduced, STYLES) == descend(lower(small), STYLES) * scale


def test_numbers_past_64_bits_are_declined():
    shop = lower(make_instance([[(0, 2**45)], [(0, 3)]]))
    assert not can_learn(shop, shop.safe_horizon)


@pytest.mark.parametrize("seed", range(3))
def test_the_kernel_stays_within_its_arrays(seed, monkeypatch):
    shop = lower(awkward_shop(seed))
    compiled = descend(shop, [STEADY, REFUTING])
    monkeypatch.setattr(learner_module, "FIRST_CLAUSES", 20)
    interpret(monkeypatch)
    assert descend(shop, [STEADY, REFUTING]) == compiled
