"""How the cells of a table become numbers, durations and dates."""

import re
from collections.abc import Collection, Mapping
from datetime import datetime, timedelta
from functools import cached_property
from typing import TYPE_CHECKING

from jsppr_compile.errors import InputError
from jsppr_compile.frontend import dates
from jsppr_compile.frontend.instances.checks import amount
from jsppr_compile.frontend.instances.draft import InputWarning
from jsppr_compile.frontend.numbers import Number, ambiguity, is_ambiguous, not_a_number, parse_number, quoted
from jsppr_compile.frontend.rounding import meant, noise_note
from jsppr_compile.frontend.tables.headings import QUANTITY_OF
from jsppr_compile.frontend.units import colon_seconds, converted, factor, spelled_duration, split_unit

if TYPE_CHECKING:
    from jsppr_compile.frontend.tables.table import Record, Records, Table

MOMENTS = ("start", "end", "release", "deadline", "due")  # columns whose times are points, not lengths
_USUAL_MARK: dict[str | None, str] = {",": ".", ";": ","}  # by delimiter
_BLANKS = ("", "-", "\u2013", "\u2014", "na", "n/a", "none")


def is_blank(cell: object) -> bool:
    """Empty, or what people and R write for "does not apply". Not #N/A, which is a lookup that failed."""
    return isinstance(cell, str) and cell.lower() in _BLANKS


