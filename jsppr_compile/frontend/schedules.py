"""Schedules: a result's JSON, a table, or the published rows of `job operation start end`."""

import re
from collections import defaultdict, deque
from collections.abc import Sequence
from typing import Any

from jsppr_compile.errors import InputError
from jsppr_compile.frontend import maxima
from jsppr_compile.frontend.json_document import (
    list_in,
    load_json,
    looks_like_json,
    names_in,
    number_in,
    require_format,
    whole_in,
    with_plain_keys,
)
from jsppr_compile.frontend.numbers import Number, decimals, parse_number, quoted, ticks_text, to_ticks
from jsppr_compile.frontend.rows import is_numbers, lines_of, without_comment
from jsppr_compile.frontend.source import Source
from jsppr_compile.frontend.tables import headings
from jsppr_compile.frontend.tables.labels import name_in, name_key, operation_order
from jsppr_compile.frontend.tables.sheets import SPACES, Row, Sheet, sheets_in
from jsppr_compile.frontend.tables.table import Record, Table
from jsppr_compile.frontend.tables.table_search import find_tables, missing_headings
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.result import RESULT_FORMAT, RESULT_VERSION
from jsppr_compile.problem.schedule import Schedule

LATEST_TICK = 10**18

_COLUMNS = headings.vocabulary(
    job=headings.JOB,
    operation=headings.OPERATION,
    machine=headings.MACHINE,
    start="starts, start time, starting time, starting date, start date, begin, from",
    end="ends, end time, ending time, ending date, end date, finish, finish time, completion, to, until",
    duration="processing time",
    remark=headings.REMARK,
)
_REQUIRED = ("job", "start")
_TIMES = {"start": "time", "end": "time", "duration": "time"}
_PUBLISHED_COLUMNS = ("job", "operation", "start", "end")

_Rows = list[tuple[int, Record]]


def schedule_in(source: Source, instance: Instance) -> Schedule:
    if not source.is_workbook and looks_like_json(source.text):
        return _from_json(load_json(source.text), instance)
    sheets = sheets_in(source)
    is_published = not source.is_workbook and re.search(r"(?i)job\W+op\W+for\W+job", source.text[:10_000])
    tables = [] if is_published else find_tables(sheets, _COLUMNS, _REQUIRED)
    tables = [table for table in tables if table.sheet.delimiter != SPACES or table.is_mostly_known]
    if len(tables) > 1:
        raise InputError("several sheets hold a schedule: hide all but one")
    if not tables and not is_published:
        if fault := missing_headings(
            [sheet for sheet in sheets if sheet.delimiter != SPACES], _COLUMNS, _REQUIRED
        ):
            raise fault
        if source.is_workbook:
            raise InputError("no sheet has the headings job, operation and start")
    table = tables[0] if tables else _published_table(source.text)
    with table.located():
        schedule = _from_table(table, instance, by_name=bool(tables))
    source.report(table.warnings)
    return schedule


def _from_json(document: object, instance: Instance) -> Schedule:
    fields = with_plain_keys(document) if isinstance(document, dict) else {"starts": document}
    if "format" in fields:
        require_format(fields, RESULT_FORMAT, RESULT_VERSION)
    if fields.get("starts") is None:
        raise InputError('it holds no schedule: "starts" is null or missing')
    names = names_in(fields.get("job_names"), '"job_names"', len(list_in(fields["starts"], '"starts"')))
    starts = tuple(
        tuple(_ticks(number_in(start, f"each of starts[{job}]"), instance) for start in row)
        for job, row in enumerate(_by_job(fields, "starts", names, instance))
    )
    return Schedule(starts=starts, choices=_choices(fields, names, instance))


