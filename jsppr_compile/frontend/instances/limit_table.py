"""The power limit as a table: a start and a limit on each row."""

from datetime import datetime, timedelta

from jsppr_compile.errors import InputError
from jsppr_compile.frontend.instances.draft import DraftLimit, InputWarning
from jsppr_compile.frontend.instances.limit_search import limit_table
from jsppr_compile.frontend.numbers import Number
from jsppr_compile.frontend.series.readings import Reading, Series, in_order
from jsppr_compile.frontend.source import Source
from jsppr_compile.frontend.tables.headings import QUANTITY_OF
from jsppr_compile.frontend.tables.sheets import Sheet, sheets_in
from jsppr_compile.frontend.tables.split_dates import dated_records
from jsppr_compile.frontend.tables.table import Record, Records, Table, is_blank

_FOR_EVER = ("inf", "infinity", "\u221e", "end", "forever")
_TIMES = {"start": "time", "end": "time"}
_QUANTITIES = _TIMES | {"limit": "power"}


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
        records = dated_records(table, _QUANTITIES)
        limit = limit_from(table, records, "the limit", is_power=True)
    table.note_as("limit")
    limit.warnings = table.warnings
    return limit


def limit_from(table: Table, records: Records, name: str, *, is_power: bool) -> DraftLimit:
    """In the table's own units. A resource's first step needs no start."""
    is_energy = is_power and QUANTITY_OF.get(table.unit("limit") or "") == "energy"
    limit = DraftLimit(units=table.units(_QUANTITIES if is_power and not is_energy else _TIMES))
    starts = [
        table.moment(each, "start", line) for line, each in records if not is_blank(each.get("start", ""))
    ]
    if is_energy or any(isinstance(start, datetime | timedelta) for start in starts):
        limit.series = _series(table, records, name, limit.units.get("time"))
        return limit
    end = None
    for line, record in records:
        if "start" not in record and limit.steps:
            raise InputError("a limit that changes needs a column 'start'", line=line)
        from_0 = "resource" in record and not limit.steps and is_blank(record.get("start", ""))
        start = 0 if from_0 else table.amount(record, "start", line)
        limit.add(start, table.amount(record, "limit", line), line)
        if end is not None and end != start:
            cause = f"this step starts at {start}, but the one before ends at {end}: they must meet"
            raise InputError(cause, line=line)
        end = table.amount(record, "end", line) if _has_end(record) else None
    if end is not None:
        table.warnings.append(InputWarning(f"the last limit holds for ever, not only until {end}", line))
    return limit


def _series(table: Table, records: Records, name: str, time_unit: str | None) -> Series:
    readings = [
        Reading(
            line,
            table.moment(record, "start", line),
            table.amount(record, "limit", line),
            table.moment(record, "end", line) if _has_end(record) else None,
        )
        for line, record in records
    ]
    unit, sheet = table.unit("limit"), table.sheet
    return in_order(
        Series(
            name=name, readings=readings, unit=unit, time_unit=time_unit, path=sheet.file, sheet=sheet.name
        )
    )


def _has_end(record: Record) -> bool:
    until = record.get("end", "")
    return not (is_blank(until) or str(until).lower() in _FOR_EVER)
