"""Searching and sorting in flat arrays, for many lists at once."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from jsppr_compile.encode.ragged import Numbers, edges_of

# A key has 48 bits for a time or a lag, which no file takes past 10^14, and the rest for its list.
_SHIFT = 48
MOST_LISTS = 1 << 15


def keyed(lists: Numbers, values: Numbers) -> Numbers:
    """Numbers that sort by list, and then by value."""
    return (lists << _SHIFT) + values


def unkeyed(keys: Numbers) -> tuple[Numbers, Numbers]:
    lists = (keys + (1 << _SHIFT - 1)) >> _SHIFT
    return lists, keys - (lists << _SHIFT)


def between(begin: Numbers, end: Numbers) -> tuple[Numbers, Numbers]:
    """Every `(i, k)` with `k` in `range(begin[i], end[i])`."""
    counts = np.maximum(end - begin, 0)
    owners = np.arange(len(counts)).repeat(counts)
    return owners, np.arange(len(owners)) + (begin - edges_of(counts)[:-1])[owners]


def members(edges: Numbers, lists: Numbers) -> tuple[Numbers, Numbers]:
    """Every `(i, k)` where `k` is the place of a member of `lists[i]`."""
    return between(edges[lists], edges[lists + 1])


def edges_by(owners: Numbers, count: int) -> Numbers:
    """Of `count` lists, given the list of each member."""
    return edges_of(np.bincount(owners, minlength=count))


def first_above(values: Numbers, begin: Numbers, end: Numbers, bounds: Numbers) -> Numbers:
    """In each sorted part `values[begin:end]`, the place of the first value above its bound, or `end`."""
    found = begin.copy()
    for power in reversed(range(int((end - begin).max(initial=0)).bit_length())):
        probe = found + ((1 << power) - 1)
        found += ((probe < end) & (values.take(probe, mode="clip") <= bounds)) * (1 << power)
    return found


def stable_order(keys: NDArray[Any]) -> Numbers:
    if len(keys) and keys.max() - (least := keys.min()) < 1 << 16:
        keys = (keys - least).astype(np.uint16)  # which numpy sorts by radix, several times as fast
    return keys.argsort(kind="stable")


def narrowed(values: NDArray[Any]) -> NDArray[Any]:
    """In the smallest type that holds them."""
    return values.astype(np.min_scalar_type(min(int(values.min(initial=0)), ~int(values.max(initial=0)))))


class Maxima:
    """A sparse table: the largest of any run of at most `longest` values, in two look-ups."""

    def __init__(self, values: Numbers, longest: int) -> None:
        table = np.tile(narrowed(values), (max(longest.bit_length(), 1), 1))
        for level in range(1, len(table)):
            half = 1 << level - 1
            np.maximum(table[level - 1, :-half], table[level - 1, half:], out=table[level, :-half])
        self._table, self._count = table.ravel(), len(values)
        self._level = np.frexp(np.arange(1, longest + 1))[1].astype(np.int64) - 1

    def of(self, first: Numbers, last: Numbers) -> NDArray[Any]:
        level = self._level[last - first]
        row = level * self._count
        largest: NDArray[Any] = np.maximum(
            self._table[row + first], self._table[row + last + 1 - (1 << level)]
        )
        return largest
