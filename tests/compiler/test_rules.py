"""An encoding refuses the rules that it does not take, by name and before the analysis."""

from dataclasses import replace

import pytest

from jsppr_compile import Downtime, InputError, Instance, Operation, Setup, compile_instance, survey
from jsppr_compile.compiler import compile as compiler
from jsppr_compile.compiler.formats import FORMATS, Encoding
from jsppr_compile.errors import JspprWarning
from jsppr_compile.frontend.write import instance_text
from tests.support import PAPER_2X2, run_cli
from tests.tiny_shops import tiny_shop

DATED = replace(PAPER_2X2, releases=[0, 3], downtime=[Downtime(machine=0, start=1, end=2)])


def paint_shop(before):
    """In tenths. Rinsing is quicker than the setup from `before` to white."""
    return Instance(
        jobs=[[Operation(machine=0, duration=10, family=family)] for family in ("red", "clear", "white")],
        machines=1,
        job_names=["door", "rinse", "lid"],
        machine_names=["booth"],
        time_decimals=1,
        setups=[Setup(from_family=before, to_family="white", duration=55)],
    )


@pytest.fixture
def no_analysis(monkeypatch):
    monkeypatch.setattr(compiler, "build_frame", lambda *_, **__: pytest.fail("the analysis ran"))


@pytest.mark.parametrize("format", FORMATS)
def test_paper_names_the_rules_and_an_encoding_that_takes_them(format, no_analysis):
    default = FORMATS[format].encodings[0].name
    with pytest.raises(InputError, match=f"does not take releases or downtime. Use --encoding {default}$"):
        compile_instance(DATED, format, encoding="paper")
    with pytest.raises(InputError, match="alternatives, resources, setups, releases, deadlines or downtime"):
        compile_instance(tiny_shop(1), format, encoding="paper")


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize(("before", "words"), [("red", "job door operation 0"), (None, "time 0")])
def test_a_shortcut_is_refused_in_the_users_names(format, before, words, no_analysis):
    message = (
        f"on machine booth, the setup from {words} to job lid operation 0 takes 5.5, but going through "
        "job (rinse|door) operation 0 takes only 1. Use solve .* --solver cpsat"
    )
    with pytest.raises(InputError, match=message):
        compile_instance(paint_shop(before), format)


def test_the_default_gives_way_only_to_an_encoding_that_takes_the_rules(monkeypatch):
    grid, _, *others = FORMATS["opb"].encodings
    encodings = (grid, Encoding("slots", rules=()), *others)
    monkeypatch.setitem(FORMATS, "opb", replace(FORMATS["opb"], encodings=encodings))
    monkeypatch.setattr(compiler, "estimate", lambda _, options: 200 if options.encoding == "grid" else 50)
    for instance, expected in ((PAPER_2X2, "slots"), (DATED, "event")):
        with pytest.warns(JspprWarning, match=f"using {expected}"):
            compile_instance(instance, "opb", max_size=100)


def test_a_survey_shows_the_rules_and_the_refusals():
    found = survey(DATED).to_json()
    assert found["rules"] == ["releases", "downtime"]
    for each in found["artifacts"]:
        refused = each["encoding"] == "paper"
        assert (each["bytes"] is None, "releases or downtime" in (each["refusal"] or "")) == (
            refused,
            refused,
        )


def test_info_says_how_much_of_each_rule_there_is(tmp_path):
    (path := tmp_path / "shop.json").write_text(instance_text(replace(DATED, deadlines=[900, 900]), "json"))
    shown = run_cli("info", path).stdout
    assert shown.count("the paper encoding does not take") == 1
    assert (
        "rules:       releases (for 1 of 2 jobs)\n"
        "             deadlines (for 2 of 2 jobs)\n"
        "             downtime (on 1 of 2 machines)\n"
    ) in shown
