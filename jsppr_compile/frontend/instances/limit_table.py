"""The power limit as a table: a start and a limit on each row."""

from jsppr_compile.errors import InputError
from jsppr_compile.frontend.instances.draft import DraftLimit, InputWarning
from jsppr_compile.frontend.instances.limit_search import limit_table
from jsppr_compile.frontend.numbers import Number
from jsppr_compile.frontend.source import Source
from jsppr_compile.frontend.tables.sheets import Sheet, sheets_in
from jsppr_compile.frontend.tables.table import Records, Table, is_blank

_FOR_EVER = ("inf", "infinity", "\u221e", "end", "forever")
_QUANTITIES = {"start": "time", "end": "time", "limit": "power"}


def read_limit_file(source: Source) -> DraftLimit:
    limit = limit_in(sheets_in(source))
    if limit is None:
        raise InputError("found no limit: it needs two columns, headed 'start' and 'limit'")
    return limit


def limit_in(sheets: list[Sheet], largest_draw: Number | None = None) -> DraftLimit | None:
    table = limit_table(sheets, largest_draw)
    if table is None:
        return None
    with table.located():
        records = table.records(_QUANTITIES)
        units = table.units(_QUANTITIES)
        steps = limit_from(table, records).steps
    table.note_as("limit")
    return DraftLimit(steps=steps, units=units, warnings=table.warnings)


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
