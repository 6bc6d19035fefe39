"""A sheet with its headings found: named columns, exact numbers, and the line of each row."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager

from jsppr_compile.errors import InputError
from jsppr_compile.frontend import maxima
from jsppr_compile.frontend.dates import Time
from jsppr_compile.frontend.instances.checks import amount
from jsppr_compile.frontend.instances.draft import InputWarning
from jsppr_compile.frontend.numbers import Number, quoted
from jsppr_compile.frontend.roles import IGNORED, TakenColumn, TakenSheet, column_option, current_roles
from jsppr_compile.frontend.tables.headings import UNIT_CALLED, Heading
from jsppr_compile.frontend.tables.sheets import Cell, Row, Sheet
from jsppr_compile.frontend.tables.values import Values
from jsppr_compile.frontend.tables.values import is_blank as is_blank

Record = dict[str, Cell]
Records = list[tuple[int, Record]]  # each with its line


class Table:
    """The rows below line `header`, each as its line and its cells by column."""

    def __init__(self, sheet: Sheet, header: Row, headings: list[Heading]) -> None:
        self.sheet = sheet
        self.line, self._titles = header
        self._headings = headings
        self.columns = {heading.column: index for index, heading in enumerate(headings) if heading.column}
        self.warnings: list[InputWarning] = []
        self.notes_noise = True
        self._warned: set[str] = set()
        self._values = Values(self, [], (), {})

    @property
    def is_mostly_known(self) -> bool:
        return 4 * len(self.columns) >= 3 * len(self._titles)

    @property
    def advice_on_headings(self) -> str:
        """For a message about a missing column, which is likely one of these under another name."""
        unknown = list(map(quoted, self.unknown_titles.values()))
        advice = f". Rename what is not known: {', '.join(unknown[:8])}; or use --column ROLE=HEADING"
        return advice if unknown else ""

    @contextmanager
    def located(self) -> Iterator[None]:
        """Puts the sheet's name on errors and warnings."""
        place = "" if self.sheet.name is None else f"sheet {quoted(self.sheet.name)}: "
        try:
            yield
        except InputError as error:
            raise InputError(place + error.cause, line=error.line) from None
        self.warnings[:] = [
            InputWarning(place + cause.removeprefix(place), line) for cause, line in self.warnings
        ]

    @property
    def unknown_titles(self) -> dict[int, str]:
        pairs = enumerate(zip(self._titles, self._headings, strict=True))
        return {index: str(title) for index, (title, each) in pairs if title != "" and each.column is None}

    @property
    def titles(self) -> list[str]:
        return list(map(str, self._titles))

    def title(self, column: str) -> str:
        return str(self._titles[self.columns[column]])

    def claim(self, index: int, column: str) -> None:
        """Gives a meaning to a column whose heading no vocabulary knows."""
        self._headings[index], self.columns[column] = Heading(column), index

    def assign(self, index: int, column: str, heading: Heading | None = None) -> None:
        """Makes this the one column with that meaning."""
        if column in self.columns:
            self.forget(column)
        self.columns = {other: place for other, place in self.columns.items() if place != index}
        self._headings[index], self.columns[column] = heading or Heading(column), index

    def note_as(self, role: str) -> None:
        """Records what the table and its columns were taken for."""
        columns = tuple(
            TakenColumn(title, None)
            if each.column in (None, "remark", IGNORED)
            else TakenColumn(title, each.column, each.unit)
            for title, each in zip(self.titles, self._headings, strict=True)
            if title or each.column
        )
        current_roles().note(TakenSheet(self.sheet.file, self.sheet.name, role, columns))

    def preview(self) -> Iterator[Row]:
        """The rows of data, for a look before the table is read."""
        return Table(self.sheet, (self.line, self._titles), [*self._headings])._rows()

    def forget(self, column: str) -> None:
        del self.columns[column]
        self._headings = [Heading(None) if each.column == column else each for each in self._headings]

    def cells(self, column: str) -> Iterator[Cell]:
        """Those that are not blank, for a look before the table is read."""
        index = self.columns[column]
        for line, cells in self.sheet.rows():
            if line > self.line and index < len(cells) and not is_blank(cells[index]):
                yield cells[index]

    def holds_numbers(self, column: str) -> bool:
        return any(re.fullmatch(r"[0-9]+(?:[.,][0-9]*)? ?[a-z]*", str(cell)) for cell in self.cells(column))

    def records(
        self,
        numeric: Collection[str],
        *,
        may_be_empty: bool = False,
        split: Callable[["Table", Records, Collection[str]], Records] | None = None,
    ) -> Records:
        """Also settles the units of the columns in `numeric`, and their decimal mark.

        Before that, `split` may make several records of one whose cells hold lists.
        """
        self._require_distinct_columns()
        records: Records = []
        for line, cells in self._rows():
            records.append((line, {column: cells[index] for column, index in self.columns.items()}))
            maxima.require_count(len(records), "rows", line)
        if not records and not may_be_empty:
            raise InputError("there are no rows below the headings", line=self.line)
        if hidden := sorted({line for line, _ in records} & self.sheet.hidden):
            listed = ", ".join(map(str, hidden[:10])) + f" and {len(hidden) - 10} more" * (len(hidden) > 10)
            rows = f"rows {listed} are" if len(hidden) > 1 else f"row {listed} is"
            cause = f"{rows} hidden or filtered out, but read all the same: delete what should not count"
            self.warnings.append(InputWarning(cause, hidden[0]))
        if split:
            records = split(self, records, numeric)
        units = {column: self._headings[index].unit for column, index in self.columns.items()}
        self._values = Values(self, records, numeric, units)
        for column, unit in self._values.units.items():
            self._headings[self.columns[column]] = self._headings[self.columns[column]]._replace(unit=unit)
        return records

    def number(self, record: Record, column: str, line: int) -> Number:
        return self._values.number(record, column, line)

    def amount(self, record: Record, column: str, line: int) -> Number:
        return amount(self.number(record, column, line), "the " + column.replace("_", " "), line)

    def time(self, record: Record, column: str, line: int) -> Time:
        """A date, a time of day, or any number."""
        return self._values.time(record, column, line)

    def moment(self, record: Record, column: str, line: int) -> Time:
        """A date, a time of day, or an amount of time from 0."""
        return self._values.moment(record, column, line)

    def unit(self, column: str) -> str | None:
        return self._headings[self.columns[column]].unit

    def units(self, quantities: Mapping[str, str], into: dict[str, str] | None = None) -> dict[str, str]:
        """The unit of each quantity: the one in `into`, or else that of its first column, which is added.

        From now on, the numbers of these columns are converted to it.
        """
        for column, _, _, aside in self._headings:
            if aside and column and column in quantities:
                cause = f"{quoted(aside)} in a heading is not understood: the column is read as the "
                cause += f"{column.replace('_', ' ')}, in the same unit as every other {quantities[column]}"
                self.warn(cause, self.line)
        self._values.convert(quantities, units := {} if into is None else into)
        return units

    def _rows(self) -> Iterator[Row]:
        """The rows of data, each at least as wide as the headings."""
        unread = {index for index, heading in enumerate(self._headings) if heading.column is None}
        width, narrowest = len(self._titles), maxima.MOST_VALUES
        line, cells = self.line, self._titles
        for line, cells in self.sheet.rows():
            if line <= self.line or cells == self._titles or _is_remark(cells):
                continue
            if line == self.line + 1 and self._take_units(cells):
                continue
            if self._is_total(cells):
                self.warnings.append(InputWarning("this row of totals is not read", line))
                continue
            narrowest = min(narrowest, len(cells))
            self._check_width(line, cells, narrowest)
            for index in [index for index in range(len(cells)) if index in unread and cells[index] != ""]:
                unread.remove(index)
                title = quoted(str(self._titles[index]))
                self.warnings.append(
                    InputWarning(f"column {index + 1}, {title}, is not known and is not read", self.line)
                )
            yield line, cells + [""] * (width - len(cells))
        if self.sheet.ends_mid_line and len(cells) < width and not _is_remark(cells):
            self.warnings.append(
                InputWarning("the last row is short and has no line end: is the file cut off?", line)
            )

    def _check_width(self, line: int, cells: list[Cell], narrowest: int) -> None:
        width, delimiter = len(self._titles), self.sheet.delimiter
        beyond = any(cell != "" for cell in cells[width:])
        if delimiter is None:
            if beyond:
                self.warn_once(InputWarning("cells to the right of the last heading are not read", line))
        elif beyond or len(cells) > max(width, narrowest):
            raise InputError(
                f"the row has {len(cells)} cells under {width} headings: put quotes round a name or a "
                f"number that holds {quoted(delimiter)}, or add the missing heading",
                line=line,
            )
        elif any("\n" in cell and cell.count(delimiter) >= width - 1 for cell in map(str, cells)):
            self.warnings.append(
                InputWarning("a quoted cell seems to hold whole rows: is a quote missing?", line)
            )

    def _take_units(self, cells: list[Cell]) -> bool:
        """Whether this is a row of units, right below the headings."""
        words = [str(cell).strip("()[]-").casefold() for cell in cells[: len(self._headings)]]
        if not all(word in UNIT_CALLED for word in words if word):
            return False
        for index, word in enumerate(words):
            if word:
                self._headings[index] = self._headings[index]._replace(unit=UNIT_CALLED[word])
        return any(words)

    def _is_total(self, cells: list[Cell]) -> bool:
        machine = self.columns.get("machine", 0)
        is_labelled = isinstance(cells[0], str) and cells[0].casefold().rstrip("s:") in ("total", "sum")
        return is_labelled and (machine == 0 or cells[machine : machine + 1] in ([], [""]))

    def _require_distinct_columns(self) -> None:
        for index, (column, *_) in enumerate(self._headings):
            if (
                column
                and column not in ("remark", "operation_name", IGNORED)
                and self.columns[column] != index
            ):
                first, second = (quoted(str(self._titles[each])) for each in (index, self.columns[column]))
                cause = f"the columns {first} and {second} both give the {column.replace('_', ' ')}: keep one"
                choice = column_option(column, self._titles[index])
                raise InputError(cause + f", or choose as in {choice}" * (first != second), line=self.line)

    def warn(self, cause: str, line: int | None = None) -> None:
        self.warn_once(InputWarning(cause, line))

    def warn_once(self, warning: InputWarning) -> None:
        if warning.cause not in self._warned:
            self._warned.add(warning.cause)
            self.warnings.append(warning)


def _is_remark(cells: list[Cell]) -> bool:
    """A comment, or a rule such as ----. A job may be called #1, but then its row has numbers."""
    first = cells[0]
    if not isinstance(first, str) or first[:1].isalnum():
        return False
    filled = [str(cell) for cell in cells if cell != ""]
    if first.startswith(("#", "//")):
        return not any(re.match(r"[-+.]?[0-9]", cell) for cell in filled[1:])
    return all(re.fullmatch(r"[-=:+|]{2,}", cell) for cell in filled)
