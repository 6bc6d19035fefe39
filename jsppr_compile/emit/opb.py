"""OPB within the PB Competition's restricted grammar: only `min:` and `>=`, and no negated variable."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from jsppr_compile.emit.ahead import map_ahead
from jsppr_compile.emit.body import Body
from jsppr_compile.emit.boolean import body, by_line, closed, comment_lines, objective_parts, weighed
from jsppr_compile.emit.numerals import numerals
from jsppr_compile.emit.options import Options
from jsppr_compile.encode.boolean.encodings import encode, sample
from jsppr_compile.encode.boolean.formula import NUMBER_LIMIT, Formula
from jsppr_compile.encode.boolean.simplify import Literals, Rows
from jsppr_compile.encode.ragged import edges_of, totals
from jsppr_compile.errors import InputError
from jsppr_compile.presolve.frame import Frame

# The classic dialect is for older solvers such as clasp, which add up a row in 32 bits.
ROW_LIMITS = {"competition": NUMBER_LIMIT, "classic": 2**31}

_END = " ;\n"
# The words before a number: in front of the first term, of a later one, and of the bound; each then negative.
_FIRST, _LATER, _BOUND, _VARIABLE = 0, 2, 4, 6
_CLAUSE_WORDS = (f"{_END}+1 x", f"{_END}-1 x", " +1 x", " -1 x", " >= ", " >= -")
_ROW_WORDS = (f"{_END}+", f"{_END}-", " +", " -", " >= ", " >= -", " x")


def estimate(frame: Frame, options: Options) -> int:
    row_limit = ROW_LIMITS[options.dialect]
    some = sample(frame, options.encoding, minimise=not options.decision, row_limit=row_limit)
    return weighed(some, partial(render, intsize=None))


def build(frame: Frame, options: Options) -> Body:
    row_limit = ROW_LIMITS[options.dialect]
    encoded = encode(frame, options.encoding, minimise=not options.decision, row_limit=row_limit)
    if (total := largest_total(encoded.formula)) >= row_limit:
        raise InputError(
            f"the times add up to {total} in one row, and solvers of classic OPB stop at 2^31; "
            "use --dialect competition, or times in a larger unit"
        )
    return body(
        encoded, partial(render, intsize=None if options.dialect == "classic" else total.bit_length())
    )


def largest_total(formula: Formula) -> int:
    """The most that the absolute numbers of one constraint, or of the objective, add up to."""
    found = [
        (totals(np.abs(rows.weights), edges_of(rows.lengths)) + np.abs(rows.bounds)).max()
        for rows in formula.rows()
    ]
    found += [block.shape[1] + int(np.abs(_clause_bounds(block)).max()) for block in formula.clauses()]
    if formula.objective:
        found.append(formula.objective[0].sum())
    return int(max(found, default=0))


def render(formula: Formula, comments: Sequence[str], *, intsize: int | None) -> Iterator[bytes]:
    """The classic dialect has no `intsize`."""
    header = f"* #variable= {formula.variable_count} #constraint= {formula.clause_count + formula.row_count}"
    if intsize is not None:
        header += f" #equal= 0 intsize= {intsize}"
    yield f"{header}\n".encode()
    yield comment_lines("*", comments)
    if formula.objective:
        yield b"min:"
        for terms in objective_parts(formula):
            yield numerals((" +", " x"), np.arange(2), by_line(*terms))
        yield _END.encode()
    yield from map_ahead(_clause_lines, formula.clauses())
    yield from map_ahead(_row_lines, formula.rows())


def _clause_bounds(block: Literals) -> Literals:
    bounds: Literals = 1 - (block.T < 0).sum(axis=0, dtype=np.int32)
    return bounds


def _clause_lines(block: Literals) -> bytes:
    words = np.array([_FIRST, *[_LATER] * (block.shape[1] - 1), _BOUND])
    return closed(numerals(_CLAUSE_WORDS, words, by_line(*block.T, _clause_bounds(block))), _END)


def _row_lines(rows: Rows) -> bytes:
    ends = 2 * rows.lengths.cumsum()
    values = np.insert(by_line(rows.weights, rows.literals).ravel(), ends, rows.bounds)
    words = np.tile(np.array([_LATER, _VARIABLE], dtype=np.uint8), len(rows.weights))
    words[ends - 2 * rows.lengths] = _FIRST
    return closed(numerals(_ROW_WORDS, np.insert(words, ends, _BOUND), values), _END)
