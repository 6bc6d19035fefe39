"""A meter's export, or any table of power over time: which column is the time, and which the value."""

import re
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice, pairwise

from jsppr_compile.errors import InputError
from jsppr_compile.frontend.dates import is_date
from jsppr_compile.frontend.numbers import exact, parse_number, quoted
from jsppr_compile.frontend.roles import IGNORED, column_option
from jsppr_compile.frontend.series.readings import Reading, Series, in_order
from jsppr_compile.frontend.source import Source
from jsppr_compile.frontend.tables.headings import (
    END,
    GIVEN,
    QUANTITY_OF,
    START,
    UNIT_CALLED,
    Heading,
    understand,
    vocabulary,
    words_in,
)
from jsppr_compile.frontend.tables.sheets import SPACES, Cell, Row, Sheet, sheets_in
from jsppr_compile.frontend.tables.split_dates import with_days
from jsppr_compile.frontend.tables.table import Table, is_blank
from jsppr_compile.frontend.tables.table_search import MOST_TITLE_ROWS
from jsppr_compile.frontend.units import split_unit

_COLUMNS = vocabulary(start=START, end=END, base_load="base load", generation="generation")
_WORDS = {
    "base_load": r"(?:base)?loads?|demand|consum\w+|usage|import\w*|\w*verbrauch|\w*last|bezug",
    "generation": r"solar|pv|wind|generat\w+|production|yield|output|\w*erzeugung",
}
_POWER = r"power|energy|\w*leistung"
_NO_POWER = r"reactive|k?varh?|factor|price|cost|tariff|eur|usd|co|voltage|temp\w*|irradiance|id|limit|[$€£]"
_COUNTER = r"counter|cumulative|register|z[äa]hler\w*"
_ENDS = r"end|ending|until|to|bis"
_TIME_OF_DAY = r"(?i)[0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?(?: ?[ap]m)?"
_LEAST_COUNTER_ROWS = 8


def read_meter(source: Source, role: str) -> Series:
    """`role` is base_load or generation."""
    found = [(sheet, rows) for sheet in sheets_in(source) if (rows := _top(sheet))]
    if not found:
        raise InputError("found no series: it needs a column of times or dates, and one of power or energy")
    if source.is_workbook:
        found = [each for each in found if _says(_WORDS[role], each[0].name or "")] or found
        if len(found) > 1:
            names = " and ".join(quoted(str(sheet.name)) for sheet, _ in found[:2])
            raise InputError(f"the sheets {names} each hold a series: hide all but one")
    sheet, (header, *rows) = found[0]
    table = Table(sheet, header, [Heading("remark")] * len(header[1]))
    with table.located():
        series = _series(table, _columns(table, rows, role), role)
    series.path = source.label
    series.notes[:0] = table.warnings
    table.note_as(role.replace("_", " "))
    with series.located():
        return _as_steps(in_order(series), table.title("value"))


def _top(sheet: Sheet) -> list[Row] | None:
    """The headings, which may be blank, and the first rows of data."""
    rows: list[Row] = []
    with suppress(InputError):  # cut at the wrong delimiter, a sound text may look damaged
        rows += islice(sheet.rows(), 2 * MOST_TITLE_ROWS)

    def is_data(cells: list[Cell]) -> bool:
        values = [cell for cell in cells if _is_number(cell) or _is_stamp(cell)]
        return len(values) > 1 and any(map(_is_number, values)) and not str(cells[0]).startswith("#")

    for first, (_, cells) in enumerate(rows[:MOST_TITLE_ROWS]):
        if not is_data(cells):
            continue
        index = first
        while index and _has_time(rows[index - 1][1], cells):  # its value is missing or wrong
            index -= 1
        line = rows[index][0]
        above = [row for row in rows[max(index - 2, 0) : index] if sum(cell != "" for cell in row[1]) > 1]
        if above[1:] and all(str(cell).strip("()[]").lower() in ("", *UNIT_CALLED) for cell in above[1][1]):
            above.pop()
        header: Row = above[-1] if above else (line - 1, [""] * len(cells))
        if (sheet.delimiter and len(header[1]) < len(cells) - (cells[-1] == "")) or (
            sheet.delimiter == SPACES and "," in str(cells[0])
        ):
            return None
        return [header, *rows[index:]]
    return None


def _has_time(cells: list[Cell], below: list[Cell]) -> bool:
    place = next((index for index, cell in enumerate(below) if _is_stamp(cell)), 0)
    return any(_is_stamp(cell) or _is_number(cell) for cell in cells[place : place + 1])


