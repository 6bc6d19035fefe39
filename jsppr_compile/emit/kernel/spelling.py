"""Spells numbers eight characters at a time. A *piece* holds up to eight in an integer, first lowest."""

import ctypes

from jsppr_compile.search.native.memory import Ints, record

EIGHT_DIGITS = 10**8


@record
class State(ctypes.Structure):
    words: Ints  # pieces
    word_bits: Ints
    which: Ints
    period: int  # after which `which` repeats
    values: Ints
    text: Ints


def digits(value: int) -> int:
    """All eight, as a piece. Each step halves the groups of digits; the products stand for divisions."""
    fours = value * 109_951_163 >> 40
    fours |= (value - fours * 10_000) << 32
    twos = (fours * 10_486 >> 20) & 0x7F0000007F
    twos |= (fours - twos * 100) << 16
    ones = (twos * 103 >> 10) & 0x000F000F000F000F
    return ones | (twos - ones * 10) << 8 | 0x3030303030303030


def digit_count(value: int) -> int:
    count = 1 + (value >= 10) + (value >= 100) + (value >= 1000) + (value >= 10_000)
    return count + (value >= 100_000) + (value >= 1_000_000) + (value >= 10_000_000)


def append(text: Ints, end: int, last: int, piece: int, bits: int) -> int:
    """The text is `end` bits long, and `last` is its unfinished piece. Returns the new one."""
    used = end & 63
    text[end >> 6] = last = last | (piece & (0x7FFFFFFFFFFFFFFF >> used)) << used
    return last if used + bits < 64 else piece >> 1 >> (63 - used)


def spell(s: State, count: int) -> int:
    """Returns the length of the text."""
    words, word_bits, which, period, values, text = s.words, s.word_bits, s.which, s.period, s.values, s.text
    end = last = place = 0
    for i in range(count):
        word, value = which[place] + (values[i] < 0), abs(values[i])
        place = place + 1 if place + 1 < period else 0
        last, end = append(text, end, last, words[word], word_bits[word]), end + word_bits[word]
        head, scale = value, 1
        while head >= EIGHT_DIGITS:
            head, scale = head // EIGHT_DIGITS, scale * EIGHT_DIGITS
        bits = 8 * digit_count(head)
        last, end = append(text, end, last, digits(head) >> (64 - bits), bits), end + bits
        while scale > 1:
            scale //= EIGHT_DIGITS
            last, end = append(text, end, last, digits(value // scale % EIGHT_DIGITS), 64), end + 64
    text[end >> 6] = last
    return end >> 3
