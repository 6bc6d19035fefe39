"""Releases and deadlines in a table: beside a job's operations, or on a sheet of jobs."""

from jsppr_compile.errors import InputError
from jsppr_compile.frontend.dates import Time
from jsppr_compile.frontend.instances.draft import Draft, InputWarning
from jsppr_compile.frontend.numbers import quoted
from jsppr_compile.frontend.tables.headings import JOB, REMARK, vocabulary
from jsppr_compile.frontend.tables.labels import Names, name_in
from jsppr_compile.frontend.tables.sheets import Sheet
from jsppr_compile.frontend.tables.table import Records, Table, is_blank
from jsppr_compile.frontend.tables.table_search import find_tables

DATE_HEADINGS = {
    "release": "releases, release time, release date, job release, ready time, earliest start, "
    "earliest start time, available from, not before, arrival?, arrival time?",
    "deadline": "deadlines, job deadline, deadline time, latest end, latest end time, latest finish, "
    "finish by",
    "due": "due date, due time, due by",
}
DATES = dict.fromkeys(DATE_HEADINGS, "time")
_COLUMNS = vocabulary(job=JOB, **DATE_HEADINGS, remark=REMARK)


def settle_due_dates(table: Table) -> None:
    """Order lists often have due dates that are wishes, or days of the calendar. Those are not read."""
    if "due" not in table.columns:
        return
    if "deadline" in table.columns or not table.holds_numbers("due"):
        table.forget("due")
    else:
        cause = "due dates are read as deadlines, which must be met: head the column 'deadline' to say so"
        table.warnings.append(InputWarning(cause, table.line))


def job_table(sheet: Sheet) -> Table | None:
    for table in find_tables([sheet], _COLUMNS, ("job",)):
        settle_due_dates(table)
        if any(column in table.columns for column in DATES):
            return table
    return None


def read_job_table(draft: Draft, table: Table) -> None:
    records = table.records(DATES)
    table.units(DATES, draft.units)
    jobs = Names("job", draft.job_names, len(draft.jobs))
    add_dates(
        draft, table, records, [jobs.number(name_in(each, "job", line), line) for line, each in records]
    )


def add_dates(draft: Draft, table: Table, records: Records, job_of: list[int]) -> None:
    """A date belongs to the job, so it may stand on any of its rows, or on all."""
    releases: list[Time | None] = [each or None for each in draft.releases or [0] * len(draft.jobs)]
    deadlines = draft.deadlines or [None] * len(draft.jobs)
    for column, dates in (("release", releases), ("deadline", deadlines), ("due", deadlines)):
        for (line, record), job in zip(records, job_of, strict=True) if column in table.columns else ():
            if is_blank(record[column]):
                continue
            date = table.moment(record, column, line)
            if dates[job] not in (None, date):
                raise InputError(
                    f"the {column} of job {quoted(str(record['job']))} is {date} here, but {dates[job]} "
                    "on another row: a job has one, for all of its operations",
                    line=line,
                )
            dates[job] = date
    draft.releases, draft.deadlines = [each or 0 for each in releases], deadlines
