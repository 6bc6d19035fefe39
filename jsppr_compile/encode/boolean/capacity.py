"""The draws of several machines add up to at most a limit: as a linear row, a totalizer or an adder.

Each machine's draw is a ladder with a rung "draws at least v" for each level that it can have. Callers
say what forces a rung to be true; nothing forces one to be false but the limit.
"""

import numpy as np

from jsppr_compile.encode.boolean.adder import add_in_binary
from jsppr_compile.encode.boolean.formula import BATCH, Formula
from jsppr_compile.encode.boolean.simplify import FALSE, TRUE, Literals, Rows
from jsppr_compile.encode.boolean.sums import Sums, Template
from jsppr_compile.encode.boolean.totalizer import Totalizers
from jsppr_compile.encode.ragged import Amounts, Numbers, changes, edges_of, ragged

SUMS_AT_ONCE = 512  # their totalizers then take some tens of megabytes while they are built


def limit_sums(
    formula: Formula, owner: Numbers, machine: Numbers, level: Amounts, limits: Amounts, copies: Numbers
) -> tuple[Numbers, Numbers]:
    """In sum `owner[i]`, `machine[i]` may draw `level[i]`. Each sum is written in so many separate copies.

    Gives the rung for each `i` in the first copy, and what each further copy adds to it.
    """
    if (limits < 0).any():
        formula.add(FALSE)
    allowed = np.flatnonzero(level <= limits[owner])
    order = allowed[np.lexsort((level[allowed], machine[allowed], owner[allowed]))]
    distinct = changes(owner[order], machine[order], level[order])
    kept = order[distinct]
    sums = Sums(owner[kept], machine[kept], level[kept], limits)

    most = np.zeros_like(limits)
    np.add.at(most, sums.owner[sums.highest], sums.level[sums.highest])
    binding = most > np.maximum(limits, 0)
    linear = binding & (most + limits < formula.row_limit)
    found = np.zeros((2, len(sums.owner)), dtype=np.int64)
    found[0] = TRUE
    for chosen, write in ((linear, _as_rows), (binding & ~linear, _as_clauses)):
        if chosen.any():
            found[:, chosen[sums.owner]] = write(formula, sums.only(chosen), copies[chosen])

    rungs, steps, which = np.full(len(owner), FALSE), np.zeros(len(owner), np.int64), distinct.cumsum() - 1
    rungs[order], steps[order] = found[0, which], found[1, which]
    return rungs, steps


def _as_rows(formula: Formula, sums: Sums, copies: Numbers) -> tuple[Numbers, Numbers]:
    """`sum (v_i - v_(i-1)) L[v_i] <= limit`."""
    rise = (sums.level - np.where(sums.lowest, 0, np.roll(sums.level, 1))).astype(np.int64)
    sizes = np.bincount(sums.owner)
    first_rung, firsts = edges_of(sizes), edges_of(sizes * copies)
    firsts += formula.reserve(firsts[-1])
    for i, copy in formula.nested(copies, BATCH // sizes.max()):
        row, k = ragged(sizes[i])
        rung, rungs = first_rung[i][row] + k, ((firsts[i] + copy * sizes[i])[row] + k).astype(np.int32)
        upper = rungs[~sums.lowest[rung]]
        formula.add(-upper, upper - 1)
        formula.add_flat_rows(Rows(-rise[rung], rungs, sizes[i], -sums.limits[i].astype(np.int64)))
    return (firsts - first_rung)[sums.owner] + np.arange(len(rise)), sizes[sums.owner]


def _as_clauses(formula: Formula, sums: Sums, copies: Numbers) -> tuple[Numbers, Numbers]:
    template = Template()
    rungs: Literals = np.zeros(len(sums.owner), dtype=np.int32)
    unary = np.zeros(len(copies), dtype=np.bool_)
    for count in np.unique(sums.ladder_counts).tolist():
        alike = sums.ladder_counts == count
        totalizers = Totalizers(sums.only(alike))
        alike[alike] = totalizers.small
        if alike.any():
            totalizers = totalizers if totalizers.small.all() else Totalizers(sums.only(alike))
            rungs[alike[sums.owner]] = totalizers.write(template.of(alike))
            unary |= alike
    if not unary.all():
        rungs[~unary[sums.owner]] = add_in_binary(template.of(~unary), sums.only(~unary))
    return template.copy_into(formula, copies, rungs)
