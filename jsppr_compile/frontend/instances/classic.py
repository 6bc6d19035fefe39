"""Job shops without power, as JSPLIB, the OR-Library and Taillard publish them."""

import re
from collections.abc import Iterator
from itertools import islice, takewhile

from jsppr_compile.errors import InputError, PickError
from jsppr_compile.files.escaping import printable
from jsppr_compile.frontend import maxima
from jsppr_compile.frontend.instances.checks import amount
from jsppr_compile.frontend.instances.draft import Draft, DraftOperation, InputWarning
from jsppr_compile.frontend.numbers import quoted
from jsppr_compile.frontend.rows import Line, Rows, is_numbers, lines_of, no_such_machine

ORLIB_HEADING = r"(?i)instance\s+(\w[\w.-]*)$"
TAILLARD_HEADING = r"(?i)(?:processing\s+)?times\W*$"
_MACHINES_HEADING = r"(?i)machines\W*$"
_HEADER = "the header: the numbers of jobs and machines"
_END_OF_ROW = [-1, -1]


def read_jsplib(text: str, *, may_be_uneven: bool = True) -> Draft:
    rows = Rows(lines_of(text), _HEADER)
    draft = _shop(rows, may_be_uneven=may_be_uneven)
    if not text.endswith("-1"):
        draft.warnings += rows.cut_off_warnings(text)
    return draft


def read_orlib(text: str, pick: str | None) -> Draft:
    headings = (
        (line.number, found[1]) for line in lines_of(text) if (found := re.match(ORLIB_HEADING, line.text))
    )
    sections = list(islice(headings, maxima.MOST_OPERATIONS))
    if not sections:
        raise InputError("no line reads 'instance NAME', as in the OR-Library's files")
    index = choose([name for _, name in sections], pick)
    rows = Rows(_section(text, [number for number, _ in sections], index), _HEADER)
    draft = _shop(rows)
    draft.warnings += rows.cut_off_warnings(text)
    draft.name = sections[index][1] if len(sections) > 1 else None
    return draft


def read_taillard(text: str, pick: str | None, stem: str) -> Draft:
    headers, previous = [], None
    for line in lines_of(text):
        if previous and re.match(TAILLARD_HEADING, line.text):
            headers.append(previous.number)
            previous = None
        elif is_numbers(line.text):
            previous = line
    headers = headers or [0]
    index = choose([str(number + 1) for number in range(len(headers))], pick)
    lines = (line for line in _section(text, headers, index) if not re.match(r"(?i)(nb|number) ", line.text))
    rows = Rows(lines, _HEADER)
    job_count, machines = rows.shop_size()
    if headers != [0]:
        _expect(rows, TAILLARD_HEADING, "Times")
    draft = _matrices(rows, rows.take("the times"), job_count, machines, headed=headers != [0])
    draft.name = f"{stem}-{index + 1}" if len(headers) > 1 else None
    return draft


def choose(names: list[str], pick: str | None) -> int:
    """Which of a file's instances is meant: by name, or else by its number from 1."""
    if pick is None and len(names) == 1:
        return 0
    wanted = (pick or "").strip().casefold()
    matches = [index for index, name in enumerate(names) if name.casefold() == wanted]
    if len(matches) == 1:
        return matches[0]
    if re.fullmatch("[0-9]{1,9}", wanted) and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    listed = ", ".join(map(printable, names[:200]))
    fault = f"it holds {len(names)} instances"
    if pick is not None:
        fault = f"it holds {len(matches) or 'no'} instances called {quoted(pick)}"
    raise PickError(f"{fault}. Pick one with --instance, by name or number: {listed}", names)


def _section(text: str, firsts: list[int], index: int) -> Iterator[Line]:
    end = firsts[index + 1] if index + 1 < len(firsts) else float("inf")
    lines = takewhile(lambda line: line.number < end, lines_of(text))
    return (line for line in lines if line.number >= firsts[index])


