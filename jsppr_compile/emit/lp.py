"""The LP format, in the part of it that HiGHS, CBC, GLPK, SCIP, CPLEX and Gurobi all read alike."""

from collections.abc import Iterator, Sequence

import numpy as np

from jsppr_compile.emit import mip
from jsppr_compile.emit.ahead import map_ahead
from jsppr_compile.emit.body import Body
from jsppr_compile.emit.options import Options
from jsppr_compile.emit.texts import Texts, decimal
from jsppr_compile.encode.linear.batch import MAKESPAN, Columns, Rows
from jsppr_compile.encode.linear.model import LinearModel
from jsppr_compile.encode.linear.sample import Sample
from jsppr_compile.encode.linear.stored import ByRows, Entries
from jsppr_compile.encode.ragged import Numbers, changes, edges_of, ragged
from jsppr_compile.presolve.frame import Frame

# Keeps every line under 255 characters.
TERMS_PER_LINE = 5
_NEXT_LINE = "\n "
_SIGNS = Texts.of([" + ", " - ", f"{_NEXT_LINE} + ", f"{_NEXT_LINE} - "])
_SENSES = Texts.of([" <= ", " >= ", " = "])


def estimate(frame: Frame, options: Options) -> int:
    model = mip.encoded(Sample, frame, options)
    (column_weights, columns), (row_weights, numbers, rows), (term_weights, terms) = model.parts()
    spell = mip.Spelling(model)
    names, counts = spell(columns.name), np.diff(np.flatnonzero(changes(terms.row)), append=len(terms.row))
    return int(
        _terms(spell, _objective(model)).lengths.sum()
        + column_weights @ (_bounds(names, columns).lengths + _general(names, columns).lengths)
        + row_weights @ (_label(numbers).lengths + _side(rows).lengths)
        + term_weights @ _terms(spell, Entries(counts, terms.column, terms.coefficient)).lengths
    )


def build(frame: Frame, options: Options) -> Body:
    return mip.body(ByRows, frame, options, _text)


def _text(model: ByRows, comments: Sequence[str]) -> Iterator[bytes]:
    spell = mip.Spelling(model)
    yield "".join(f"\\ {comment}\n" for comment in comments).encode("ascii")
    yield b"Minimize\n obj:" + _terms(spell, _objective(model)).joined() + b"\nSubject To\n"
    yield from map_ahead(lambda block: _rows(spell, *block), model.matrix())
    yield b"Bounds\n"
    yield from map_ahead(lambda columns: _bounds(spell(columns.name), columns).joined(), model.columns())
    yield b"General\n"
    yield from map_ahead(lambda columns: _general(spell(columns.name), columns).joined(), model.columns())
    yield b"End\n"


def _objective(model: LinearModel) -> Entries:
    """GLPK's solutions have no names, and number the columns by their first appearance: here."""
    return Entries(np.array([len(model.leading)]), model.leading, model.cost * (model.leading == MAKESPAN))


def _rows(spell: mip.Spelling, numbers: Numbers, rows: Rows, entries: Entries) -> bytes:
    return _terms(spell, entries).grouped(entries.counts, _label(numbers), _side(rows))


def _terms(spell: mip.Spelling, entries: Entries) -> Texts:
    sign = (entries.coefficient < 0).astype(np.int64)
    long = np.flatnonzero(entries.counts > TERMS_PER_LINE)
    row, line = ragged((entries.counts[long] - 1) // TERMS_PER_LINE)
    sign[edges_of(entries.counts)[long][row] + (line + 1) * TERMS_PER_LINE] += 2
    return _SIGNS[sign] + decimal(np.abs(entries.coefficient)) + spell(entries.crossed)


def _label(numbers: Numbers) -> Texts:
    return " r" + decimal(numbers) + ":"


def _side(rows: Rows) -> Texts:
    return _SENSES[rows.sense] + decimal(rows.side) + "\n"


def _bounds(names: Texts, columns: Columns) -> Texts:
    return " " + decimal(columns.lowest) + " <=" + names + " <= " + decimal(columns.highest) + "\n"


def _general(names: Texts, columns: Columns) -> Texts:
    return (names + "\n").only(columns.integral == 1)
