"""An instance as a table with one operation on each row, in CSV or xlsx."""

import re
from itertools import pairwise

from jsppr_compile.errors import InputError
from jsppr_compile.frontend.instances.alternative_rows import one_machine_each, operations_in
from jsppr_compile.frontend.instances.checks import require_peak_fits
from jsppr_compile.frontend.instances.classic import choose
from jsppr_compile.frontend.instances.draft import Draft, DraftOperation, InputWarning
from jsppr_compile.frontend.instances.job_dates import DATE_HEADINGS, DATES, add_dates, settle_due_dates
from jsppr_compile.frontend.instances.matrices import find_matrices, table_of
from jsppr_compile.frontend.instances.rule_tables import RuleTables
from jsppr_compile.frontend.numbers import plus, quoted
from jsppr_compile.frontend.source import Source
from jsppr_compile.frontend.tables.counters import settle_job_and_operation
from jsppr_compile.frontend.tables.headings import JOB, MACHINE, OPERATION, REMARK, vocabulary
from jsppr_compile.frontend.tables.labels import name_in, name_key
from jsppr_compile.frontend.tables.sheets import SPACES, Sheet, sheets_in, text_sheets
from jsppr_compile.frontend.tables.table import Record, Records, Table, is_blank
from jsppr_compile.frontend.tables.table_search import find_tables, missing_headings
from jsppr_compile.frontend.tables.wide_rows import wide_tables

COLUMNS = vocabulary(
    job=JOB,
    machine=f"{MACHINE}, eligible machines?, alternative machines?, possible machines?, allowed machines?",
    operation=OPERATION,
    duration="time?, processing time, process time, proc time, run time, operation time, operation duration, "
    "cycle time?, machine time?, machine hours?, total duration, length?",
    power="nominal power, nominal, base power, basis power, machine power?, average power??",
    peak_power="total peak power, total peak, peak?, max power?",
    extra_power="extra, extra peak power, extra peak, additional power",
    peak_duration="peak time, peak length, peak period, peak power duration, peak power time",
    family="setup family, product family, part family, job family, setup group, setup class, setup type",
    alternative="alt, alternative number, alternative id",
    **DATE_HEADINGS,
    remark=REMARK,
    operation_name="task name",
)
_USES = r"(?i)^(?:uses?|needs?|requires)\b[ :_]*|^uses_|[ _](?:used|uses?|needed|required)$"
REQUIRED = ("job", "machine", "duration")
_OF_EACH_OPERATION = ("machine", "duration")
_QUANTITIES = {
    **dict.fromkeys(("duration", "peak_duration"), "time"),
    **dict.fromkeys(("power", "peak_power", "extra_power"), "power"),
    **DATES,
}


def has_headings(text: str) -> bool:
    """Whether rows of numbers are a table. A title's words are not headings, unless little else is there."""
    sheets = text_sheets(text)
    if tables := find_tables(sheets, COLUMNS, REQUIRED):
        return tables[0].sheet.delimiter != SPACES or tables[0].is_mostly_known
    return bool(
        missing_headings(sheets[:-1], COLUMNS, REQUIRED)
        or wide_tables(sheets, COLUMNS, _OF_EACH_OPERATION)
        or find_matrices(sheets, COLUMNS)
    )


def read_operation_table(source: Source, pick: str | None, stem: str, rules: RuleTables) -> Draft:
    """Hands a workbook's other sheets to `rules`."""
    sheets = sheets_in(source)
    tables, taken = _operation_tables(sheets)
    if not tables:
        raise missing_headings(sheets, COLUMNS, REQUIRED) or InputError(
            "this is no known layout: it has neither a line with the numbers of jobs and machines, "
            "nor the headings job, machine and duration, nor JSON. "
            "Name other headings with --column ROLE=HEADING"
        )
    table = tables[choose([table.sheet.name or stem for table in tables], pick)]
    if source.is_workbook:
        rules.take_sheets([sheet for sheet in sheets if sheet.name not in taken])
    with table.located():
        draft = draft_from_table(table, rules.resource_names)
    table.note_as("operations")
    if len(tables) > 1:
        draft.name = re.sub(r"[/\\]", "_", f"{stem}-{table.sheet.name}")
    return draft


def _operation_tables(sheets: list[Sheet]) -> tuple[list[Table], set[str | None]]:
    """With the names of their sheets. Each has one operation on a row, however it was laid out."""
    tables = wide_tables(sheets, COLUMNS, _OF_EACH_OPERATION)
    others = [sheet for sheet in sheets if all(sheet.name != each.sheet.name for each in tables)]
    places = {sheet.name: place for place, sheet in enumerate(sheets)}
    tables = sorted(tables + find_tables(others, COLUMNS, REQUIRED), key=lambda each: places[each.sheet.name])
    if not tables and (matrices := find_matrices(sheets, COLUMNS)):
        return [table_of(matrices)], {each.block.sheet.name for each in matrices}
    return tables, {each.sheet.name for each in tables}


