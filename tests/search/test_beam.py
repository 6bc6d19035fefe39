"""The beam over time."""

import time
from itertools import islice

import pytest

from jsppr_compile import generate, verify
from jsppr_compile.presolve.bounds import quick_bounds
from jsppr_compile.presolve.lowering import lower, lower_as_given
from jsppr_compile.search.beam import beam as beam_module
from jsppr_compile.search.beam.beam import Beam
from jsppr_compile.search.beam.score import Weights
from jsppr_compile.search.beam.widening import Widening
from jsppr_compile.search.prepared import Prepared
from tests.brute_force import CORNER_CASES, optimum
from tests.search.interpreted import interpret
from tests.search.test_learner import awkward_shop
from tests.support import make_instance
from tests.tiny_shops import EACH_AND_ALL, stretched, tiny_shop


def swept(shop, width, cutoff=None):
    """The makespan in ticks."""
    prepared = Prepared(shop, max(quick_bounds(shop).values()))
    beam = Beam(prepared, Weights(), width, shop.safe_horizon if cutoff is None else cutoff)
    while not beam.advance(10**6):
        pass
    if (solution := beam.solution()) is None:
        return None
    verification = verify(shop.instance, shop.schedule(solution))
    assert verification.feasible
    return verification.makespan


@pytest.mark.parametrize("rules", EACH_AND_ALL)
def test_it_mostly_finds_the_optimum_of_tiny_shops(rules):
    """It keeps one of the partial schedules that have started the same operations, so it is not exact."""
    shops = [tiny_shop(seed, EACH_AND_ALL[rules], shortcuts=seed % 2) for seed in range(20)]
    assert sum(swept(lower(each), 100) == optimum(each) for each in shops) >= 16


@pytest.mark.parametrize("name", CORNER_CASES)
def test_corner_cases(name):
    assert swept(lower(CORNER_CASES[name]), 20) == optimum(CORNER_CASES[name])


def test_width_pays_and_a_cutoff_is_kept():
    shop = lower(generate(jobs=15, machines=8, seed=1))
    narrow, wide = swept(shop, 1), swept(shop, 100)
    assert wide < 0.97 * narrow
    assert swept(shop, 100, narrow) <= narrow
    assert swept(shop, 100, max(quick_bounds(shop).values()) - 1) is None


def test_the_units_do_not_matter():
    instance = generate(jobs=12, machines=6, seed=1)
    assert swept(lower_as_given(stretched(instance, 10**6)), 50) / 10**6 == pytest.approx(
        swept(lower(instance), 50), rel=0.02
    )


def test_it_waits_out_a_long_blackout():
    instance = make_instance([[(0, 3, 2), (1, 2, 2)], [(1, 4, 2), (0, 1, 1)]], [(0, 4), (4, 0), (10**9, 4)])
    assert swept(lower(instance), 10) == 10**9 + 2


def test_little_memory_only_narrows_it(monkeypatch):
    monkeypatch.setattr(beam_module, "MOST_STEPS", 500)
    assert swept(lower(generate(jobs=10, machines=5, seed=1)), 200) is not None


@pytest.mark.parametrize(
    "instance", [awkward_shop(0), awkward_shop(2), *(tiny_shop(seed, jobs=4) for seed in range(4))]
)
def test_machine_code_does_what_the_python_says_and_stays_within_its_arrays(instance, monkeypatch):
    compiled = swept(lower(instance), 4)
    interpret(monkeypatch)
    assert swept(lower(instance), 4) == compiled


def test_the_last_sweep_narrows_when_it_falls_behind(monkeypatch):
    shop, widths, set_width = lower(generate(jobs=15, machines=8, seed=1)), [], Beam.set_width
    ticks = iter(range(10**6))
    monkeypatch.setattr(time, "monotonic", lambda: next(ticks))
    monkeypatch.setattr(Beam, "set_width", lambda beam, width: widths.append(width) or set_width(beam, width))
    widening = Widening(Prepared(shop), 0, lambda: shop.safe_horizon, deadline=None)
    solutions = list(islice(widening._paced_sweep(Weights(), 2000, seconds=5), 30))
    assert widths[0] > 1000 > 10 > widths[-1]
    assert verify(shop.instance, shop.schedule(solutions[-1])).feasible