def _by_job(
    fields: dict[str, Any], key: str, names: tuple[str, ...] | None, instance: Instance
) -> list[list[Any]]:
    rows = [list_in(row, f"{key}[{job}]") for job, row in enumerate(list_in(fields[key], f'"{key}"'))]
    if len(rows) != len(instance.jobs):
        raise InputError(
            f'the schedule has {len(rows)} jobs in "{key}", but the instance has {len(instance.jobs)}'
        )
    if names and instance.job_names:  # the table's rows may have been sorted since
        numbers = _numbers([(None, name) for name in names], instance.job_names, len(names), "job")
        rows = [row for _, row in sorted(zip(numbers, rows, strict=True), key=lambda pair: pair[0])]
    for job, row in enumerate(rows):
        _require_length(instance, job, len(row))
    return rows


def _choices(
    fields: dict[str, Any], names: tuple[str, ...] | None, instance: Instance
) -> tuple[tuple[int, ...], ...] | None:
    has_choice = "alternatives" in instance.rules
    if fields.get("choices") is None:
        if has_choice:
            raise InputError(
                'some operations have alternatives, so the schedule needs "choices" beside "starts"'
            )
        return None
    choices = tuple(
        tuple(whole_in(choice, f"each of choices[{job}]") for choice in row)
        for job, row in enumerate(_by_job(fields, "choices", names, instance))
    )
    for job, row in enumerate(choices):
        for index, choice in enumerate(row):
            if choice >= (count := len(instance.jobs[job][index].ways)):
                raise InputError(
                    f"choices[{job}][{index}] is {choice}, but the operation has {count} alternatives, from 0"
                )
    return choices if has_choice else None


def _published_table(text: str) -> Table:
    rows: list[Row] = []
    for number, line in lines_of(text):
        line = without_comment(line[:1000])
        if not (re.search(r"\w", line) if rows else is_numbers(line)):
            continue
        # Commas separate only where nothing else does. Otherwise they are decimal commas.
        words = line.replace(";", " ").replace('"', " ").replace(", ", " ").split()
        words = words[0].strip(",").split(",") if len(words) == 1 else words
        if len(words) != len(_PUBLISHED_COLUMNS):
            raise InputError(
                f"a row of a schedule is a job, an operation, a start and an end, not {quoted(line)}",
                line=number,
            )
        rows.append((number, list(words)))
        maxima.require_count(len(rows), "rows", number)
    if not rows:
        raise InputError("found no schedule: no JSON, no headings job and start, and no rows of four numbers")
    columns = [headings.Heading(column) for column in _PUBLISHED_COLUMNS]
    return Table(Sheet(rows=rows.__iter__, delimiter=","), (0, list(_PUBLISHED_COLUMNS)), columns)


def _from_table(table: Table, instance: Instance, *, by_name: bool) -> Schedule:
    records = table.records(_TIMES)
    table.units(_TIMES)
    jobs: list[_Rows] = [[] for _ in instance.jobs]
    labels = [(line, name_in(record, "job", line)) for line, record in records]
    names = instance.job_names if by_name else None
    for job, row in zip(_numbers(labels, names, len(jobs), "job"), records, strict=True):
        jobs[job].append(row)
    machine_on = {}
    if "machine" in table.columns:
        labels = [(line, name_in(record, "machine", line)) for line, record in records]
        used = {operation.machine for job in instance.jobs for operation in job}
        machines = _numbers(labels, instance.machine_names, instance.machines, "machine", lowest=min(used))
        machine_on = {line: machine for (line, _), machine in zip(records, machines, strict=True)}
    _require_known_operations(instance, jobs)
    starts, ends = [], []
    for job, rows in enumerate(jobs):
        times = [_times(table, record, line, instance) for line, record in rows]
        order = _matched(instance, job, rows, [start for start, _ in times], machine_on)
        starts.append(tuple(times[index][0] for index in order))
        ends.append(tuple(times[index][1] for index in order))
    has_ends = "end" in table.columns or "duration" in table.columns
    return Schedule(starts=tuple(starts), ends=tuple(ends) if has_ends else None)


