"""The SAT, MaxSAT and PB engines, called directly so that the analysis cannot answer for them."""

from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jsppr_compile.backend.claims import Bound, Found, Optimal, Unsatisfiable
from jsppr_compile.compiler.analysis import build_frame
from jsppr_compile.driver.engines import exact, pysat, rc2
from jsppr_compile.driver.engines.task import Task
from jsppr_compile.driver.solve import solve
from jsppr_compile.emit.manifest import schedule_of
from jsppr_compile.encode.boolean import grid
from jsppr_compile.errors import InputError
from jsppr_compile.problem.verify import verify
from tests.brute_force import CORNER_CASES, optimum, tiny_instances
from tests.support import PAPER_2X2, need_module, published
from tests.tiny_shops import EACH_AND_ALL, stretched, tiny_shop


def claims_of(engine, instance, *, horizon=None, analysis="plain", backend=None, folder=Path(), **fields):
    frame = build_frame(instance, horizon=horizon or instance.safe_horizon, analysis=analysis)
    chosen = {"backend": backend} if backend else {}
    claims = []
    engine.run(Task(instance=instance, frame=frame, settings=chosen, folder=folder, **fields), claims.append)
    return frame.shop, claims


def check(engine, instance, best, **options):
    shop, claims = claims_of(engine, instance, **options)
    if best is None:
        assert claims[-1] == Unsatisfiable()
        assert not any(isinstance(claim, Found) for claim in claims)
        return
    found = [claim for claim in claims if isinstance(claim, Found)]
    checks = [
        verify(instance, schedule_of(instance, shop.time_unit, each.starts, each.choices)) for each in found
    ]
    assert all(each.feasible for each in checks)
    assert all(later.makespan < earlier.makespan for earlier, later in pairwise(checks))
    assert all(claim.value <= best for claim in claims if isinstance(claim, Bound))
    assert checks[-1].makespan == best
    assert claims[-1] in (Optimal(), Optimal(best))


@pytest.mark.parametrize("encoding", ["grid", "slots", "event", "paper"])
@pytest.mark.parametrize("engine", [pysat, rc2], ids=["pysat", "rc2"])
def test_corner_cases(engine, encoding):
    for instance in CORNER_CASES.values():
        check(engine, instance, optimum(instance), encoding=encoding)


@pytest.mark.parametrize("rules", EACH_AND_ALL.values(), ids=EACH_AND_ALL)
@pytest.mark.parametrize("engine", [pysat, rc2, exact], ids=["pysat", "rc2", "exact"])
def test_each_rule_and_all_together(engine, rules, tmp_path):
    need_module("exact" if engine is exact else "pysat")
    encodings = ["grid", "event", "compact" if engine is exact else "grid", "slots"]
    for seed, encoding in enumerate(encodings * (1 + (len(rules) > 1))):
        instance, factor = tiny_shop(seed, rules), 1 + seed % 2
        best = optimum(instance)
        options = {"encoding": encoding, "analysis": "full" if factor > 1 else "plain", "folder": tmp_path}
        horizon = best and (best + 3) * factor
        check(engine, stretched(instance, factor), best and best * factor, horizon=horizon, **options)


def test_a_coarse_grid_is_refined_for_every_resource(monkeypatch):
    refined, refine = set(), grid.Grid.refine
    monkeypatch.setattr(grid, "CHECKS_PER_OPERATION", 0.1)
    monkeypatch.setattr(grid.Grid, "refine", lambda *given: refined.add(given[1]) or refine(*given))
    for instance in (tiny_shop(seed, ("resources",)) for seed in range(12)):
        check(pysat, instance, optimum(instance))
    assert refined == {0, 1, 2}


@settings(max_examples=60)
@given(
    tiny_instances(), st.sampled_from(["plain", "full"]), st.sampled_from([0.01, 0.5, 12]), st.integers(0, 1)
)
def test_a_coarse_grid_is_refined_until_it_is_exact(instance, analysis, checks, seed):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(grid, "CHECKS_PER_OPERATION", checks)
        check(pysat, instance, optimum(instance), analysis=analysis, seed=seed)


@pytest.mark.parametrize("backend", ["cadical195", "g42", "kissat", "lingeling", "maplesat", "MGH"])
def test_back_ends(backend):
    check(pysat, PAPER_2X2, 187, horizon=260, backend=backend)
    check(pysat, CORNER_CASES["all durations zero"], 0, backend=backend)


def test_back_ends_that_cannot_serve_are_named():
    with pytest.raises(InputError, match=r"no back end 'minisat9'.*cadical195"):
        claims_of(pysat, PAPER_2X2, backend="minisat9")
    for backend in ("kissat", "lingeling"):
        with pytest.raises(InputError, match="under assumptions"):
            claims_of(rc2, PAPER_2X2, backend=backend)


@pytest.mark.parametrize("engine", [pysat, rc2], ids=["pysat", "rc2"])
def test_the_size_limit_holds_without_a_file(engine):
    with pytest.raises(InputError, match="--max-size"):
        claims_of(engine, PAPER_2X2, encoding="grid", max_size=1000)


@pytest.mark.parametrize(
    ("solver", "encoding"), [("pysat", None), ("pysat:cadical195", "paper"), ("rc2", None)]
)
def test_a_published_optimum_through_the_driver(solver, encoding):
    instance, best = published("3_4")
    result = solve(instance, solver, encoding=encoding)
    assert (result.status, result.makespan) == ("optimal", best)
