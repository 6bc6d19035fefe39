"""DIMACS CNF, as the SAT Competition takes it. Both dialects are the same."""

from collections.abc import Iterator, Sequence

from jsppr_compile.emit.ahead import map_ahead
from jsppr_compile.emit.body import Body
from jsppr_compile.emit.boolean import body, clause_lines, comment_lines, weighed
from jsppr_compile.emit.options import Options
from jsppr_compile.encode.boolean.encodings import encode, sample
from jsppr_compile.encode.boolean.formula import Formula
from jsppr_compile.presolve.frame import Frame


def estimate(frame: Frame, options: Options) -> int:
    return weighed(sample(frame, options.encoding, minimise=False), render)


def build(frame: Frame, options: Options) -> Body:
    return body(encode(frame, options.encoding, minimise=False), render)


def render(formula: Formula, comments: Sequence[str]) -> Iterator[bytes]:
    yield comment_lines("c", comments)
    yield f"p cnf {formula.variable_count} {formula.clause_count}\n".encode()
    yield from map_ahead(clause_lines, formula.clauses())
