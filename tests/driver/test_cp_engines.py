"""The cpsat and cpoptimizer engines against brute force."""

import random
from dataclasses import replace
from importlib import import_module
from itertools import permutations, product

import pytest

from jsppr_compile import Alternative, LimitStep, Operation, solve
from jsppr_compile.backend.judge import Judge
from jsppr_compile.backend.referee import Referee
from jsppr_compile.compiler.analysis import build_frame
from jsppr_compile.driver.engines.task import Task
from jsppr_compile.errors import InputError, SolverError
from jsppr_compile.presolve.lowering import lower_as_given
from jsppr_compile.problem.instance import RULES
from jsppr_compile.search.greedy import Floor
from tests.brute_force import optimum
from tests.support import make_instance, need_module, need_program, published
from tests.tiny_shops import EACH_AND_ALL, has_shortcut, stretched, tiny_shop


def verdict(engine, instance, folder, analysis="plain"):
    """The engine's word alone: the referee is told neither our schedule nor our bound."""
    need_module({"cpsat": "ortools", "cpoptimizer": "docplex"}[engine])
    if engine == "cpoptimizer":
        need_program("cpoptimizer")
    frame = build_frame(instance, horizon=instance.safe_horizon, analysis=analysis)
    if frame.refuted:
        return "infeasible", None
    referee, unit = Referee(instance, engine), frame.shop.time_unit
    task = Task(instance=instance, frame=frame, folder=folder, time_limit=30)
    import_module(f"jsppr_compile.driver.engines.{engine}").run(
        task, Judge(referee, frame.horizon * unit, unit).hear
    )
    result = referee.result(seconds=0)
    return result.status, result.makespan


def expected(instance, factor=1):
    best = optimum(instance)
    return ("infeasible", None) if best is None else ("optimal", best * factor)


@pytest.mark.parametrize(("engine", "seeds"), [("cpsat", 12), ("cpoptimizer", 4)])
@pytest.mark.parametrize("rules", EACH_AND_ALL)
def test_every_rule(tmp_path, engine, seeds, rules):
    for seed in range(seeds):
        instance = tiny_shop(seed, EACH_AND_ALL[rules])
        factor, analysis = (3, "full") if seed % 4 == 3 else (1, "plain")
        assert verdict(engine, stretched(instance, factor), tmp_path, analysis) == expected(instance, factor)


@pytest.mark.parametrize(("engine", "seeds"), [("cpsat", 20), ("cpoptimizer", 12)])
@pytest.mark.parametrize("rules", ["setups", "all"])
def test_setups_that_break_the_triangle_inequality(tmp_path, engine, seeds, rules):
    shops = [tiny_shop(seed, EACH_AND_ALL[rules], shortcuts=True) for seed in range(seeds)]
    assert any(map(has_shortcut, shops))
    for instance in filter(has_shortcut, shops):
        assert verdict(engine, instance, tmp_path) == expected(instance)


@pytest.mark.parametrize("seed", range(8))
def test_cpsat_is_exact_past_the_precision_of_doubles(tmp_path, seed):
    instance, factor = tiny_shop(seed, shortcuts=True), 10**15 + 7
    assert verdict("cpsat", stretched(instance, factor), tmp_path) == expected(instance, factor)


def least_makespan(instance):
    """At any scale: the best of every order and choice of modes, with each operation as early as it fits."""
    shop, makespans = lower_as_given(instance), []
    for order, modes in product(set(permutations(shop.job)), product(*shop.modes)):
        floor, waiting = Floor(shop), [iter(job) for job in shop.jobs]
        ready = [shop.release[job[0]] for job in shop.jobs]
        for job in order:
            m = modes[next(waiting[job])]
            if (start := floor.earliest_start(m, ready[job])) is None:
                break
            floor.occupy(m, start)
            ready[job] = start + shop.duration[m]
        else:
            deadlines = (shop.deadline[job[-1]] for job in shop.jobs)
            if all(due is None or end <= due for end, due in zip(ready, deadlines, strict=True)):
                makespans.append(max(ready))
    return min(makespans, default=None)


