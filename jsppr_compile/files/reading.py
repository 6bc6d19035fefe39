"""The one way to read text, however it was saved."""

import codecs
import io
import re
from collections.abc import Iterator
from functools import partial

from jsppr_compile.errors import InputError
from jsppr_compile.files.code_pages import WESTERN, code_page_of
from jsppr_compile.files.names import AnyPath
from jsppr_compile.files.unpacking import open_binary

__all__ = [
    "code_page",
    "decode_text",
    "open_binary",
    "plain_spaces",
    "read_bytes",
    "read_lines",
    "read_text",
]

MOST_BYTES = 64 * 2**20  # of a file that is read whole
LONGEST_LINE = 128 * 2**20  # a solver may print millions of values on one line

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# Every byte keeps a character of its own, so that different names stay different.
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


def read_bytes(path: AnyPath) -> bytes:
    with open_binary(path) as file:
        data = file.read(MOST_BYTES + 1)
    if len(data) > MOST_BYTES:
        raise InputError(f"it holds more than {MOST_BYTES // 2**20} MB, the most that is read", path=path)
    return data


def read_text(path: AnyPath) -> str:
    """The whole file, with "\\n" for every line end."""
    return decode_text(read_bytes(path), path)


def decode_text(data: bytes, path: AnyPath) -> str:
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            cause = f"this {encoding.upper()} text is cut off or damaged: save it again"
            raise InputError(cause, path=path) from None
        text = _code_page_text(data)
    if "\0" in text:
        raise InputError("this is not a text file: it holds zero bytes", path=path)
    text = _without_colours(text).lstrip("\ufeff").rstrip("\x1a")  # DOS ended files with Ctrl-Z
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def code_page(data: bytes) -> str | None:
    """The one that `decode_text` has to assume. None for Unicode."""
    try:
        data.decode(_encoding(data))
    except UnicodeDecodeError:
        return WESTERN if data.startswith(codecs.BOM_UTF8) or _is_mostly_utf8(data) else code_page_of(data)
    return None


def read_lines(path: AnyPath) -> Iterator[str]:
    """Streams a file of any size. Lines keep their "\\n", so that a last line that is cut off shows."""
    with open_binary(path) as file:
        encoding = _encoding(file.peek(6))
        errors = "surrogateescape" if encoding == "utf-8" else "replace"
        text = io.TextIOWrapper(file, encoding, errors)
        for number, line in enumerate(iter(partial(text.readline, LONGEST_LINE), ""), 1):
            if len(line) == LONGEST_LINE:
                raise InputError(
                    f"the line is longer than {LONGEST_LINE // 2**20} MB", path=path, line=number
                )
            yield _without_colours(line if line.isascii() else plain_spaces(line.translate(_WINDOWS_1252)))


def plain_spaces(text: str) -> str:
    """No-break spaces become spaces, and characters of no width go."""
    for space in "\xa0\u2007\u2009\u202f\u3000":
        text = text.replace(space, " ")
    for invisible in "\ufeff\u200b\u200e\u200f\u2060":
        text = text.replace(invisible, "")
    return text


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each Latin letter.
    even, odd = data[0:64:2], data[1:64:2]
    if 2 * odd.count(0) > len(odd) and 0 not in even:
        return "utf-16-le"
    if 2 * even.count(0) > len(even) and odd and 0 not in odd:
        return "utf-16-be"
    return "utf-8"


def _code_page_text(data: bytes) -> str:
    if (page := code_page(data) or WESTERN) != WESTERN:
        return data.decode(page)
    encoding = "utf-8" if _is_mostly_utf8(data) else "ascii"
    return data.removeprefix(codecs.BOM_UTF8).decode(encoding, "surrogateescape").translate(_WINDOWS_1252)


def _is_mostly_utf8(data: bytes) -> bool:
    """As when something was pasted into it."""
    text = data.decode("utf-8", "surrogateescape")
    strays = len(data) - len(text.encode("utf-8", "ignore"))
    accented = len(text) - len(text.encode("ascii", "ignore")) - strays
    return accented >= strays


def _without_colours(text: str) -> str:
    return re.sub(r"\x1b\[[0-9;]*[mK]", "", text) if "\x1b" in text else text
