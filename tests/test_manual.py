"""The manual's examples run as they are written."""

import re
import shutil
import subprocess
import sys

import pytest

import jsppr_compile
from jsppr_compile.cli.main import COMMANDS
from tests.support import ROOT, need_program, run_cli

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)


@pytest.fixture
def checkout(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    return tmp_path


# `make` and `pip` lines are the subject of test_install.py.
@pytest.mark.parametrize(
    "script",
    [
        each
        for each in blocks("README.md", "sh") + blocks("docs/tradeoff.md", "sh")
        if each.startswith("jsppr-")
    ],
)
def test_readme_commands(script, checkout):
    if "clasp" in script:
        need_program("clasp")
    done = subprocess.run(["sh", "-ec", script], cwd=checkout, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert done.stdout


def test_the_walk_through_prints_what_it_shows(checkout):
    script = "".join(blocks("docs/planning.md", "sh"))
    done = subprocess.run(["sh", "-ec", script], cwd=checkout, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    shown = "".join(blocks("docs/planning.md", "text")).splitlines()
    printed = (done.stdout + done.stderr).splitlines()
    # Several plans are optimal, so the rows of one may differ.
    assert [line for line in shown if line not in printed and not re.match(r"  [A-Z.]", line)] == []
    assert {path.name for path in (checkout / "out").iterdir()} == {"plan.xlsx", "plan.svg", "curve.svg"}


@pytest.mark.parametrize("page", ["README.md", "docs/api.md"])
def test_python_examples(page, checkout):
    program = "".join(blocks(page, "python"))
    assert program
    done = subprocess.run([sys.executable, "-c", program], cwd=checkout, capture_output=True, check=False)
    assert done.returncode == 0, done.stderr.decode()


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example(command):
    assert re.search(r"Examples?:(\n .*)*jsppr-compile ", run_cli(command, "--help").stdout)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([\w./-]+)[#)]", page.read_text()):
        assert (page.parent / target).exists(), target


def test_every_public_name_exists_and_is_documented():
    manual = (ROOT / "docs" / "api.md").read_text()
    for name in jsppr_compile.__all__:
        assert getattr(jsppr_compile, name).__name__ == name
        assert re.search(rf"\b{name}\b", manual), name
