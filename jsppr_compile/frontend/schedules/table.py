"""A schedule as a table with one operation on each row, in CSV or xlsx."""

from collections import defaultdict, deque

from jsppr_compile.errors import InputError
from jsppr_compile.frontend.instances.draft import InputWarning
from jsppr_compile.frontend.moments import time_since_origin
from jsppr_compile.frontend.numbers import decimals, parse_number
from jsppr_compile.frontend.schedules.choices import Claim, choice_of
from jsppr_compile.frontend.schedules.columns import COLUMNS, REQUIRED, schedule_tables, with_jobs
from jsppr_compile.frontend.schedules.matching import numbers_of, require_length, time_ticks
from jsppr_compile.frontend.source import Source
from jsppr_compile.frontend.tables.entries import Entry, entry_table, placed
from jsppr_compile.frontend.tables.labels import name_in, number_in_label, operation_order
from jsppr_compile.frontend.tables.sheets import SPACES, sheets_in
from jsppr_compile.frontend.tables.table import Record, Records, Table, is_blank
from jsppr_compile.frontend.tables.table_search import missing_headings
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.schedule import Schedule

_TIMES = {"start": "time", "end": "time", "duration": "time"}


def read_schedule_table(source: Source, instance: Instance) -> Schedule | None:
    """None for a text with no headings."""
    sheets = sheets_in(source)
    tables = schedule_tables(sheets)
    if len(tables) > 1:
        raise InputError("several sheets hold a schedule: hide all but one")
    if not tables:
        cut = [sheet for sheet in sheets if sheet.delimiter != SPACES]
        if fault := missing_headings(cut, COLUMNS, REQUIRED):
            raise fault
        if source.is_workbook:
            raise InputError("no sheet has the headings job, operation and start")
        return None
    with tables[0].located():
        schedule = schedule_from_table(tables[0], instance, published=False)
    source.report(tables[0].warnings)
    return schedule


def read_schedule_entries(source: Source, entries: list[Entry], instance: Instance) -> Schedule:
    with placed(entries, warnings := list[InputWarning]()):
        table = with_jobs(entry_table(entries, COLUMNS, str(source.label)))
        if table is None:
            raise InputError("its operations have a start, but no job: name that key with --column job=KEY")
        schedule = schedule_from_table(table, instance, published=False)
        warnings += table.warnings
    source.report(warnings)
    return schedule


def schedule_from_table(table: Table, instance: Instance, *, published: bool) -> Schedule:
    """The published layout has no names, and counts alternatives from 1."""
    table.notes_noise = False  # times are matched to the instance's own
    records = table.records(_TIMES)
    table.units(_TIMES, {"time": instance.units.time} if instance.units.time else {})
    jobs: list[Records] = [[] for _ in instance.jobs]
    labels = [(line, name_in(record, "job", line)) for line, record in records]
    names = None if published else instance.job_names
    for job, row in zip(numbers_of(labels, names, len(jobs), "job"), records, strict=True):
        jobs[job].append(row)
    _require_known_operations(instance, jobs)
    # By identity, since one line may hold several operations.
    claims = {id(record): _claim(table, record, line, instance, int(published)) for line, record in records}
    if "machine" not in table.columns:
        return _schedule(instance, jobs, claims)
    labels = [(line, name_in(record, "machine", line)) for line, record in records]
    readings, faults = [], []
    for first in _first_machines(instance, {str(number_in_label(label)) for _, label in labels}):
        try:
            machines = numbers_of(labels, instance.machine_names, instance.machines, "machine", first)
            on_machines = {
                key: claim._replace(machine=machine)
                for (key, claim), machine in zip(claims.items(), machines, strict=True)
            }
            readings.append(_schedule(instance, jobs, on_machines))
        except InputError as fault:
            faults.append(fault)
    if not readings:
        raise faults[0]
    if len(set(readings)) > 1:
        raise InputError("its machines may count from 0 or from 1: add a column 'alternative'")
    return readings[0]


def _first_machines(instance: Instance, given: set[str]) -> tuple[int, ...]:
    """What numbers of machines may count from. With alternatives, the lowest machine may stand idle."""
    if "alternatives" in instance.rules:
        return (0, 1)
    return (int(str(min(each.machine for job in instance.jobs for each in job)) not in given),)


def _schedule(instance: Instance, jobs: list[Records], claims: dict[int, Claim]) -> Schedule:
    matched = [
        _matched(instance, job, rows, [claims[id(record)] for _, record in rows])
        for job, rows in enumerate(jobs)
    ]
    choices = tuple(
        tuple(choice_of(instance, job, index, claim) for index, claim in enumerate(route))
        for job, route in enumerate(matched)
    )
    ends = tuple(tuple(each.end for each in route if each.end is not None) for route in matched)
    return Schedule(
        starts=tuple(tuple(each.start for each in route) for route in matched),
        ends=ends if all(ends) else None,
        choices=choices if "alternatives" in instance.rules else None,
    )


def _require_known_operations(instance: Instance, jobs: list[Records]) -> None:
    """Numbers that begin at 0 or 1 are places in the job. Others give only an order.

    So it is with 10, 20, 30, and with numbers that run on from job to job.
    """
    numbers = [
        (job, line, number)
        for job, rows in enumerate(jobs)
        for line, record in rows
        if (number := parse_number(str(record.get("operation", "")))) is not None
    ]
    if len({job for job, _, _ in numbers}) > 1 and len({number for _, _, number in numbers}) == len(numbers):
        return
    first = min((number for _, _, number in numbers), default=0)
    for job, line, number in numbers if first <= 1 else ():
        if number < 0 or decimals(number) or number >= first + len(instance.jobs[job]):
            raise InputError(f"this job has no operation {number}: do the files match?", line=line)


def _matched(instance: Instance, job: int, rows: Records, claims: list[Claim]) -> list[Claim]:
    """The row of each operation: by its number, or else by its machine, or else in the order given."""
    route, order = instance.jobs[job], operation_order(rows)
    require_length(instance, job, len(rows))
    if order is not None:
        return [claims[index] for index in order]
    if claims[0].machine is None:
        return claims
    if any(each.alternatives for each in route):
        by_time = sorted(claims, key=lambda claim: (claim.start, claim.end or 0))
        pairs = zip(route, by_time, strict=True)
        fits = all(any(way.machine == claim.machine for way in each.ways) for each, claim in pairs)
        return by_time if fits else claims
    visits: defaultdict[int | None, deque[Claim]] = defaultdict(deque)
    for claim in sorted(claims, key=lambda claim: claim.start):
        visits[claim.machine].append(claim)
    found = [visits[each.machine].popleft() for each in route if visits[each.machine]]
    return found + [claim for left in visits.values() for claim in left]


def _claim(table: Table, record: Record, line: int, instance: Instance, first_alternative: int) -> Claim:
    times = {
        column: time_ticks(
            time_since_origin(table.time(record, column, line), instance, line), instance, line
        )
        for column in _TIMES
        if column in record
    }
    start = times["start"]
    end = times.get("end", start + times.get("duration", 0))
    if times.get("duration", end - start) != end - start:
        raise InputError("the start, the duration and the end disagree", line=line)
    claim = Claim(line, start, end if len(times) > 1 else None)
    if "alternatives" not in instance.rules or is_blank(record.get("alternative", "")):
        return claim
    number = table.number(record, "alternative", line)
    if not isinstance(number, int) or number < first_alternative:
        cause = f"the alternative must be a whole number of at least {first_alternative}, not {number}"
        raise InputError(cause, line=line)
    return claim._replace(choice=number - first_alternative)
