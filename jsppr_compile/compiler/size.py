"""File sizes as people write them, and the limit on an artifact's."""

import re

from jsppr_compile.errors import InputError

MAX_SIZE = 10**9
_UNITS = ("", "k", "M", "G", "T", "P")


class TooLargeError(InputError):
    """The artifact would be past the size limit."""


def size_text(size: int) -> str:
    power = min((len(str(size)) - 1) // 3, len(_UNITS) - 1)
    value = size / 1000**power
    return f"{value:.{1 if power and value < 10 else 0}f} {_UNITS[power]}B"


def parse_size(text: str) -> int:
    found = re.fullmatch(r"\s*(\d{1,20}(?:\.\d+)?)\s*(?:([kmgtp])(i)?)?b?\s*", text.lower())
    if not found:
        raise InputError(f"{text!r} is not a size; write it like 500M or 4G")
    power = " kmgtp".index(found[2] or " ")
    return int(float(found[1]) * (1024 if found[3] else 1000) ** power)