def of_mixed_scales(seed, rules):
    """Durations of 1 beside those of 10^8, and powers with nine decimals."""
    draw, instance = random.Random(seed), stretched(tiny_shop(seed, rules, shortcuts=True), 10**8)

    def way(each):
        duration = draw.choice([1, 2, each.duration, each.duration + draw.randint(0, 3)])
        return Alternative(
            machine=each.machine,
            duration=duration,
            peak_duration=min(duration, draw.choice([1, each.peak_duration])),
            power=each.power * 10**9 + draw.randint(0, 1),
            extra_power=each.extra_power * 10**9,
            uses=each.uses,
        )

    def steps(limits):
        return [replace(step, limit=step.limit * 10**9 + draw.randint(0, 2)) for step in limits]

    return replace(
        instance,
        jobs=[
            [Operation(alternatives=list(map(way, each.ways[:2])), family=each.family) for each in job]
            for job in instance.jobs
        ],
        limits=steps(instance.limits),
        resources=[
            replace(each, limits=steps(each.limits)) if each.machines else each for each in instance.resources
        ],
    )


@pytest.mark.parametrize(("rules", "seeds"), [((), 14), (("resources",), 14), (("setups",), 14), (RULES, 5)])
def test_cpsat_neither_overflows_nor_creeps_at_mixed_scales(tmp_path, rules, seeds):
    for instance in (of_mixed_scales(seed, rules) for seed in range(seeds)):
        best = least_makespan(instance)
        assert verdict("cpsat", instance, tmp_path) == ("infeasible" if best is None else "optimal", best)


@pytest.mark.parametrize("seed", [11, 36, 56])
def test_an_area_past_64_bits_refutes_nothing_in_a_shop_too_large_for_pairs(tmp_path, monkeypatch, seed):
    """CP-SAT's presolve calls each of these infeasible."""
    monkeypatch.setattr("jsppr_compile.driver.engines.cpsat_model.MOST_PAIRS", 0)
    instance = of_mixed_scales(seed, ())
    assert verdict("cpsat", instance, tmp_path) == ("optimal", least_makespan(instance))


def test_cpsat_proves_long_durations_that_differ_by_single_units(tmp_path):
    """As thirds of an hour do with nine decimals. The optimum is that of the whole numbers, but for noise."""
    whole, best = published("2_6")
    draw, fine = random.Random(1), stretched(whole, 10**6)
    jobs = [[replace(each, duration=each.duration + draw.randint(0, 2)) for each in job] for job in fine.jobs]
    result = solve(replace(fine, jobs=jobs), "cpsat", time_limit=30, threads=1)
    assert (result.status, result.makespan // 10**6) == ("optimal", best)


def test_a_rounded_bound_is_never_too_high():
    from jsppr_compile.driver.engines.cpsat import whole_bound

    bounds = [2**bits + offset for bits in range(3, 60) for offset in (-1, 3)]
    assert any(float(bound) > bound for bound in bounds)
    assert all(whole_bound(float(bound)) <= bound for bound in bounds)
    assert whole_bound(float(10**15)) == 10**15


@pytest.mark.parametrize("engine", ["cpsat", "cpoptimizer"])
@pytest.mark.parametrize("duration", [2**54, 2**62])
def test_numbers_that_the_solver_cannot_hold_are_refused(tmp_path, engine, duration):
    instance = make_instance([[(0, duration + job)] for job in range(40)])
    with pytest.raises(SolverError, match="coarser units"):
        verdict(engine, instance, tmp_path)


def test_cpsat_takes_many_steps(tmp_path):
    """Only in the last step is there room for two at once, and no earlier one is long enough for any."""
    draw, count = random.Random(1), 20_000
    steps = [LimitStep(start=time, limit=draw.randint(3, 5) * (time % 2)) for time in range(count)]
    instance = make_instance([[(machine, 2 + machine, 3)] for machine in range(3)])
    instance = replace(instance, limits=[*steps[:-1], LimitStep(start=count, limit=6)])
    assert verdict("cpsat", instance, tmp_path) == ("optimal", count + 5)


@pytest.mark.parametrize("engine", ["cpsat", "cpoptimizer"])
def test_the_papers_model_refuses_new_rules_by_name(engine):
    instance = make_instance([[(0, 2), (1, 2)], [(0, 3), (1, 1)]], releases=[0, 1])
    with pytest.raises(InputError, match=r"does not take releases.*--encoding stacked"):
        solve(instance, engine, encoding="paper")
