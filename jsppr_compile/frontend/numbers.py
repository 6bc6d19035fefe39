"""Numbers as people write them, read exactly."""

import re
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from math import gcd

from jsppr_compile.errors import InputError

Number = int | Decimal | Fraction  # a Fraction only where no decimal is exact

# Exponents and digits are bounded, so that no text makes a number that is slow to work with.
_PLAIN = re.compile(r"[+-]?(?:[0-9]{1,30}(?:\.[0-9]{0,30})?|\.[0-9]{1,30})(?:[eE][+-]?[0-9]{1,2})?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}(?:([,' ])[0-9]{3})(?:\1[0-9]{3})*(?:\.[0-9]*)?")
_EITHER_MARK = r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}"
# The minus sign, the curled apostrophe, and the full-width forms of East Asian keyboards.
_TYPOGRAPHY = {0x2212: "-", 0x2019: "'"} | {0xFEE0 + ord(each): each for each in "0123456789.,+-"}
_SWAP_MARKS = str.maketrans(".,", ",.")


def parse_number(text: str, mark: str = ".") -> Number | None:
    """None if it is no number. With `mark` as the decimal mark, the other one may group thousands."""
    if text.isdigit() and text.isascii() and len(text) <= 30:
        return int(text)
    if not text.isascii():
        text = text.translate(_TYPOGRAPHY)
    if mark == ",":
        text = text.translate(_SWAP_MARKS)
    if not _PLAIN.fullmatch(text):
        grouped = _GROUPED.fullmatch(text)
        if not grouped or not _PLAIN.fullmatch(text := text.replace(grouped[1], "")):
            return None
    number = Decimal(text)
    return whole if number == (whole := int(number)) else number


def is_ambiguous(text: str) -> bool:
    """1,250 and 1.250 are a thousand times more in one country than in the next."""
    return re.fullmatch(_EITHER_MARK, text) is not None


def ambiguity(text: str) -> str:
    whole, rest = text[:-4], text[-3:]
    return (
        f"{text} may mean {whole}{rest} or a number with three decimals: "
        f"write {whole}{rest}, or add a fourth decimal ({text}0)"
    )


def typed_number(text: str, what: str, line: int | None = None) -> Number:
    """A number on its own. A point is a decimal point, and so is a comma that cannot group thousands."""
    text = text.strip()
    if "," in text and is_ambiguous(text):
        raise InputError(f"{what}: {ambiguity(text)}", line=line)
    number = parse_number(text)
    if number is None:
        number = parse_number(text, ",")
    if number is None:
        raise InputError(not_a_number(text, what), line=line)
    return number


def not_a_number(text: str, what: str) -> str:
    if re.fullmatch(r"[0-9]{31,}|[0-9.]{1,30}[eE][+-]?[0-9]{3,}", text):
        return f"{what} has too many digits: {quoted(text)}"
    if text.startswith("="):
        return f"{what} is a formula with no saved value, {quoted(text)}: save the file from a spreadsheet"
    return f"{what} must be a number, not {quoted(text)}"


def quoted(text: str) -> str:
    """A user's text for a message: short, and with no control characters."""
    return repr(text if len(text) <= 40 else f"{text[:40]}...")


def decimals(number: Number) -> int:
    """The places after the point, before any that repeat."""
    return 0 if isinstance(number, int) else _split(number.as_integer_ratio()[1])[0]


def divisor(number: Number) -> int:
    """The factor of its denominator that decimals cannot hold: 3 for 1/60."""
    return _split(number.denominator)[1] if isinstance(number, Fraction) else 1


@lru_cache(maxsize=2**10)
def _split(denominator: int) -> tuple[int, int]:
    places = 0
    while (common := gcd(denominator, 10)) > 1:
        denominator, places = denominator // common, places + 1
    return places, denominator


def plus(one: Number, other: Number) -> Number:
    return one + other if type(one) is int and type(other) is int else exact(Fraction(one) + Fraction(other))


def exact(value: Fraction) -> Number:
    """In the plainest type that holds it."""
    if value.denominator == 1:
        return value.numerator
    places, rest = _split(value.denominator)
    return value if rest > 1 else Decimal(f"{value.numerator * 10**places // value.denominator}e-{places}")


def to_ticks(number: Number, places: int, parts: int = 1) -> int:
    """Rounds down, if the number has more decimals than `places`. `parts` divides each tick further."""
    numerator, denominator = number.as_integer_ratio()
    ticks: int = numerator * 10**places * parts // denominator
    return ticks


def ticks_text(ticks: int, places: int) -> str:
    """In the user's units, exactly, with no exponent and no needless zeros."""
    whole, fraction = divmod(abs(ticks), 10**places)
    return f"{'-' * (ticks < 0)}{whole}.{fraction:0{places}}".rstrip("0").removesuffix(".")
