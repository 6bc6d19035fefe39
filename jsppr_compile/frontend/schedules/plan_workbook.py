"""A result as a workbook: the plan, a summary, and the power over time."""

import io
import re
from bisect import bisect_right
from collections import Counter
from datetime import datetime
from itertools import accumulate
from typing import Any

from jsppr_compile.frontend.schedules.plan_table import PlanCell, clock_times, plan_rows, runs
from jsppr_compile.problem.clock import date_text
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.result import Result
from jsppr_compile.problem.schedule import Schedule
from jsppr_compile.problem.wording import heading, moment_text, span_text

_NOT_IN_XML = "[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]"
_DATE_WIDTH, _WIDEST = 20, 60


def plan_workbook(result: Result, schedule: Schedule) -> bytes:
    import openpyxl

    instance = result.instance
    book = openpyxl.Workbook(write_only=True)
    _add_sheet(book, "Plan", plan_rows(instance, schedule, for_workbook=True), is_table=True)
    _add_sheet(book, "Summary", _summary(result, schedule), is_table=False)
    if instance.limits:
        _add_sheet(book, "Power", _power(instance, schedule), is_table=True)
    book.save(data := io.BytesIO())
    return data.getvalue()


def _summary(result: Result, schedule: Schedule) -> list[list[PlanCell]]:
    instance, makespan = result.instance, schedule.makespan(result.instance)
    rows: list[list[PlanCell]] = [["instance", instance.name], ["status", result.status]]
    rows.append(["makespan", span_text(instance, makespan)])
    if result.lower_bound is not None:
        rows.append(["lower bound", span_text(instance, result.lower_bound)])
    if instance.clock:
        rows += [["time 0", moment_text(instance, 0)], ["all work ends", moment_text(instance, makespan)]]
    return [*rows, ["solver", result.solver]]


def _power(instance: Instance, schedule: Schedule) -> list[list[PlanCell]]:
    """A row wherever the draw or the limit changes."""
    makespan, starts = schedule.makespan(instance), [step.start for step in instance.limits]
    changes = Counter(dict.fromkeys((start for start in starts if start <= makespan), 0))
    for run in runs(instance, schedule):
        way = instance.jobs[run.job][run.operation].ways[run.choice]
        for end, draw in ((run.end, way.power), (run.start + way.peak_duration, way.extra_power)):
            changes[run.start] += draw
            changes[end] -= draw
    times, power = sorted(changes), instance.user_power
    dates, units = clock_times(instance, set(times), local=True), instance.units
    rows: list[list[PlanCell]] = [
        [
            heading("from", None if dates else units.time),
            heading("draw", units.power),
            heading("limit", units.power),
        ]
    ]
    for time, draw in zip(times, accumulate(map(changes.__getitem__, times)), strict=True):
        limit = instance.limits[bisect_right(starts, time) - 1].limit
        rows.append([dates[time] if dates else instance.user_time(time), power(draw), power(limit)])
    return rows


def _add_sheet(book: Any, title: str, rows: list[list[PlanCell]], *, is_table: bool) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    sheet, bold = book.create_sheet(title), Font(bold=True)
    has_seconds = any(isinstance(each, datetime) and each.second for row in rows for each in row)
    for index, column in enumerate(zip(*rows, strict=True), 1):
        width = max(_DATE_WIDTH if isinstance(each, datetime) else len(str(each)) for each in column)
        sheet.column_dimensions[get_column_letter(index)].width = min(width + 4, _WIDEST)
    if is_table:
        sheet.freeze_panes = "A2"
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(rows[0]))}{len(rows)}"

    def cell(value: PlanCell, *, is_heading: bool) -> Any:
        if isinstance(value, datetime) and value.tzinfo:  # a spreadsheet's dates have no offset
            value = date_text(value)
        made = WriteOnlyCell(sheet, re.sub(_NOT_IN_XML, " ", value) if isinstance(value, str) else value)
        if isinstance(value, str):
            made.data_type, made.number_format = "s", "@"  # never a formula, also once it is edited
        elif isinstance(value, datetime):
            made.number_format = "yyyy-mm-dd hh:mm" + ":ss" * has_seconds
        if is_heading:
            made.font = bold
        return made

    for line, row in enumerate(rows):
        sheet.append([cell(each, is_heading=not (line if is_table else at)) for at, each in enumerate(row)])
