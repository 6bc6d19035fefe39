"""Binary search for kernels."""

from jsppr_compile.search.native.memory import Ints


def last_at_most(values: Ints, first: int, count: int, key: int) -> int:
    """The index of the last of `count` rising values from `first` on that is at most `key`, or `first`."""
    index = first
    while count > 1:
        half = count >> 1
        index = index + half if values[index + half] <= key else index
        count -= half
    return index
