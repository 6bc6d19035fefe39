"""Version 2 of the JSON instance."""

import json
from dataclasses import replace
from importlib.resources import files

import jsonschema
import pytest

from jsppr_compile import InputError, instance_text, read_instance
from jsppr_compile.frontend.instances.json_instance import instance_from_json, instance_version
from tests.support import PAPER_2X2
from tests.tiny_shops import EACH_AND_ALL, tiny_shop

SCHEMA = jsonschema.Draft202012Validator(
    json.loads((files("jsppr_compile.frontend") / "instance.schema.json").read_text())
)
SHOP = """{"format": "jsppr-instance", "version": 2, "machines": 2,
 "jobs": [[{"machine": 0, "duration": 4, "power": 3, "uses": {"Air": 0.25}}],
          [{"family": "oak", "alternatives": [{"machine": 0, "duration": 6},
                                             {"machine": 1, "duration": 3}]}]],
 "resources": [{"name": "Air", "limits": [{"start": 0, "limit": 2}]},
               {"name": "shed", "machines": [1], "limits": [{"start": 0, "limit": 8}]}],
 "setups": [{"from": null, "to": "oak", "duration": 5}],
 "releases": [0, 7], "deadlines": [20, null],
 "downtime": [{"machine": 1, "start": 9, "end": 11}]}"""


@pytest.mark.parametrize("rules", EACH_AND_ALL)
def test_each_rule_reads_back_the_same_and_obeys_the_schema(rules):
    for seed in range(6):
        shop = tiny_shop(seed, EACH_AND_ALL[rules])
        resources = [each if each.machines else replace(each, decimals=seed) for each in shop.resources]
        shop = replace(shop, time_decimals=seed % 3, power_decimals=seed % 2, resources=resources)
        document = json.loads(instance_text(shop, "json"))
        SCHEMA.validate(document)
        assert instance_from_json(document) == shop


def test_only_a_shop_with_a_new_key_is_version_2():
    first, second = PAPER_2X2.jobs
    with_family = replace(PAPER_2X2, jobs=[first, [replace(each, family="oak") for each in second]])
    dated = replace(PAPER_2X2, deadlines=[None, 0])
    assert list(map(instance_version, [PAPER_2X2, with_family, dated])) == [1, 2, 2]
    for shop, rule in ((with_family, "families"), (dated, "deadlines")):
        with pytest.raises(InputError, match=f"no place for this shop's {rule}"):
            instance_text(shop, "jsppr")


@pytest.mark.parametrize(
    "time", ['"duration": 5', '"duration": 3', "[0, 7", "[20", '"start": 9', '"end": 11']
)
def test_decimals_in_any_time_scale_all_times(saved, time):
    shop = read_instance(saved(SHOP.replace(time, time + ".5")))
    assert (shop.time_decimals, shop.jobs[0][0].duration) == (1, 40)
    assert time + ".5" in instance_text(shop, "json")


def test_families_that_look_alike_get_a_warning(saved):
    with pytest.warns(match="'oak' and 'Oak' are different families"):
        read_instance(saved(SHOP.replace('"family": "oak"', '"family": "Oak"')))


def test_a_resource_has_its_own_decimals_and_a_group_of_machines_those_of_the_power(saved):
    shop = read_instance(saved(SHOP.replace('"limit": 8', '"limit": 8.5')))
    assert [(each.decimals, each.limits[0].limit) for each in shop.resources] == [(2, 200), (0, 85)]
    assert (shop.jobs[0][0].uses, shop.jobs[0][0].power) == ((("Air", 25),), 30)


@pytest.mark.parametrize(
    ("old", "new", "message", "schema_sees_it"),
    [
        ('"version": 2', '"version": 1', 'write "version": 2', True),
        ('{"Air"', '{"air"', r"jobs\[0\]\[0\]: it uses 'air', which is not among", False),
        ('{"Air"', '{"shed"', r"jobs\[0\]\[0\]: .*limits the power", False),
        ('"oak", "alt', '"oak", "power": 1, "alt', r'jobs\[1\]\[0\]: .*"power" belongs in each', True),
        ('"duration": 6', '"duration": 6, "family": "a"', r"\[0\].alternatives\[0\] has the unknown", True),
        ('1, "duration": 3', '2, "duration": 3', r"jobs\[1\]\[0\].alternatives\[1\]: machine 2", False),
        ('"shed"', '"Air"', r"resources\[1\]: an earlier resource", False),
        ("[1]", "[]", r'resources\[1\]: "machines" is empty', True),
        ('[{"start": 0, "limit": 2}]', "[]", r"resources\[0\]: .*at least one step", True),
        ('0, "limit": 2', '1, "limit": 2', r"resources\[0\].limits\[0\]: the limit begins", False),
        ('"from": null, ', "", r'setups\[0\]: "from" is missing', True),
        ("5}]", '5}, {"from": null, "to": "oak", "duration": 6}]', r"setups\[1\]: .*6 here, but 5", False),
        ("[0, 7]", "[0]", "an entry for each of the 2 jobs", False),
        ("[20", "[-20", r"deadlines\[0\] is negative", True),
        ('"end": 11', '"end": 8', r"downtime\[0\]: .*before it starts", False),
        ("0.25", "10000.000000001", "amounts of 'Air' with 9 decimals", False),
    ],
)
def test_a_contradiction_is_refused_with_its_place(saved, old, new, message, schema_sees_it):
    text = SHOP.replace(old, new)
    assert SCHEMA.is_valid(json.loads(text)) != schema_sees_it
    with pytest.raises(InputError, match=message):
        read_instance(saved(text))
