"""The trusted side of certificates with hints: no hint may give a clause that cuts off a schedule."""

import hashlib
import json
import random
import shutil
from contextlib import suppress
from itertools import combinations_with_replacement, product

import pytest
from pysat.solvers import Solver

from jsppr_compile.certify.certification import check_certificate
from jsppr_compile.certify.dimacs import refutation_cnf
from jsppr_compile.certify.plain_3 import OVERLOAD, PRECEDENCE, BadHintError, Refutation
from jsppr_compile.errors import WrongAnswerError
from tests.brute_force import CORNER_CASES, optimum, solutions
from tests.certify.test_certify import CROWD, restamp
from tests.certify.test_plain_2 import PLANT
from tests.support import STORED, make_instance, need_module
from tests.tiny_shops import EACH_AND_ALL, stretched, tiny_shop

SAMPLE = STORED / "certificate-plain-3"


def accepted_hints(instance, horizon, tries=3000):
    """Every precedence at every time, and overloads drawn without regard to whether they are true."""
    formula, draw = Refutation(instance, horizon), random.Random(horizon)
    list(formula.clauses())
    times = range(-2, horizon + 3)
    hints = [(PRECEDENCE, *each) for each in product(range(len(formula.precedences)), times)]
    for number, limit in enumerate(formula.limits):
        spans = list(combinations_with_replacement(times, 2))
        for _ in range(tries if limit.draws else 0):
            draws = draw.choices(range(len(limit.draws)), k=draw.randint(1, 4))
            with suppress(BadHintError):
                formula.hinted(hint := (OVERLOAD, number, *draw.choice(spans), *draws))
                hints.append(hint)
    return hints


def assert_keeps_every_schedule(instance, horizon):
    hints = accepted_hints(instance, horizon)
    formula = Refutation(instance, horizon, hints)
    with Solver(bootstrap_with=list(formula.clauses())) as solver:
        assert solver.solve()
        for starts, _ in solutions(instance, horizon) if formula.unit == 1 and formula.starts else ():
            times = zip(formula.starts, starts, strict=True)
            fixed = [lit for start, time in times for lit in (start.from_(time), -start.from_(time + 1))]
            assert solver.solve(fixed), (instance, starts)
    return sum(hint[0] == OVERLOAD for hint in hints)


@pytest.mark.parametrize("rules", EACH_AND_ALL.values(), ids=EACH_AND_ALL)
def test_no_hint_cuts_off_a_schedule(rules):
    shops = [(shop, optimum(shop)) for shop in (tiny_shop(seed, rules, shortcuts=True) for seed in range(12))]
    assert sum(assert_keeps_every_schedule(shop, best) for shop, best in shops if best is not None) > 100


@pytest.mark.parametrize("factor", [1, 3])
def test_no_hint_cuts_off_a_schedule_of_a_corner_case(factor):
    for instance in (*CORNER_CASES.values(), CROWD, PLANT):
        if (best := optimum(instance)) is not None:
            assert_keeps_every_schedule(stretched(instance, factor), best * factor + 1)


# Draws 0 and 1 are the first operation and its peak, at levels 2 and 5. Draw 2 is the second, at 3.
PAIR = make_instance([[(0, 3, 2, 3, 1)], [(1, 3, 3)]], [(0, 4), (4, 5)])


@pytest.mark.parametrize(
    "hint",
    [
        (),
        (2, 0, 0),
        (PRECEDENCE, -1, 0),
        (PRECEDENCE, 99, 0),
        (OVERLOAD, -1, 0, 0, 0, 2),
        (OVERLOAD, 1, 0, 0, 0, 2),
        (OVERLOAD, 0, 0, 0),
        (OVERLOAD, 0, 0, 0, 0),
        (OVERLOAD, 0, 0, 0, 0, -1),
        (OVERLOAD, 0, 0, 0, 0, 3),
        (OVERLOAD, 0, 0, 0, 2, 2),
        (OVERLOAD, 0, 5, 5, 0, 1),
        (OVERLOAD, 0, -1, 0, 0, 2),
        (OVERLOAD, 0, 2, 1, 0, 2),
        (OVERLOAD, 0, 3, 4, 0, 2),
    ],
)
def test_a_hint_for_a_clause_that_the_rules_do_not_give_is_refused(hint):
    refutation_cnf(PAIR, 8, hints=[(OVERLOAD, 0, 2, 3, 0, 2)])
    with pytest.raises(BadHintError):
        refutation_cnf(PAIR, 8, hints=[hint])


def test_the_formula_never_changes():
    """Certificates depend on these bytes. Add an encoding instead of changing the digest."""
    cases = [(PLANT, 14), (stretched(PLANT, 3), 61), (CROWD, 9)]
    text = b"".join(chunk for case in cases for chunk in refutation_cnf(*case, hints=accepted_hints(*case)))
    assert (
        hashlib.sha256(text).hexdigest() == "fe3804161f198fc1bc1247e16ded0617e1253e17589a2470688e476f95f86f95"
    )


@pytest.mark.parametrize(("name", "instance"), [("plain-2", PLANT), ("plain-3", CROWD)])
def test_a_stored_certificate_still_passes(name, instance):
    need_module("cdclkit")
    folder = STORED / f"certificate-{name}"
    assert json.loads((folder / "certificate.json").read_text())["encoding"] == name
    result = check_certificate(folder, instance=instance)
    assert (result.status, result.makespan, result.evidence) == ("optimal", optimum(instance), "checked")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda lines: [lines[0], "c hint 1 0 0 0 0\n", *lines[1:]], "no clause for the hint '1 0 0 0 0'"),
        (lambda lines: [lines[0], "c hint one\n", *lines[1:]], "not the CNF"),
        (lambda lines: [lines[0], *lines[2:]], "not the CNF"),
        (lambda lines: [*lines, "-1 0\n"], "not the CNF"),
        (lambda _: [b"".join(refutation_cnf(CROWD, optimum(CROWD) - 1, hints=[])).decode()], "not accept"),
    ],
)
def test_a_changed_formula_is_rejected(change, message, tmp_path):
    need_module("cdclkit")
    formula = shutil.copytree(SAMPLE, tmp_path / "certificate") / "formula.cnf"
    formula.write_text("".join(change(formula.read_text().splitlines(keepends=True))))
    restamp(formula.parent)
    with pytest.raises(WrongAnswerError, match=message):
        check_certificate(formula.parent)
