import random
import time
from dataclasses import replace

import pytest

from jsppr_compile import InputError, LimitStep, generate, solve, tradeoff, verify
from tests.brute_force import optimum
from tests.support import make_instance
from tests.tiny_shops import EACH_AND_ALL, stretched, tiny_shop

TRIO = make_instance([[(0, 4, 5)], [(1, 3, 4)], [(2, 2, 2)]])


def under(instance, limit, offsets):
    steps = [LimitStep(start=start, limit=max(0, limit + offset)) for start, offset in offsets or [(0, 0)]]
    return replace(instance, limits=steps)


def true_curve(instance, offsets):
    """Every limit in turn, until it is as good as none."""
    shortest, points = optimum(replace(instance, limits=())), []
    for limit in range(100 if shortest is not None else 0):
        makespan = optimum(under(instance, limit, offsets))
        if makespan is not None and (not points or makespan < points[-1][1]):
            points.append((limit, makespan))
        if makespan == shortest:
            break
    return points


def some_offsets(seed):
    draw = random.Random(seed)
    return [(start, draw.randint(-5, 5)) for start in [0, *sorted(draw.sample(range(1, 14), 3))]]


def with_offsets(instance, offsets=(), **options):
    return tradeoff(replace(instance, offsets=tuple(offsets)), **options)


def pairs(curve):
    return [(each.limit, each.makespan) for each in curve.points]


@pytest.mark.parametrize("rules", [(), *EACH_AND_ALL.values()], ids=["none", *EACH_AND_ALL])
def test_curves_and_deadlines_agree_with_brute_force(rules):
    for seed in range(6):
        instance = stretched(tiny_shop(seed, rules, longest=3), 2 if seed == 5 else 1)
        offsets = some_offsets(seed) if seed % 2 else []
        expected, curve = true_curve(instance, offsets), with_offsets(instance, offsets=offsets, threads=1)
        assert (pairs(curve), curve.status) == (expected, "optimal" if expected else "infeasible"), seed
        for point in curve.points:
            assert point.status == "optimal"
            assert verify(under(instance, point.limit, offsets), point.schedule).feasible
        for deadline in {max(0, makespan - early) for _, makespan in expected for early in (0, 1)} or {30}:
            meeting = [point for point in expected if point[1] <= deadline][:1]
            curve = with_offsets(instance, deadline=deadline, offsets=offsets, threads=1)
            assert (pairs(curve), curve.status) == (meeting, "optimal" if meeting else "infeasible"), seed


def test_generation_can_make_any_limit_enough_for_those_who_wait():
    curve = with_offsets(TRIO, offsets=[(0, -1), (100, 11), (104, -1)])
    assert pairs(curve) == [(0, 104), (6, 9), (7, 7), (10, 5), (12, 4)]


def test_a_shop_that_draws_nothing_needs_no_power():
    assert pairs(with_offsets(make_instance([[(0, 4)], [(0, 1)]]), offsets=[(0, -7)])) == [(0, 5)]


def test_what_a_hurried_search_calls_proved_is_true():
    instance = generate(jobs=6, machines=4, seed=3)
    full = tradeoff(instance, threads=1)
    assert full.status == "optimal"
    truth = pairs(full)
    for limit, makespan in truth[:: len(truth) // 2]:
        assert solve(under(instance, limit, [])).makespan == makespan
    seen = []
    tradeoff(instance, threads=1, on_progress=seen.append)
    assert {each.status for each in seen} >= {"feasible", "optimal"}
    for curve in seen:
        assert curve.status != "optimal" or pairs(curve) == truth
        for point in curve.points:
            assert point.status != "optimal" or (point.limit, point.makespan) in truth
            assert point.lower_bound <= min(makespan for limit, makespan in truth if limit <= point.limit)
            assert point.limit_lower_bound <= min(limit for limit, span in truth if span <= point.makespan)


def test_a_hard_shop_gets_the_whole_range_on_time():
    instance, started = generate(jobs=20, machines=10, seed=1), time.monotonic()
    curve = tradeoff(instance, time_limit=2)
    assert time.monotonic() - started < 3.5
    assert (curve.status, curve.ending) == ("feasible", "time-limit")
    assert curve.points[0].limit == curve.limit_lower_bound
    assert curve.points[0].makespan > 2 * curve.points[-1].makespan


def test_no_time_gives_no_verdict():
    assert tradeoff(TRIO, time_limit=0).status == "unknown"


@pytest.mark.parametrize(
    "options",
    [
        {"deadline": -1},
        {"deadline": 2.5},
        {"offsets": [(1, 0)]},
        {"offsets": [(0, 1), (0, 2)]},
        {"offsets": [(0, 0.5)]},
        {"offsets": [3]},
        {"threads": 0},
        {"time_limit": -1},
    ],
)
def test_senseless_arguments_are_refused(options):
    with pytest.raises(InputError):
        with_offsets(TRIO, **options)