def _columns(table: Table, rows: list[Row], role: str) -> bool:
    """Gives the table its time and its value. Returns whether the time is the end of a step."""
    titles = table.titles
    headings = [understand([title], _COLUMNS)[0] for title in titles]
    columns = {
        index: [cells[index] for _, cells in rows if index < len(cells) and not is_blank(cells[index])]
        for index in range(min(len(titles), 1000))
        if headings[index].column != IGNORED
    }
    stamps = [index for index, cells in columns.items() if cells and _is_stamp(cells[0])]
    numbers = [index for index, cells in columns.items() if 2 * sum(map(_is_number, cells)) >= len(cells) > 0]
    named = [index for index in (*stamps, *numbers) if headings[index].column in ("start", "end")]
    times = [index for index in named if headings[index].vague == GIVEN] or stamps or named or numbers[:1]
    if not times:
        raise InputError("found no column of times or dates", line=table.line)
    times.sort(key=lambda index: (not is_date(str(columns[index][0])), _says(_ENDS, titles[index])))
    time = times[0]
    table.assign(time, "start", Heading("start", headings[time].unit))
    hours = [index for index in stamps if re.fullmatch(_TIME_OF_DAY, str(columns[index][0]))]
    if (
        hours
        and all(re.fullmatch(r"[^:]*(?: 00:00:00)?", str(cell)) for cell in columns[time])
        and time in stamps
    ):
        table.assign(time, "start_day")
        time = min(hours, key=lambda index: _says(_ENDS, titles[index]))
        table.assign(time, "start")
    elif not stamps and not named and titles[time]:
        table.warn(f"{quoted(titles[time])} is read as the time", table.line)
    value = _value_column(table, headings, [index for index in numbers if index not in (time, *named)], role)
    unit = headings[value].unit or next(
        filter(_is_supply, map(UNIT_CALLED.get, words_in(titles[value]))), None
    )
    table.assign(value, "value", Heading("value", unit))
    return headings[time].column == "end" or _says(_ENDS, titles[time])


def _value_column(table: Table, headings: list[Heading], numbers: list[int], role: str) -> int:
    titles, other = table.titles, next(words for each, words in _WORDS.items() if each != role)
    if given := [
        index for index in numbers if headings[index].vague == GIVEN and headings[index].column == role
    ]:
        return given[0]
    ranks = {
        index: (_says(_WORDS[role], title), _is_supply(headings[index].unit), _says(_POWER, title))
        for index in numbers
        if not _says(_NO_POWER, title := titles[index])
        and (_says(_WORDS[role], title) or not _says(other, title))
    }
    best = [index for index, rank in ranks.items() if rank == max(ranks.values())]
    name = role.replace("_", " ")
    if len(best) != 1:
        options = " or ".join(column_option(role, titles[index]) for index in (best or numbers)[:3])
        cause = f"{'several columns may be' if best else 'no column looks like'} the {name}"
        raise InputError(f"{cause}: say {options}" if options else cause, line=table.line)
    if len(numbers) > 1:
        cause = f"of {len(numbers)} columns of numbers, {quoted(titles[best[0]])} is read as the {name}"
        table.warn(f"{cause}: --column {role}=HEADING takes another", table.line)
    return best[0]


def _series(table: Table, stamps_end: bool, role: str) -> Series:
    records = table.records(("start", "value"), split=with_days)
    name, unit = f"the {role.replace('_', ' ')}", table.unit("value")
    if unit and not _is_supply(unit):
        raise InputError(f"{name} must be a power or an energy, not {unit}", line=table.line)
    if blank := [line for line, record in records if _is_missing(record["value"])]:
        table.warn(f"{len(blank):,} rows have no value, and are left out: the first is this one", blank[0])
    readings = [
        Reading(line, table.moment(record, "start", line), table.number(record, "value", line))
        for line, record in records
        if not _is_missing(record["value"])
    ]
    if not readings:
        raise InputError("no row has a value", line=table.line)
    if negative := [each.line for each in readings if each.value < 0]:
        effect = "lower" if role == "generation" else "raise"
        table.warn(
            f"{len(negative):,} values are negative, and are kept: they {effect} the limit", negative[0]
        )
    time_unit = table.units({"start": "time"}).get("time")
    return Series(
        name=name,
        readings=readings,
        unit=unit,
        time_unit=time_unit,
        stamps_end=stamps_end,
        sheet=table.sheet.name,
    )


def _as_steps(series: Series, title: str) -> Series:
    """A counter of energy only rises. Its differences are the energy in each step."""
    values = [each.value for each in series.readings]
    if QUANTITY_OF.get(series.unit or "") != "energy" or len(values) < 2:
        return series
    falls = [later for earlier, later in pairwise(series.readings) if later.value < earlier.value]
    if _says(_COUNTER, title) and falls:
        raise InputError("the counter falls here: was the meter reset?", line=falls[0].line)
    is_named = _says(f"{_COUNTER}|readings?", title) and values[-1] > values[0]
    if falls or not (is_named or len(set(values)) >= _LEAST_COUNTER_ROWS):
        return series
    series.note(
        f"{quoted(title)} only rises, so it is read as a counter, whose differences are the energy used"
    )
    steps = [
        each._replace(value=exact(Fraction(later.value) - Fraction(each.value)), end=later.stamp)
        for each, later in pairwise(series.readings)
    ]
    return replace(series, readings=steps, stamps_end=False)


def _is_supply(unit: str | None) -> bool:
    return QUANTITY_OF.get(unit or "") in ("power", "energy")


def _is_missing(cell: Cell) -> bool:
    return is_blank(cell) or str(cell).lower() in ("nan", "null")


def _is_number(cell: Cell) -> bool:
    return any(parse_number(split_unit(str(cell))[0], mark) is not None for mark in ".,")


def _is_stamp(cell: Cell) -> bool:
    return isinstance(cell, str) and (is_date(cell) or re.fullmatch(_TIME_OF_DAY, cell) is not None)


def _says(pattern: str, title: str) -> bool:
    return any(re.fullmatch(pattern, word) for word in words_in(title))
