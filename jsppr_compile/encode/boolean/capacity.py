"""The draws of several machines add up to at most a limit: as a linear row, a totalizer or an adder.

Each machine's draw is a ladder with a rung "draws at least v" for each level that it can have. Callers
say what forces a rung to be true; nothing forces one to be false but the limit.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from jsppr_compile.encode.boolean.adder import add_in_binary
from jsppr_compile.encode.boolean.formula import FALSE, TRUE, Formula, Literals, in_batches
from jsppr_compile.encode.boolean.totalizer import add_in_unary

Levels = Sequence[Sequence[int]]  # for each machine, its positive draws in rising order


def limit_sum(formula: Formula, levels: Levels, limit: int, copies: int = 1) -> Literals:
    """The rungs of that many separate sums: a row for each copy, a column for each of the levels in turn."""
    allowed = [[level for level in ladder if level <= limit] for ladder in levels]
    columns = np.flatnonzero([level <= limit for ladder in levels for level in ladder])
    ladders = [ladder for ladder in allowed if ladder]
    most = sum(ladder[-1] for ladder in ladders)
    rungs = np.full((copies, sum(map(len, levels))), FALSE, dtype=np.int32)
    if limit < 0:
        formula.add(FALSE)
    elif most <= limit:
        rungs[:, columns] = TRUE
    elif most + limit < formula.row_limit:
        rungs[:, columns] = _as_row(formula, ladders, limit, copies)
    else:
        rungs[:, columns] = _as_clauses(formula, ladders, limit, copies)
    return rungs


def _as_row(formula: Formula, ladders: Levels, limit: int, copies: int) -> Literals:
    steps = [higher - lower for ladder in ladders for lower, higher in pairwise([0, *ladder])]
    rungs = formula.variables(copies * len(steps)).reshape(copies, -1)
    upper = np.flatnonzero([place > 0 for ladder in ladders for place in range(len(ladder))])
    for some in in_batches(rungs):
        formula.add(-some[:, upper], some[:, upper - 1])
        formula.add_rows(-np.array(steps), some, -limit)
    return rungs


def _as_clauses(formula: Formula, ladders: Levels, limit: int, copies: int) -> Literals:
    template = Formula()
    rungs = add_in_unary(template, ladders, limit)
    if rungs is None:
        rungs = add_in_binary(template, ladders, limit)
    first = formula.repeat(template, np.empty((copies, 0), dtype=np.int32))
    return np.where(abs(rungs) == TRUE, rungs, rungs + np.outer(first - 1, np.sign(rungs)))
