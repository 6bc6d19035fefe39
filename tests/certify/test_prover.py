import json
from dataclasses import replace

import pytest
from hypothesis import given, settings

from jsppr_compile import solve
from jsppr_compile.certify.certification import certify, check_certificate
from jsppr_compile.certify.plain_3 import Refutation
from jsppr_compile.certify.prover import layout
from jsppr_compile.certify.prover.kernel import search
from jsppr_compile.certify.prover.prover import KERNEL, Prover
from jsppr_compile.errors import WrongAnswerError
from tests.brute_force import CORNER_CASES, optimum, tiny_instances
from tests.certify.test_certify import CROWD
from tests.certify.test_plain_2 import PLANT
from tests.search.interpreted import interpret
from tests.support import make_instance, need_module, published
from tests.tiny_shops import EACH_AND_ALL, stretched, tiny_shop


def propagates_to_a_conflict(clauses, true):
    while True:
        rests = [{lit for lit in each if -lit not in true} for each in clauses if true.isdisjoint(each)]
        units = {lit for rest in rests if len(rest) == 1 for lit in rest}
        if not all(rests) or any(-lit in units for lit in units):
            return True
        if not units:
            return False
        true |= units


def assert_refutes(instance, horizon):
    """Checks each lemma by unit propagation, and returns how many there are."""
    prover = Prover(instance, horizon)
    assert prover.refute()
    clauses = [set(each) for each in Refutation(instance, horizon, list(prover.hints())).clauses()]
    lines = b"".join(prover.proof()).decode().splitlines()
    for line in lines:
        clause = set(map(int, line.removeprefix("d ").split()[:-1]))
        if line.startswith("d "):
            clauses.remove(clause)
        else:
            assert propagates_to_a_conflict(clauses, {-lit for lit in clause}), (instance, line)
            clauses.append(clause)
    assert lines[-1] == "0"
    return sum(not line.startswith("d ") for line in lines)


def assert_turns_at(instance, best):
    if best is None:
        return assert_refutes(instance, instance.safe_horizon)
    with pytest.raises(WrongAnswerError, match="found a schedule"):
        Prover(instance, best).refute()
    return assert_refutes(instance, best - 1)


@settings(max_examples=150)
@given(tiny_instances())
def test_it_agrees_with_brute_force(instance):
    assert_turns_at(instance, optimum(instance))


@pytest.mark.parametrize("rules", EACH_AND_ALL.values(), ids=EACH_AND_ALL)
def test_it_agrees_with_brute_force_on_each_rule(rules):
    lemmas = []
    for seed in range(25):
        shop, factor = tiny_shop(seed, rules, shortcuts=True), 1 + seed % 3
        best = optimum(shop)
        lemmas.append(assert_turns_at(stretched(shop, factor), best and best * factor))
    assert max(lemmas) > 5


def test_no_index_strays(monkeypatch):
    shops = [(each, optimum(each)) for each in (*CORNER_CASES.values(), CROWD, PLANT)]
    shops += [(each, solve(each).makespan) for each in (tiny_shop(seed, jobs=5) for seed in range(12))]
    shops.append(published("3_5"))
    interpret(monkeypatch, [KERNEL])
    monkeypatch.setattr(search, "REDUCTION_INTERVAL", 5)
    monkeypatch.setattr(search, "RESTART_INTERVAL", 7)
    assert max(assert_turns_at(*each) for each in shops) > 20


@pytest.mark.parametrize("room", [0, 30, 100, 300])
def test_no_index_strays_when_the_memory_is_full(room, monkeypatch):
    instance, best = published("3_5")
    interpret(monkeypatch, [KERNEL])
    monkeypatch.setattr(layout, "ROOM", room)
    assert not Prover(instance, best - 1).refute()


def test_a_published_optimum_that_takes_thousands_of_conflicts(tmp_path):
    need_module("cdclkit")
    instance, best = published("5_8")
    made, checked = certify(instance, tmp_path), check_certificate(tmp_path)
    assert (made.solver, checked.makespan, checked.evidence) == ("jsppr", best, "checked")
    assert (tmp_path / "proof.drat").read_text().count("\n") > 2000


def test_a_sat_solver_takes_over_when_the_memory_is_full(tmp_path, monkeypatch):
    need_module("cdclkit")
    monkeypatch.setattr(layout, "ROOM", 0)
    named = certify(CROWD, tmp_path / "named", prover="jsppr")
    assert named.evidence != "checked" and "too large for jsppr" in named.message
    assert not (tmp_path / "named").exists()
    made = certify(CROWD, tmp_path / "any")
    assert made.solver != "jsppr" and check_certificate(tmp_path / "any").evidence == "checked"
    assert json.loads((tmp_path / "any" / "certificate.json").read_text())["encoding"] == "plain-1"


def test_numbers_past_a_machine_word():
    jobs = [[(0, 2, 2**61)], [(1, 3, 2**61)]]
    assert not Prover(make_instance(jobs, [(0, 2**61)]), 4).refute()
    late = replace(CROWD.limits[-1], start=2**62, limit=2**62)
    assert_turns_at(replace(CROWD, limits=[*CROWD.limits, late]), optimum(CROWD))


def test_it_can_be_stopped():
    calls = []

    def pulse():
        calls.append(None)
        if len(calls) == 5:
            raise KeyboardInterrupt

    instance, best = published("4_10")
    with pytest.raises(KeyboardInterrupt):
        Prover(instance, best - 1, pulse).refute()
