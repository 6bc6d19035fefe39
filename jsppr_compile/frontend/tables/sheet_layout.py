"""What a sheet shows beyond its values: merged cells and hidden rows."""

import re
from bisect import bisect_left, bisect_right
from typing import NamedTuple

from jsppr_compile.frontend import maxima
from jsppr_compile.frontend.tables.sheets import Cell

_MERGED = rb"<(?:\w++:)?mergeCell\s++ref=[\"']([A-Z]{1,3})([0-9]{1,7}):([A-Z]{1,3})([0-9]{1,7})"
_HIDDEN_ROW = rb"<(?:\w++:)?row(?=[^<>]*?\shidden=[\"'](?:1|true))[^<>]*?\sr=[\"']([0-9]{1,7})"
_LAST_ROW_OF_HEADINGS = 20


class _Range(NamedTuple):
    left: int  # from 0
    top: int  # from 1
    right: int
    bottom: int


def hidden_rows(xml: bytes) -> frozenset[int]:
    return frozenset(map(int, re.findall(_HIDDEN_ROW, xml) if b"hidden=" in xml else ()))


def unmerge(rows: dict[int, list[Cell]], xml: bytes) -> None:
    """A merged cell's value holds for each of its rows, and headings on two rows become one row."""
    ranges = [
        _Range(_column(left), int(top), _column(right), int(bottom))
        for left, top, right, bottom in (re.findall(_MERGED, xml) if b"mergeCell" in xml else ())
    ]
    for line in range(1, _LAST_ROW_OF_HEADINGS):
        if _join_headings(rows, line, [each for each in ranges if each.top == line]):
            break
    lines, filled = sorted(rows), 0
    for left, top, _, bottom in ranges:
        value = rows.get(top, [])[left : left + 1]
        for line in lines[bisect_left(lines, top + 1) : bisect_right(lines, bottom)] if value else ():
            cells = rows[line]
            filled += max(1, left + 1 - len(cells))
            maxima.require_count(filled, "merged cells", most=maxima.MOST_VALUES)
            cells += [""] * (left + 1 - len(cells))
            cells[left] = value[0]


def _join_headings(rows: dict[int, list[Cell]], line: int, ranges: list[_Range]) -> bool:
    """`Peak` above `Power` and `Duration`, beside a `Job` that has both rows to itself."""
    if not ranges or line not in rows or line + 1 not in rows:
        return False
    width = max(len(rows[line]), len(rows[line + 1]))
    upper, lower = ([*map(str, rows[each]), *[""] * (width - len(rows[each]))] for each in (line, line + 1))
    if any(cell[:1].isdigit() for cell in upper + lower) or width - upper.count("") < 2:
        return False
    if not any(above and not below for above, below in zip(upper, lower, strict=True)):
        return False
    for left, _, right, _ in ranges[:width]:
        for index in range(left + 1, min(right + 1, width)):
            upper[index] = upper[left] if lower[index] else ""
    rows[line + 1] = [f"{above} {below}".strip() for above, below in zip(upper, lower, strict=True)]
    del rows[line]
    return True


def _column(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number - 1