class Values:
    """The columns `numeric` of a table's records. `units` are those of their headings, by column.

    A cell such as "90 min" loses its unit to the key `_unit_key(column)` of its record.
    """

    def __init__(
        self, table: "Table", records: "Records", numeric: Collection[str], units: Mapping[str, str | None]
    ) -> None:
        self._table, self._records = table, records
        self._headed = units
        self.units = {column: self._lift_units(column) for column in numeric if column in units}
        self._mark = _decimal_mark(records, numeric)
        self._wanted = self.units
        self._time_unit: str | None = None

    def convert(self, quantities: Mapping[str, str], into: dict[str, str]) -> None:
        """Each quantity is from now on given in the unit that `into` has, or gets from its first column."""
        self._wanted = dict(self.units)
        found = {column: unit for column in quantities if (unit := self.units.get(column))}
        times = (unit for column, unit in found.items() if quantities[column] == "time")
        self._time_unit = into.get("time") or next(times, None)
        for column, unit in found.items():
            quantity, line = quantities[column], self._table.line
            if QUANTITY_OF[unit] != quantity:
                raise InputError(f"{_called(column)} must be a {quantity}, not {unit}", line=line)
            self._wanted[column] = into.setdefault(quantity, unit)
            if unit == into[quantity]:
                continue
            try:
                factor(unit, into[quantity])
            except InputError as error:
                raise InputError(error.cause, line=line) from None
            for other in [each for each in quantities if each in self.units and each not in found]:
                if quantities[other] == quantity and self._has_plain_numbers(other):
                    cause = f"{_called(other)} has no unit, and may be in {into[quantity]} or in {unit}"
                    raise InputError(f"{cause}: put one in its heading", line=line)

    def number(self, record: "Record", column: str, line: int) -> Number:
        number = self._plain(record, column, line)
        unit = str(record.get(_unit_key(column), "")) or self.units.get(column)
        is_time = column in MOMENTS or "duration" in column or column.startswith("setup")
        if (value := meant(number, is_time=is_time)) is not number and value != number:
            if self._table.notes_noise:
                self._table.warn_once(InputWarning(noise_note(number, value), line))
            self._table.notes_noise = False
        return converted(value, unit, self._wanted.get(column))

    def time(self, record: "Record", column: str, line: int) -> dates.Time:
        """A date, a time of day, or a number that may be negative."""
        cell = record[column]
        if isinstance(cell, str) and not cell.isdigit():
            try:
                if date := dates.parse_date(cell, self._day_first):
                    self._note_whole_day(column, date, line)
                    return date
            except InputError as error:
                raise InputError(error.cause, line=line) from None
            if self._is_time_of_day(column, cell):
                return dates.time_of_day(cell) or timedelta()
        if column in self._serial_columns:
            return dates.serial_date(self._plain(record, column, line))
        return self.number(record, column, line)

    def moment(self, record: "Record", column: str, line: int) -> dates.Time:
        time = self.time(record, column, line)
        return time if isinstance(time, datetime | timedelta) else amount(time, _called(column), line)

    def _plain(self, record: "Record", column: str, line: int) -> Number:
        cell, delimiter = record[column], self._table.sheet.delimiter
        if not isinstance(cell, str):
            return cell
        if not cell:
            raise InputError(f"{_called(column)} is missing", line=line)
        mark = self._mark or ("," if "," in cell else ".")
        if self._mark is None and is_ambiguous(cell) and _USUAL_MARK.get(delimiter) != mark:
            if mark == "," or delimiter == ";":
                raise InputError(f"{_called(column)}: {ambiguity(cell)}", line=line)
            self._table.warn_once(
                InputWarning("a point before three digits is read as a decimal point", line)
            )
        number = parse_number(cell, mark)
        if number is None:
            cause = not_a_number(cell, _called(column))
            raise InputError(cause.replace("a number,", "a number or a date,", column in MOMENTS), line=line)
        return number

    @cached_property
    def _day_first(self) -> bool | None:
        columns = [column for column in MOMENTS if column in self.units]
        order, note = dates.day_order(
            [str(record[column]) for column in columns for _, record in self._records]
        )
        if note:
            self._table.warn_once(InputWarning(note))
        return order

    @cached_property
    def _serial_columns(self) -> set[str]:
        """Those of dates that lost their format, and are now a spreadsheet's count of days."""
        found, columns = set(), self._table.columns
        for column in MOMENTS:
            if column not in self.units or self.units[column]:
                continue
            cells = (str(record[column]) for _, record in self._records if not is_blank(record[column]))
            parsed = [parse_number(cell, self._mark or ".") for cell in cells]
            numbers = [each for each in parsed if each is not None and dates.is_serial_date(each)]
            if not numbers or len(numbers) < len(parsed):
                continue
            title, date = self._table.title(column), dates.serial_date(numbers[0])
            # A series of plain numbers would begin at 0, and 30,000 hours are beyond any plan.
            is_plain = {"limit", "value"} & columns.keys() or re.search(r"(?i)date|stamp", title)
            is_possible = self._time_unit and not ("job" in columns and "start" in columns)
            is_likely = self._time_unit not in ("ms", "s", "min") or any(each % 1 for each in numbers)
            if is_plain or (is_possible and is_likely):
                found.add(column)
                cause = f"the numbers under {quoted(title)} are read as dates: {numbers[0]} as {date}"
                self._table.warn(cause, self._table.line)
            elif is_possible:
                cause = (
                    f"{numbers[0]} under {quoted(title)} is read in {self._time_unit}, not as {date:%Y-%m-%d}"
                )
                self._table.warn(f"{cause}: put a unit or the word 'date' in the heading", self._table.line)
        return found

    def _note_whole_day(self, column: str, date: datetime, line: int) -> None:
        is_last_day = column in ("deadline", "due") or (column == "end" and "job" not in self._table.columns)
        if is_last_day and not (date.hour or date.minute or date.second or column in self._timed_columns):
            self._table.warn(
                f"{_called(column)} has no time of day, so it is 00:00, when that day begins", line
            )

    @cached_property
    def _timed_columns(self) -> set[str]:
        """A workbook gives a bare date as 00:00:00."""
        return {
            column
            for column in MOMENTS
            if any(re.search(r"[ T](?!00:00)[0-9]+:", str(each.get(column, ""))) for _, each in self._records)
        }

    def _is_time_of_day(self, column: str, cell: str) -> bool:
        try:
            return column in MOMENTS and dates.time_of_day(cell) is not None
        except ValueError:
            return False

    def _has_plain_numbers(self, column: str) -> bool:
        numbers = (parse_number(str(record[column]).replace(",", ".")) for _, record in self._records)
        return any(numbers) and column not in self._serial_columns

    def _lift_units(self, column: str) -> str | None:
        """The column's unit: that of its heading, or else of its first cell."""
        headed, first, bare = self._headed.get(column), None, None
        for line, record in self._records:
            cell = record[column]
            if is_blank(cell) or cell in ("0", 0):
                continue
            unit = shown = None
            if isinstance(cell, str) and not cell.replace(".", "", 1).isdigit():
                if column in MOMENTS and (dates.is_date(cell) or self._is_time_of_day(column, cell)):
                    continue
                record[column], unit, shown = self._measure(column, cell, line)
            if unit is None:
                bare = bare or parse_number(str(cell).replace(",", "")) is not None
            else:
                first, record[_unit_key(column)] = first or shown, unit
                try:
                    factor(unit, headed or first)
                except InputError:
                    cause = f"{_called(column)} is given in {headed or first} and {unit}: use one unit"
                    raise InputError(cause, line=line) from None
            if bare and first and not headed:
                cause = f"{_called(column)} is given in {first} and no unit: put a unit in its heading"
                raise InputError(cause, line=line)
        return headed or first

    def _measure(self, column: str, cell: str, line: int) -> tuple[Number | str, str | None, str | None]:
        """The cell without its unit, that unit, and the one in which it was written."""
        headed, title = self._headed.get(column), self._table.title(column).lower()
        from_minutes = re.search(r"(?<![a-z:])(?:mm?|min):s", title) is not None
        if (seconds := colon_seconds(cell, from_minutes=from_minutes)) is not None:
            if cell.count(":") == 1 and not from_minutes and "h" not in cell:
                if headed in ("min", "s"):
                    cause = f"{cell} in a column of {headed} may be hours and minutes, or minutes"
                    raise InputError(f"{cause} and seconds: head the column (h:mm) or (mm:ss)", line=line)
                if headed is None:
                    self._table.warn_once(
                        InputWarning(f"{_called(column)} is read as hours and minutes", line)
                    )
            return seconds, "s", "h"
        text, unit = split_unit(cell)
        if not (unit and any(parse_number(text, mark) is not None for mark in ".,")):
            if spelled := spelled_duration(cell):
                return *spelled, spelled[1]
            return cell, None, None
        return text, unit, unit


def _unit_key(column: str) -> str:
    return f"unit of {column}"


def _called(column: str) -> str:
    return "the " + column.replace("_", " ")


def _decimal_mark(records: "Records", numeric: Collection[str]) -> str | None:
    """The mark that the unambiguous numbers use."""
    seen: dict[str, str] = {}
    for line, record in records:
        for column in numeric:
            cell = record.get(column)
            if not isinstance(cell, str) or cell.isdigit():
                continue
            marks = [mark for mark in ".," if parse_number(cell, mark) is not None]
            if len(marks) == 1:
                seen.setdefault(marks[0], cell)
                if len(seen) == 2:
                    cause = f"{seen['.']} and {seen[',']} use different decimal marks: use one throughout"
                    raise InputError(cause, line=line)
    return next(iter(seen), None)
