"""A column's name as one number, so that no table of names grows with the model."""

from collections.abc import Iterable

import numpy as np

from jsppr_compile.encode.ragged import Numbers
from jsppr_compile.errors import InputError

_STEM_BITS, _FIRST_BITS, _SECOND_BITS = 23, 25, 15


class Names:
    """A name is a stem and up to two suffixes: `y_7_3_1` is `y_7`, 3 and 1.

    There are only a few stems for each operation.
    """

    def __init__(self) -> None:
        self.stems: list[str] = []
        self.largest_suffix = 0

    def plain(self, stems: Iterable[str]) -> Numbers:
        before = len(self.stems)
        self.stems += stems
        _require_room(len(self.stems), _STEM_BITS)
        return np.arange(before, len(self.stems))

    def suffixed(self, stems: Numbers, first: Numbers, second: Numbers | None = None) -> Numbers:
        names = stems + (self._suffix(first, _FIRST_BITS) << _STEM_BITS)
        if second is not None:
            names += self._suffix(second, _SECOND_BITS) << _STEM_BITS + _FIRST_BITS
        return names

    def _suffix(self, numbers: Numbers, bits: int) -> Numbers:
        largest = int(numbers.max(initial=0))
        _require_room(largest + 1, bits)
        self.largest_suffix = max(self.largest_suffix, largest)
        return numbers + 1


def parts(names: Numbers) -> tuple[Numbers, Numbers, Numbers]:
    """The stem and the two suffixes. A suffix is 0 if it is absent, and else its number plus 1."""
    suffixes = names >> _STEM_BITS
    return names & (1 << _STEM_BITS) - 1, suffixes & (1 << _FIRST_BITS) - 1, suffixes >> _FIRST_BITS


def _require_room(number: int, bits: int) -> None:
    if number >> bits:
        raise InputError(
            "the shop has too many operations, alternatives or steps to name the columns of a linear model; "
            "use --to mzn"
        )
