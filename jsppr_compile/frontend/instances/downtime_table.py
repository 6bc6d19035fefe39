"""Downtime as a table: a machine, a start, and an end or a duration on each row."""

import math
from datetime import datetime, timedelta

from jsppr_compile.errors import InputError
from jsppr_compile.frontend import maxima
from jsppr_compile.frontend.dates import Time
from jsppr_compile.frontend.instances.checks import require_forwards
from jsppr_compile.frontend.instances.draft import Draft, DraftDowntime
from jsppr_compile.frontend.moments import NO_TIME_UNIT
from jsppr_compile.frontend.numbers import Number, plus
from jsppr_compile.frontend.tables.headings import END, JOB, MACHINE, REMARK, START, vocabulary
from jsppr_compile.frontend.tables.labels import Names, name_in
from jsppr_compile.frontend.tables.sheets import Sheet
from jsppr_compile.frontend.tables.split_dates import dated_records
from jsppr_compile.frontend.tables.table import Table, is_blank
from jsppr_compile.frontend.tables.table_search import find_tables
from jsppr_compile.frontend.units import converted

DOWNTIME_NEEDS = "the columns machine, start and end"
_COLUMNS = vocabulary(
    machine=MACHINE,
    start=f"{START}, down from, downtime start, maintenance start",
    end=f"{END}, finish, down until, down to, downtime end, maintenance end",
    duration="length",
    job=JOB,
    remark=f"{REMARK}, reason, cause",
)
_TIMES = dict.fromkeys(("start", "end", "duration"), "time")


def downtime_table(sheets: list[Sheet]) -> Table | None:
    """A table that also has jobs is a schedule."""
    for table in find_tables(sheets, _COLUMNS, ("machine", "start")):
        if "job" not in table.columns and ("end" in table.columns or "duration" in table.columns):
            return table
    return None


def read_downtime(draft: Draft, table: Table) -> None:
    records = dated_records(table, _TIMES, may_be_empty=True)
    table.units(_TIMES, draft.units)
    machines = Names("machine", draft.machine_names, draft.machines)
    for line, record in records:
        start = table.moment(record, "start", line)
        ends = [
            table.moment(record, column, line)
            if column == "end"
            else _after(start, table.amount(record, column, line), draft, line)
            for column in ("end", "duration")
            if not is_blank(record.get(column, ""))
        ]
        if len(set(ends)) != 1:
            cause = "the start, the duration and the end disagree" if ends else "the end is missing"
            raise InputError(cause, line=line)
        for machine in machines.numbers(name_in(record, "machine", line), line):
            draft.downtime.append(DraftDowntime(machine, start, ends[0]))
            require_forwards(draft.downtime[-1], line)
        maxima.require_count(len(draft.downtime), "stretches of downtime", line)


def _after(start: Time, duration: Number, draft: Draft, line: int) -> Time:
    if not isinstance(start, datetime | timedelta):
        return plus(start, duration)
    if "time" not in draft.units:
        raise InputError(f"the downtime starts at a clock time, but {NO_TIME_UNIT}", line=line)
    try:
        return start + timedelta(seconds=math.ceil(converted(duration, draft.units["time"], "s")))
    except OverflowError:
        raise InputError("the downtime is too long", line=line) from None
