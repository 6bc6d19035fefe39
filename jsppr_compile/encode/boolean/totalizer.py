"""A generalised totalizer over ladders, in which sums that nothing above can tell apart share a literal."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from jsppr_compile.encode.boolean.formula import FALSE, NUMBER_LIMIT, TRUE, Formula, Literals, Numbers

# A totalizer propagates fully but grows with the square of the limit. Past this, an adder is far smaller.
MOST_PAIRS = 6000


@dataclass(frozen=True)
class _Sum:
    values: Numbers  # rising from 0, none above the limit
    parts: "tuple[_Sum, _Sum] | None" = None


def add_in_unary(formula: Formula, ladders: Sequence[Sequence[int]], limit: int) -> Literals | None:
    """The rungs of two or more ladders that add up to at most the limit, or None if that is too large."""
    if limit >= NUMBER_LIMIT:
        return None
    budget = MOST_PAIRS

    def tree(ladders: Sequence[Sequence[int]]) -> _Sum | None:
        nonlocal budget
        if len(ladders) == 1:
            return _Sum(np.array([0, *ladders[0]], dtype=np.int64))
        half = len(ladders) // 2
        if not (left := tree(ladders[:half])) or not (right := tree(ladders[half:])):
            return None
        if (budget := budget - len(left.values) * len(right.values)) < 0:
            return None
        sums = np.sort(np.add.outer(left.values, right.values), axis=None)
        return _Sum(sums[(sums <= limit) & _changes(sums)], (left, right))

    half = len(ladders) // 2
    if not (left := tree(ladders[:half])) or not (right := tree(ladders[half:])):
        return None

    # The root needs no clause: one ladder shares out the limit. The left half climbs it, the right descends.
    fitting = right.values.searchsorted(limit - left.values, side="right")
    shares = _changes(fitting)
    rungs = _ladder(formula, int(shares.sum()), 1)
    too_much = [limit + 1]
    left_thresholds = np.concatenate([left.values[shares], too_much])
    right_thresholds = np.concatenate([[0], np.append(right.values, too_much)[fitting[shares][::-1]]])
    return np.concatenate(
        _count(formula, left, left_thresholds, rungs) + _count(formula, right, right_thresholds, -rungs[::-1])
    )


def _count(formula: Formula, total: _Sum, thresholds: Numbers, rungs: Literals) -> list[Literals]:
    """Make `rungs[i]` true when the total reaches `thresholds[i]`. Gives the rungs of the leaves below."""
    if total.parts is None:
        return [rungs[thresholds.searchsorted(total.values[1:], side="right") - 1]]
    left, right = total.parts
    reached = thresholds.searchsorted(np.add.outer(left.values, right.values), side="right") - 1

    # Values of one part that reach the same rungs, whatever the other part is, count as one.
    rows, columns = _changes(reached.sum(axis=1)), _changes(reached.sum(axis=0))
    reached = reached[rows][:, columns]
    left_rungs, right_rungs = (
        _ladder(formula, int(np.count_nonzero(alone != FALSE)), int(np.count_nonzero(alone == FALSE)) + 1)
        for alone in (rungs[reached[:, 0]], rungs[reached[0]])
    )

    # A pair needs a clause only if it reaches higher than both of the pairs just below it.
    needed = reached > 0
    needed[1:] &= reached[1:] > reached[:-1]
    needed[:, 1:] &= reached[:, 1:] > reached[:, :-1]
    i, j = needed.nonzero()
    formula.add(-left_rungs[i], -right_rungs[j], rungs[reached[i, j]])

    too_much = thresholds[-1:]
    return [
        *_count(formula, left, np.concatenate([left.values[rows], too_much]), left_rungs),
        *_count(formula, right, np.concatenate([right.values[columns], too_much]), right_rungs),
    ]


def _changes(numbers: Numbers) -> NDArray[np.bool_]:
    """Marks the first of each run of equal numbers."""
    return np.concatenate([[True], numbers[1:] != numbers[:-1]])


def _ladder(formula: Formula, possible: int, impossible: int) -> Literals:
    """The lowest rung always holds, and the impossible ones at the top never do."""
    rungs = np.full(possible + impossible, FALSE, dtype=np.int32)
    rungs[0], rungs[1:possible] = TRUE, formula.variables(possible - 1)
    formula.add(-rungs[2:possible], rungs[1 : possible - 1])
    return rungs
