"""The models of each encoding are the schedules that brute force finds, no more and no fewer."""

from itertools import islice

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.solvers import Solver

from jsppr_compile.compiler.analysis import build_frame
from jsppr_compile.encode.boolean.encodings import encode, read_starts
from jsppr_compile.encode.boolean.formula import NUMBER_LIMIT
from tests.brute_force import CORNER_CASES, optimum, schedules, tiny_instances
from tests.support import PAPER_2X2, make_instance

ANALYSES = ["full", "plain", "paper"]
MOST_SCHEDULES = 200


def clauses_of(formula):
    """Rows go through PySAT's own encoder, which shares nothing with ours."""
    from pysat.pb import EncType, PBEnc

    clauses, top = (
        [clause for block in formula.clauses() for clause in block.tolist()],
        formula.variable_count,
    )
    for block in formula.rows():
        for weights, variables, bound in zip(*block, strict=True):
            literals = (np.sign(weights) * variables)[weights != 0].tolist()
            raised = int(bound - weights[weights < 0].sum())
            row = PBEnc.atleast(
                literals, abs(weights[weights != 0]).tolist(), raised, top, encoding=EncType.bdd
            )
            clauses += row.clauses
            top = max(top, row.nv)
    return clauses


def models(frame, encoding, row_limit):
    """Each assignment of the starts that is part of a model, with that model's objective."""
    encoded = encode(frame, encoding, minimise=True, row_limit=row_limit)
    deciding = [
        v for _, runs in encoded.codes for first, count, _ in runs for v in range(first, first + count)
    ]
    weights, variables = encoded.formula.objective
    with Solver(bootstrap_with=clauses_of(encoded.formula)) as solver:
        solver.set_phases(variables.tolist())
        while solver.solve():
            model = solver.get_model()
            yield read_starts(encoded.codes, model), int(weights[np.isin(variables, model)].sum())
            if not deciding:
                return
            solver.add_clause([-model[variable - 1] for variable in deciding])


def check(instance, slack, analysis):
    horizon = max(0, (optimum(instance) or 6) + slack)
    frame = build_frame(instance, horizon=horizon, analysis=analysis)
    unit = frame.shop.time_unit
    whole = (each for each in schedules(instance, horizon) if not any(start % unit for start in each))
    expected = sorted(islice(whole, MOST_SCHEDULES + 1))
    if len(expected) > MOST_SCHEDULES:
        return check(instance, slack - 1, analysis)
    kinds = [(name, limit) for name in ("grid", "event", "paper") for limit in (0, NUMBER_LIMIT)]
    for encoding, row_limit in [*kinds, ("compact", NUMBER_LIMIT)]:
        found = list(models(frame, encoding, row_limit))
        assert sorted(tuple(start * unit for start in starts) for starts, _ in found) == expected, encoding
        assert all(
            objective == frame.shop.makespan(frame.shop.only_modes(starts)) * unit
            for starts, objective in found
        ), encoding


@pytest.mark.parametrize("analysis", ANALYSES)
@pytest.mark.parametrize("name", CORNER_CASES)
def test_corner_cases(name, analysis):
    for slack in (-1, 2):
        check(CORNER_CASES[name], slack, analysis)


@settings(max_examples=60)
@given(tiny_instances(), st.sampled_from([0, 1, -1]), st.sampled_from(ANALYSES))
def test_tiny_instances(instance, slack, analysis):
    check(instance, slack, analysis)


@pytest.mark.parametrize("analysis", ANALYSES)
def test_operations_that_start_together_are_all_counted(analysis):
    instance = make_instance([[(machine, 2, 1, 1, 1)] for machine in range(4)], [(0, 5), (2, 4), (3, 7)])
    check(instance, 1, analysis)


def test_the_paper_encoding_has_the_papers_variables():
    frame = build_frame(PAPER_2X2, horizon=200, analysis="paper")
    windows = [200 - 124 + 1] * 2 + [200 - 84 + 1] * 2
    durations = [89, 35, 30, 54]
    x, s = sum(windows) + 4, sum(windows)
    phases = sum(2 * (window - 1) + duration for window, duration in zip(windows, durations, strict=True))
    formula = encode(frame, "paper", minimise=False, row_limit=NUMBER_LIMIT).formula
    assert formula.variable_count == x + s + phases
    activations = sum(window * duration for window, duration in zip(windows, durations, strict=True))
    assert formula.clause_count > activations + 4 * sum(windows)
