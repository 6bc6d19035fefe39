"""The rectangles of cells on a sheet, side by side or stacked, each with the words that name it."""

from collections.abc import Callable, Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

from jsppr_compile.frontend import maxima
from jsppr_compile.frontend.tables.sheets import Cell, Row, Sheet


class Block(NamedTuple):
    sheet: Sheet
    titles: list[str]  # above it, the nearest first
    rows: list[Row]  # all of one width


def blocks_in(sheet: Sheet, is_title: Callable[[Cell], bool]) -> Iterator[Block]:
    """Blank columns part them, and so do titles. `is_title` knows one that shares its row."""
    rows = list(sheet.rows())
    used = {index for _, cells in rows for index, cell in enumerate(cells) if cell != ""}
    maxima.require_count(len(rows) * len(used), "cells", most=maxima.MOST_VALUES)
    for is_used, group in groupby(range(max(used, default=-1) + 1), key=used.__contains__):
        columns = list(group)
        strip = _cut(rows, columns[0], columns[-1] + 1) if is_used else []
        for left, right in pairwise([0, *_further_titles(strip, is_title), len(columns)]):
            yield from _stacked(sheet, _cut(strip, left, right), is_title)


def _cut(rows: list[Row], left: int, right: int) -> list[Row]:
    parts = ((line, cells[left:right]) for line, cells in rows)
    return [(line, cells + [""] * (right - left - len(cells))) for line, cells in parts if set(cells) - {""}]


def _further_titles(rows: list[Row], is_title: Callable[[Cell], bool]) -> list[int]:
    """Where blocks that touch each other begin."""
    for _, cells in rows[:3]:
        titles = [index for index, cell in enumerate(cells[:1000]) if is_title(cell)]
        if len(titles) > 1 and all(cells[index + 1 : index + 2] == [""] for index in titles):
            return titles[1:]
    return []


def _stacked(sheet: Sheet, rows: list[Row], is_title: Callable[[Cell], bool]) -> Iterator[Block]:
    blocks = [Block(sheet, [], [])]
    for line, cells in rows:
        filled = [str(cell) for cell in cells if cell != ""]
        stands_alone = len(filled) == 1 and not filled[0][0].isdigit()
        if blocks[-1].rows and (stands_alone or is_title(cells[0])):
            blocks.append(Block(sheet, [], []))
        if stands_alone:
            blocks[-1].titles[:] = [filled[0], *blocks[-1].titles[:2]]
        else:
            blocks[-1].rows.append((line, cells))
    for block in blocks:
        used = [index for _, cells in block.rows for index, cell in enumerate(cells) if cell != ""]
        if used:
            yield block._replace(rows=_cut(block.rows, min(used), max(used) + 1))
