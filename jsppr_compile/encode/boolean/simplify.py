"""Takes the constants out of clauses and rows, and leaves out what always holds."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jsppr_compile.encode.ragged import Numbers, edges_of, totals

Literals = NDArray[np.int32]

TRUE = 2**31 - 1
FALSE = -TRUE

_WIDEST_CHECKED = 8


class Rows(NamedTuple):
    """Each row says `sum(weights * literals) >= bound`, over the next `length` terms."""

    weights: Numbers
    literals: Literals
    lengths: Numbers
    bounds: Numbers


def simplified_clauses(block: Literals) -> Iterator[Literals]:
    """Each column is a clause. Gives a block for each width, which is 0 for clauses that cannot hold."""
    variables = np.abs(block)
    irregular = variables.max(axis=0) == TRUE
    checked = range(1, len(block)) if len(block) <= _WIDEST_CHECKED else ()
    for place in checked:
        irregular |= (variables[:place] == variables[place]).any(axis=0)
    if not irregular.any():
        yield block
        return
    rest = block.compress(irregular, axis=1)
    satisfied = rest.max(axis=0) == TRUE
    for place in checked:
        satisfied |= (rest[:place] == -rest[place]).any(axis=0)
        rest[place, (rest[:place] == rest[place]).any(axis=0)] = FALSE
    widths = (rest != FALSE).sum(axis=0)
    widths[satisfied] = -1
    for width in np.flatnonzero(np.bincount(widths + 1)[1:]).tolist():
        chosen = rest.T.compress(widths == width, axis=0)
        yield chosen[chosen != FALSE].reshape(len(chosen), width).T.copy()
    if not irregular.all():
        regular = ~irregular
        yield np.stack([literals[regular] for literals in block])


def simplified_rows(rows: Rows) -> tuple[Rows, bool]:
    """Rows over positive variables, and whether each of those given can hold."""
    weights, literals, lengths, bounds = rows
    edges, variables = edges_of(lengths), np.abs(literals)
    varies = variables != TRUE
    # TRUE is 1, and a negated variable x is 1 - x.
    bounds = bounds - totals(weights * ((literals < 0) == varies), edges)
    weights = weights * (np.sign(literals) * varies)
    possible = bool((totals(np.maximum(weights, 0), edges) >= bounds).all())
    kept = weights != 0
    terms = totals(kept, edges)
    needed = (totals(np.minimum(weights, 0), edges) < bounds) & (terms > 0)
    kept &= needed.repeat(lengths)
    weights = weights[kept]
    if np.abs(weights).max(initial=0) < TRUE:  # or the formula would take more room than its file
        weights = weights.astype(np.int32)
    return Rows(weights, variables[kept], terms[needed], bounds[needed]), possible
