"""A table with one row for each job, whose columns repeat: `Machine 1, Time 1, Machine 2, Time 2`."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace

from jsppr_compile.errors import InputError
from jsppr_compile.frontend.instances.draft import InputWarning
from jsppr_compile.frontend.numbers import quoted
from jsppr_compile.frontend.tables.headings import Heading, Vocabulary, understand
from jsppr_compile.frontend.tables.labels import name_key
from jsppr_compile.frontend.tables.sheets import SPACES, Cell, Row, Sheet
from jsppr_compile.frontend.tables.table import Table, is_blank
from jsppr_compile.frontend.tables.table_search import top_rows

_NUMBER = r"[ ._#-]*([0-9]{1,4})(?:st|nd|rd|th)?[ ._:-]*"
_OPERATION_NUMBER = r"(?i)(?:(?<![a-z])(?:operation|op|o|step|task|stage))?" + _NUMBER
_LETTERS = {"m": "Machine", "t": "Time", "pt": "Time", "d": "Duration", "times": "Time"}
_MACHINE_AND_TIME = r"[(\[]?(.+?)\s*(?:[(\[:,;/]|\s-\s)\s*([0-9][0-9.,:]* ?[A-Za-z]*)[)\]]?"

_Places = dict[int, int]  # of a repeated column, by operation


def wide_tables(sheets: list[Sheet], known: Vocabulary, repeated: Collection[str]) -> list[Table]:
    """Each as a table with one operation on each row. Every operation has the columns `repeated`."""
    tables = [
        table
        for sheet in sheets
        if sheet.delimiter != SPACES and (table := _wide_table(sheet, known, repeated))
    ]
    return tables[:1] if tables and tables[0].sheet.delimiter else tables


def _wide_table(sheet: Sheet, known: Vocabulary, repeated: Collection[str]) -> Table | None:
    for line, titles in top_rows(sheet):
        places = _places(titles)
        roles = {name: understand([name], known)[0].column for name in places if len(places[name]) > 1}
        main = {role: name for name, role in roles.items() if role in repeated}
        if len(main) == len(repeated) and len({tuple(sorted(places[name])) for name in main.values()}) == 1:
            return _unfolded(sheet, (line, titles), places, main, known)
        steps = [name for name, role in roles.items() if role == "operation"]
        if "machine" in repeated and len(steps) == 1 and not main:
            split = _with_cells_split(sheet, line, places[steps[0]])
            return _wide_table(split, known, repeated) if split else None
        if set(repeated) <= {each.column for each in understand(titles, known)}:
            break
    return None


def _places(titles: list[Cell]) -> dict[str, _Places]:
    """By heading, less its number. Columns without numbers of their own count from the left."""
    found: defaultdict[str, list[tuple[int | None, int]]] = defaultdict(list)
    spellings: dict[str, str] = {}
    for index, title in enumerate(str(each)[:100] for each in titles):
        number = re.search(_NUMBER, title)
        name = re.sub(_OPERATION_NUMBER, " ", title, count=1).strip()
        name = "Operation" if not name and title[:1].isalpha() else _LETTERS.get(name.lower(), name)
        if name:
            found[spellings.setdefault(name.casefold(), name)].append(
                (int(number[1]) if number else None, index)
            )
    places = {}
    for name, columns in found.items():
        numbered = {number: index for number, index in columns if number is not None}
        is_numbered = len(numbered) == len(columns)
        places[name] = (
            numbered if is_numbered else {place: index for place, (_, index) in enumerate(columns, 1)}
        )
    return places


def _unfolded(
    sheet: Sheet, header: Row, places: dict[str, _Places], main: dict[str | None, str], known: Vocabulary
) -> Table:
    first_line, titles = header
    steps = sorted(places[next(iter(main.values()))])
    own = {name: each for name, each in places.items() if len(each) > 1}
    shared = sorted(set(range(len(titles))) - {index for each in own.values() for index in each.values()})

    def rows() -> Iterator[Row]:
        for line, cells in sheet.rows():
            if line <= first_line or cells == titles:
                continue
            if sheet.delimiter and any(cells[len(titles) :]):
                raise InputError(f"the row has {len(cells)} cells under {len(titles)} headings", line=line)
            cells = cells + [""] * (len(titles) - len(cells))
            filled = [
                step for step in steps if not all(is_blank(cells[own[name][step]]) for name in main.values())
            ]
            for step in filled or steps[:1]:
                values = [cells[each[step]] if step in each else "" for each in own.values()]
                yield (
                    line,
                    [*(cells[index] for index in shared), *values, *[step if filled else ""] * is_counted],
                )

    headings = understand([titles[index] for index in shared], known)
    is_counted = all(each.column != "operation" for each in headings)
    headings = [Heading(None) if each.column in main else each for each in headings]  # such as a total
    names = [titles[index] for index in shared]
    for name, each in own.items():
        heading = understand([name], known)[0]
        headings.append(Heading("remark") if heading.column == "operation" else heading)
        first, *_, last = (titles[index] for index in each.values())
        names.append(f"{first} ... {last}" if heading.column else name)
    if shared[:1] == [0] and headings[0].column is None and all(each.column != "job" for each in headings):
        headings[0] = Heading("job")
    table = Table(
        replace(sheet, rows=rows, ends_mid_line=False),
        (first_line, [*names, *["(place in the row)"] * is_counted]),
        [*headings, *[Heading("operation")] * is_counted],
    )
    with table.located():
        if "job" not in table.columns:
            raise InputError(f"no column is headed 'job'{table.advice_on_headings}", line=first_line)
        if is_counted:
            _require_one_row_each(table)
    if not is_counted:
        cause = (
            f"each row is one {quoted(table.title('operation'))}, so its machines are read as alternatives"
        )
        table.warnings.append(InputWarning(cause, first_line))
    return table


def _require_one_row_each(table: Table) -> None:
    lines: dict[str, int] = {}
    for line, cells in table.preview():
        job = str(cells[table.columns["job"]])
        if job and lines.setdefault(name_key(job), line) != line:
            raise InputError(
                f"job {quoted(job)} is also on line {lines[name_key(job)]}, so a row's machines may be its "
                "route, or one operation's alternatives: keep one row, or add a column 'operation'",
                line=line,
            )


def _with_cells_split(sheet: Sheet, header: int, places: _Places) -> Sheet | None:
    """Where each operation is one cell, such as `Saw (2)` or `(0, 2)`."""
    steps = {index: step for step, index in places.items()}

    def parts(line: int, index: int, cell: Cell) -> tuple[Cell, ...]:
        if index not in steps:
            return (cell,)
        if line == header:
            unit = "".join(re.findall(r"[(\[].*", str(cell)))
            return f"Machine {steps[index]}", f"Time {steps[index]} {unit}".strip()
        found = re.fullmatch(_MACHINE_AND_TIME, str(cell)[:200])
        return found.groups() if found else (cell, "")

    def rows() -> Iterator[Row]:
        for line, cells in sheet.rows():
            if line >= header:
                yield line, [part for index, cell in enumerate(cells) for part in parts(line, index, cell)]

    below = next((row for row in top_rows(sheet) if row[0] > header), (0, []))
    is_packed = any(parts(below[0], index, cell)[-1] for index, cell in enumerate(below[1]) if index in steps)
    return replace(sheet, rows=rows) if is_packed else None
