"""An instance as a table with one operation on each row, in CSV or xlsx."""

import re

from jsppr_compile.errors import InputError
from jsppr_compile.frontend.instances.checks import require_peak_fits
from jsppr_compile.frontend.instances.classic import choose
from jsppr_compile.frontend.instances.draft import Draft, DraftLimit, DraftOperation, InputWarning
from jsppr_compile.frontend.instances.limit_table import limit_in
from jsppr_compile.frontend.numbers import quoted
from jsppr_compile.frontend.source import Source
from jsppr_compile.frontend.tables.headings import JOB, MACHINE, OPERATION, REMARK, vocabulary
from jsppr_compile.frontend.tables.labels import name_in, name_key, operation_order
from jsppr_compile.frontend.tables.sheets import SPACES, sheets_in, text_sheets
from jsppr_compile.frontend.tables.table import Record, Table, is_blank
from jsppr_compile.frontend.tables.table_search import find_tables, missing_headings

_COLUMNS = vocabulary(
    job=JOB,
    machine=MACHINE,
    operation=OPERATION,
    duration="time?, processing time, process time, proc time, run time, operation time, operation duration, "
    "cycle time?, machine time?, machine hours?, total duration, length?",
    power="nominal power, nominal, base power, basis power, machine power?, average power??",
    peak_power="total peak power, total peak, peak?, max power?",
    extra_power="extra, extra peak power, extra peak, additional power",
    peak_duration="peak time, peak length, peak period, peak power duration, peak power time",
    remark=REMARK,
)
_PLAINLY_A_PLACE = r"(?i)(?:o|op|operation|step|task|seq|no)?[ .#_-]*[0-9]+(?:\.0)?"
_REQUIRED = ("job", "machine", "duration")
_QUANTITIES = {"duration": "time", "peak_duration": "time"} | dict.fromkeys(
    ("power", "peak_power", "extra_power"), "power"
)


def has_headings(text: str) -> bool:
    """Whether rows of numbers are a table. A title's words are not headings, unless little else is there."""
    sheets = text_sheets(text)
    if tables := find_tables(sheets, _COLUMNS, _REQUIRED):
        return tables[0].sheet.delimiter != SPACES or tables[0].is_mostly_known
    return missing_headings(sheets[:-1], _COLUMNS, _REQUIRED) is not None


def read_operation_table(source: Source, pick: str | None, stem: str, *, with_limit: bool) -> Draft:
    sheets = sheets_in(source)
    tables = find_tables(sheets, _COLUMNS, _REQUIRED)
    if not tables:
        raise missing_headings(sheets, _COLUMNS, _REQUIRED) or InputError(
            "this is no known layout: it has neither a line with the numbers of jobs and machines, "
            "nor the headings job, machine and duration, nor JSON"
        )
    table = tables[choose([table.sheet.name or stem for table in tables], pick)]
    with table.located():
        draft = _draft(table)
    if len(tables) > 1:
        draft.name = re.sub(r"[/\\]", "_", f"{stem}-{table.sheet.name}")
    if source.is_workbook and with_limit:
        others = [sheet for sheet in sheets if all(sheet is not each.sheet for each in tables)]
        draft.limit = limit_in(others) or DraftLimit()
        draft.warnings += draft.limit.warnings
    return draft


def _draft(table: Table) -> Draft:
    _require_whole_peaks(table)
    records = table.records(_QUANTITIES)
    job_of, job_names = _numbered(table, records, "job")
    machine_of, machine_names = _numbered(table, records, "machine")
    routes: list[list[tuple[int, Record, DraftOperation]]] = [[] for _ in job_names]
    for (line, record), job, machine in zip(records, job_of, machine_of, strict=True):
        routes[job].append((line, record, _operation(table, record, machine, line)))
    return Draft(
        jobs=[_in_order(table, route) for route in routes],
        machines=len(machine_names),
        job_names=_unless_counting(job_names),
        machine_names=_unless_counting(machine_names),
        units=table.units(_QUANTITIES),
        warnings=table.warnings,
    )


def _require_whole_peaks(table: Table) -> None:
    has_peak = "peak_power" in table.columns or "extra_power" in table.columns
    needed = ["power", "peak_duration"] if has_peak else ["peak_power"] * ("peak_duration" in table.columns)
    for column in needed:
        if column not in table.columns:
            raise InputError(
                f"no column is headed '{column.replace('_', ' ')}': "
                f"peaks need power, peak power and peak duration{table.advice_on_headings}",
                line=table.line,
            )


def _operation(table: Table, record: Record, machine: int, line: int) -> DraftOperation:
    duration = table.amount(record, "duration", line)
    power = table.amount(record, "power", line) if "power" in record else 0
    peak = {
        column: table.amount(record, column, line)
        for column in ("peak_power", "extra_power", "peak_duration")
        if not is_blank(record.get(column, ""))
    }
    length = peak.get("peak_duration", 0)
    extra = peak["peak_power"] - power if "peak_power" in peak else peak.get("extra_power")
    if extra is None and length:
        raise InputError("the peak has a duration, but its power is missing", line=line)
    if extra and extra > 0 and "peak_duration" not in peak:
        raise InputError("the peak has a power, but its duration is missing: write 0 for no peak", line=line)
    if extra and extra < 0 and (length or peak["peak_power"]):
        raise InputError(
            f"the peak power, {peak['peak_power']}, is below the nominal power, {power}. It is the total "
            "during the peak: if yours come on top, head the column 'extra power'",
            line=line,
        )
    extra = max(extra or 0, 0)
    if peak.get("extra_power", extra) != extra:
        raise InputError("the peak power is not the nominal power plus the extra power", line=line)
    require_peak_fits(length, duration, line)
    return DraftOperation(machine, duration, power, extra, length)


def _numbered(table: Table, records: list[tuple[int, Record]], column: str) -> tuple[list[int], list[str]]:
    """Each row's number, and the names: by value if all are numbers, and else as they first appear."""
    spellings: dict[str, str] = {}
    key_of: dict[str, str] = {}
    keys = []
    for line, record in records:
        name = name_in(record, column, line)
        if name not in key_of:
            key_of[name] = name_key(name)
            if re.match(r"#(?![0-9])|//", name):
                table.warnings.append(
                    InputWarning(f"{quoted(name)} looks like a comment, but is read as a {column}", line)
                )
            if (first := spellings.setdefault(key_of[name], name)) != name:
                table.warnings.append(
                    InputWarning(f"{quoted(name)} is taken to be the {column} {quoted(first)}", line)
                )
        keys.append(key_of[name])
    order = list(spellings)
    if all(re.fullmatch("[0-9]+", key) for key in order):
        order.sort(key=int)
    number = {key: index for index, key in enumerate(order)}
    return [number[key] for key in keys], [spellings[key] for key in order]


def _unless_counting(names: list[str]) -> tuple[str, ...] | None:
    return None if all(name_key(name) == str(index) for index, name in enumerate(names)) else tuple(names)


def _in_order(table: Table, route: list[tuple[int, Record, DraftOperation]]) -> list[DraftOperation]:
    order = operation_order([(line, record) for line, record, _ in route])
    if order and order != sorted(order):
        labels = [str(record["operation"]) for _, record, _ in route]
        if not all(re.fullmatch(_PLAINLY_A_PLACE, label) for label in labels):  # "Drill 8", or 1.10
            cause = "operations are ordered by the numbers in their names, not by row: add a column 'step'"
            table.warn_once(InputWarning(f"{cause} to settle it", route[0][0]))
    return [route[index][2] for index in order or range(len(route))]
