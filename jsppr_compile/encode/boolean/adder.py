"""Sums of ladders in binary: small whatever the numbers, but they propagate less than a totalizer.

Every gate forces its outputs up and never down, so a sum may be overstated but never understated.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from jsppr_compile.encode.boolean.simplify import FALSE, Literals
from jsppr_compile.encode.boolean.sums import Sums, Template
from jsppr_compile.encode.ragged import Numbers, edges_of, numbers


class _Bits(NamedTuple):
    """Literals of one place value, each with the sum that it belongs to."""

    owner: Numbers
    literals: Literals


def add_in_binary(template: Template, sums: Sums) -> Literals:
    """Gives the literal of each of the sums' rungs."""
    rungs = template.variables(sums.owner)
    template.add(-rungs[~sums.lowest], rungs[~sums.lowest] - 1)
    places = int(sums.limits.max()).bit_length()
    digits = np.full((places, len(sums.limits)), FALSE, dtype=np.int32)
    carries = _Bits(numbers([]), rungs[:0])
    for place in range(places + 1):
        owner, literals = _merged(_bits_of_ladders(template, sums, rungs, place), carries)
        overflows = (sums.limits >> place == 0)[owner]
        template.add(-literals[overflows])
        if place < places:
            digit, carries = _reduce(template, _Bits(owner[~overflows], literals[~overflows]))
            digits[place, digit.owner] = digit.literals

    # A digit may exceed the limit's only if some higher digit falls short.
    ones = np.array([sums.limits >> place & 1 == 1 for place in range(places)])
    falls_short = np.where(ones, -digits, FALSE)
    for place in range(places):
        clauses = np.vstack([-digits[place], falls_short[place + 1 :]])
        template.add_clauses(clauses.T[~ones[place]])
    return rungs


def _bits_of_ladders(template: Template, sums: Sums, rungs: Literals, place: int) -> _Bits:
    """A ladder's bit is true if its value lies in a run of levels that have this bit."""
    has_bit = sums.level >> place & 1 == 1
    first = np.flatnonzero(has_bit & (sums.lowest | ~np.roll(has_bit, 1)))
    last = np.flatnonzero(has_bit & (sums.highest | ~np.roll(has_bit, -1)))
    _, one_run, ladder = np.unique(sums.lowest.cumsum()[first], return_index=True, return_inverse=True)
    bits = template.variables(owner := sums.owner[first[one_run]])
    template.add(-rungs[first], np.where(sums.highest[last], FALSE, rungs[last] + 1), bits[ladder])
    return _Bits(owner, bits)


def _reduce(template: Template, column: _Bits) -> tuple[_Bits, _Bits]:
    """Adds up each sum's bits, three at a time, to the one that remains. Gives it, and the carries."""
    carries = [_Bits(column.owner[:0], column.literals[:0])]
    while (counts := np.bincount(column.owner)).max(initial=0) > 1:
        owner, literals = column
        count, rank = counts[owner], np.arange(len(owner)) - edges_of(counts)[owner]
        taken = (rank < count - count % 3) | (count == 2)
        first = np.flatnonzero(taken & (rank % 3 == 0))
        third = np.where(count[first] == 2, FALSE, literals.take(first + 2, mode="clip"))
        inputs = [-literals[first], -literals[first + 1], -third]
        digit, carry = template.variables(owner[first].repeat(2)).reshape(-1, 2).T
        for true_count, outputs in ((1, [digit, carry]), (2, [carry]), (3, [digit])):
            for true_inputs in combinations(inputs, true_count):
                template.add(*true_inputs, *outputs)
        column = _merged(_Bits(owner[~taken], literals[~taken]), _Bits(owner[first], digit))
        carries.append(_Bits(owner[first], carry))
    return column, _merged(*carries)


def _merged(*columns: _Bits) -> _Bits:
    owner, literals = map(np.concatenate, zip(*columns, strict=True))
    order = owner.argsort(kind="stable")
    return _Bits(owner[order], literals[order])