def _require_known_operations(instance: Instance, jobs: list[_Rows]) -> None:
    """Numbers that begin at 0 or 1 are places in the job. Others, such as 10, 20, 30, give only an order."""
    numbers = [
        (job, line, number)
        for job, rows in enumerate(jobs)
        for line, record in rows
        if (number := parse_number(str(record.get("operation", "")))) is not None
    ]
    first = min((number for _, _, number in numbers), default=0)
    for job, line, number in numbers if first <= 1 else ():
        if number < 0 or decimals(number) or number >= first + len(instance.jobs[job]):
            raise InputError(f"this job has no operation {number}: do the files match?", line=line)


def _matched(
    instance: Instance, job: int, rows: _Rows, starts: list[int], machine_on: dict[int, int]
) -> list[int]:
    """The row of each operation: by its number, or else by its machine, or else in the order given."""
    route, order = instance.jobs[job], operation_order(rows)
    _require_length(instance, job, len(rows))
    if order is None and machine_on:
        visits: defaultdict[int, deque[int]] = defaultdict(deque)
        for index in sorted(range(len(rows)), key=starts.__getitem__):
            visits[machine_on[rows[index][0]]].append(index)
        order = [visits[each.machine].popleft() for each in route if visits[each.machine]]
        order += [index for left in visits.values() for index in left]
    order = order or list(range(len(rows)))
    for operation, index in zip(route, order, strict=True):
        line = rows[index][0]
        if machine_on.get(line, operation.machine) != operation.machine:
            raise InputError(
                f"job {instance.job_name(job)} is on machine {instance.machine_name(machine_on[line])} here, "
                f"but on {instance.machine_name(operation.machine)} in the instance: do the files match?",
                line=line,
            )
    return order


def _numbers(
    labels: Sequence[tuple[int | None, str]],
    names: Sequence[str] | None,
    count: int,
    kind: str,
    lowest: int = 0,
) -> list[int]:
    """By name where the instance has names. Else by number: from 0 if the lowest occurs, and else from 1."""
    keys = {label: name_key(label) for label in {label for _, label in labels}}
    by_name = {name_key(name): number for number, name in enumerate(names or ())}
    exact = {name: number for number, name in enumerate(names or ())}
    found = {label: exact.get(label, by_name.get(key)) for label, key in keys.items()}
    given = [number for number in found.values() if number is not None]
    # Names such as 1, 2, 3 beside numbers 0, 1, 2 overlap by chance.
    if not given or ("0" in keys.values() and "0" not in by_name):
        first = int(str(lowest) not in keys.values())
        by_number = {str(number + first): number for number in range(count)}
        found = {label: by_number.get(key) for label, key in keys.items()}
    numbers = []
    for line, label in labels:
        if (number := found[label]) is None:
            cause = f"the instance has no {kind} {quoted(label)} among its {count}: do the files match?"
            raise InputError(cause, line=line)
        numbers.append(number)
    return numbers


def _require_length(instance: Instance, job: int, given: int) -> None:
    if given != (count := len(instance.jobs[job])):
        name = instance.job_name(job) + ("" if instance.job_names else " (counted from 0)")
        raise InputError(
            f"job {name} has {count} operations, but the schedule gives it {given}: "
            "is the file cut off, or for another instance?"
        )


def _times(table: Table, record: Record, line: int, instance: Instance) -> tuple[int, int]:
    times = {
        column: _ticks(table.number(record, column, line), instance, line)
        for column in _TIMES
        if column in record
    }
    start = times["start"]
    end = times.get("end", start + times.get("duration", 0))
    if times.get("duration", end - start) != end - start:
        raise InputError("the start, the duration and the end disagree", line=line)
    return start, end


def _ticks(time: Number, instance: Instance, line: int | None = None) -> int:
    places = instance.time_decimals
    if decimals(time) > places:
        cause = f"the time {time} is not a multiple of {ticks_text(1, places)}, the instance's step of time"
        raise InputError(cause, line=line)
    ticks = to_ticks(time, places)
    if abs(ticks) > LATEST_TICK:
        raise InputError(f"the time {time} is too large", line=line)
    return ticks
