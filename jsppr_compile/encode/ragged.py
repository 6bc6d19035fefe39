"""Lists of lists as flat arrays, so that a nested loop is a few calls to numpy."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.int64]
Mask = NDArray[np.bool_]
# 64-bit integers where that is safe, and Python's own otherwise.
Amounts = NDArray[Any]


def numbers(values: Iterable[int]) -> Numbers:
    return np.fromiter(values, dtype=np.int64)


def amount_type(largest: int) -> type:
    """For arithmetic whose results stay within `largest`."""
    return np.int64 if largest < 2**63 else object


def spaced(count: int, span: int) -> Amounts:
    """Origins that lie `span` apart, so that one sorted array can hold many sorted lists."""
    origins: Amounts = np.arange(count).astype(amount_type(count * span)) * span
    return origins


def edges_of(counts: NDArray[Any]) -> Numbers:
    """Where each list begins, and then where the last one ends."""
    edges = np.zeros(len(counts) + 1, dtype=np.int64)
    np.cumsum(counts, out=edges[1:])
    return edges


def ragged(counts: Numbers) -> tuple[Numbers, Numbers]:
    """Every `(i, k)` with `k` in `range(counts[i])`."""
    owners = np.arange(len(counts)).repeat(counts)
    return owners, np.arange(len(owners)) - edges_of(counts)[:-1].repeat(counts)


def totals(values: NDArray[Any], edges: Numbers) -> Numbers:
    """The sum of each list. The running sum may wrap around, which does no harm to a difference."""
    return np.diff(edges_of(values)[edges])


def changes(*keys: NDArray[Any]) -> Mask:
    """Marks the first of each run in which all the keys stay the same."""
    changed = np.zeros(len(keys[0]), dtype=np.bool_)
    changed[:1] = True
    for key in keys:
        changed[1:] |= key[1:] != key[:-1]
    return changed


def lasts(firsts: Mask) -> Mask:
    """Marks the last of each run, given its first."""
    return np.concatenate([firsts[1:], firsts[:1]])


def slices(sizes: Numbers, most_size: int, most_items: int) -> Iterator[slice]:
    """Neighbouring items, as many as fit. An item that is too large comes alone."""
    edges, first = edges_of(sizes), 0
    while first < len(sizes):
        end = int(edges.searchsorted(edges[first] + most_size, side="right")) - 1
        end = max(first + 1, min(end, first + most_items))
        yield slice(first, end)
        first = end
