"""A linear model is the same in both formats, however it is cut into batches and wherever it waits."""

import re
from collections import Counter, defaultdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from jsppr_compile import compile_instance, generate
from jsppr_compile.emit.texts import Texts, decimal
from jsppr_compile.encode import spool
from jsppr_compile.encode.linear import model, sorter

PLANT = generate(jobs=5, machines=4, seed=2, alternatives=3, resources=2, setups=3, releases=True, downtime=2)


def from_lp(text):
    """The rows without their names, each column's bounds, and the integer columns."""
    _, rows, bounds, general, _ = re.split(r"(?m)^(?:Subject To|Bounds|General|End)$", text)
    found = Counter()
    for terms, sense, side in re.findall(r"r\d+:([^=<>]*)([<>]?=) (-?\d+)", rows):
        pairs = re.findall(r"([+-]) (\d+) (\w+)", terms)
        found[tuple(sorted((name, int(sign + n)) for sign, n, name in pairs)), sense, int(side)] += 1
    ranges = {
        name: (int(low), int(high)) for low, name, high in re.findall(r"(\S+) <= (\w+) <= (\S+)", bounds)
    }
    return found, ranges, set(general.split())


def from_mps(text):
    parts = re.split(r"(?m)^(?:ROWS|COLUMNS|RHS|BOUNDS|ENDATA)$", text)[1:5]
    rows, columns, sides, bounds = ([line.split() for line in part.strip().splitlines()] for part in parts)
    terms, integers, inside, order = defaultdict(list), set(), False, []
    for name, row, value in columns:
        if name == "marker":
            inside = value == "'INTORG'"
            continue
        terms[row].append((name, int(value)))
        integers.update([name] * inside)
        order += [name] * (order[-1:] != [name])
    assert len(order) == len(set(order)), "a column's entries stand together"
    side, senses = {row: int(value) for _, row, value in sides}, {"L": "<=", "G": ">=", "E": "="}
    found = Counter((tuple(sorted(terms[row])), senses[kind], side.get(row, 0)) for kind, row in rows[1:])
    lows = {name: int(value) for kind, _, name, value in bounds if kind == "LO"}
    return (
        found,
        {name: (lows.get(name, 0), int(up)) for kind, _, name, up in bounds if kind == "UP"},
        integers,
    )


def model_of(instance, format, encoding):
    artifact = compile_instance(instance, format, encoding=encoding, analysis="plain")
    return (from_lp if format == "lp" else from_mps)(b"".join(artifact.chunks()).decode())


@pytest.mark.parametrize(
    ("instance", "encoding"),
    [
        (PLANT, "event"),
        (generate(jobs=5, machines=3, seed=1), "event"),
        (generate(jobs=4, machines=3, seed=1), "paper"),
    ],
)
def test_formats_and_batches_give_one_model(instance, encoding, monkeypatch):
    whole = model_of(instance, "lp", encoding)
    assert whole[0].total() > 50
    assert model_of(instance, "mps", encoding) == whole
    monkeypatch.setattr(model, "BATCH", 150)
    monkeypatch.setattr(sorter, "RUN", 100)
    monkeypatch.setattr(sorter, "PAGE", 7)
    monkeypatch.setattr(spool, "MEMORY", 1000)
    assert model_of(instance, "lp", encoding) == model_of(instance, "mps", encoding) == whole


@given(st.lists(st.tuples(st.text("ab_ \n", max_size=20), st.integers(-(10**15), 10**15)), min_size=1))
def test_texts_are_spelled_as_python_does(items):
    words, values = zip(*items, strict=True)
    texts = Texts.of(words) + decimal(np.array(values)) + " and so on\n"
    assert texts.joined().decode() == "".join(f"{word}{value} and so on\n" for word, value in items)
