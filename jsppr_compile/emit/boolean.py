"""What the three Boolean formats share."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from jsppr_compile.emit.body import Body
from jsppr_compile.emit.digits import digits, either, lines, terms
from jsppr_compile.encode.boolean.encodings import Encoded
from jsppr_compile.encode.boolean.formula import Formula, Literals, Numbers
from jsppr_compile.encode.boolean.size import Size

_TERMS_AT_ONCE = 1 << 16


def body(encoded: Encoded, render: Callable[[Formula, Sequence[str]], Iterator[bytes]]) -> Body:
    formula = encoded.formula
    starts = [[base, [list(run) for run in runs]] for base, runs in encoded.codes]
    statistics = {"variables": formula.variable_count, "clauses": formula.clause_count}
    if formula.row_limit:
        statistics["rows"] = formula.row_count
    variables = {"kind": "sum", "count": formula.variable_count, "starts": starts}
    return Body(variables, partial(render, formula), statistics)


def comment_lines(sign: str, comments: Sequence[str]) -> bytes:
    return "".join(f"{sign} {comment}\n" for comment in comments).encode("ascii")


def dimacs_lines(block: Literals, head: str = "") -> bytes:
    signs = either(block < 0, " -", " ")
    signs[:, 0] = either(block[:, 0] < 0, "-", "\0")
    return lines(len(block), head, terms(signs, digits(block)), " 0\n")


def variable_width(size: Size) -> float:
    """The digits of a typical variable's number. The starts come first, and appear most."""
    return len(str(int(size.variables / 3)))


def dimacs_bytes(size: Size, head: int = 0) -> int:
    return int(size.literals * (variable_width(size) + 1.6) + size.clauses * (2 + head))


def objective_parts(formula: Formula) -> Iterator[tuple[Numbers, Literals]]:
    if formula.objective:
        weights, variables = formula.objective
        for first in range(0, len(weights), _TERMS_AT_ONCE):
            yield weights[first : first + _TERMS_AT_ONCE], variables[first : first + _TERMS_AT_ONCE]
