"""Which code page a text is in, when it is not Unicode. No file says so: its letters decide."""

import re
from collections.abc import Callable
from contextlib import suppress

WESTERN = "Windows-1252"
_SAMPLE = 2**16


def _between(low: bytes, high: bytes, least_trail: int = 0) -> Callable[[bytes], bool]:
    return lambda code: len(code) == 2 and low <= code <= high and code[1] >= least_trail


# Each with a test for its signs and everyday characters, which text in another code page mostly fails.
_DOUBLE_BYTE = {
    "cp932": _between(b"\x81\x40", b"\x98\x72"),
    "cp949": lambda code: code[0] == 0xA1 or _between(b"\xb0\xa1", b"\xc8\xfe", 0xA1)(code),
    "cp936": lambda code: code[0] in b"\xa1\xa3" or _between(b"\xb0\xa1", b"\xd7\xf9", 0xA1)(code),
    "cp950": _between(b"\xa1\x40", b"\xc6\x7e"),
}
_ALPHABETS = {
    "Windows-1251": (
        "[\u0400-\u045f\u0490\u0491]",
        "\u0430\u0435\u0451\u0438\u043e\u0443\u044b\u044d\u044e\u044f\u0456",
    ),
    "Windows-1253": (
        "[\u0386-\u03ce]",
        "\u03b1\u03b5\u03b7\u03b9\u03bf\u03c5\u03c9\u03ac\u03ad\u03ae\u03af\u03cc\u03cd\u03ce",
    ),
}
# Letters in Central Europe, but in the West signs that no word holds.
_SIGN_IN_A_WORD = rb"[A-Za-z][\xb3\xb9\xbe\xbf\x9d\x9f][A-Za-z]|[\xa3\xaf\x8d\x8f][a-z]{2}"


def code_page_of(data: bytes) -> str:
    """Western, unless the text plainly reads better in another."""
    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())[:_SAMPLE]
    sample = sample if len(sample) < _SAMPLE else sample[: max(sample.rfind(b"\n"), sample.rfind(b",")) + 1]
    for page in _DOUBLE_BYTE:
        if _is_double_byte(sample, page) and _decodes(data, page):
            return page
    shares = {page: _vowel_share(sample, page) for page in _ALPHABETS if _decodes(data, page)}
    if shares and shares[page := max(shares, key=shares.__getitem__)] >= 0.2:
        return page
    if re.search(_SIGN_IN_A_WORD, sample) and _decodes(data, "Windows-1250"):
        return "Windows-1250"
    return WESTERN


def _is_double_byte(sample: bytes, page: str) -> bool:
    if not _decodes(sample, page):
        return False
    text = sample.decode(page)
    codes = [each.encode(page, "replace") for each in text if not each.isascii()]
    if not codes or sum(map(_DOUBLE_BYTE[page], codes)) < 0.85 * len(codes):
        return False
    # An accent or a curled quote and the letter after it make one such character too, in a Latin word.
    return re.search(r"[^\0-\x7f]{2}", text) is not None or not (
        re.search(r"[A-Za-z][^\0-\x7f]|[^\0-\x7f][a-z]", text) or all(code[-1:].isalpha() for code in codes)
    )


def _vowel_share(sample: bytes, page: str) -> float:
    """0 unless the letters make words of their own, where Western accents stand among plain letters."""
    letter, vowels = _ALPHABETS[page]
    text = sample.decode(page)
    words = "".join(re.findall(f"(?<![A-Za-z]){letter}{{3,}}+(?![A-Za-z])", text)).lower()
    if not words or 2 * len(words) < len(re.findall(letter, text)):
        return 0
    # Either alphabet read as the other has vowels enough. Greek shows in its accents and its final sigma.
    endings = re.findall(r"\u03c2\b|[\u03ac-\u03af\u03cc-\u03ce]", text) if page == "Windows-1253" else []
    has_inner_final = re.search(r"\u03c2\w|[\u03b0\u03ca\u03cb]", text) is not None
    return 0 if has_inner_final else (sum(map(words.count, vowels)) + len(endings) / 4) / len(words)


def _decodes(data: bytes, page: str) -> bool:
    with suppress(UnicodeDecodeError):
        data.decode(page)
        return True
    return False
