"""A schedule as the rows that a planner reads, for CSV and for a workbook."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from jsppr_compile.files.tables import csv_text
from jsppr_compile.frontend.dates import LAST_YEAR
from jsppr_compile.frontend.numbers import exact
from jsppr_compile.problem.clock import date_text
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.schedule import Schedule
from jsppr_compile.problem.wording import heading, moment_text

PlanCell = str | int | float | datetime


class Run(NamedTuple):
    """An operation as it is scheduled, in ticks."""

    job: int
    operation: int
    choice: int
    machine: int
    start: int
    end: int


def runs(instance: Instance, schedule: Schedule) -> Iterator[Run]:
    for job, (ways, starts) in enumerate(zip(schedule.ways(instance), schedule.starts, strict=True)):
        for index, (way, start) in enumerate(zip(ways, starts, strict=True)):
            choice = schedule.choices[job][index] if schedule.choices else 0
            yield Run(job, index, choice, way.machine, start, start + way.duration)


def time_text(instance: Instance, ticks: int) -> str:
    """In the unit of the durations: exactly, or for a third as the nearest float."""
    time = exact(Fraction(ticks, instance.time_scale))
    return f"{Decimal(repr(float(time)) if isinstance(time, Fraction) else time):f}"


def clock_times(instance: Instance, times: set[int], *, local: bool) -> dict[int, datetime] | None:
    """None unless each reads back as the same tick. `local` drops offsets from UTC where that does."""
    if not (clock := instance.clock):
        return None
    seconds = {time: instance.seconds(time) for time in times}
    with suppress(OverflowError):
        dates = {time: clock.at(each) for time, each in seconds.items()}
        plain = {time: date.replace(tzinfo=None) for time, date in dates.items()}
        for form in (plain, dates) if local else (dates,):
            if all(
                clock.readings(date) == [seconds[time]] and date.year <= LAST_YEAR
                for time, date in form.items()
            ):
                return form
    return None


def plan_rows(instance: Instance, schedule: Schedule, *, for_workbook: bool) -> list[list[PlanCell]]:
    """The headings, and a row for each operation. Starts and ends are clock times where those are exact."""
    planned = list(runs(instance, schedule))
    dates = clock_times(
        instance, {time for run in planned for time in (run.start, run.end)}, local=for_workbook
    )
    is_full = for_workbook or instance.needs_units
    unit = instance.units.time if is_full else None

    def number(ticks: int) -> PlanCell:
        return instance.user_time(ticks) if for_workbook else time_text(instance, ticks)

    moment: Callable[[int], PlanCell] = dates.__getitem__ if dates else number
    columns: dict[str, Callable[[Run], PlanCell]] = {
        "job": lambda run: instance.job_name(run.job),
        "operation": lambda run: run.operation,
        "machine": lambda run: instance.machine_name(run.machine),
        heading("start", None if dates else unit): lambda run: moment(run.start),
        heading("end", None if dates else unit): lambda run: moment(run.end),
    }
    if "alternatives" in instance.rules:
        columns["alternative"] = lambda run: run.choice
    if dates:
        columns[heading("duration", unit)] = lambda run: number(run.end - run.start)
    elif instance.clock:
        columns["note"] = lambda run: f"starts at {moment_text(instance, run.start)}"
    return [[*columns], *([cell(run) for cell in columns.values()] for run in planned)]


def schedule_csv(instance: Instance, schedule: Schedule) -> str:
    rows = plan_rows(instance, schedule, for_workbook=False)
    return csv_text([date_text(cell) if isinstance(cell, datetime) else cell for cell in row] for row in rows)
