import json
from dataclasses import replace

import pytest

from jsppr_compile import Alternative, InputError, Instance, LimitStep, Operation, Schedule, solve, verify
from jsppr_compile.cli.show import describe
from jsppr_compile.compiler.compile import compile_instance
from jsppr_compile.emit.manifest import read_manifest
from jsppr_compile.frontend.generate import generate
from jsppr_compile.frontend.write import instance_text
from jsppr_compile.presolve.lowering import lower
from jsppr_compile.search.repair import repaired
from tests.brute_force import optimum
from tests.support import make_instance, need_program, run_cli
from tests.tiny_shops import EACH_AND_ALL, stretched, tiny_shop

# Under a limit of 10 the two run side by side, and under 9 one after the other.
PAIR = make_instance([[(0, 4, 5)], [(1, 3, 5)]], [(0, 9)])
TOGETHER = Schedule(starts=[[0], [0]])


def scrambled(instance, seed):
    """Negative starts, and jobs out of order."""
    return Schedule(
        starts=[
            [(seed + 5 * j + 7 * i) % 11 - 2 for i in range(len(job))] for j, job in enumerate(instance.jobs)
        ],
        choices=[[seed % len(each.ways) for each in job] for job in instance.jobs],
    )


@pytest.mark.parametrize("rules", EACH_AND_ALL.values(), ids=EACH_AND_ALL)
def test_any_start_leads_to_the_optimum(rules):
    repairs = 0
    for seed in range(12):
        instance = tiny_shop(seed, rules)
        best, factor = optimum(instance), 1 + seed % 2
        instance = stretched(instance, factor)
        result = solve(instance, start=scrambled(instance, seed), threads=1)
        assert (result.status, result.makespan) == (
            ("infeasible", None) if best is None else ("optimal", best * factor)
        )
        repairs += bool(result.start.violations and result.start.makespan)
    assert repairs >= 3


@pytest.mark.parametrize("solver", ["auto", "grasp", "greedy", "cpsat", "pysat"])
def test_a_feasible_start_survives_any_time_limit(solver):
    start = Schedule(starts=[[10], [1]])
    result = solve(PAIR, solver, start=start, time_limit=0)
    assert result.makespan <= 14
    assert result.to_json()["start"] == {"status": "feasible", "makespan": 14, "violations": {}}


@pytest.mark.parametrize("options", [{"solver": "cpsat"}, {"solver": "cadical"}, {"memory_limit": 1 << 31}])
def test_a_child_process_goes_on_from_a_repair(options):
    if options.get("solver") == "cadical":
        need_program("cadical")
    result = solve(PAIR, start=TOGETHER, **options)
    assert (result.status, result.makespan) == ("optimal", 7)
    assert result.to_json()["start"] == {"status": "repaired", "makespan": 7, "violations": {"power": 1}}


def test_the_start_sets_the_horizon(tmp_path):
    need_program("clasp")
    instance = generate(jobs=5, machines=4, seed=2)
    best = solve(instance)
    compile_instance(instance, "opb", analysis="plain").write(tmp_path / "cold")
    solve(
        instance, "clasp", format="opb", analysis="plain", start=best.schedule, keep=tmp_path, time_limit=60
    )
    (kept,) = tmp_path.glob("*.opb")
    assert read_manifest(kept).horizon == best.makespan < read_manifest(tmp_path / "cold").horizon


def test_a_repair_keeps_the_order_unless_a_job_would_be_late():
    def starts(instance):
        shop = lower(instance)
        old = shop.solution(Schedule(starts=[[1], [0]]))
        return shop.schedule(repaired(shop, old, lambda: False)).starts

    assert starts(PAIR) == ((3,), (0,))
    assert starts(replace(PAIR, deadlines=(5, None))) == ((0,), (4,))


@pytest.mark.parametrize(("limit", "makespan"), [(9, 6), (7, 2)])
def test_a_repair_changes_only_an_alternative_that_does_not_fit(limit, makespan):
    ways = [Alternative(machine=0, duration=6, power=8), Alternative(machine=0, duration=2, power=1)]
    shop = Instance(
        jobs=[[Operation(alternatives=ways)]], machines=1, limits=[LimitStep(start=0, limit=limit)]
    )
    assert solve(shop, start=Schedule(starts=[[-1]], choices=[[0]])).start.makespan == makespan


def test_a_start_that_cannot_be_repaired_is_dropped():
    result = solve(replace(PAIR, deadlines=(5, 5)), start=TOGETHER)
    assert (result.status, result.to_json()["start"]["status"]) == ("infeasible", "dropped")
    assert "1 violation (1 power); not repaired" in describe(result)


@pytest.mark.parametrize("start", [Schedule(starts=[[0]]), "plan.csv"])
def test_a_start_of_another_kind_is_refused(start):
    with pytest.raises(InputError):
        solve(PAIR, start=start)


def test_yesterdays_plan_with_other_durations_is_replaced_by_todays(tmp_path):
    shop, plan = tmp_path / "shop.json", tmp_path / "plan.csv"
    shop.write_text(instance_text(PAIR, "json"))
    plan.write_text("job,operation,machine,start,end\n0,0,0,2.5,6\n1,0,1,0,2.5\n")
    done = run_cli("solve", shop, "--start", plan, "-o", plan)
    assert "1 violation (1 power); repaired to makespan 7; the search found nothing shorter" in done.stdout
    assert "rounded down" in done.stderr
    again = json.loads(run_cli("solve", shop, "--start", plan, "--json").stdout)
    assert again["start"]["status"] == "feasible"
    assert verify(PAIR, Schedule(starts=again["starts"])).feasible


def test_our_search_under_another_name_is_not_taken_on_its_word(tmp_path):
    (catalog := tmp_path / "mine.toml").write_text('[solvers.mine]\nengine = "auto"\n')
    result = solve(PAIR, "mine", solvers=catalog)
    assert "by exhaustive search" in describe(replace(result, evidence="solver"))


def test_column_options_hold_for_the_start(tmp_path):
    shop, plan = tmp_path / "shop.json", tmp_path / "plan.csv"
    shop.write_text(instance_text(PAIR, "json"))
    plan.write_text("job,operation,Anfang\n0,0,4\n1,0,0\n")
    assert (
        "feasible, with makespan 8"
        in run_cli("solve", shop, "--start", plan, "--column", "start=Anfang").stdout
    )
