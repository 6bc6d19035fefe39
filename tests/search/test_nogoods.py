"""Whatever clause learning learns must hold for every schedule. `verify` cannot see a fault here."""

import random

import pytest

from jsppr_compile.presolve.lowering import lower_as_given
from jsppr_compile.search.learning.kernel.state import HEADER, SIZE
from jsppr_compile.search.learning.kernel.trail import literal
from jsppr_compile.search.learning.learner import FAIL_FIRST, GUIDED, Learner
from jsppr_compile.search.learning.model import Model
from tests.search.every_schedule import by_enumeration, by_sat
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
    shops = (tiny_shop(seed, EACH_AND_ALL[rules], jobs=5, operations=3, longest=5) for seed in range(8))
    assert sum(conflicts_checked(instance, 1, by_sat) for instance in shops) > 50
