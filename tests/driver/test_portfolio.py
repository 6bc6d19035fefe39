"""`auto`, `grasp` and `cpsat`."""

import csv
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from jsppr_compile import generate, read_instance, solve
from jsppr_compile.backend.referee import Referee
from jsppr_compile.cli import main as entry
from jsppr_compile.cli import solve as solve_command
from jsppr_compile.cli.shortcut import plain_solve_arguments
from jsppr_compile.driver import subsolvers
from jsppr_compile.driver.board import Board
from jsppr_compile.driver.context import Context
from jsppr_compile.presolve.bounds import lower_bounds
from jsppr_compile.presolve.lowering import lower
from tests.brute_force import CORNER_CASES, optimum, tiny_instances
from tests.support import EXAMPLES, make_instance, public_data, published


def check(result, best):
    assert (result.status, result.makespan) == ("infeasible" if best is None else "optimal", best)


@given(tiny_instances(), st.sampled_from([1, 2, 4]))
def test_auto_agrees_with_brute_force(instance, threads):
    check(solve(instance, threads=threads), optimum(instance))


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

    from jsppr_compile.driver.portfolio import run_auto

    instance = read_instance(public_data(f"classic/{name}"))
    search = Context(instance=instance, referee=Referee(instance, "auto", enough))
    run_auto(search)
    assert search.referee.lower_bound == bound <= search.referee.makespan < 2 * bound


def test_a_horizon_is_met_or_refuted():
    instance = generate(jobs=6, machines=4, seed=3)
    best = solve(instance).makespan
    check(solve(instance, horizon=best), best)
    refuted = solve(instance, horizon=best - 1)
    assert refuted.lower_bound == best
    assert refuted.schedule is None


def test_climbing_alone_reaches_the_optimum_from_below():
    instance = generate(jobs=6, machines=4, seed=3)
    best = solve(instance).makespan
    assert max(lower_bounds(lower(instance)).values()) < best
    board = Board(Context(instance=instance, referee=Referee(instance, "auto")))
    for _ in subsolvers.climb(board):
        assert board.lower_bound <= best
    assert board.lower_bound == board.makespan == best


def test_numbers_past_64_bits_get_the_greedys_schedule():
    instance = make_instance([[(0, 2**70, 3)], [(1, 2**70 + 1, 3)]], [(0, 5)])
    assert solve(instance, time_limit=20).makespan == 2**71 + 1


def test_a_small_solve_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "jsppr_compile", "solve", EXAMPLES / "small_5x3.txt"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "jsppr_compile.driver.portfolio" in imported
    assert not imported & {"numba", "numpy", "networkx", "ortools", "typer", "rich", "jinja2"}


@pytest.mark.parametrize(
    "line", ["a.txt", "--json a.txt --time-limit 2.5 -o b.csv", "a.txt --solver=grasp --threads 3 --seed=4"]
)
def test_the_shortcut_reads_a_line_as_typer_does(line, monkeypatch):
    calls = []
    monkeypatch.setattr(solve_command, "solve_and_show", lambda **values: calls.append(values) or 0)
    for arguments in (["a.txt"], line.split()):
        with pytest.raises(SystemExit):
            entry._run(["solve", *arguments])
    defaults, values = ({**call, "read": None} for call in calls)
    assert values == defaults | plain_solve_arguments(line.split())
    assert values["path"] == Path("a.txt")


@pytest.mark.parametrize(
    "line", ["", "--json", "a b", "a --seed", "a --seed x", "a --help", "a --json=1", "a --strict", "-- -a"]
)
def test_the_shortcut_leaves_the_rest_to_typer(line):
    assert plain_solve_arguments(line.split()) is None
