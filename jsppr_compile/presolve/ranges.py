"""Sets of whole numbers, as sorted and inclusive ranges that do not touch."""

from collections.abc import Iterable

Ranges = list[tuple[int, int]]


def merged(ranges: Iterable[tuple[int, int]]) -> Ranges:
    """The union of ranges in any order."""
    union: Ranges = []
    for first, last in sorted(ranges):
        if union and first <= union[-1][1] + 1:
            union[-1] = union[-1][0], max(last, union[-1][1])
        elif first <= last:
            union.append((first, last))
    return union


def without(first: int, last: int, holes: Iterable[tuple[int, int]]) -> Ranges:
    """What the holes, in any order, leave of the range from `first` to `last`."""
    left: Ranges = []
    for low, high in sorted(holes):
        if first <= min(low - 1, last):
            left.append((first, min(low - 1, last)))
        first = max(first, high + 1)
    return [*left, (first, last)] if first <= last else left
