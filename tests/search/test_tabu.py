"""Tabu search on the critical path."""

from dataclasses import replace
from itertools import islice

import pytest

from jsppr_compile import generate, read_instance, verify
from jsppr_compile.presolve.lowering import lower
from jsppr_compile.search.prepared import Prepared
from jsppr_compile.search.tabu import relinking as relinking_module
from jsppr_compile.search.tabu.relinking import Relinking
from tests.brute_force import optimum
from tests.search.interpreted import interpret
from tests.support import public_data
from tests.tiny_shops import tiny_shop

SEEN_RULES = [(), ("alternatives",), ("setups",), ("releases",), ("alternatives", "setups", "releases")]


def walked(instance, walks, goal=0):
    """The best makespan. Each walk's own is checked against `verify`."""
    shop = lower(instance)
    relinking, best = Relinking(Prepared(shop, goal), 0), shop.safe_horizon
    for _ in islice(filter(None, relinking.steps()), walks):
        verification = verify(instance, shop.schedule(relinking.walker.solution()))
        assert verification.feasible
        assert verification.makespan == relinking.walker.makespan * shop.time_unit
        if (best := min(best, relinking.walker.makespan)) <= goal:
            break
    return best * shop.time_unit


@pytest.mark.parametrize("rules", SEEN_RULES)
def test_it_finds_the_optimum_of_tiny_shops(rules):
    for seed in range(20):
        instance = replace(tiny_shop(seed, rules, shortcuts=True), limits=())
        assert walked(instance, 12) == optimum(instance)


@pytest.mark.parametrize("rules", SEEN_RULES)
def test_no_move_closes_a_cycle_where_jobs_revisit_machines_and_operations_take_no_time(rules):
    for seed in range(6):
        assert (
            walked(replace(tiny_shop(seed, rules, jobs=6, operations=6, shortcuts=True), limits=()), 10) > 0
        )


@pytest.mark.parametrize(("name", "best"), [("jobshop/ft10.txt", 930), ("flexible/mk04.txt", 60)])
def test_it_reaches_published_optima(name, best):
    assert walked(read_instance(public_data(name)), 200, best) == best


def test_a_deadline_counts_as_a_tail():
    instance = replace(generate(jobs=8, machines=4, seed=1), limits=())
    due = sum(each.duration for each in instance.jobs[3]) + 10
    instance = replace(instance, deadlines=[due if job == 3 else None for job in range(8)])
    relinking = Relinking(Prepared(shop := lower(instance)), 0)
    relinking.walker.aim_at(shop.safe_horizon)
    next(filter(None, relinking.steps()))
    assert verify(instance, shop.schedule(relinking.walker.solution())).feasible


@pytest.mark.parametrize("seed", range(3))
def test_machine_code_does_what_the_python_says_and_stays_within_its_arrays(seed, monkeypatch):
    monkeypatch.setattr(relinking_module, "FIRST_PATIENCE", 30)
    instance = replace(tiny_shop(seed, SEEN_RULES[-1], jobs=5, operations=4), limits=())
    compiled = walked(instance, 10)
    interpret(monkeypatch)
    assert walked(instance, 10) == compiled
