"""The flexible job shop as Brandimarte's and Hurink's sets are published, and with Fattahi's setups."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from jsppr_compile.errors import InputError
from jsppr_compile.frontend import maxima
from jsppr_compile.frontend.instances.checks import amount
from jsppr_compile.frontend.instances.draft import Draft, DraftOperation, DraftSetup
from jsppr_compile.frontend.rows import Line, Rows, is_numbers, lines_of, no_such_machine, without_comment

_HEADER = "the header: the numbers of jobs and machines"
_WITH_MEAN = r"([0-9]+[\s,;]+[0-9]+)[\s,;]+[0-9]+[.,][0-9]*[\s,;]*"
_CANNOT_RUN = 1_000_000
_ROWS_TO_RECOGNISE = 20


def looks_flexible(text: str) -> bool:
    """Whether the counts add up in at least half of the first rows, so that a damaged file is known too."""
    tried = sound = 0
    with suppress(InputError):
        rows = Rows(_without_mean(lines_of(text)), _HEADER)
        for _ in range(min(rows.shop_size()[0], _ROWS_TO_RECOGNISE)):
            row = rows.take("a job")
            tried += 1
            with suppress(InputError):
                sound += bool(_route(rows, row))
    return 2 * sound >= tried > 0


def read_flexible(text: str) -> Draft:
    rows = Rows(_without_mean(lines_of(text)), _HEADER)
    if len(rows.header) > 3:
        raise InputError(f"expected {_HEADER}, but found {len(rows.header)} numbers", line=rows.line)
    job_count, machines = rows.shop_size()
    routes, lines, count = [], [], 0
    for job in range(job_count):
        routes.append(_route(rows, rows.take(f"job {job + 1} of {job_count}")))
        lines.append(rows.line)
        count += sum(map(len, routes[-1]))
        maxima.require_count(count, "alternatives", rows.line)
    first = _first_machine(routes, lines, machines)
    draft = Draft(
        jobs=[[_operation(ways, first) for ways in route] for route in routes],
        machines=machines,
        machine_names=tuple(str(machine + 1) for machine in range(machines)) if first else None,
    )
    if line := rows.next_line():
        _add_setups(draft, rows, line)
    draft.warnings += rows.cut_off_warnings(text)
    return draft


def _without_mean(lines: Iterator[Line]) -> Iterator[Line]:
    """The header may end in the mean number of alternatives, the only decimal in the file."""
    for line in lines:
        if is_numbers(line.text):
            found = re.fullmatch(_WITH_MEAN, without_comment(line.text))
            yield line._replace(text=found[1]) if found else line
            break
    yield from lines


def _route(rows: Rows, row: list[int]) -> list[list[DraftOperation]]:
    """The number of operations, then for each the number of its alternatives and their pairs."""
    numbers = iter(row)
    length, route = next(numbers, 0), []
    if length < 1:
        raise InputError("a job's row must begin with its number of operations, at least 1", line=rows.line)
    for index in range(1, length + 1):
        count = next(numbers, None)
        if count is not None and count < 1:
            raise InputError(f"operation {index} has {count} machines: it needs at least 1", line=rows.line)
        pairs = list(islice(numbers, min(2 * (count or 0), len(row))))
        if count is None or len(pairs) < 2 * count:
            cause = f"the row ends before operation {index} of {length} is complete: is a value missing?"
            raise InputError(cause, line=rows.line)
        route.append(rows.route(pairs))
    if left := len(list(numbers)):
        cause = f"the row goes on for {left} more values after the {length} operations that it announces"
        raise InputError(cause, line=rows.line)
    return route


def _first_machine(routes: list[list[list[DraftOperation]]], lines: list[int], machines: int) -> int:
    """Machines count from 1, unless one is 0."""
    used = [{way.machine for ways in route for way in ways} for route in routes]
    first = int(all(0 not in each for each in used))
    for each, line in zip(used, lines, strict=True):
        if max(each) >= first + machines:
            raise no_such_machine(max(each), machines, first, line)
    return first


def _operation(ways: list[DraftOperation], first: int) -> DraftOperation:
    head, *others = (DraftOperation(way.machine - first, way.duration) for way in ways)
    return head._replace(others=tuple(others))


def _add_setups(draft: Draft, rows: Rows, line: Line) -> None:
    """For each machine, a matrix over all operations. So each operation is a family, `job.operation`."""
    draft.jobs = [
        [each._replace(family=f"{job}.{index}") for index, each in enumerate(route)]
        for job, route in enumerate(draft.jobs)
    ]
    operations = [each for route in draft.jobs for each in route]
    size = len(operations)
    row = rows.numbers(line) if line.text[0].isdigit() else []
    if len(row) != size:
        raise InputError(
            f"after the {len(draft.jobs)} jobs that the header announces, only setups may follow, "
            f"in rows of {size} numbers: correct that count, or start this line with #",
            line=line.number,
        )
    for machine in range(draft.machines):
        able = {a for a, each in enumerate(operations) if any(way.machine == machine for way in each.ways)}
        for a, before in enumerate(operations):
            if machine or a:
                row = rows.take(f"row {a + 1} of {size} in block {machine + 1} of the setups")
            if len(row) != size:
                cause = f"the row has {len(row)} values, but a row of setups needs {size}, one per operation"
                raise InputError(cause, line=rows.line)
            for b in sorted(able - {a}) if a in able else ():
                if row[b] == _CANNOT_RUN:
                    raise InputError(
                        f"{_CANNOT_RUN} in column {b + 1} says that this machine cannot run one of the two "
                        "operations, but the jobs say that it can",
                        line=rows.line,
                    )
                if duration := amount(row[b], "a setup", rows.line):
                    draft.setups.append(
                        DraftSetup(machine, before.family, str(operations[b].family), duration)
                    )
            maxima.require_count(len(draft.setups), "setups", rows.line)
    rows.require_end(f"the setups of the {draft.machines} machines that the header announces")
