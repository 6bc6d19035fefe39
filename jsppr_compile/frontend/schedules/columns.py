"""The columns of a schedule, by their headings and by the labels below them."""

import re
from dataclasses import replace

from jsppr_compile.frontend.tables import headings
from jsppr_compile.frontend.tables.counters import settle_job_and_operation
from jsppr_compile.frontend.tables.sheets import SPACES, Row, Sheet
from jsppr_compile.frontend.tables.table import Table
from jsppr_compile.frontend.tables.table_search import find_tables
from jsppr_compile.frontend.tables.wide_rows import wide_tables

COLUMNS = headings.vocabulary(
    job=f"{headings.JOB}, job idx",
    operation=f"{headings.OPERATION}, task id?, task index?, task number?, op idx?, index??, "
    "position in job, sequence??, sequence number??, position??",
    machine=f"{headings.MACHINE}, machine index, machine idx, assigned machine",
    start="starts, start time, starting time, starting date, start date, begin, begin time, from",
    end="ends, end time, ending time, ending date, end date, finish, finish time, completion, "
    "completion time, to, until",
    duration="processing time",
    alternative="alt, choice, alternative number, alternative index",
    remark=headings.REMARK,
)
REQUIRED = ("job", "start")
_LABELS = {"job": r"(?i)j(?:ob)?[ _#-]*[0-9]+", "machine": r"(?i)m(?:achine)?[ _#-]*[0-9]+"}
_JOB_AND_OPERATION = r"(?i)[^0-9]{0,20}([0-9]{1,9})[^0-9.]{1,20}([0-9]{1,9})[^0-9]{0,3}"


def schedule_tables(sheets: list[Sheet]) -> list[Table]:
    tables = wide_tables(sheets, COLUMNS, ("start",)) or find_tables(sheets, COLUMNS, REQUIRED)
    tables = tables or find_tables(sheets, COLUMNS, ("operation", "start"))
    tables = [table for table in tables if table.sheet.delimiter != SPACES or table.is_mostly_known]
    return [settled for table in tables if (settled := with_jobs(table))]


def with_jobs(table: Table) -> Table | None:
    """Gantt charts have `Task` and `Resource`, and there only labels such as J1 and M1 say which is which."""
    if "job" not in table.columns:
        rows = [cells for _, cells in table.preview()]
        for index in [table.columns[each] for each in ("operation", "machine") if each in table.columns]:
            for role, pattern in _LABELS.items():
                if rows and all(re.fullmatch(pattern, str(cells[index])) for cells in rows):
                    table.assign(index, role)
    if "job" in table.columns:
        settle_job_and_operation(table, COLUMNS)
        if _is_place_on_machine(table):
            table.assign(table.columns["operation"], "remark")
        return table
    return _with_labels_split(table) if "operation" in table.columns else None


def _is_place_on_machine(table: Table) -> bool:
    """Whether a vague `sequence` numbers each machine's operations, which cannot also be each job's."""
    if not {"operation", "machine"} <= table.columns.keys():
        return False
    if headings.understand([table.title("operation")], COLUMNS)[0].vague < 2:
        return False
    rows = [cells for _, cells in table.preview()]

    def is_distinct_within(column: str) -> bool:
        return len({(row[table.columns[column]], row[table.columns["operation"]]) for row in rows}) == len(
            rows
        )

    return is_distinct_within("machine") and not is_distinct_within("job")


def _with_labels_split(table: Table) -> Table | None:
    """One label, such as `J2-O1` or `(2, 1)`, for the job and the operation."""
    index, rows = table.columns["operation"], list[Row]()
    for line, cells in table.preview():
        if not (found := re.fullmatch(_JOB_AND_OPERATION, str(cells[index]))):
            return None
        rows.append((line, [found[1], *cells[:index], found[2], *cells[index + 1 :]]))
    split = Table(
        replace(table.sheet, rows=rows.__iter__),
        (table.line, [table.title("operation"), *table.titles]),
        [headings.Heading("job"), *headings.understand(table.titles, COLUMNS)],
    )
    return split if rows else None
