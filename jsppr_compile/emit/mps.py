"""Free MPS, in the part of it that HiGHS, CBC, GLPK, SCIP, CPLEX and Gurobi all read alike."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from jsppr_compile.emit import mip
from jsppr_compile.emit.body import Body
from jsppr_compile.emit.options import Options
from jsppr_compile.encode.linear.model import MAKESPAN, LinearModel, Sense
from jsppr_compile.presolve.frame import Frame

_ROW_TYPES = {"<=": "L", ">=": "G", "=": "E"}
_OPEN, _CLOSE = " marker 'MARKER' 'INTORG'", " marker 'MARKER' 'INTEND'"  # around integer columns


def estimate(frame: Frame, options: Options) -> int:
    def column(model: LinearModel, each: int) -> int:
        opens_run = model.integral[each] and not (each and model.integral[each - 1])
        return mip.length([*_bounds(model, each), *([_OPEN, _CLOSE] if opens_run else [])])

    def row(number: int, sense: Sense, side: int) -> int:
        return mip.length([_row(number, sense), *([_entry(number, "rhs", side)] if side else [])])

    def term(number: int, name: str, factor: int) -> int:
        return mip.length([_entry(number, name, factor)])

    return mip.weighed(frame, options, column=column, row=row, term=term)


def build(frame: Frame, options: Options) -> Body:
    return mip.body(frame, options, _lines)


def _lines(model: LinearModel, comments: Sequence[str]) -> Iterator[str]:
    yield from (f"* {comment}" for comment in comments)
    yield "NAME jsppr FREE"  # without the last word, CBC expects fixed columns
    yield "ROWS"
    yield " N obj"
    yield from (_row(number, sense) for number, sense in enumerate(model.senses))
    yield "COLUMNS"
    yield from _columns(model)
    yield "RHS"
    yield from (_entry(number, "rhs", side) for number, side in enumerate(model.sides) if side)
    yield "BOUNDS"
    for column in range(len(model.names)):
        yield from _bounds(model, column)
    yield "ENDATA"


def _row(number: int, sense: Sense) -> str:
    return f" {_ROW_TYPES[sense]} r{number}"


def _entry(row: int, name: str, value: int) -> str:
    return f" {name} r{row} {value}"


def _bounds(model: LinearModel, column: int) -> Iterator[str]:
    if model.lowest[column]:
        yield f" LO bound {model.names[column]} {model.lowest[column]}"
    yield f" UP bound {model.names[column]} {model.highest[column]}"


def _columns(model: LinearModel) -> Iterator[str]:
    import numpy as np

    columns, coefficients = np.asarray(model.columns), np.asarray(model.coefficients)
    by_column = np.argsort(columns, kind="stable")
    rows = np.repeat(np.arange(len(model.senses), dtype=np.int32), np.diff(model.row_ends))
    ends = np.searchsorted(columns, np.arange(len(model.names) + 1, dtype=columns.dtype), sorter=by_column)
    for integral, run in groupby(range(len(model.names)), key=model.integral.__getitem__):
        if integral:
            yield _OPEN
        for column in run:
            name, entries = model.names[column], by_column[ends[column] : ends[column + 1]]
            if column == MAKESPAN or not entries.size:  # a column exists only by its entries
                yield f" {name} obj {model.cost * (column == MAKESPAN)}"
            for row, coefficient in zip(rows[entries].tolist(), coefficients[entries].tolist(), strict=True):
                yield _entry(row, name, coefficient)
        if integral:
            yield _CLOSE
