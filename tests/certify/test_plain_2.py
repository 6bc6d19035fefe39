import hashlib
import json
from dataclasses import replace

import pytest
from pysat.solvers import Solver

from jsppr_compile import Alternative, Downtime, Instance, LimitStep, Operation, Resource, Setup
from jsppr_compile.certify import plain_1, plain_2
from jsppr_compile.certify.certification import certify, check_certificate
from jsppr_compile.certify.dimacs import encoding_for, refutation_cnf
from jsppr_compile.errors import InputError, WrongAnswerError
from jsppr_compile.files.bundle import sha256
from tests.brute_force import CORNER_CASES, optimum
from tests.support import PAPER_2X2, make_instance, need_module, public_data, run_cli
from tests.tiny_shops import EACH_AND_ALL, has_shortcut, stretched, tiny_shop

PLANT = Instance(
    name="plant",
    machines=3,
    jobs=[
        [
            Operation(machine=0, duration=4, power=3, extra_power=2, peak_duration=1, uses={"crew": 1}),
            Operation(
                family="red",
                alternatives=[
                    Alternative(machine=1, duration=6, power=4),
                    Alternative(machine=2, duration=3, power=8, uses={"crew": 2}),
                ],
            ),
        ],
        [Operation(family="white", machine=1, duration=2, power=4), Operation(machine=0, duration=0)],
        [Operation(family="red", machine=1, duration=2, power=3), Operation(machine=1, duration=1, power=2)],
    ],
    limits=[LimitStep(start=0, limit=9)],
    resources=[
        Resource(name="crew", limits=[LimitStep(start=0, limit=2), LimitStep(start=8, limit=1)]),
        Resource(name="hall", machines=[1, 2], limits=[LimitStep(start=0, limit=8)]),
    ],
    setups=[
        Setup(from_family="red", to_family="white", duration=5),
        Setup(machine=1, from_family=None, to_family="red", duration=2),
    ],
    releases=[0, 3, 0],
    deadlines=[20, None, None],
    downtime=[Downtime(machine=1, start=5, end=7)],
)


def satisfiable(instance, horizon):
    with Solver(bootstrap_with=list(plain_2.Refutation(instance, horizon).clauses())) as solver:
        return solver.solve()


def assert_turns_at_the_optimum(instance, factor=1):
    best, instance = optimum(instance), stretched(instance, factor)
    if best is None:
        assert not satisfiable(instance, instance.safe_horizon), instance
    else:
        answers = [
            satisfiable(instance, horizon) for horizon in (best * factor + step for step in (-1, 0, 3))
        ]
        assert answers == [False, True, True], instance
    return best


@pytest.mark.parametrize("rules", EACH_AND_ALL.values(), ids=EACH_AND_ALL)
def test_it_agrees_with_brute_force(rules):
    optima = [assert_turns_at_the_optimum(tiny_shop(seed, rules), 1 + seed % 3) for seed in range(25)]
    assert None in optima and any(optima)


@pytest.mark.parametrize("rules", [("setups",), ("setups", "alternatives"), EACH_AND_ALL["all"]])
def test_setups_that_break_the_triangle_inequality(rules):
    shops = list(filter(has_shortcut, (tiny_shop(seed, rules, shortcuts=True) for seed in range(50))))
    assert len(shops) >= 10
    for shop in shops[:15]:
        assert_turns_at_the_optimum(shop)


@pytest.mark.parametrize("instance", [*CORNER_CASES.values(), PLANT], ids=[*CORNER_CASES, "plant"])
def test_corner_cases(instance):
    assert_turns_at_the_optimum(instance)


def test_a_shortcut_through_two_operations():
    """Only a, b, c, d in this order needs no setup. Neither b nor c is a shortcut from a to d by itself."""
    setups = [
        Setup(from_family=one, to_family=other, duration=9)
        for one in "abcd"
        for other in "abcd"
        if one + other not in "abcd"
    ]
    jobs = [[Operation(machine=0, duration=1, family=family)] for family in "dcba"]
    assert assert_turns_at_the_optimum(Instance(jobs=jobs, machines=1, setups=setups)) == 4


EVEN = Instance(jobs=[[Operation(machine=0, duration=2, family="a", power=1)] * 2], machines=1)
STEPS = [LimitStep(start=0, limit=0), LimitStep(start=1, limit=1)]


@pytest.mark.parametrize(
    "odd_time",
    [
        {"releases": [1]},
        {"downtime": [Downtime(machine=0, start=0, end=1)]},
        {"setups": [Setup(from_family="a", to_family="a", duration=1)]},
        {"setups": [Setup(from_family=None, to_family="a", duration=1)]},
        {"resources": [Resource(name="hall", machines=[0], limits=STEPS)]},
    ],
)
def test_every_kind_of_time_counts_in_the_common_factor(odd_time):
    assert assert_turns_at_the_optimum(replace(EVEN, **odd_time)) == 5


def test_plain_1_keeps_the_papers_problem_and_refuses_all_else():
    assert encoding_for(PAPER_2X2) is plain_1
    for instance in (EVEN, PLANT, make_instance([[(0, 1)]], releases=[1])):
        assert encoding_for(instance) is plain_2
        with pytest.raises(InputError, match="plain-1 does not take"):
            plain_1.Refutation(instance, 9)


def test_the_formula_never_changes():
    """Certificates depend on these bytes. Add an encoding instead of changing the digest."""
    cases = [(PLANT, 14), (PLANT, 3), (stretched(PLANT, 3), 61)]
    text = b"".join(chunk for case in cases for chunk in refutation_cnf(*case))
    assert (
        hashlib.sha256(text).hexdigest() == "223e0f95cf39d79b9a6011220441597fd5be923e4d8e5735f43d728497cd4000"
    )


@pytest.mark.parametrize(
    "instance", [PLANT, replace(PLANT, deadlines=[7, 5, 5])], ids=["optimal", "infeasible"]
)
@pytest.mark.parametrize(("prover", "encoding"), [("pysat", "plain-2"), (None, "plain-3")])
def test_a_certificate_of_a_shop_with_every_rule(instance, prover, encoding, tmp_path):
    need_module("cdclkit")
    made = certify(instance, tmp_path, prover=prover)
    checked = check_certificate(tmp_path, instance=instance)
    assert made.evidence == checked.evidence == "checked"
    assert made.makespan == checked.makespan == optimum(instance)
    index = json.loads((tmp_path / "certificate.json").read_text())
    assert (index["version"], index["encoding"]) == (2, encoding)
    with pytest.raises(WrongAnswerError, match="another instance"):
        check_certificate(tmp_path, instance=replace(instance, downtime=()))

    # The proof is about the stricter shop, and must not pass for one with a rule taken away.
    path = tmp_path / "instance.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"deadlines": [None] * 3, "downtime": []}))
    index["sha256"]["instance.json"] = sha256(path)
    (tmp_path / "certificate.json").write_text(json.dumps(index))
    with pytest.raises(WrongAnswerError, match=r"not (the|a) CNF"):
        check_certificate(tmp_path)


def test_a_published_flexible_shop_is_certified(tmp_path):
    need_module("cdclkit")
    shop = public_data("flexible/mk01.txt")
    done = run_cli("certify", shop, "-o", tmp_path / "mk01", "--json", timeout=600)
    result = json.loads(done.stdout)
    assert (result["status"], result["makespan"], result["evidence"]) == ("optimal", 40, "checked")
