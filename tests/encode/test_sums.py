"""Every encoder of a bounded sum, against arithmetic on every assignment."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.solvers import Solver

from jsppr_compile.encode.boolean import totalizer
from jsppr_compile.encode.boolean.capacity import limit_sums
from jsppr_compile.encode.boolean.formula import NUMBER_LIMIT, Formula
from jsppr_compile.encode.boolean.paper import limit_weighted_sum
from jsppr_compile.encode.boolean.simplify import FALSE, TRUE
from jsppr_compile.encode.ragged import amount_type, edges_of, numbers, totals
from jsppr_compile.errors import InputError

LADDERS = [
    [],
    [[3]],
    [[1], [1], [1]],
    [[], [2, 5]],
    [[1, 4], [2, 3, 7]],
    [[2, 3], [1, 6], [4, 5]],
    [[1, 3], [2, 4], [3, 5], [1, 8], [2]],
]


def solver_for(formula):
    return Solver(bootstrap_with=[clause for block in formula.clauses() for clause in block.tolist()])


def allows(solver, literals):
    return FALSE not in literals and solver.solve([literal for literal in literals if literal != TRUE])


def rows_hold(formula, true):
    return all(
        (totals(rows.weights * np.isin(rows.literals, true), edges_of(rows.lengths)) >= rows.bounds).all()
        for rows in formula.rows()
    )


def add_sums(formula, sums):
    """All at once, in two copies. Gives the rungs of each second copy, by sum, ladder and level."""
    keys = [(i, k, v) for i, (ladders, _) in enumerate(sums) for k, each in enumerate(ladders) for v in each]
    kind = amount_type(2 * sum(level for *_, level in keys) + 2 * max(abs(limit) for _, limit in sums))
    owner, machine = (numbers(key[field] for key in keys) for field in (0, 1))
    levels, limits = (np.array([each[-1] for each in rows], dtype=kind) for rows in (keys, sums))
    rungs, steps = limit_sums(formula, owner, machine, levels, limits, np.full(len(sums), 2))
    return dict(zip(keys, (rungs + steps).tolist(), strict=True))


def check_sums(sums, row_limit=0):
    formula = Formula(row_limit)
    formula.variables(3)
    rungs = add_sums(formula, sums)
    with solver_for(formula) as solver:
        for i, (ladders, limit) in enumerate(sums):
            for draws in product(*([0, *ladder] for ladder in ladders)):
                allowed = allows(solver, [rungs[i, k, draw] for k, draw in enumerate(draws) if draw])
                below = [rung for (j, k, v), rung in rungs.items() if j == i and v <= draws[k]]
                assert (allowed and rows_hold(formula, below)) == (sum(draws) <= limit), (draws, limit)


@pytest.mark.parametrize("method", ["totalizer", "adder", "both", "row"])
@pytest.mark.parametrize("ladders", LADDERS, ids=str)
def test_every_bound_from_below_zero_to_above_the_sum(ladders, method, monkeypatch):
    if method in ("adder", "both"):
        monkeypatch.setattr(totalizer, "MOST_PAIRS", -1 if method == "adder" else 20)
    limits = range(sum(max(ladder, default=0) for ladder in ladders) + 3)
    for some in ([-2], [-1], limits):
        check_sums([(ladders, limit) for limit in some], NUMBER_LIMIT if method == "row" else 0)


some_ladders = st.lists(
    st.sets(st.integers(1, 30), min_size=1, max_size=3).map(sorted), min_size=2, max_size=5
)


@settings(max_examples=60)
@given(
    st.lists(st.tuples(some_ladders, st.integers(0, 70)), min_size=1, max_size=3),
    st.sampled_from([1, 2**31 - 1, 2**57, 2**70 + 1]),
    st.sampled_from([0, 2**31, NUMBER_LIMIT]),
)
def test_sums_of_any_size_are_exact(sums, scale, row_limit):
    scaled = [
        ([[level * scale + 1 for level in ladder] for ladder in ladders], limit * scale + 2)
        for ladders, limit in sums
    ]
    check_sums(scaled, row_limit)


def test_many_distinct_powers_do_not_make_an_exponential_totalizer():
    random = np.random.default_rng(0)
    ladders = [sorted(random.integers(1, 10**9, 20).tolist()) for _ in range(12)]
    add_sums(formula := Formula(), [(ladders, 6 * 10**9)])
    assert formula.clause_count < 2 * 6000


@pytest.mark.parametrize("row_limit", [0, NUMBER_LIMIT])
@pytest.mark.parametrize("scale", [1, 2**31 - 1, 2**54 + 1])
@pytest.mark.parametrize("weights", [[], [4], [1, 1, 1], [5, 3, 3, 2, 7]], ids=str)
def test_the_papers_power_row(weights, scale, row_limit):
    scaled = [weight * scale + (scale > 1) for weight in weights]
    for limit in range(-scale, sum(scaled) + 8 * scale, scale):
        formula = Formula(row_limit)
        variables = formula.variables(2 * len(weights)).reshape(2, len(weights))
        limit_weighted_sum(formula, scaled, variables, limit)
        with solver_for(formula) as solver:
            for signs in product([1, -1], repeat=len(weights)):
                literals = (variables[1] * np.array(signs, dtype=int)).tolist()
                total = sum(weight for weight, sign in zip(scaled, signs, strict=True) if sign > 0)
                assert (allows(solver, literals) and rows_hold(formula, literals)) == (total <= limit)


def test_the_merger_refuses_what_it_cannot_count():
    formula = Formula()
    with pytest.raises(InputError, match="too large for the binary merger"):
        limit_weighted_sum(formula, [2**63, 2**63], formula.variables(2)[np.newaxis], 2**63 + 1)


def test_constants_repeats_and_tautologies_are_simplified_away():
    formula = Formula()
    formula.variables(3)
    formula.add([1, 1, 1, TRUE, FALSE], [-1, 1, 2, 2, FALSE], [3, 2, 3, 3, -3])
    assert [block.tolist() for block in formula.clauses()] == [[[-3]], [[1, 2]], [[1, 2, 3]]]


def test_variables_past_32_bits_are_refused():
    with pytest.raises(InputError, match="compact"):
        Formula().variables(2**31)
