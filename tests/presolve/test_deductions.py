"""Every deduction of the analysis, against brute force."""

from dataclasses import replace
from itertools import islice

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jsppr_compile import Alternative, Instance, Operation
from jsppr_compile.compiler.analysis import build_frame
from jsppr_compile.presolve.bounds import lower_bounds, quick_bounds
from jsppr_compile.presolve.domains import fitting_starts, mode_domains
from jsppr_compile.presolve.lowering import lower, lower_as_given
from jsppr_compile.problem.verify import verify
from jsppr_compile.search.greedy import greedy_solutions
from tests.brute_force import CORNER_CASES, optimum, schedules, solutions, tiny_instances
from tests.support import PAPER_2X2, make_instance, published
from tests.tiny_shops import EACH_AND_ALL, has_shortcut, stretched, tiny_shop, tiny_shops


def members(domain):
    return [time for low, high in domain for time in range(low, high + 1)]


@settings(max_examples=400)
@given(
    duration=st.integers(0, 9),
    peak_duration=st.integers(0, 9),
    power=st.integers(0, 3),
    extra=st.integers(0, 3),
    limits=st.lists(st.sampled_from([6, 4, 3, 2, 1, 0]), min_size=8, max_size=16),
)
def test_fitting_starts_are_exactly_those_that_fit(duration, peak_duration, power, extra, limits):
    operation = (0, duration, power, extra, min(duration, peak_duration))
    instance = make_instance([[operation]], list(enumerate(limits)))
    found = members(fitting_starts(lower_as_given(instance), 0, 20))
    assert found == [start for (start,) in schedules(instance, 20)]


def check_bounds(instance):
    best = optimum(instance)
    for shop in (lower(instance), lower_as_given(instance)):
        for horizon in (None, 2, 6):
            bounds = lower_bounds(shop, horizon)
            assert best is None or max(bounds.values()) * shop.time_unit <= best, bounds


def check_domains(instance, slack):
    best = optimum(instance)
    horizon = 8 if best is None else max(0, min(best + slack, 14))
    for analysis in ("full", "plain", "paper"):
        frame = build_frame(instance, horizon=horizon, analysis=analysis)
        unit = frame.shop.time_unit
        allowed = [set(members(domain)) for domain in frame.mode_domains]
        for starts, choices in islice(solutions(instance, horizon), 2000):
            assert not frame.refuted
            for start, choice, modes in zip(starts, choices, frame.shop.modes, strict=True):
                assert start // unit in allowed[modes[choice]]


@settings(max_examples=200)
@given(tiny_instances(), st.integers(-1, 2))
def test_no_bound_or_domain_cuts_off_a_schedule(instance, slack):
    check_bounds(instance)
    check_domains(instance, slack)


@pytest.mark.parametrize("rules", EACH_AND_ALL.values(), ids=EACH_AND_ALL)
@settings(max_examples=20)
@given(data=st.data(), slack=st.integers(-1, 2))
def test_nor_do_they_under_the_rules_of_real_shops(rules, data, slack):
    instance = data.draw(tiny_shops(rules, shortcuts=True))
    check_bounds(instance)
    check_domains(instance, slack)


@given(tiny_shops(("alternatives", "setups"), shortcuts=True))
def test_a_shortcut_is_found_exactly_where_there_is_one(instance):
    assert (lower(instance).shortcut is not None) == has_shortcut(instance)


@pytest.mark.parametrize("name", CORNER_CASES)
def test_corner_cases(name):
    check_bounds(CORNER_CASES[name])
    check_domains(CORNER_CASES[name], 0)


@given(tiny_instances() | tiny_shops(shortcuts=True))
def test_greedy_solutions_are_feasible(instance):
    shop = lower(instance)
    for starts in filter(None, islice(greedy_solutions(shop, 1), 5)):
        assert verify(instance, shop.schedule(starts)).feasible


def test_greedy_gives_up_a_construction_that_misses_the_last_high_step():
    instance = make_instance([[(0, 2, 1)], [(0, 2, 3)]], [(0, 3), (2, 1)])
    built = list(islice(greedy_solutions(lower_as_given(instance), 0), 20))
    assert {starts and tuple(starts.start) for starts in built} == {None, (2, 0)}


def test_the_papers_windows():
    shop = lower_as_given(PAPER_2X2)
    assert mode_domains(shop, 187, resources=False) == [[(0, 63)], [(89, 152)], [(0, 103)], [(30, 133)]]
    assert mode_domains(shop, 123, resources=False) is None


@pytest.mark.parametrize(
    ("name", "jobs", "limits", "bound"),
    [
        ("job", [[(0, 2, 3), (1, 2, 5)]], [(0, 3), (7, 5)], 9),
        ("machine", [[(1, 1), (0, 4), (1, 2)], [(2, 1), (0, 4), (2, 2)]], [], 11),
        ("energy", [[(machine, 3, 1)] for machine in range(5)], [(0, 2)], 8),
        ("energy", [[(0, 3, 2)], [(1, 3, 2)]], [(0, 2), (3, 1), (10, 2)], 13),
        ("clique", [[(0, 3, 3)], [(1, 4, 3)], [(2, 5, 4)]], [(0, 5)], 12),
    ],
)
def test_each_bound_is_the_strongest_somewhere(name, jobs, limits, bound):
    bounds = lower_bounds(lower_as_given(make_instance(jobs, limits)))
    assert bounds[name] == bound == max(bounds.values())


@pytest.mark.parametrize("name", ["4_4", "1_10", "2_10", "3_10", "5_10"])
def test_the_machine_bound_meets_the_published_optimum(name):
    instance, best = published(name)
    assert lower_bounds(lower(instance))["machine"] == best


def test_weighted_loads_bound_what_equal_loads_do_not():
    """The machines have 12 of work between them, but the second takes three times as long over its part."""
    operation = Operation(
        alternatives=[Alternative(machine=0, duration=2), Alternative(machine=1, duration=6)]
    )
    shop = lower_as_given(Instance(jobs=[[operation]] * 6, machines=2))
    assert (quick_bounds(shop)["machine"], lower_bounds(shop)["machine"]) == (6, 9)


def test_common_factors_are_divided_out():
    shop = lower(CORNER_CASES["common factors"])
    assert (shop.time_unit, shop.duration, shop.units) == (3, [2, 1, 1], [10])
    assert shop.uses == [((0, 2, 1, 1), (0, 1, 1, 2)), ((0, 1, 2, 2),), ((0, 1, 1, 1),)]
    assert list(shop.capacity[0]) == [(0, 3), (2, 2)]


@pytest.mark.parametrize("field", ["releases", "downtime", "setups", "resources"])
def test_the_common_factor_takes_in_every_time(field):
    plain = tiny_shop(5)
    even = stretched(plain, 10)
    assert lower(even).time_unit == 10
    assert lower(replace(even, **{field: getattr(stretched(plain, 5), field)})).time_unit == 5
