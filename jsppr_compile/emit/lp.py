"""The LP format, in the part of it that HiGHS, CBC, GLPK, SCIP, CPLEX and Gurobi all read alike."""

from collections.abc import Iterable, Iterator, Sequence

from jsppr_compile.emit import mip
from jsppr_compile.emit.body import Body
from jsppr_compile.emit.options import Options
from jsppr_compile.encode.linear.model import MAKESPAN, LinearModel
from jsppr_compile.presolve.frame import Frame

# Keeps every line under 255 characters.
WORDS_PER_LINE = 5


def estimate(frame: Frame, options: Options) -> int:
    columns, rows, terms = mip.size(frame, options)
    digits = len(str(frame.shop.size))
    return (23 + 4 * digits) * columns + 12 * rows + (8 + 2 * digits) * terms


def build(frame: Frame, options: Options) -> Body:
    return mip.body(frame, options, lambda model, comments: _lines(model, comments, 1 + frame.shop.size))


def _lines(model: LinearModel, comments: Sequence[str], leading: int) -> Iterator[str]:
    names = model.names

    def expression(terms: Iterable[tuple[int, int]]) -> str:
        return _wrapped(
            [f"{'-' if factor < 0 else '+'} {abs(factor)} {names[column]}" for column, factor in terms]
        )

    yield from (f"\\ {comment}" for comment in comments)
    yield "Minimize"
    # GLPK's solutions have no names, and number the columns by their first appearance: here.
    yield f" obj: {expression((column, model.cost * (column == MAKESPAN)) for column in range(leading))}"
    yield "Subject To"
    for number, (terms, sense, side) in enumerate(model.rows()):
        yield f" r{number}: {expression(terms)} {sense} {side}"
    yield "Bounds"
    for name, lowest, highest in zip(names, model.lowest, model.highest, strict=True):
        yield f" {lowest} <= {name} <= {highest}"
    yield "General"
    yield from (f" {name}" for name, integral in zip(names, model.integral, strict=True) if integral)
    yield "End"


def _wrapped(words: list[str]) -> str:
    firsts = range(0, len(words), WORDS_PER_LINE)
    return "\n  ".join(" ".join(words[first : first + WORDS_PER_LINE]) for first in firsts)
