"""The models of each encoding are the schedules that brute force finds, no more and no fewer."""

from itertools import islice, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.solvers import Solver

from jsppr_compile import Alternative, Instance, Operation, Setup
from jsppr_compile.compiler.analysis import build_frame
from jsppr_compile.encode.boolean.encodings import encode
from jsppr_compile.encode.boolean.formula import NUMBER_LIMIT
from tests.brute_force import CORNER_CASES, optimum, solutions, tiny_instances
from tests.support import PAPER_2X2, make_instance
from tests.tiny_shops import EACH_AND_ALL, stretched, tiny_shop

ANALYSES = ["full", "plain", "paper"]
MOST_SCHEDULES = 200
SEEDS = 9


def clauses_of(formula):
    """Rows go through PySAT's own encoder, which shares nothing with ours."""
    from pysat.pb import EncType, PBEnc

    clauses, top = (
        [clause for block in formula.clauses() for clause in block.tolist()],
        formula.variable_count,
    )
    for block in formula.rows():
        terms = (np.split(each, block.lengths.cumsum()[:-1]) for each in block[:2])
        for weights, variables, bound in zip(*terms, block.bounds, strict=True):
            literals = (np.sign(weights) * variables)[weights != 0].tolist()
            raised = int(bound - weights[weights < 0].sum())
            row = PBEnc.atleast(
                literals, abs(weights[weights != 0]).tolist(), raised, top, encoding=EncType.bdd
            )
            clauses += row.clauses
            top = max(top, row.nv)
    return clauses


def models(frame, encoding, row_limit):
    """Each assignment of the starts and choices that is part of a model, with that model's objective."""
    encoded = encode(frame, encoding, minimise=True, row_limit=row_limit)
    codes = encoded.codes.starts + (encoded.codes.choices or [])
    deciding = [v for _, runs in codes for first, count, _ in runs for v in range(first, first + count)]
    weights, variables = encoded.formula.objective
    with Solver(bootstrap_with=clauses_of(encoded.formula)) as solver:
        solver.set_phases(variables.tolist())
        while solver.solve():
            model = solver.get_model()
            starts, choices = encoded.codes.read(model)
            yield starts, choices or [0] * len(starts), int(weights[np.isin(variables, model)].sum())
            if not deciding:
                return
            solver.add_clause([-model[variable - 1] for variable in deciding])


def check(instance, slack, analysis):
    """Gives the number of solutions that were compared."""
    horizon = max(0, (optimum(instance) or 6) + slack)
    frame = build_frame(instance, horizon=horizon, analysis=analysis)
    unit = frame.shop.time_unit
    whole = (each for each in solutions(instance, horizon) if not any(start % unit for start in each[0]))
    expected = sorted(islice(whole, MOST_SCHEDULES + 1))
    if len(expected) > MOST_SCHEDULES:
        return check(instance, slack - 1, analysis)
    operations = [each for job in instance.jobs for each in job]
    names = ["grid", "slots", "event"] + ["paper"] * (not instance.rules)
    for encoding, row_limit in [*product(names, (0, NUMBER_LIMIT)), ("compact", NUMBER_LIMIT)]:
        found = []
        for starts, choices, objective in models(frame, encoding, row_limit):
            found.append((ticks := tuple(start * unit for start in starts), tuple(choices)))
            runs = zip(operations, ticks, choices, strict=True)
            assert objective == max(start + each.ways[choice].duration for each, start, choice in runs), (
                encoding
            )
        assert sorted(found) == expected, (instance.name, encoding)
    return len(expected)


@pytest.mark.parametrize("rules", EACH_AND_ALL.values(), ids=EACH_AND_ALL)
def test_each_rule_and_all_together(rules):
    counts = [
        check(tiny_shop(seed, rules), seed % 2, ANALYSES[seed % 3])
        for seed in range(SEEDS * (1 + (len(rules) > 1)))
    ]
    assert sum(count > 1 for count in counts) >= SEEDS / 3
    assert sum(check(stretched(tiny_shop(seed, rules, longest=2), 2), 1, "full") for seed in range(3))


def test_a_job_that_returns_to_a_machine_waits_for_the_setup():
    red, white = (Operation(machine=0, duration=1, family=family) for family in ("red", "white"))
    either = Operation(
        family="white", alternatives=[Alternative(machine=k, duration=1 + 3 * k) for k in (0, 1)]
    )
    for last in (white, either):
        jobs = [[red, Operation(machine=1, duration=1), last]]
        instance = Instance(
            jobs=jobs, machines=2, setups=[Setup(from_family="red", to_family="white", duration=3)]
        )
        assert optimum(instance) == 5
        assert check(instance, 1, "plain")


@pytest.mark.parametrize("never", [2**63 - 3, 10**30])
@pytest.mark.parametrize("encoding", ["grid", "slots", "event", "compact"])
def test_a_huge_setup_forbids_its_order(encoding, never):
    jobs = [[Operation(machine=0, duration=2, family=family)] for family in ("red", "white")]
    there, back = (
        Setup(from_family=before, to_family=after, duration=never)
        for before, after in (("red", "white"), ("white", "red"))
    )
    for setups, expected in (([there], [[2, 0], [3, 0], [3, 1]]), ([there, back], [])):
        frame = build_frame(Instance(jobs=jobs, machines=1, setups=setups), horizon=5, analysis="plain")
        assert sorted(starts for starts, _, _ in models(frame, encoding, NUMBER_LIMIT)) == expected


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
