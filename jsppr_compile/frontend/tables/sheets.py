"""Cells of CSV text or of a workbook's sheets, before anything is known about their meaning."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

from jsppr_compile.errors import InputError
from jsppr_compile.files.reading import plain_spaces
from jsppr_compile.frontend import maxima
from jsppr_compile.frontend.numbers import Number
from jsppr_compile.frontend.roles import TakenSheet, current_roles
from jsppr_compile.frontend.source import Source

Cell = str | Number  # only a workbook knows that a cell is a number
Row = tuple[int, list[Cell]]  # with its line

SPACES = " "
_DELIMITERS = (";", "\t", ",", "|", SPACES)
_LONGEST_ROW = 2**20
_END = "\0"  # no text holds it, and a quote that is never closed swallows it


@dataclass(frozen=True, kw_only=True)
class Sheet:
    """A workbook's sheet has a name. Text has a delimiter."""

    rows: Callable[[], Iterator[Row]]
    file: str = ""
    name: str | None = None
    delimiter: str | None = None
    ends_mid_line: bool = False
    hidden: frozenset[int] = frozenset()  # lines


def sheets_in(source: Source) -> list[Sheet]:
    """A workbook's sheets, or a text cut at each possible delimiter: its headings show which is right."""
    if source.is_workbook:
        from jsppr_compile.frontend.tables.workbook import read_workbook

        sheets = read_workbook(source.data)
        for sheet in sheets:
            current_roles().note(TakenSheet(str(source.label), sheet.name, None))
    else:
        sheets = text_sheets(source.text)
    return [replace(sheet, file=str(source.label)) for sheet in sheets]


def text_sheets(text: str) -> list[Sheet]:
    maxima.require_count(text.count("\n"), "lines", most=maxima.MOST_LINES)
    text = text if text.isascii() else plain_spaces(text)
    return [
        Sheet(delimiter=each, rows=partial(_text_rows, text, each), ends_mid_line=not text.endswith("\n"))
        for each in _DELIMITERS
    ]


def _text_rows(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(chain(_lines(text, delimiter), [_END]), delimiter=delimiter, skipinitialspace=True)
    line, count = 1, 0
    try:
        for cells in reader:
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                raise InputError("a quote opens on this line and is never closed", line=line)
            count += len(cells)
            maxima.require_count(count, "cells", line, maxima.MOST_VALUES)
            trimmed: list[Cell] = [cell.strip() for cell in cells]
            if any(trimmed):
                yield line, trimmed
            line = reader.line_num + 1
    except csv.Error:
        raise InputError("a cell is too long: is a closing quote missing?", line=line) from None


def _lines(text: str, delimiter: str) -> Iterator[str]:
    for number, found in enumerate(re.finditer(r"[^\n]*\n|[^\n]+", text), 1):
        if found.end() - found.start() > _LONGEST_ROW:
            raise InputError("the line is too long to be a row of a table", line=number)
        yield found[0].replace("\t", " ").strip() if delimiter == SPACES else found[0]
