"""The published rows of `job operation start end`, all counted from 1. A fifth number is the alternative."""

import re

from jsppr_compile.errors import InputError
from jsppr_compile.frontend import maxima
from jsppr_compile.frontend.instances.published import name_comments
from jsppr_compile.frontend.numbers import quoted
from jsppr_compile.frontend.rows import is_numbers, lines_of, without_comment
from jsppr_compile.frontend.schedules.plan_table import runs, time_text
from jsppr_compile.frontend.schedules.table import schedule_from_table
from jsppr_compile.frontend.source import Source
from jsppr_compile.frontend.tables.headings import Heading
from jsppr_compile.frontend.tables.sheets import Row, Sheet
from jsppr_compile.frontend.tables.table import Table
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.schedule import Schedule

_HEADING = "Job - Op For Job - Starting Date - Ending Date"
_COLUMNS = ("job", "operation", "start", "end")


def has_published_heading(text: str) -> bool:
    return re.search(r"(?i)job\W+op\W+for\W+job", text[:10_000]) is not None


def read_published_schedule(source: Source, instance: Instance) -> Schedule:
    table = _table(source.text, has_choice="alternatives" in instance.rules)
    schedule = schedule_from_table(table, instance, published=True)
    source.report(table.warnings)
    return schedule


def published_schedule_text(instance: Instance, schedule: Schedule) -> str:
    has_choice = "alternatives" in instance.rules
    rows = (
        f"{run.job + 1} {run.operation + 1} {time_text(instance, run.start)} {time_text(instance, run.end)}"
        + f" {run.choice + 1}" * has_choice
        for run in runs(instance, schedule)
    )
    return "\n".join([_HEADING + " - Alternative" * has_choice, *rows, *name_comments(instance)]) + "\n"


def _table(text: str, *, has_choice: bool) -> Table:
    rows: list[Row] = []
    columns = list(_COLUMNS)
    for number, line in lines_of(text):
        line = without_comment(line[:1000])
        if not (re.search(r"\w", line) if rows else is_numbers(line)):
            continue
        # Commas separate only where nothing else does. Otherwise they are decimal commas.
        words = line.replace(";", " ").replace('"', " ").replace(", ", " ").split()
        words = words[0].strip(",").split(",") if len(words) == 1 else words
        if has_choice and not rows and len(words) == len(_COLUMNS) + 1:
            columns.append("alternative")
        if len(words) != len(columns):
            last = ", an end and an alternative" if "alternative" in columns else " and an end"
            cause = f"a row of a schedule is a job, an operation, a start{last}, not {quoted(line)}"
            raise InputError(cause, line=number)
        rows.append((number, list(words)))
        maxima.require_count(len(rows), "rows", number)
    if not rows:
        raise InputError("found no schedule: no JSON, no headings job and start, and no rows of four numbers")
    return Table(Sheet(rows=rows.__iter__, delimiter=","), (0, list(columns)), list(map(Heading, columns)))
