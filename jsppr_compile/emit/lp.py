"""The LP format, in the part of it that HiGHS, CBC, GLPK, SCIP, CPLEX and Gurobi all read alike."""

from collections.abc import Iterable, Iterator, Sequence

from jsppr_compile.emit import mip
from jsppr_compile.emit.body import Body
from jsppr_compile.emit.options import Options
from jsppr_compile.encode.linear.model import MAKESPAN, LinearModel, Sense
from jsppr_compile.presolve.frame import Frame

# Keeps every line under 255 characters.
WORDS_PER_LINE = 5
_NEXT_LINE = "\n  "


def estimate(frame: Frame, options: Options) -> int:
    def column(model: LinearModel, each: int) -> int:
        in_objective = term(0, model.names[each], 0) if each in model.leading else 0
        return mip.length([_bounds(model, each), *_general(model, [each])]) + int(in_objective)

    def row(number: int, sense: Sense, side: int) -> int:
        return mip.length([_row(number, [], sense, side)]) - len(_NEXT_LINE)

    def term(_row: int, name: str, factor: int) -> float:
        return len(_term(name, factor)) + 1 + (len(_NEXT_LINE) - 1) / WORDS_PER_LINE

    return mip.weighed(frame, options, column=column, row=row, term=term)


def build(frame: Frame, options: Options) -> Body:
    return mip.body(frame, options, _lines)


def _lines(model: LinearModel, comments: Sequence[str]) -> Iterator[str]:
    names, columns = model.names, range(len(model.names))
    yield from (f"\\ {comment}" for comment in comments)
    yield "Minimize"
    # GLPK's solutions have no names, and number the columns by their first appearance: here.
    costs = [_term(names[column], model.cost * (column == MAKESPAN)) for column in model.leading]
    yield f" obj: {_wrapped(costs)}"
    yield "Subject To"
    for number, (terms, sense, side) in enumerate(model.rows()):
        yield _row(number, [_term(names[column], factor) for column, factor in terms], sense, side)
    yield "Bounds"
    yield from (_bounds(model, column) for column in columns)
    yield "General"
    yield from _general(model, columns)
    yield "End"


def _term(name: str, factor: int) -> str:
    return f"{'-' if factor < 0 else '+'} {abs(factor)} {name}"


def _row(number: int, terms: list[str], sense: Sense, side: int) -> str:
    return f" r{number}: {_wrapped(terms)} {sense} {side}"


def _bounds(model: LinearModel, column: int) -> str:
    return f" {model.lowest[column]} <= {model.names[column]} <= {model.highest[column]}"


def _general(model: LinearModel, columns: Iterable[int]) -> Iterator[str]:
    return (f" {model.names[column]}" for column in columns if model.integral[column])


def _wrapped(words: list[str]) -> str:
    firsts = range(0, len(words), WORDS_PER_LINE)
    return _NEXT_LINE.join(" ".join(words[first : first + WORDS_PER_LINE]) for first in firsts)
