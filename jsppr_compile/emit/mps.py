"""Free MPS, in the part of it that HiGHS, CBC, GLPK, SCIP, CPLEX and Gurobi all read alike."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from jsppr_compile.emit import mip
from jsppr_compile.emit.body import Body
from jsppr_compile.emit.options import Options
from jsppr_compile.encode.linear.model import MAKESPAN, LinearModel
from jsppr_compile.presolve.frame import Frame

_ROW_TYPES = {"<=": "L", ">=": "G", "=": "E"}


def estimate(frame: Frame, options: Options) -> int:
    columns, rows, terms = mip.size(frame, options)
    digits = len(str(frame.shop.size))
    return (15 + 2 * digits) * columns + 20 * rows + (11 + 3 * digits) * terms


def build(frame: Frame, options: Options) -> Body:
    return mip.body(frame, options, _lines)


def _lines(model: LinearModel, comments: Sequence[str]) -> Iterator[str]:
    yield from (f"* {comment}" for comment in comments)
    yield "NAME jsppr FREE"  # without the last word, CBC expects fixed columns
    yield "ROWS"
    yield " N obj"
    yield from (f" {_ROW_TYPES[sense]} r{number}" for number, sense in enumerate(model.senses))
    yield "COLUMNS"
    yield from _columns(model)
    yield "RHS"
    yield from (f" rhs r{number} {side}" for number, side in enumerate(model.sides) if side)
    yield "BOUNDS"
    for name, lowest, highest in zip(model.names, model.lowest, model.highest, strict=True):
        if lowest:
            yield f" LO bound {name} {lowest}"
        yield f" UP bound {name} {highest}"
    yield "ENDATA"


def _columns(model: LinearModel) -> Iterator[str]:
    import numpy as np

    columns, coefficients = np.asarray(model.columns), np.asarray(model.coefficients)
    by_column = np.argsort(columns, kind="stable")
    rows = np.repeat(np.arange(len(model.senses), dtype=np.int32), np.diff(model.row_ends))
    ends = np.searchsorted(columns, np.arange(len(model.names) + 1, dtype=columns.dtype), sorter=by_column)
    for integral, run in groupby(range(len(model.names)), key=model.integral.__getitem__):
        if integral:
            yield " marker 'MARKER' 'INTORG'"
        for column in run:
            name, entries = model.names[column], by_column[ends[column] : ends[column + 1]]
            if column == MAKESPAN or not entries.size:  # a column exists only by its entries
                yield f" {name} obj {model.cost * (column == MAKESPAN)}"
            for row, coefficient in zip(rows[entries].tolist(), coefficients[entries].tolist(), strict=True):
                yield f" {name} r{row} {coefficient}"
        if integral:
            yield " marker 'MARKER' 'INTEND'"
