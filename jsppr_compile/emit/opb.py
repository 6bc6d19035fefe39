"""OPB within the PB Competition's restricted grammar: only `min:` and `>=`, and no negated variable."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from jsppr_compile.emit.body import Body
from jsppr_compile.emit.boolean import body, comment_lines, objective_parts, weighed
from jsppr_compile.emit.digits import Cells, digits, either, lines, terms, word
from jsppr_compile.emit.options import Options
from jsppr_compile.encode.boolean.encodings import encode, sample
from jsppr_compile.encode.boolean.formula import NUMBER_LIMIT, Formula, Literals, Numbers
from jsppr_compile.errors import InputError
from jsppr_compile.presolve.frame import Frame

# The classic dialect is for older solvers such as clasp, which add up a row in 32 bits.
ROW_LIMITS = {"competition": NUMBER_LIMIT, "classic": 2**31}


def estimate(frame: Frame, options: Options) -> int:
    row_limit = ROW_LIMITS[options.dialect]
    some = sample(frame, options.encoding, minimise=not options.decision, row_limit=row_limit)
    return weighed(some, partial(render, classic=True))  # the other dialect adds two words to the header


def build(frame: Frame, options: Options) -> Body:
    row_limit = ROW_LIMITS[options.dialect]
    encoded = encode(frame, options.encoding, minimise=not options.decision, row_limit=row_limit)
    if (total := largest_total(encoded.formula)) >= row_limit:
        raise InputError(
            f"the times add up to {total} in one row, and solvers of classic OPB stop at 2^31; "
            "use --dialect competition, or times in a larger unit"
        )
    return body(encoded, partial(render, classic=options.dialect == "classic"))


def largest_total(formula: Formula) -> int:
    """The most that the absolute numbers of one constraint, or of the objective, add up to."""
    totals = [(abs(rows.weights).sum(axis=1) + abs(rows.bounds)).max() for rows in formula.rows()]
    totals += [block.shape[1] + abs(_clause_bounds(block)).max() for block in formula.clauses()]
    if formula.objective:
        totals.append(formula.objective[0].sum())
    return int(max(totals, default=0))


def render(formula: Formula, comments: Sequence[str], *, classic: bool) -> Iterator[bytes]:
    header = f"* #variable= {formula.variable_count} #constraint= {formula.clause_count + formula.row_count}"
    if not classic:
        header += f" #equal= 0 intsize= {largest_total(formula).bit_length()}"
    yield f"{header}\n".encode()
    yield comment_lines("*", comments)
    if formula.objective:
        yield b"min: "
        for weights, variables in objective_parts(formula):
            yield lines(len(weights), _weighted(weights, variables))
        yield b";\n"
    for block in formula.clauses():
        sums = terms(either(block < 0, "-1 x", "+1 x"), digits(block), word(" "))
        yield _constraints(sums, _clause_bounds(block))
    for rows in formula.rows():
        yield _constraints(_weighted(rows.weights, rows.variables), rows.bounds)


def _clause_bounds(block: Literals) -> Numbers:
    negated = (block < 0).view(np.int8)
    bounds: Numbers = 1 - np.einsum("ij->i", negated, dtype=np.int64)
    return bounds


def _weighted(weights: Numbers, variables: Literals) -> Cells:
    cells = terms(either(weights < 0, "-", "+"), digits(weights), word(" x"), digits(variables), word(" "))
    cells[weights == 0] = 0
    return cells


def _constraints(sums: Cells, bounds: Numbers) -> bytes:
    return lines(len(bounds), sums, either(bounds < 0, ">= -", ">= "), digits(bounds), " ;\n")
