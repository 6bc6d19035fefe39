"""`auto`, `grasp` and `cpsat`."""

import csv
import subprocess
import sys
from dataclasses import replace
from itertools import accumulate, islice
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jsppr_compile import LimitStep, Operation, generate, read_instance, solve
from jsppr_compile.backend.referee import Referee
from jsppr_compile.cli import main as entry
from jsppr_compile.cli import solve as solve_command
from jsppr_compile.cli.shortcut import plain_solve_arguments
from jsppr_compile.driver import built_in
from jsppr_compile.driver.context import Context
from jsppr_compile.errors import InputError, JspprWarning
from jsppr_compile.presolve.lowering import lower
from jsppr_compile.search.portfolio import turns
from tests.brute_force import CORNER_CASES, optimum, tiny_instances
from tests.support import EXAMPLES, make_instance, mixed_scale_shop, public_data, published
from tests.tiny_shops import EACH_AND_ALL, has_shortcut, stretched, tiny_shop, tiny_shops


def check(result, best):
    assert (result.status, result.makespan) == ("infeasible" if best is None else "optimal", best)


@given(tiny_instances(), st.sampled_from([1, 2, 4]))
def test_auto_agrees_with_brute_force(instance, threads):
    check(solve(instance, threads=threads), optimum(instance))


@pytest.mark.parametrize("rules", EACH_AND_ALL)
@settings(max_examples=20)
@given(data=st.data())
def test_auto_takes_each_rule_without_cpsat(rules, data):
    instance = data.draw(tiny_shops(EACH_AND_ALL[rules]))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(built_in, "_hand_to_cpsat", None)
        check(solve(instance, threads=data.draw(st.sampled_from([1, 2]))), optimum(instance))


@pytest.mark.parametrize("rules", ["setups", "all"])
def test_auto_is_exact_where_setups_break_the_triangle_inequality(rules):
    shops = (tiny_shop(seed, EACH_AND_ALL[rules], shortcuts=True) for seed in range(100))
    for instance in islice(filter(has_shortcut, shops), 4):
        check(solve(instance), optimum(instance))


@pytest.mark.parametrize("name", CORNER_CASES)
def test_corner_cases(name):
    instance = CORNER_CASES[name]
    check(solve(instance), optimum(instance))
    assert solve(instance, "grasp").makespan == optimum(instance)


@pytest.mark.parametrize("name", ["zero duration inside another", "blackout", "fit only one at a time"])
@pytest.mark.parametrize("encoding", ["stacked", "paper"])
def test_cpsat_agrees_with_brute_force(name, encoding):
    result = solve(CORNER_CASES[name], "cpsat", encoding=encoding, analysis="paper", horizon=30)
    check(result, optimum(CORNER_CASES[name]))


def test_auto_proves_all_the_published_optima():
    with public_data("optima.csv").open() as table:
        names = [row["instance"].removeprefix("JSPPR_").removesuffix("x4") for row in csv.DictReader(table)]
    assert len(names) == 35
    for instance, best in map(published, names):
        check(solve(instance), best)


@pytest.mark.parametrize(
    ("name", "best"),
    [("ft06", 55), ("ft10", 930), ("la01", 666), ("la02", 655), ("la16", 945), ("orb07", 397)],
)
def test_auto_proves_classic_optima(name, best):
    check(solve(read_instance(public_data(f"classic/{name}"))), best)


@pytest.mark.parametrize(("name", "bound"), [("ta71", 5464), ("long-100-10000-2", 600_000)])
def test_large_classic_shops_get_a_schedule(name, bound):
    def enough(referee):
        if referee.schedule:
            search.stop.set()

    from jsppr_compile.driver.built_in import run_auto

    instance = read_instance(public_data(f"classic/{name}"))
    search = Context(instance=instance, referee=Referee(instance, "auto", enough))
    run_auto(search)
    assert search.referee.lower_bound == bound <= search.referee.makespan < 2 * bound


@pytest.mark.parametrize(
    "name",
    ["jobshop/ft20.txt", "jobshop/ta51.txt", "flexible/mk05.txt", "flexible_setups/Fattahi_setup_12.fjs"],
)
def test_auto_proves_public_shops_that_need_more_than_pairs_on_machines(name):
    with public_data(f"{name.partition('/')[0]}/optima.csv").open() as table:
        (row,) = (each for each in csv.DictReader(table) if each["instance"] == Path(name).stem)
    check(solve(read_instance(public_data(name)), time_limit=100), int(row["upper"]))


@pytest.mark.parametrize("seed", [2, 3, 4, 6])
def test_long_operations_beside_short_ones_are_proved_by_our_own_search(seed, monkeypatch):
    monkeypatch.setattr(built_in, "_hand_to_cpsat", None)
    assert solve(mixed_scale_shop(seed), time_limit=100).status == "optimal"