def _shop(rows: Rows, *, may_be_uneven: bool = True) -> Draft:
    if len(rows.header) > 3:
        raise InputError(f"expected {_HEADER}, but found {len(rows.header)} numbers", line=rows.line)
    job_count, machines = rows.shop_size()
    row = rows.take(f"route 1 of {job_count}")
    terminated = row[-2:] == _END_OF_ROW
    if len(row) == machines and not terminated and not (may_be_uneven and _are_routes(rows, job_count)):
        return _matrices(rows, row, job_count, machines, headed=False)
    jobs, lines, operations = [], [], 0
    uneven: list[InputWarning] = []
    for job in range(job_count):
        row = rows.take(f"route {job + 1} of {job_count}") if job else row
        if terminated != (row[-2:] == _END_OF_ROW):
            raise InputError(
                "either every route ends in -1 -1, or none does: is one cut off?", line=rows.line
            )
        jobs.append(rows.route(row[:-2] if terminated else row))
        lines.append(rows.line)
        if not terminated and len(jobs[-1]) != machines and not uneven:
            cause = (
                f"the route has {len(jobs[-1])} operations, but the header gives {machines} machines: is a "
                "part cut off? If jobs do differ in length, end every route with -1 -1"
            )
            if not may_be_uneven:
                raise InputError(cause, line=rows.line)
            uneven.append(InputWarning(cause, rows.line))
        operations += len(jobs[-1])
        maxima.require_count(operations, "operations", rows.line)
    rows.require_end(f"the {job_count} routes that the header announces")
    first = _first_machine(jobs, lines, machines)
    names = tuple(str(machine + 1) for machine in range(machines)) if first else None
    return Draft(jobs=_renumbered(jobs, first), machines=machines, machine_names=names, warnings=uneven)


def _are_routes(rows: Rows, job_count: int) -> bool:
    """A first route may be as long as a row of times. Two matrices have more rows, all of one length."""
    lengths = rows.lengths_ahead(job_count)
    return len(lengths) < job_count and bool(set(lengths) - {rows.header[1]})


def _matrices(rows: Rows, first_row: list[int], job_count: int, machines: int, *, headed: bool) -> Draft:
    """Taillard's form: a row of times for each job, then a row of machines for each."""
    maxima.require_count(job_count * machines, "operations", rows.line)

    def full(row: list[int]) -> list[int]:
        if len(row) != machines:
            cause = f"the row has {len(row)} values, but a row of times or machines needs {machines}"
            raise InputError(cause, line=rows.line)
        return row

    times, jobs, lines = [], [], []
    for job in range(job_count):
        row = full(rows.take(f"row {job + 1} of {job_count} of the times") if job else first_row)
        times.append([amount(time, "a duration", rows.line) for time in row])
    if headed:
        _expect(rows, _MACHINES_HEADING, "Machines")
    for job, durations in enumerate(times):
        row = full(rows.take(f"row {job + 1} of {job_count} of the machines"))
        if len(set(row)) != machines:
            raise InputError("in this layout each job visits every machine exactly once", line=rows.line)
        jobs.append([DraftOperation(*pair) for pair in zip(row, durations, strict=True)])
        lines.append(rows.line)
    rows.require_end(f"the machines of the {job_count} jobs that the header announces")
    return Draft(jobs=_renumbered(jobs, _first_machine(jobs, lines, machines)), machines=machines)


def _expect(rows: Rows, pattern: str, heading: str) -> None:
    line = rows.next_line()
    if line is None or not re.match(pattern, line.text):
        found = f"found {quoted(line.text)}" if line else "the file is cut off"
        raise InputError(f"expected the heading '{heading}', but {found}", line=rows.line)


def _first_machine(jobs: list[list[DraftOperation]], lines: list[int], machines: int) -> int:
    """Machines count from 1 if none is 0 and one is as high as their number."""
    used = {operation.machine for job in jobs for operation in job}
    first = int(0 not in used and machines in used)
    for job, line in zip(jobs, lines, strict=True):
        for operation in job:
            if not first <= operation.machine < first + machines:
                raise no_such_machine(operation.machine, machines, first, line)
    return first


def _renumbered(jobs: list[list[DraftOperation]], first: int) -> list[list[DraftOperation]]:
    return [[DraftOperation(each.machine - first, each.duration) for each in job] for job in jobs]
