"""What the three Boolean formats share."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from jsppr_compile.emit.body import Body
from jsppr_compile.emit.digits import digits, either, lines, terms
from jsppr_compile.encode.boolean.encodings import Encoded
from jsppr_compile.encode.boolean.formula import Formula, Literals, Numbers
from jsppr_compile.encode.boolean.sample import Sample

_TERMS_AT_ONCE = 1 << 16


Render = Callable[[Formula, Sequence[str]], Iterator[bytes]]


def weighed(sample: Sample, render: Render) -> int:
    """The bytes of the whole formula, from those that the writer makes of its sample."""
    header = sum(map(len, render(Formula(), ())))
    return header + int(
        sum(weight * (sum(map(len, render(part, ()))) - header) for weight, part in sample.parts())
    )


def body(encoded: Encoded, render: Render) -> Body:
    formula = encoded.formula
    statistics = {"variables": formula.variable_count, "clauses": formula.clause_count}
    if formula.row_limit:
        statistics["rows"] = formula.row_count
    variables: dict[str, object] = {"kind": "sum", "count": formula.variable_count}
    for key, codes in (("starts", encoded.codes.starts), ("choices", encoded.codes.choices)):
        if codes is not None:
            variables[key] = [[base, [list(run) for run in runs]] for base, runs in codes]
    return Body(variables, partial(render, formula), statistics)


def comment_lines(sign: str, comments: Sequence[str]) -> bytes:
    return "".join(f"{sign} {comment}\n" for comment in comments).encode("ascii")


def dimacs_lines(block: Literals, head: str = "") -> bytes:
    signs = either(block < 0, " -", " ")
    signs[:, 0] = either(block[:, 0] < 0, "-", "\0")
    return lines(len(block), head, terms(signs, digits(block)), " 0\n")


def objective_parts(formula: Formula) -> Iterator[tuple[Numbers, Literals]]:
    if formula.objective:
        weights, variables = formula.objective
        for first in range(0, len(weights), _TERMS_AT_ONCE):
            yield weights[first : first + _TERMS_AT_ONCE], variables[first : first + _TERMS_AT_ONCE]
