"""What the three Boolean formats share."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jsppr_compile.emit.body import Body
from jsppr_compile.emit.numerals import numerals
from jsppr_compile.encode.boolean.encodings import Encoded
from jsppr_compile.encode.boolean.formula import Formula
from jsppr_compile.encode.boolean.sample import Sample
from jsppr_compile.encode.boolean.simplify import Literals
from jsppr_compile.encode.ragged import Numbers

_TERMS_AT_ONCE = 1 << 16
_END = " 0\n"
_LONGEST_HEAD = 4  # that fits into a word of `numerals`, with the end of a line and a sign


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


def clause_lines(block: Literals, head: str = "") -> bytes:
    """In DIMACS, each behind the head."""
    if len(head) > _LONGEST_HEAD:
        return clause_lines(block, "h ").replace(b"h ", head.encode())
    words = (" ", " -", f"{_END}{head}", f"{_END}{head}-")
    return closed(numerals(words, np.array([2, *[0] * (block.shape[1] - 1)]), by_line(*block.T)), _END)


def by_line(*columns: NDArray[Any]) -> Numbers:
    """Side by side. numpy would do it along the short lines, which is far slower unless they are few."""
    lines = np.empty((len(columns[0]), len(columns)), dtype=np.int64)
    for place, column in enumerate(columns):
        lines[:, place] = column
    return lines


def closed(text: bytes, end: str) -> bytes:
    """Lines are written with their end in front of the next one. This moves the first end to the back."""
    return b"".join([memoryview(text)[len(end) :], end.encode()])


def objective_parts(formula: Formula) -> Iterator[tuple[Numbers, Literals]]:
    if formula.objective:
        weights, variables = formula.objective
        for first in range(0, len(weights), _TERMS_AT_ONCE):
            yield weights[first : first + _TERMS_AT_ONCE], variables[first : first + _TERMS_AT_ONCE]
