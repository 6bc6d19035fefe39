"""Whatever clause learning learns must hold for every schedule. `verify` cannot see a fault here."""

import random
import sys
from collections import Counter

import pytest

from jsppr_compile.presolve.lowering import lower_as_given
from jsppr_compile.search.learning.kernel import cdcl, precedence, trail
from jsppr_compile.search.learning.kernel.state import BY_STORED_REASON, CONSISTENT, HEADER, SIZE
from jsppr_compile.search.learning.kernel.trail import literal, negation
from jsppr_compile.search.learning.learner import FAIL_FIRST, GUIDED, Learner
from jsppr_compile.search.learning.model import Model
from tests.search.every_schedule import by_enumeration, by_sat
from tests.search.interpreted import interpret
from tests.search.test_learner import descend
from tests.support import make_instance
from tests.tiny_shops import EACH_AND_ALL, tiny_shop


def crowded_shop(seed, jobs, route, longest):
    """Few schedules are nearly optimal, and propagation alone does not show which."""
    draw = random.Random(seed)

    def operation(machine):
        duration = draw.randint(1, longest)
        return machine, duration, draw.randint(1, 4), draw.randint(0, 3), draw.randint(0, duration)

    routes = [list(map(operation, draw.sample(range(max(route, 3)), route))) for _ in range(jobs)]
    starts = [0, *sorted(draw.sample(range(1, jobs * longest), 2))]
    return make_instance(
        routes, [(start, draw.choice([7, 8, 9, 10])) for start in starts] if seed % 4 else []
    )


def learnt_by(learner):
    """The clauses in its arena, and the bounds that it holds before any decision."""
    s, clause = learner._state, 0
    arena = s.arena[: s.arena_used]
    while clause < len(arena):
        first, clause = clause + HEADER, clause + HEADER + arena[clause + SIZE]
        yield tuple(sorted(arena[first:clause]))
    for view in range(2 * len(learner.model.boolean_operation)):
        yield (literal(view, learner._root_bound(view)),)


def conflicts_checked(instance, slack, judge):
    """The horizon has schedules. The learners refute a target below them, then shave, then find one."""
    shop = lower_as_given(instance)
    if (best := descend(shop, [GUIDED])) is None:
        return 0
    model, clauses, conflicts = Model(shop, best + slack), set(), 0
    for branching in (GUIDED, FAIL_FIRST):
        learner = Learner(model, model.horizon, branching)
        while learner.lower_bound < best:
            assert learner.search(10**5, best - 1) is None
        clauses.update(learnt_by(learner))
        learner.shave(10**6)
        while not learner.search(10**5, best):
            assert learner.lower_bound == best
        clauses.update(learnt_by(learner))
        conflicts += learner.conflicts
    holds = judge(model)
    assert all(map(holds, clauses))
    assert not holds((literal(2 * shop.size, best + 1),))
    return conflicts


def test_every_nogood_holds_for_every_enumerated_schedule():
    shops = (crowded_shop(seed, jobs=4, route=2, longest=3) for seed in range(24))
    assert sum(conflicts_checked(instance, 0, by_enumeration) for instance in shops) > 50


@pytest.mark.parametrize("first", range(0, 24, 8))
def test_no_schedule_of_a_larger_shop_breaks_a_nogood(first):
    seeds = range(first, first + 8)
    shops = (crowded_shop(seed, 5 if seed % 4 else 7, 3 if seed % 4 else 5, longest=6) for seed in seeds)
    assert sum(conflicts_checked(instance, 2, by_sat) for instance in shops) > 500


@pytest.mark.parametrize("rules", EACH_AND_ALL)
def test_no_schedule_breaks_a_nogood_under_each_rule(rules):
    shops = (tiny_shop(seed, EACH_AND_ALL[rules], jobs=5, operations=3, longest=5) for seed in range(12))
    assert sum(conflicts_checked(instance, 1, by_sat) for instance in shops) > 30


