"""A long run of numbers as text, each behind one of a few words, with no Python object for any of them.

A word and its number are put at the end of a cell of 16 bytes. The cells are then stored where their text
must end, from the last to the first, so that each covers the padding of the one before.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_GROUP = 10_000
_CELL = 16
_WORD = np.dtype("<u8")

_places = 10 ** np.arange(3, -1, -1)
_padded = (np.arange(_GROUP)[:, np.newaxis] // _places % 10 + ord("0")).astype(np.uint8)
_shown = np.arange(_GROUP)[:, np.newaxis] >= _places
# The first and last four of eight digits. The last come as they lead a number, then as they follow others.
_HIGH = (_padded * _shown).view("<u4").ravel().astype(_WORD)
_shown[0, -1] = True
_LOW = np.concatenate([_padded * _shown, _padded]).view("<u4").ravel().astype(_WORD) << np.uint64(32)
_ZEROS = np.frombuffer(b"0" * 8, dtype=_WORD)
_DIGIT_BIT = np.frombuffer(b"\x10" * 8, dtype=_WORD)  # every digit has this bit, and padding does not


def numerals(words: Sequence[str], which: NDArray[Any], values: NDArray[Any]) -> bytes:
    """Each value, which is not negative, behind `words[which]`. A word has at most eight characters."""
    which, values = which.ravel()[::-1].astype(np.intp), values.ravel()[::-1]
    if not len(values):
        return b""
    continued = None
    if values.max() >= _GROUP**2:
        which, values, continued = _in_eights(which, values, len(words))
    values = values.astype(np.uint32)
    high = values // _GROUP
    values -= (high - (high > 0)) * _GROUP
    digits = _HIGH.take(high.astype(np.intp)) | _LOW.take(values.astype(np.intp))
    if continued is not None:
        digits[continued] |= _ZEROS
    lengths = np.bitwise_count(digits & _DIGIT_BIT)

    spelled = [word.encode() for word in (*words, "")]
    word = np.frombuffer(b"".join(each.rjust(8, b"\0") for each in spelled), dtype=_WORD).take(which)
    bits = lengths.astype(_WORD) << np.uint64(3)
    cells = np.empty((len(values), 2), dtype=_WORD)
    np.left_shift(word, np.uint64(64) - bits, out=cells[:, 0])
    np.bitwise_or(word >> bits, digits, out=cells[:, 1])

    lengths = np.array(list(map(len, spelled))).take(which) + lengths
    behind = lengths.cumsum()
    text = np.empty(_CELL + behind[-1], dtype=np.uint8)
    by_end = np.ndarray(behind[-1] + 1, f"V{_CELL}", text, strides=(1,))
    by_end[behind[-1] - behind + lengths] = cells.view(f"V{_CELL}").ravel()
    written = text[_CELL:].tobytes()
    # numpy stores in the order given, but does not promise to. Any other order would leave padding behind.
    return written if b"\0" not in written else cells[::-1].tobytes().translate(None, b"\0")


def _in_eights(
    which: NDArray[np.intp], values: NDArray[Any], no_word: int
) -> tuple[NDArray[np.intp], NDArray[np.int64], NDArray[np.bool_]]:
    """Cuts long numbers into parts of eight digits, last part first, and marks those that follow another."""
    values = values.astype(np.int64)
    parts = np.column_stack([values % 10**8, values // 10**8 % 10**8, values // 10**16])
    exists = values[:, np.newaxis] >= [0, 10**8, 10**16]
    continued = np.column_stack([exists[:, 1:], np.zeros(len(values), dtype=np.bool_)])
    return np.where(continued, no_word, which[:, np.newaxis])[exists], parts[exists], continued[exists]
