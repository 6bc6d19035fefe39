"""The values in an xlsx workbook."""

import io
import re
import warnings
import zipfile
from typing import Any

from jsppr_compile.errors import InputError
from jsppr_compile.files.reading import plain_spaces
from jsppr_compile.frontend import maxima
from jsppr_compile.frontend.numbers import parse_number
from jsppr_compile.frontend.tables.sheet_layout import hidden_rows, unmerge
from jsppr_compile.frontend.tables.sheets import Cell, Sheet

MOST_UNPACKED = 128 * 2**20
MOST_TAGS = 10_000_000
MOST_ROWS = 300_000
LAST_ROW = 2**20  # as in Excel

_UNSAVED_FORMULA = re.compile(
    rb'<c (?![^<>]*t="str")[^<>]*+><f[^<>]*+>(?:[^<>]*+</f>)?(?:<v ?/>|<v></v>)?</c>'
)


def read_workbook(data: bytes) -> list[Sheet]:
    """The sheets that are not hidden, with the rows that are not blank."""
    try:
        has_unsaved_formulas = _inspect(data)
        sheets, parts = _load(data, formulas=False)
        if has_unsaved_formulas:  # they would pass for blank cells
            for name, rows in _load(data, formulas=True)[0].items():
                for line, cells in rows.items():
                    saved = sheets[name].get(line, [])
                    saved += [""] * (len(cells) - len(saved))
                    sheets[name][line] = [
                        cell if value == "" else value for value, cell in zip(saved, cells, strict=False)
                    ]
        hidden = {}
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for name, rows in sheets.items():
                xml = archive.read(parts[name])
                unmerge(rows, xml)
                hidden[name] = hidden_rows(xml)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged workbook fails anywhere in zipfile, the XML parser or openpyxl
        cause = "this is no xlsx workbook or zip archive, or it is cut off or damaged: save it again"
        raise InputError(cause) from error
    return [
        Sheet(name=name, rows=sorted(rows.items()).__iter__, hidden=hidden[name])
        for name, rows in sheets.items()
    ]


def _inspect(data: bytes) -> bool:
    """Refuses what would be slow or large to load. Tells whether any formula lacks its value."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        maxima.require_count(len(parts), "parts in the workbook", most=10_000)
        if sum(part.file_size for part in parts) > MOST_UNPACKED:
            raise InputError(f"it unpacks to more than {MOST_UNPACKED // 2**20} MB, the most that is read")
        tags, unsaved = 0, False
        for part in parts:
            if re.match(r"xl/(calcChain|pivotCache/|media/)", part.filename):  # never loaded
                continue
            rows, in_one_row, tail = 0, 0, b""
            with archive.open(part) as file:  # in pieces, since the stated size may be a lie
                while piece := file.read(2**18):
                    window, tail = tail + piece, piece[-(2**14) :]
                    tags, rows = tags + piece.count(b"<"), rows + piece.count(b"row>")
                    in_one_row = 0 if b"row>" in piece or b"si>" in piece else in_one_row + piece.count(b"<")
                    maxima.require_count(tags, "XML tags in the workbook", most=MOST_TAGS)
                    maxima.require_count(rows, "rows in a sheet", most=MOST_ROWS)
                    maxima.require_count(in_one_row, "XML tags in one row or style sheet", most=MOST_ROWS)
                    if b"<!ENTITY" in window:
                        raise InputError("it defines XML entities, as no spreadsheet does: save it again")
                    unsaved = unsaved or (b"<f" in window and _UNSAVED_FORMULA.search(window) is not None)
    return unsaved


def _load(data: bytes, *, formulas: bool) -> tuple[dict[str, dict[int, list[Cell]]], dict[str, str]]:
    """The cells of each sheet, and its part of the archive: read-only, openpyxl gives nothing but values."""
    import openpyxl

    sheets: dict[str, dict[int, list[Cell]]] = {}
    count = 0
    with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which play no part here
        book = openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=not formulas, keep_links=False
        )
        for sheet in book.worksheets:
            if sheet.sheet_state != "visible":
                continue
            sheet.reset_dimensions()  # some programs state them wrongly, which would drop rows
            rows = sheets[sheet.title] = {}
            for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
                count += len(values)
                maxima.require_count(count, "cells", most=maxima.MOST_VALUES)
                maxima.require_count(line, "rows in a sheet", most=LAST_ROW)
                cells = list(map(_cell, values))
                if any(cell != "" for cell in cells):
                    rows[line] = cells
    return sheets, {sheet.title: sheet._worksheet_path for sheet in book.worksheets}


def _cell(value: Any) -> Cell:
    if type(value) is int:
        return value
    if isinstance(value, float):
        # A spreadsheet keeps and shows 15 digits: its 0.1 + 0.2 is 0.3.
        number = parse_number(f"{value:.15g}")
        return str(value) if number is None else number
    return "" if value is None else plain_spaces(str(value)).strip()
