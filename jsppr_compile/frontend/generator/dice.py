"""Random numbers that are the same in every version of Python."""

import math
import random
from fractions import Fraction

from jsppr_compile.errors import InputError


class Dice:
    """Uses `random()` alone, the one method whose values Python promises never to change.

    A stream is a number from 0 to 3, or a name.
    """

    def __init__(self, seed: int, stream: int | str) -> None:
        if seed < 0:
            raise InputError(f"the seed must be at least 0, not {seed}")
        self._random = random.Random(
            4 * seed + stream if isinstance(stream, int) else f"{seed} {stream}"
        ).random

    def between(self, low: int, high: int) -> int:
        return low + (int(self._random() * 2**53) * (high - low + 1) >> 53)

    def order(self, count: int) -> list[int]:
        return sorted(range(count), key=lambda _: self._random())

    def percent(self, value: int | Fraction, bounds: tuple[int, int]) -> int:
        """A share of the value, rounded up."""
        return math.ceil(Fraction(value) * self.between(*bounds) / 100)