def test_nine_decimals_are_proved_as_three_are(tmp_path, monkeypatch):
    monkeypatch.setattr(built_in, "_hand_to_cpsat", None)
    shop, makespans = generate(jobs=5, machines=4, seed=8), []
    for decimals in (3, 9):
        rows = (
            f"{j},{o.machine},{o.duration * 10 / 3:.{decimals}f},{o.power}"
            for j, job in enumerate(shop.jobs)
            for o in job
        )
        (tmp_path / "shop.csv").write_text("\n".join(["job,machine,duration,power", *rows, ""]))
        result = solve(read_instance(tmp_path / "shop.csv", limit=50), time_limit=100)
        assert result.status == "optimal"
        makespans.append(float(result.instance.user_time(result.makespan)))
    assert makespans[1] == pytest.approx(makespans[0], abs=0.02)


def test_a_horizon_is_met_or_refuted():
    instance = generate(jobs=6, machines=4, seed=3)
    best = solve(instance).makespan
    check(solve(instance, horizon=best), best)
    refuted = solve(instance, horizon=best - 1)
    assert refuted.lower_bound == best
    assert refuted.schedule is None


def test_numbers_past_64_bits_get_the_greedys_schedule_and_a_warning():
    instance = make_instance([[(0, 2**70, 3)], [(1, 2**70 + 1, 4)]], [(0, 6)])
    with pytest.warns(JspprWarning, match="no exact search"):
        assert solve(instance).makespan == 2**71 + 1


def test_times_too_long_for_clause_learning_are_proved_by_cpsat():
    long = 10**14
    jobs = [[(0, long + 1, 3), (1, 2, 1)], [(1, long, 3), (0, 3, 1)], [(2, long + 2, 3)], [(2, 1, 5)]]
    result = solve(make_instance(jobs, [(0, 7)]))
    assert (result.status, result.evidence, result.makespan) == ("optimal", "solver", 2 * long + 3)


def test_thousands_of_steps_keep_the_exact_search(monkeypatch):
    monkeypatch.setattr(built_in, "_hand_to_cpsat", None)
    shop = stretched(generate(jobs=5, machines=3, seed=5), 20)
    # Every power is even, so a limit that is one higher allows nothing more.
    jobs = [[replace(o, power=2 * o.power, extra_power=2 * o.extra_power) for o in job] for job in shop.jobs]
    limit = {step.start: 2 * step.limit for step in shop.limits}
    levels = accumulate(range(max(limit) + 1), lambda level, time: limit.get(time, level), initial=0)
    jagged = [LimitStep(start=time, limit=level + time % 2) for time, level in enumerate(list(levels)[1:])]
    jobs.append([Operation(machine=0, duration=0), Operation(machine=3, duration=1, power=1)])
    instance = replace(shop, machines=4, jobs=jobs, limits=jagged)
    best = solve(shop).makespan
    assert len(lower(instance).capacity[0].during(0, best)) > 2000
    check(solve(instance), best)


def test_without_an_exact_search_it_says_so_and_stops_when_it_stalls(monkeypatch):
    monkeypatch.setattr(built_in, "MOST_OPERATIONS", 10)
    monkeypatch.setattr(turns, "STALLED_TURNS", 20)
    with pytest.warns(JspprWarning, match="no exact search, since the shop has more than 10 operations"):
        result = solve(generate(jobs=6, machines=4, seed=3))
    assert (result.status, result.ending) == ("feasible", "finished")


@pytest.mark.parametrize("solver", ["auto", "grasp", "cpsat"])
@pytest.mark.parametrize("option", [{"analysis": "deep"}, {"max_size": "1G"}, {"artifact": "missing.opb"}])
def test_every_solver_refuses_the_same_mistakes(solver, option):
    with pytest.raises(InputError):
        solve(CORNER_CASES["blackout"], solver, **option)


def test_a_small_solve_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "jsppr_compile", "solve", EXAMPLES / "small_5x3.txt"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "jsppr_compile.driver.built_in" in imported
    assert not imported & {"numba", "numpy", "networkx", "ortools", "typer", "rich", "jinja2"}


@pytest.mark.parametrize(
    "line", ["a.txt", "--json a.txt --time-limit 2.5 -o b.csv", "a.txt --solver=grasp --threads 3 --seed=4"]
)
def test_the_shortcut_reads_a_line_as_typer_does(line, monkeypatch):
    calls = []
    monkeypatch.setattr(
        solve_command, "solve_and_show", lambda path, _, **values: calls.append({**values, "path": path}) or 0
    )
    for arguments in (["a.txt"], line.split()):
        with pytest.raises(SystemExit):
            entry._run(["solve", *arguments])
    defaults, values = calls
    assert values == defaults | plain_solve_arguments(line.split())
    assert values["path"] == Path("a.txt")


@pytest.mark.parametrize(
    "line", ["", "--json", "a b", "a --seed", "a --seed x", "a --help", "a --json=1", "a --strict", "-- -a"]
)
def test_the_shortcut_leaves_the_rest_to_typer(line):
    assert plain_solve_arguments(line.split()) is None
