"""What release 0.1.0 offered stays. Never write its `interface.json` again: a new release adds its own."""

import json
import subprocess
import sys

import pytest

import jsppr_compile
from tests.interface import interface
from tests.support import STORED

RELEASED = json.loads((STORED / "release-0.1.0/interface.json").read_text())


def breaks(released, current):
    for name, parameters in released.items():
        if name not in current:
            yield f"{name} is gone"
            continue
        for parameter, facts in parameters.items():
            now = current[name].get(parameter)
            if now is None or not facts.items() <= now.items() or facts.get("switch") != now.get("switch"):
                yield f"{name}: {parameter} was {facts}, and is {now}"
        for parameter, facts in current[name].items():
            if parameter not in parameters and "default" not in facts:
                yield f"{name}: {parameter} is new and required"


def test_released_names_parameters_and_flags_keep_working():
    assert list(breaks(RELEASED, interface())) == []


@pytest.mark.parametrize(
    "current",
    [
        {},
        {"f": {}},
        {"f": {"a": {"place": 1, "default": "1"}}},
        {"f": {"a": {"place": 0, "default": "2"}}},
        {"f": {"a": {"place": 0, "default": "1"}, "b": {}}},
    ],
)
def test_each_kind_of_break_is_noticed(current):
    assert list(breaks({"f": {"a": {"place": 0, "default": "1"}}}, current))


def test_errors_keep_their_bases_and_exit_codes():
    codes = {"WrongAnswerError": 1, "InputError": 2, "SolverError": 3}
    for name, code in codes.items():
        error = getattr(jsppr_compile, name)
        assert issubclass(error, jsppr_compile.JspprError) and error.exit_code == code
    assert issubclass(jsppr_compile.InputError, ValueError)


@pytest.mark.parametrize(
    "first",
    [
        "import jsppr_compile.certify.certification, jsppr_compile.explain.explanation",
        "from jsppr_compile import certify, explain",
        "from jsppr_compile import check_certificate, inventory",
    ],
)
def test_the_functions_are_not_hidden_by_the_packages_of_their_names(first):
    program = f"""{first}
import jsppr_compile
from jsppr_compile import certify, explain
from jsppr_compile.certify.certification import certify as real_certify
from jsppr_compile.explain.explanation import explain as real_explain
assert certify is jsppr_compile.certify is real_certify
assert explain is jsppr_compile.explain is real_explain
"""
    subprocess.run([sys.executable, "-c", program], check=True, timeout=120)
