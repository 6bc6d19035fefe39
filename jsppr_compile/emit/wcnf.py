"""Weighted CNF: the MaxSAT Evaluation's form since 2022, or the classic one with a header and a top."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from jsppr_compile.emit.ahead import map_ahead
from jsppr_compile.emit.body import Body
from jsppr_compile.emit.boolean import (
    body,
    by_line,
    clause_lines,
    closed,
    comment_lines,
    objective_parts,
    weighed,
)
from jsppr_compile.emit.numerals import numerals
from jsppr_compile.emit.options import Options
from jsppr_compile.encode.boolean.encodings import encode, sample
from jsppr_compile.encode.boolean.formula import Formula
from jsppr_compile.presolve.frame import Frame


def estimate(frame: Frame, options: Options) -> int:
    some = sample(frame, options.encoding, minimise=not options.decision)
    most = 0 if options.decision else frame.horizon * frame.shop.time_unit
    return weighed(some, partial(render, top=_top(options, most)))


def build(frame: Frame, options: Options) -> Body:
    encoded = encode(frame, options.encoding, minimise=not options.decision)
    most = sum(int(weights.sum()) for weights, _ in objective_parts(encoded.formula))
    return body(encoded, partial(render, top=_top(options, most)))


def _top(options: Options, most_cost: int) -> int | None:
    """The weight of a hard clause, which only the classic dialect has."""
    return most_cost + 1 if options.dialect == "classic" else None


def render(formula: Formula, comments: Sequence[str], *, top: int | None) -> Iterator[bytes]:
    soft = len(formula.objective[0]) if formula.objective else 0
    yield comment_lines("c", comments)
    if top:
        yield f"p wcnf {formula.variable_count} {formula.clause_count + soft} {top}\n".encode()
    yield from map_ahead(partial(clause_lines, head=f"{top} " if top else "h "), formula.clauses())
    for terms in objective_parts(formula):
        yield closed(numerals((" 0\n", " -"), np.arange(2), by_line(*terms)), " 0\n")
