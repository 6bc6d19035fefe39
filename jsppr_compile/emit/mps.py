"""Free MPS, in the part of it that HiGHS, CBC, GLPK, SCIP, CPLEX and Gurobi all read alike."""

from collections.abc import Iterator, Sequence

import numpy as np

from jsppr_compile.emit import mip
from jsppr_compile.emit.ahead import map_ahead
from jsppr_compile.emit.body import Body
from jsppr_compile.emit.options import Options
from jsppr_compile.emit.texts import Texts, decimal
from jsppr_compile.encode.linear.batch import MAKESPAN, Columns, Rows
from jsppr_compile.encode.linear.sample import Sample
from jsppr_compile.encode.linear.stored import ByColumns, Entries
from jsppr_compile.encode.ragged import Numbers
from jsppr_compile.presolve.frame import Frame

_ROW_TYPES = Texts.of([" L r", " G r", " E r"])
_OPEN, _CLOSE = " marker 'MARKER' 'INTORG'\n", " marker 'MARKER' 'INTEND'\n"  # around integer columns
_MARKERS = Texts.of([_CLOSE, "", _OPEN])


def estimate(frame: Frame, options: Options) -> int:
    model = mip.encoded(Sample, frame, options)
    (column_weights, columns), (row_weights, numbers, rows), (term_weights, terms) = model.parts()
    spell = mip.Spelling(model)
    sides = _entries(" rhs", numbers, rows.side).only(rows.side != 0)
    return int(
        column_weights @ (_markers(columns, 0).lengths + _bounds(spell(columns.name), columns).lengths)
        + row_weights @ (_rows(numbers, rows).lengths + sides.lengths)
        + term_weights @ _entries(spell(terms.column), terms.row, terms.coefficient).lengths
    )


def build(frame: Frame, options: Options) -> Body:
    return mip.body(ByColumns, frame, options, _text)


def _text(model: ByColumns, comments: Sequence[str]) -> Iterator[bytes]:
    spell = mip.Spelling(model)
    yield "".join(f"* {comment}\n" for comment in comments).encode("ascii")
    yield b"NAME jsppr FREE\nROWS\n N obj\n"  # without `FREE`, CBC expects fixed columns
    yield from map_ahead(lambda block: _rows(*block).joined(), model.rows())
    yield b"COLUMNS\n"
    yield from _columns(model, spell)
    yield b"RHS\n"
    yield from map_ahead(lambda block: _sides(*block), model.rows())
    yield b"BOUNDS\n"
    yield from map_ahead(lambda columns: _bounds(spell(columns.name), columns).joined(), model.columns())
    yield b"ENDATA\n"


def _columns(model: ByColumns, spell: mip.Spelling) -> Iterator[bytes]:
    integral = 0

    def marked() -> Iterator[tuple[Texts, Columns, Entries]]:
        nonlocal integral
        for columns, entries in model.matrix():
            if len(columns.name):
                yield _markers(columns, integral), columns, entries
                integral = columns.integral[-1]

    def text(block: tuple[Texts, Columns, Entries]) -> bytes:
        before, columns, (counts, rows, coefficients) = block
        names, is_makespan = spell(columns.name), columns.name == MAKESPAN
        if (in_objective := is_makespan | (counts == 0)).any():  # a column exists only by its entries
            before += (names + " obj " + decimal(model.cost * is_makespan) + "\n").only(in_objective)
        return _entries(names[np.arange(len(counts)).repeat(counts)], rows, coefficients).grouped(
            counts, before
        )

    yield from map_ahead(text, marked())
    if integral:
        yield _CLOSE.encode("ascii")


def _sides(numbers: Numbers, rows: Rows) -> bytes:
    stated = np.flatnonzero(rows.side)
    return _entries(" rhs", numbers[stated], rows.side[stated]).joined()


def _markers(columns: Columns, integral_before: int) -> Texts:
    change = np.diff(columns.integral, prepend=integral_before)
    return _MARKERS[change + 1].only(change != 0)


def _rows(numbers: Numbers, rows: Rows) -> Texts:
    return _ROW_TYPES[rows.sense] + decimal(numbers) + "\n"


def _entries(names: Texts | str, rows: Numbers, values: Numbers) -> Texts:
    return names + " r" + decimal(rows) + (" " + decimal(values) + "\n")


def _bounds(names: Texts, columns: Columns) -> Texts:
    upper = " UP bound" + names + " " + decimal(columns.highest) + "\n"
    if not columns.lowest.any():
        return upper
    return (" LO bound" + names + " " + decimal(columns.lowest) + "\n").only(columns.lowest != 0) + upper