def draft_from_table(table: Table, resources: list[str]) -> Draft:
    settle_job_and_operation(table, COLUMNS)
    _require_whole_peaks(table)
    settle_due_dates(table)
    uses = _use_columns(table, resources)
    records = table.records([*_QUANTITIES, *uses], split=one_machine_each)
    _fill_jobs_down(table, records)
    units = table.units(_QUANTITIES)
    job_of, job_names = _numbered(table, records, "job")
    machine_of, machine_names = _numbered(table, records, "machine")
    with_family = [(line, record) for line, record in records if not is_blank(record.get("family", ""))]
    family_of, family_names = _numbered(table, with_family, "family")
    for (_, record), number in zip(with_family, family_of, strict=True):
        record["family"] = family_names[number]
    jobs: list[Records] = [[] for _ in job_names]
    for (line, record), job, machine in zip(records, job_of, machine_of, strict=True):
        record["machine"] = machine
        jobs[job].append((line, record))
    draft = Draft(
        jobs=[[_operation(table, rows, uses) for rows in operations_in(table, job)] for job in jobs],
        machines=len(machine_names),
        job_names=_unless_counting(job_names),
        machine_names=_unless_counting(machine_names),
        units=units,
        warnings=table.warnings,
    )
    add_dates(draft, table, records, job_of)
    return draft


def _fill_jobs_down(table: Table, records: Records) -> None:
    """Merged cells, once saved as CSV, name each job on its first row only. A stray blank is refused."""
    named = {line: name_key(str(record["job"])) for line, record in records if record["job"] != ""}
    gaps = [below[0] for above, below in pairwise(records) if above[0] in named and below[0] not in named]
    if len(gaps) < 2 or len(set(named.values())) < len(named) or records[0][0] not in named:
        return
    for (_, above), (line, record) in pairwise(records):
        record["job"] = record["job"] if line in named else above["job"]
    table.warnings.append(InputWarning("a row without a job is read as part of the job above it", gaps[0]))


def _use_columns(table: Table, resources: list[str]) -> dict[str, str]:
    """The resource of each column that is headed with one: `Crew`, `Air (l/s)` or `Uses crew`."""
    spellings = {name_key(name.replace("_", " ")): name for name in reversed(resources)}
    uses = {}
    for index, title in table.unknown_titles.items():
        bare = re.sub(r"[(\[].*", "", title).strip()
        keys = [name_key(each.replace("_", " ")) for each in (title, bare, re.sub(_USES, "", bare))]
        if name := next((spellings[key] for key in keys if key in spellings), None):
            uses[f"use of {name!r}"] = name
            table.claim(index, f"use of {name!r}")
        elif re.match(r"(?i)uses[ :_]+\w", title):
            known = ", ".join(map(quoted, resources[:5])) or "none"
            raise InputError(
                f"the column {quoted(title)} is for a resource that has no limit: add it to a sheet called "
                f"Resources, or to --resources. The resources are: {known}",
                line=table.line,
            )
    return uses


def _operation(table: Table, rows: Records, uses: dict[str, str]) -> DraftOperation:
    ways: dict[DraftOperation, int] = {}
    family = None
    for line, record in rows:
        way = _way(table, record, uses, line)
        if way in ways:
            where = "twice in this row" if ways[way] == line else f"also on line {ways[way]}"
            raise InputError(f"this operation, on this machine, is {where}: keep one", line=line)
        ways[way] = line
        own = family if is_blank(record.get("family", "")) else str(record["family"])
        if family and own != family:
            cause = f"another alternative of this operation has the family {quoted(family)}: they share one"
            raise InputError(cause, line=line)
        family = own
    first, *others = ways
    return first._replace(family=family, others=tuple(others)) if family or others else first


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


def _way(table: Table, record: Record, uses: dict[str, str], line: int) -> DraftOperation:
    duration = table.amount(record, "duration", line)
    power = table.amount(record, "power", line) if "power" in record else 0
    peak = {
        column: table.amount(record, column, line)
        for column in ("peak_power", "extra_power", "peak_duration")
        if not is_blank(record.get(column, ""))
    }
    length = peak.get("peak_duration", 0)
    extra = plus(peak["peak_power"], -power) if "peak_power" in peak else peak.get("extra_power")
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
    used = tuple(
        (name, table.amount(record, column, line))
        for column, name in uses.items()
        if not is_blank(record[column])
    )
    return DraftOperation(int(record["machine"]), duration, power, extra, length, used)


def _numbered(table: Table, records: Records, column: str) -> tuple[list[int], list[str]]:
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
