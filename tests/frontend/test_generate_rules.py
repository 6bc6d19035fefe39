"""The generator's options for the rules of real shops."""

import hashlib
import json
from dataclasses import replace
from itertools import product

import pytest

from jsppr_compile import InputError, add_power, generate, instance_text, read_instance, verify
from jsppr_compile.frontend.generator.dice import Dice
from jsppr_compile.frontend.generator.dispatch import dispatched
from jsppr_compile.problem.instance import RULES
from tests.support import EXAMPLES, run_cli
from tests.tiny_shops import tiny_shop

EVERY = {"alternatives": 3, "resources": 3, "setups": 2, "releases": True, "deadlines": True, "downtime": 2}


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("machines", [1, 4])
def test_an_option_adds_its_rule_and_changes_nothing_else(rule, machines):
    plain = generate(jobs=3, machines=machines, seed=5)
    shop = generate(jobs=3, machines=machines, seed=5, **{rule: EVERY[rule]})
    assert (shop.rules, shop.limits) == ((rule,), plain.limits)
    assert shop.name != plain.name
    for job, before in zip(shop.jobs, plain.jobs, strict=True):
        assert tuple(replace(each, alternatives=(), uses=(), family=None) for each in job) == before


def test_the_bytes_are_pinned_and_the_command_gives_the_same():
    text = instance_text(generate(jobs=6, machines=4, seed=2, **EVERY), "json")
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "a83606682fee226f"
    options = "--alternatives 3 --resources 3 --setups 2 --releases --deadlines --downtime 2"
    assert run_cli("generate", *f"--jobs 6 --machines 4 --seed 2 {options} -o -".split()).stdout == text


def test_setups_keep_the_triangle_inequality():
    for seed in range(20):
        shop = generate(jobs=6, machines=2, seed=seed, setups=6)
        gap = {(each.from_family, each.to_family): each.duration for each in shop.setups}
        families = {job[0].family for job in shop.jobs}
        assert len(families) == 6
        for a, b, c in product({None, *families}, families, families):
            assert gap.get((a, c), 0) <= gap.get((a, b), 0) + gap.get((b, c), 0)


@pytest.mark.parametrize(("jobs", "machines", "tightness"), [(2, 1, 1), (5, 4, 0.3), (8, 3, 3), (40, 3, 1)])
def test_the_deadlines_can_be_met(jobs, machines, tightness):
    for seed in range(8):
        shop = generate(jobs=jobs, machines=machines, seed=seed, tightness=tightness, **EVERY)
        order = sorted(Dice(seed, "deadlines").order(jobs), key=shop.release)
        assert shop.rules == RULES
        assert verify(shop, dispatched(shop, order)).feasible


def test_a_base_keeps_its_rules_and_every_alternative_gets_power():
    base = tiny_shop(3, longest=40)
    shop = add_power(base, seed=1)
    assert (shop.setups, shop.downtime, shop.releases) == (base.setups, base.downtime, base.releases)
    assert [each.name for each in shop.resources] == ["crew"]
    for job, before in zip(shop.jobs, base.jobs, strict=True):
        for each, old in zip(job, before, strict=True):
            assert [(way.duration, way.uses) for way in each.ways] == [(w.duration, w.uses) for w in old.ways]
            assert all(way.power for way in each.ways if way.duration > 1)


def test_rules_are_added_to_a_base_unless_it_has_them(tmp_path):
    base = ("generate", "--base", EXAMPLES / "flexible_3x3.fjs")
    path = run_cli(*base, "--deadlines", "-o", tmp_path).stdout.strip()
    assert read_instance(path).rules == ("alternatives", "deadlines")
    assert json.loads((tmp_path / path).read_text())["version"] == 2
    refused = run_cli(*base, "--alternatives", "2", "-o", "-")
    assert (refused.returncode, "alternatives of its own" in refused.stderr) == (2, True)


@pytest.mark.parametrize(
    "bad", [{"alternatives": 0}, {"downtime": -1}, {"setups": 4}, {"resources": 10**9}, {"releases": "no"}]
)
def test_an_impossible_option_is_refused(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        generate(jobs=3, machines=2, seed=0, **bad)
