"""Many short texts at once, with no Python object for any of them: for lines that mix names and numbers.

A text is a few pieces, each of up to eight characters in one 64-bit word. To write a piece is to shift it
to its place and add it to two words of the page, so texts may be written in any order.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jsppr_compile.encode.ragged import Mask, Numbers, edges_of

_WORD = np.dtype("<i8")  # ASCII leaves the sign clear
_GROUP = 10_000


class _Piece(NamedTuple):
    """Each is an array, or one number for all the texts. The length is in bits."""

    word: Any
    length: Any


class Texts:
    """`+` joins them text by text, also with a `str`. Indexing is that of an array."""

    def __init__(self, pieces: list[_Piece]) -> None:
        self._pieces = pieces

    @staticmethod
    def of(texts: Sequence[str]) -> "Texts":
        width = max(1, -(-max(map(len, texts), default=0) // 8))
        words = (
            np.array(texts, dtype=f"S{8 * width}")
            .view(_WORD)
            .reshape(-1, width)
            .T.astype(np.int64, order="C")
        )
        lengths = 8 * np.fromiter(map(len, texts), dtype=np.int64)
        return Texts([_Piece(word, (lengths - 64 * place).clip(0, 64)) for place, word in enumerate(words)])

    def __add__(self, other: "Texts | str") -> "Texts":
        pieces = list(self._pieces)
        for word, length in _pieces_of(other):
            if pieces and np.max(both := pieces[-1].length + length, initial=0) <= 64:
                pieces[-1] = _Piece(pieces[-1].word | word << pieces[-1].length, both)
            else:
                pieces.append(_Piece(word, length))
        return Texts(pieces)

    def __radd__(self, other: str) -> "Texts":
        return Texts(_pieces_of(other)) + self

    def __getitem__(self, places: NDArray[Any]) -> "Texts":
        if places.dtype == np.bool_:  # as the numbers 0 and 1
            places = places.astype(np.intp)
        return Texts(
            [_Piece(*(each[places] if np.ndim(each) else each for each in piece)) for piece in self._pieces]
        )

    def only(self, wanted: Mask) -> "Texts":
        """The others are empty."""
        if not wanted.any():
            return Texts([_Piece(*np.zeros((2, len(wanted)), dtype=np.int64))])
        factor = wanted.astype(np.int64)
        return Texts([_Piece(word * factor, length * factor) for word, length in self._pieces])

    @property
    def lengths(self) -> Numbers:
        return self._bits() >> 3

    def joined(self) -> bytes:
        edges = edges_of(self._bits())
        return _written(edges[-1], [(self, edges[:-1])])

    def grouped(self, counts: Numbers, before: "Texts", after: "Texts | None" = None) -> bytes:
        """So many at a time, each group between a text of `before` and one of `after`."""
        edges, heads = edges_of(self._bits()), before._bits()
        around = edges_of(heads if after is None else heads + after._bits())
        group_edges = edges[edges_of(counts)]
        shift = around[:-1] + heads
        parts = [(before, group_edges[:-1] + around[:-1]), (self, edges[:-1] + shift.repeat(counts))]
        return _written(
            edges[-1] + around[-1], parts if after is None else [*parts, (after, group_edges[1:] + shift)]
        )

    def _bits(self) -> Numbers:
        first, *others = (piece.length for piece in self._pieces)
        bits: Numbers = sum(others, first)
        return bits


def decimal(values: Numbers) -> Texts:
    if values.min(initial=0) < 0:
        return _MINUS[values < 0] + _digits(np.abs(values), 0)
    return _digits(values, 0)


def _digits(values: Numbers, table: int) -> Texts:
    if values.max(initial=0) < _GROUP:
        return _DIGITS[values + table if table else values]
    high = values // _GROUP
    return _digits(high, _BLANK_ZERO) + _DIGITS[values - high * _GROUP + np.where(high, _PADDED, table)]


def _pieces_of(texts: Texts | str) -> list[_Piece]:
    if isinstance(texts, Texts):
        return texts._pieces
    parts = (texts[first : first + 8].encode("ascii") for first in range(0, len(texts), 8))
    return [_Piece(int.from_bytes(part, "little"), 8 * len(part)) for part in parts]


def _written(bits: int, parts: list[tuple[Texts, Numbers]]) -> bytes:
    """Each text at its place, which counts bits."""
    page = np.zeros(bits // 64 + 2, dtype=np.int64)
    for texts, places in parts:
        for word, length in texts._pieces:
            index, shift = places >> 6, places & 63
            np.add.at(page, index, word << shift)
            np.add.at(page[1:], index, word >> 64 - shift)
            places = places + length
    return page.astype(_WORD, copy=False).view(np.uint8)[: bits // 8].tobytes()


def _digit_table() -> Texts:
    """Each group of four digits three times: as a number, as one but empty for 0, and with leading zeros."""
    groups, tens = np.arange(_GROUP), 10 ** np.arange(4)
    padded = sum((groups // ten % 10 + ord("0")) << 8 * place for place, ten in enumerate(tens[::-1]))
    shown = 8 * tens.searchsorted(groups, side="right")
    lengths = np.concatenate([np.maximum(shown, 8), shown, np.full(_GROUP, 32)])
    return Texts([_Piece(np.tile(padded, 3) >> 32 - lengths, lengths)])


_DIGITS, _BLANK_ZERO, _PADDED = _digit_table(), _GROUP, 2 * _GROUP
_MINUS = Texts.of(["", "-"])
