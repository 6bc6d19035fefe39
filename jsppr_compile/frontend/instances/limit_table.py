"""The power limit as a table: a start and a limit on each row."""

from itertools import islice

from jsppr_compile.errors import InputError
from jsppr_compile.frontend.instances.draft import DraftLimit, InputWarning
from jsppr_compile.frontend.numbers import parse_number, quoted
from jsppr_compile.frontend.source import Source
from jsppr_compile.frontend.tables.headings import END, REMARK, START, Heading, understand, vocabulary
from jsppr_compile.frontend.tables.sheets import Row, Sheet, sheets_in
from jsppr_compile.frontend.tables.table import Records, Table, is_blank
from jsppr_compile.frontend.tables.table_search import MOST_TITLE_ROWS, find_tables

LIMIT = (
    "limits, power limit, power?, available power, power available, max power, maximum power, "
    "capacity, cap, power cap, threshold, power threshold, grid limit, max?, available?"
)
_COLUMNS = vocabulary(start=START, end=END, limit=LIMIT, remark=REMARK)
_FOR_EVER = ("inf", "infinity", "\u221e", "end", "forever")
_QUANTITIES = {"start": "time", "end": "time", "limit": "power"}


def read_limit_file(source: Source) -> DraftLimit:
    limit = limit_in(sheets_in(source))
    if limit is None:
        raise InputError("found no limit: it needs two columns, headed 'start' and 'limit'")
    return limit


def limit_in(sheets: list[Sheet]) -> DraftLimit | None:
    tables = find_tables(sheets, _COLUMNS, ("start", "limit"))
    if not tables:
        tables = [table for sheet in sheets if (table := _without_headings(sheet))]
        tables = tables[:1] if tables and tables[0].sheet.delimiter else tables
    if len(tables) > 1:
        names = " and ".join(quoted(str(table.sheet.name)) for table in tables)
        raise InputError(f"the sheets {names} each hold a limit: hide all but one, or use --limits")
    if not tables:
        return None
    with tables[0].located():
        records = tables[0].records(_QUANTITIES)
        units = tables[0].units(_QUANTITIES)
        steps = limit_from(tables[0], records).steps
    return DraftLimit(steps=steps, units=units, warnings=tables[0].warnings)


def has_limit_headings(sheet: Sheet) -> bool:
    return bool(find_tables([sheet], _COLUMNS, ("start", "limit")))


def _without_headings(sheet: Sheet) -> Table | None:
    """Two columns of numbers that begin at time 0."""
    above: Row | None = None
    for line, cells in islice(sheet.rows(), MOST_TITLE_ROWS):
        filled = [str(cell) for cell in cells if cell != ""]
        numbers = [cell for cell in filled if any(parse_number(cell, mark) is not None for mark in ".,")]
        if len(numbers) == len(filled) > 1:
            if len(filled) > 2 or set(filled[0]) - set("0.,") or "" in cells[:2]:
                return None
            return _start_and_limit(sheet, line, above)
        above = None if str(cells[0]).startswith(("#", "//")) else (line, cells)
    return None


def _start_and_limit(sheet: Sheet, line: int, above: Row | None) -> Table:
    """Headings that are not known may still name units, or mean something else altogether."""
    titles = above[1] if above and len(above[1]) == 2 else None
    units = [heading.unit for heading in understand(titles or ["", ""], {})]
    table = Table(sheet, (line - 1, ["start", "limit"]), list(map(Heading, ("start", "limit"), units)))
    if titles or sheet.name is not None:
        table.warnings.append(
            InputWarning("with no known headings, its columns are read as start and limit", line)
        )
    return table


def limit_from(table: Table, records: Records) -> DraftLimit:
    """A resource's first step needs no start."""
    limit, end = DraftLimit(), None
    for line, record in records:
        if "start" not in record and limit.steps:
            raise InputError("a limit that changes needs a column 'start'", line=line)
        from_0 = "resource" in record and not limit.steps and is_blank(record.get("start", ""))
        start = 0 if from_0 else table.amount(record, "start", line)
        limit.add(start, table.amount(record, "limit", line), line)
        if end is not None and end != start:
            cause = f"this step starts at {start}, but the one before ends at {end}: they must meet"
            raise InputError(cause, line=line)
        until = record.get("end", "")
        end = (
            None if is_blank(until) or str(until).lower() in _FOR_EVER else table.amount(record, "end", line)
        )
    if end is not None:
        table.warnings.append(InputWarning(f"the last limit holds for ever, not only until {end}", line))
    return limit