def operators_shop(seed):
    """Two or three operators for five jobs, so that any time in which one is idle counts."""
    draw = random.Random(seed)
    routes = [[(machine, draw.randint(1, 6), 1) for machine in draw.sample(range(4), 3)] for _ in range(5)]
    return make_instance(routes, [(0, 3), (draw.randint(5, 9), 2 + seed % 2)])


def flow_shop(seed):
    draw = random.Random(seed)
    return make_instance([[(machine, draw.randint(1, 7)) for machine in range(3)] for _ in range(5)])


def peaky_shop(seed):
    """Long operations can run together, but hardly start beside one another."""
    draw = random.Random(seed)
    routes = [
        [(k, draw.randint(1, 3)), (k, draw.randint(14, 20), draw.randint(1, 3), draw.randint(1, 6), 1)]
        for k in range(4)
    ]
    return make_instance(routes, [(0, 10), (draw.randint(2, 6), 11)])


def revolving_shop(seed):
    """Short operations with wide windows, whose orders can close a cycle."""
    draw = random.Random(seed)
    routes = [[(machine, draw.randint(1, 2)) for machine in draw.sample(range(3), 3)] for _ in range(4)]
    return make_instance([*routes, [(3, 30)]])


DEDUCTIONS = {
    "find_edges": [flow_shop(seed) for seed in range(6)],
    "put_last": [tiny_shop(seed, ("alternatives",), jobs=6, operations=2, longest=6) for seed in range(4)],
    "check_energy": [operators_shop(seed) for seed in range(4)],
    "check_open_mode": [
        tiny_shop(seed, ("alternatives", "resources"), jobs=4, operations=3) for seed in range(4)
    ],
    "start_before_others": [peaky_shop(seed) for seed in range(24)],
    "check_cycle": [revolving_shop(seed) for seed in range(6)],
}


def order_at_random(model):
    """Decisions that no sensible search would make."""
    draw = random.Random(0)
    for _ in range(6):
        s = Learner(model, model.horizon)._state
        s.work_limit = 20_000
        for view in draw.sample(list(model.orders.values()), len(model.orders)):
            if cdcl.propagate(s) != CONSISTENT:
                break
            if not (trail.holds(s, view) or trail.holds(s, view ^ 1)):
                cdcl.decide(s, draw.choice([literal(view, 1), literal(view ^ 1, 0)]))


@pytest.mark.parametrize("propagator", DEDUCTIONS)
def test_each_stored_reason_implies_its_deduction(propagator, monkeypatch):
    """The kernel runs as Python, so that each deduction can be caught as it is made."""
    shops = [(shop, descend(shop, [GUIDED])) for shop in map(lower_as_given, DEDUCTIONS[propagator])]
    clauses, makers, raise_bound = set(), Counter(), trail.raise_bound

    def caught(s, view, value, kind, first, count):
        if kind == BY_STORED_REASON:
            reasons = (negation(s.stored[first + index]) for index in range(count))
            clauses.add((literal(view, value), *reasons))
            maker = sys._getframe(2)
            makers[(maker.f_back if maker.f_code.co_name == "rule_out" else maker).f_code.co_name] += 1
        return raise_bound(s, view, value, kind, first, count)

    interpret(monkeypatch)
    monkeypatch.setattr(trail, "raise_bound", caught)
    monkeypatch.setattr(cdcl, "CREEPING_ROUNDS", 1)
    monkeypatch.setattr(precedence, "CYCLE_CHECK_PERIOD", 2)
    for shop, best in shops:
        if best is not None:
            model = Model(shop, best + 3)
            for horizon in (best + 3, best):
                learner = Learner(model, model.horizon, FAIL_FIRST)
                learner.search(60_000, horizon - 1)
                learner.search(40_000, best - 1)
            order_at_random(model)
            assert all(map(by_sat(model), clauses))
            clauses.clear()
    assert makers[propagator] >= 5, makers
