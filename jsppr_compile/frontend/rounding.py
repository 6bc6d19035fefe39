"""Numbers with more decimals than can be kept: the value that was meant, or else a safe one."""

import math
import struct
from decimal import Decimal
from fractions import Fraction

from jsppr_compile.frontend.maxima import MOST_DECIMALS
from jsppr_compile.frontend.numbers import Number, decimals, exact

# The difference of two spreadsheet dates, in hours, is off by up to 2e-10.
_NOISE = Fraction(5, 10**10)
_RELATIVE_NOISE = Fraction(1, 10**14)
_DECIMAL_PARTS = 10**5
_CLOCK_PARTS = 86_400  # seconds in a day, and so in an hour or a minute
_LEAST_DECIMALS, _LEAST_DIGITS = 3, 4


def is_too_fine(number: Number) -> bool:
    return decimals(number) > MOST_DECIMALS


def meant(number: Number, *, is_time: bool) -> Number:
    """Without floating-point noise: 0.30000000000000004 is 0.3, and as a time 0.333333333333333 is 1/3."""
    if not isinstance(number, Decimal) or not is_too_fine(number):
        return number
    value = Fraction(number)
    for parts in (_DECIMAL_PARTS, _CLOCK_PARTS)[: 1 + is_time]:
        near = Fraction(round(value * parts), parts)
        if abs(near - value) <= _NOISE + abs(value) * _RELATIVE_NOISE:
            return exact(near)
    for digits in (14, 6) if _single(float(number)) != float(number) else (6, 14):
        short = Decimal(f"{number:.{digits}g}")
        is_same = digits == 14 or _single(float(short)) == float(number)
        if is_same and not is_too_fine(short) and len(short.normalize().as_tuple().digits) < 12:
            return exact(Fraction(short))
    return number


def rounded(number: Number, *, up: bool) -> Number:
    """To three decimals, or four digits if that is finer."""
    places = _LEAST_DECIMALS
    while places < MOST_DECIMALS and abs(number) * 10**places < 10 ** (_LEAST_DIGITS - 1):
        places += 1
    scaled = Fraction(number) * 10**places
    return exact(Fraction(math.ceil(scaled) if up else math.floor(scaled), 10**places))


def noise_note(number: Number, value: Number) -> str:
    return f"floating-point noise is read as the value meant: {number} as {value}"


def _single(number: float) -> float:
    """As a 32-bit float holds it, which loggers often use."""
    return float(struct.unpack("f", struct.pack("f", min(max(number, -1e30), 1e30)))[0])
