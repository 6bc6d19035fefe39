"""A sum of ladders in binary: small whatever the numbers, but it propagates less than a totalizer.

Every gate forces its outputs up and never down, so the sum may be overstated but never understated.
"""

from collections import deque
from collections.abc import Sequence
from itertools import combinations, pairwise

import numpy as np

from jsppr_compile.encode.boolean.formula import FALSE, Formula, Literals


def add_in_binary(formula: Formula, ladders: Sequence[Sequence[int]], limit: int) -> Literals:
    """The rungs of ladders that add up to at most the limit."""
    columns: list[deque[int]] = [deque() for _ in range(limit.bit_length() + 1)]
    all_rungs = []
    for ladder in ladders:
        rungs = [*formula.variables(len(ladder)).tolist(), FALSE]
        all_rungs += rungs[:-1]
        for lower, higher in pairwise(rungs[:-1]):
            formula.add_one(-higher, lower)
        for place in range(ladder[-1].bit_length()):
            if runs := _runs_with_bit(ladder, place):
                columns[place].append(bit := formula.variable())
                for first, end in runs:
                    formula.add_one(-rungs[first], rungs[end], bit)

    digits = [_reduce(formula, columns[place], columns[place + 1]) for place in range(len(columns) - 1)]
    for overflow in columns[-1]:
        formula.add_one(-overflow)
    for place, digit in enumerate(digits):
        if not limit >> place & 1:
            ones_above = [digits[higher] for higher in range(place + 1, len(digits)) if limit >> higher & 1]
            formula.add_one(-digit, *(-one for one in ones_above))
    return np.array(all_rungs, dtype=np.int32)


def _runs_with_bit(ladder: Sequence[int], place: int) -> list[tuple[int, int]]:
    bits = [0, *(level >> place & 1 for level in ladder), 0]
    edges = [index for index in range(len(bits) - 1) if bits[index] != bits[index + 1]]
    return list(zip(edges[::2], edges[1::2], strict=True))


def _reduce(formula: Formula, column: deque[int], carries: deque[int]) -> int:
    """Add up the bits of one place, three at a time, to the one that remains."""
    while len(column) > 1:
        inputs = [-column.popleft() for _ in range(min(3, len(column)))]
        digit, carry = formula.variables(2).tolist()
        for count, outputs in ((1, [digit, carry]), (2, [carry]), (3, [digit])):
            for true_inputs in combinations(inputs, count):
                formula.add_one(*true_inputs, *outputs)
        column.append(digit)
        carries.append(carry)
    return column[0] if column else FALSE
