"""Weighted CNF: the MaxSAT Evaluation's form since 2022, or the classic one with a header and a top."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from jsppr_compile.emit.body import Body
from jsppr_compile.emit.boolean import (
    body,
    comment_lines,
    dimacs_bytes,
    dimacs_lines,
    objective_parts,
    variable_width,
)
from jsppr_compile.emit.digits import digits, lines
from jsppr_compile.emit.options import Options
from jsppr_compile.encode.boolean.encodings import encode
from jsppr_compile.encode.boolean.formula import Formula
from jsppr_compile.encode.boolean.size import estimate_size
from jsppr_compile.presolve.frame import Frame


def estimate(frame: Frame, options: Options) -> int:
    size = estimate_size(frame, options.encoding, minimise=not options.decision)
    head = len(str(frame.horizon * frame.shop.time_unit)) + 1 if options.dialect == "classic" else 2
    return dimacs_bytes(size, head) + int(size.terms * (variable_width(size) + 6))


def build(frame: Frame, options: Options) -> Body:
    encoded = encode(frame, options.encoding, minimise=not options.decision)
    return body(encoded, partial(render, classic=options.dialect == "classic"))


def render(formula: Formula, comments: Sequence[str], *, classic: bool) -> Iterator[bytes]:
    soft = formula.objective[0] if formula.objective else np.zeros(0, np.int64)
    top = int(soft.sum()) + 1
    yield comment_lines("c", comments)
    if classic:
        yield f"p wcnf {formula.variable_count} {formula.clause_count + len(soft)} {top}\n".encode()
    for block in formula.clauses():
        yield dimacs_lines(block, f"{top} " if classic else "h ")
    for weights, variables in objective_parts(formula):
        yield lines(len(weights), digits(weights), " -", digits(variables), " 0\n")
