import json
import warnings
from dataclasses import replace
from importlib.resources import files

import jsonschema
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jsppr_compile.errors import InputError
from jsppr_compile.frontend import json_document, maxima
from jsppr_compile.frontend.generate import generate
from jsppr_compile.frontend.instances.json_instance import instance_from_json, instance_to_json
from jsppr_compile.frontend.read import read_instance
from jsppr_compile.frontend.write import instance_text
from jsppr_compile.presolve.lowering import lower
from tests.brute_force import CORNER_CASES, tiny_instances
from tests.support import EXAMPLES, PAPER_2X2, make_instance

SCHEMA = json.loads((files("jsppr_compile.frontend") / "instance.schema.json").read_text())
NAMED = replace(PAPER_2X2, job_names=('a "b"\n// part 1', "Zoë # 1"), machine_names=("=1", "旋盤"))
LARGEST = make_instance([[(0, 10**9, 10**9, 10**9, 10**9)]], [(0, 0), (10**9, 10**9)])
PAPER_JSON = instance_text(PAPER_2X2, "json")


@pytest.mark.parametrize("format", ["json", "jsppr"])
@pytest.mark.parametrize("instance", [*CORNER_CASES.values(), NAMED, LARGEST])
def test_a_converted_instance_reads_back_the_same(saved, instance, format):
    with warnings.catch_warnings(action="ignore"):  # one of them has powers and no limit
        assert read_instance(saved(instance_text(instance, format), instance.name)) == instance


@settings(max_examples=50)
@given(tiny_instances(), st.integers(0, 9), st.integers(0, 9))
def test_json_is_lossless_and_obeys_the_schema(instance, time_decimals, power_decimals):
    instance = replace(instance, time_decimals=time_decimals, power_decimals=power_decimals, name="a/b")
    document = json.loads(instance_text(instance, "json"))
    assert document == instance_to_json(instance)
    jsonschema.Draft202012Validator(SCHEMA).validate(document)
    assert instance_from_json(document) == instance


def test_the_schema_is_sound_and_states_the_readers_limits():
    jsonschema.validate(json.loads((EXAMPLES / "workshop.json").read_text()), SCHEMA)
    assert SCHEMA["$defs"]["amount"]["maximum"] == maxima.LARGEST_VALUE
    assert SCHEMA["$defs"]["decimals"]["maximum"] == maxima.MOST_DECIMALS
    assert SCHEMA["properties"]["machines"]["maximum"] == maxima.MOST_OPERATIONS


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 3', "version 3 .*upgrade"),
        ('"jsppr-instance"', '"other"', '"format" must be'),
        ('"duration": 89', '"duration": -89', r"jobs\[0\]\[0\]: duration is negative"),
        ('"duration": 89', '"duration": true', "duration must be a number"),
        ('"duration": 89', '"duration": 1e10', "above the most supported"),
        ('"duration": 89, ', "", "duration must be a number, but is missing"),
        ('"power": 17', '"powr": 17', "unknown key 'powr'"),
        ('"machines": 2', '"machines": 1000000000', "more than 250,000 machines"),
        ('"machines": 2', '"machines": 2, "release": []', "unknown key 'release'"),
        ('"machines": 2', '"machines": 2, "job_names": ["a", "a"]', "2 different names"),
    ],
)
def test_the_reader_and_the_schema_both_refuse(saved, old, new, message):
    text = PAPER_JSON.replace(old, new)
    assert not jsonschema.Draft202012Validator(SCHEMA).is_valid(json.loads(text))
    with pytest.raises(InputError, match=message):
        read_instance(saved(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PAPER_JSON.replace('"power": 17', '"power": 17, "power": 1'), "given twice"),
        (PAPER_JSON.replace('"power": 17', '"power": NaN'), "must be a number"),
        (PAPER_JSON.replace('"power": 17', '"power": ' + "9" * 9999), "too many digits"),
        (PAPER_JSON.replace('"power": 17,', '"power": 17'), "line 8: this is not valid JSON"),
        (PAPER_JSON.replace('"machines": 2', '"machines": 1'), "machine 1 does not exist"),
        (PAPER_JSON.replace('"start": 44', '"start": 99'), r"limits\[2\]: .*out of order"),
        (PAPER_JSON[:-3], "cut off"),
        ("[" * 100_000, "nested too deeply"),
        ("[" + "[]," * 1_100_000, "lists and objects"),
        ('{"starts": [[0]]}', "this is a schedule"),
    ],
    ids=lambda value: value[:20],
)
def test_what_the_schema_cannot_see_is_refused_too(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_instance(saved(text))


def test_json_as_typed_is_read(saved):
    text = "// ours\n" + PAPER_JSON.replace("75}", '"75",} /* last */,').replace(' "jobs', '\xa0"Jobs')
    assert read_instance(saved(text, "paper_2x2.json")) == PAPER_2X2


def test_the_published_layout_refuses_decimals():
    with pytest.raises(InputError, match=r"whole numbers only, not 1\.5"):
        instance_text(read_instance(EXAMPLES / "workshop.json"), "jsppr")


def test_100_000_operations_are_read(saved):
    instance = generate(jobs=2000, machines=50, seed=0)
    assert read_instance(saved(instance_text(instance, "jsppr"), instance.name)) == instance


@pytest.mark.parametrize(
    "name",
    ["paper_2x2.txt", "jsplib_4x3.txt", "taillard_4x3.txt", "workshop.csv", "workshop.json", "workshop.xlsx"],
)
def test_every_layout_holds_the_limit_on_operations(monkeypatch, name):
    monkeypatch.setattr(maxima.require_count, "__defaults__", (None, 3))
    with pytest.raises(InputError, match=r"more than 3 (operations|rows)"):
        read_instance(EXAMPLES / name)


def test_a_byte_like_a_backslash_does_not_break_json(saved):
    shop = read_instance(saved(PAPER_JSON.replace("paper", "表").encode("cp932")))
    assert shop == read_instance(saved(PAPER_JSON))


def test_a_table_in_seconds_is_as_small_a_shop_as_one_in_hours(saved):
    table = "job,machine,duration,power\nA,Saw,{},{}\nB,Mill,{},{}\n"
    hours = lower(read_instance(saved(table.format(1.5, 2, 2, 3)), limit=4))
    seconds = lower(read_instance(saved(table.format(5400, 2000, 7200, 3000)), limit=4000))
    assert (seconds.duration, seconds.uses) == (hours.duration, hours.uses)
    assert list(hours.duration) == [3, 4]


def test_odd_spaces_in_json_are_tidied_in_bulk(saved, monkeypatch):
    calls = []
    monkeypatch.setattr(json_document, "plain_spaces", lambda text: calls.append(text) or " ")
    text = PAPER_JSON.replace(' "jobs', "\xa0 " * 1000 + '"jobs').replace("75}", "75\xa0,}")
    assert (read_instance(saved(text, "paper_2x2.json")), len(calls)) == (PAPER_2X2, 1)


def test_json_is_refused_at_the_first_object_too_many(saved, monkeypatch):
    monkeypatch.setattr("jsppr_compile.frontend.maxima.MOST_JSON_OBJECTS", 3)
    with pytest.raises(InputError, match="more than 3 objects"):
        read_instance(saved(PAPER_JSON[:-3]))
