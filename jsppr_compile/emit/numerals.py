"""A long run of numbers as text, each behind one of a few words, with no Python object for any of them."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import cycle
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jsppr_compile.emit.kernel import spelling
from jsppr_compile.search.native import memory
from jsppr_compile.search.native.kernel import Kernel

KERNEL = Kernel("jsppr_compile.emit.kernel.spelling", "spell")

_WORTH_COMPILING = 1 << 14  # values
_LONGEST_WORD, _LONGEST_NUMBER = 8, 19


def numerals(words: Sequence[str], which: NDArray[Any], values: NDArray[Any]) -> bytes:
    """Each value behind `words[which]`, or if it is negative, its size behind the word after that.

    `which` repeats if it is shorter than the values. A word has at most eight ASCII characters.
    """
    which, values = (np.ascontiguousarray(each, dtype=np.int64).ravel() for each in (which, values))
    if not len(values):
        return b""
    if len(values) < _WORTH_COMPILING and not KERNEL.ready:
        pairs = zip(cycle(which.tolist()), values.tolist())
        return "".join(f"{words[word + (value < 0)]}{abs(value)}" for word, value in pairs).encode()
    pieces, bits = _table(tuple(words))
    if not len(which) or which.min() < 0 or which.max() >= len(words):  # machine code checks no index
        raise IndexError("there is no such word")
    text = np.empty(room_for(len(values)), dtype=np.int64)
    arrays = {"which": which, "values": values, "text": text}
    shared = {name: memory.shared(array.ctypes.data) for name, array in arrays.items()}
    state = spelling.State(words=pieces, word_bits=bits, period=len(which), **shared)
    return text.view(np.uint8)[: KERNEL.call("spell", state, len(values))].tobytes()


def room_for(count: int) -> int:
    """In pieces of eight characters."""
    return count * (_LONGEST_WORD + _LONGEST_NUMBER) // 8 + 1


@lru_cache(maxsize=64)
def _table(words: tuple[str, ...]) -> tuple[memory.Ints, memory.Ints]:
    spelled = [word.encode("ascii") for word in (*words, "")]
    pieces = memory.ints(int.from_bytes(word, "little") for word in spelled)
    return pieces, memory.ints(8 * len(word) for word in spelled)
