"""The layout of Kemmoé, Lamy and Tchernev: routes, three parts of power data, and the limit."""

import json
import re
from collections import defaultdict, deque
from collections.abc import Iterator

from jsppr_compile.errors import InputError
from jsppr_compile.frontend import maxima
from jsppr_compile.frontend.instances.checks import amount, require_peak_fits
from jsppr_compile.frontend.instances.draft import Draft, DraftLimit, DraftOperation, InputWarning
from jsppr_compile.frontend.numbers import quoted, ticks_text
from jsppr_compile.frontend.rows import Rows, lines_of, no_such_machine
from jsppr_compile.problem.instance import Instance

PART = r'(?i)"?[/# \t]*part\s*([1-4])\b'
_HEADINGS = (
    "// part 1 : basis power for operations",
    "// part 2 : peak-power for operations",
    "// part 3 : peak-power's duration",
    "// part 4 : Variable Power Threshold (nb Changes, starting date - available power)",
)


def read_published(text: str) -> Draft:
    rows = Rows(lines_of(text), "the header: jobs, machines and a third number")
    if len(rows.header) not in (2, 3) or rows.header[-1] < 0:
        raise InputError(
            "expected the header: jobs, machines and a third number, none negative", line=rows.line
        )
    job_count, machines = rows.shop_size()
    draft = Draft(jobs=list(_routes(rows, job_count, machines)), machines=machines)
    nominal, extra, peak = (
        _part(rows, draft, number, what)
        for number, what in enumerate(("nominal power", "extra power", "peak duration"), 1)
    )
    draft.jobs = [
        [DraftOperation(each.machine, each.duration, p, e, t) for each, p, e, t in zip(*job, strict=True)]
        for job in zip(draft.jobs, nominal, extra, peak, strict=True)
    ]
    _expect_heading(rows, 4, job_count)
    draft.limit = _limit(rows)
    draft.job_names = _names(rows, "job", job_count)
    draft.machine_names = _names(rows, "machine", machines)
    draft.warnings += rows.cut_off_warnings(text)
    return draft


def _routes(rows: Rows, job_count: int, machines: int) -> Iterator[list[DraftOperation]]:
    operations = 0
    for job in range(job_count):
        route = rows.route(rows.take(f"route {job + 1} of {job_count}", PART))
        if (highest := max(operation.machine for operation in route)) >= machines:
            raise no_such_machine(highest, machines, 0, rows.line)
        operations += len(route)
        maxima.require_count(operations, "operations", rows.line)
        yield route


def _expect_heading(rows: Rows, number: int, job_count: int) -> None:
    line = rows.next_line(PART)
    if line is None:
        classic = ". If it is a job shop with no power data, use --from jsplib" * (number == 1)
        raise InputError(f"the file is cut off: it ends before part {number}{classic}", line=rows.line)
    heading = re.match(PART, line.text)
    if not heading or int(heading[1]) != number:
        raise InputError(
            f"expected '// part {number}' after the rows of {job_count} jobs, but found {quoted(line.text)}",
            line=line.number,
        )


def _part(rows: Rows, draft: Draft, number: int, what: str) -> list[list[int]]:
    """Values in route order. Each belongs to the machine that it is paired with, visit by visit."""
    _expect_heading(rows, number, len(draft.jobs))
    part = []
    for job, route in enumerate(draft.jobs):
        given: defaultdict[int, deque[int]] = defaultdict(deque)
        row = rows.take(f"row {job + 1} of {len(draft.jobs)} in part {number}", PART)
        for machine, value in rows.pairs(row, what):
            given[machine].append(value)
        values = []
        for operation in route:
            if not given[operation.machine]:
                raise InputError(f"the {what} on machine {operation.machine} is missing", line=rows.line)
            values.append(given[operation.machine].popleft())
            if number == 3:
                require_peak_fits(values[-1], operation.duration, rows.line)
        strays = [(machine, value) for machine, left in given.items() for value in left]
        for machine, value in strays:
            # On a machine that exists, a pair too many may as well be an operation too few.
            if machine < draft.machines:
                raise InputError(
                    f"the pair '{machine} {value}' has no operation: remove it, or add the visit to machine "
                    f"{machine} that is missing from route {job + 1}",
                    line=rows.line,
                )
        if strays:
            listed = ", ".join(f"'{machine} {value}'" for machine, value in strays[:5])
            cause = f"stray pair {listed}: machine {strays[0][0]} does not exist, so the pair is of no use"
            draft.warnings.append(InputWarning(cause, rows.line))
        part.append(values)
    return part


def _limit(rows: Rows) -> DraftLimit:
    row = rows.take("the number of steps of the limit", PART)
    if len(row) != 1 or row[0] < 0:
        raise InputError("part 4 must begin with the number of steps, alone on its line", line=rows.line)
    count, limit = row[0], DraftLimit()
    maxima.require_count(count, "steps of the limit", rows.line)
    for step in range(count):
        row = rows.take(f"step {step + 1} of {count} of the limit", PART)
        if len(row) != 2:
            fault = "a value is missing" if len(row) < 2 else "there are too many values"
            raise InputError(f"{fault}: a step is a start and a limit", line=rows.line)
        limit.add(amount(row[0], "the start", rows.line), amount(row[1], "the limit", rows.line), rows.line)
    rows.require_end(f"the {count} steps that part 4 announces", PART)
    return limit


def _names(rows: Rows, kind: str, count: int) -> tuple[str, ...] | None:
    if kind not in rows.names:
        return None
    from jsppr_compile.frontend.json_document import load_json, names_in

    line = rows.names[kind]
    try:
        return names_in(load_json(line.text), f"the {kind} names", count)
    except InputError as error:
        raise InputError(error.cause, line=line.number) from None


def published_text(instance: Instance) -> str:
    """The header's third number, which no reader needs, is the length of the longest job."""

    if instance.rules or any(each.family for job in instance.jobs for each in job):
        rules = ", ".join(instance.rules or ["families"])
        raise InputError(f"the published layout has no place for this shop's {rules}: use JSON instead")

    def whole(ticks: int, places: int) -> str:
        text = ticks_text(ticks, places)
        if "." in text:
            raise InputError(f"the published layout holds whole numbers only, not {text}: use JSON instead")
        return text

    def block(field: str, places: int) -> list[str]:
        return [
            " ".join(f"{each.machine} {whole(getattr(each, field), places)}" for each in job)
            for job in instance.jobs
        ]

    if instance.time_divisor > 1:
        raise InputError("the published layout holds only whole numbers: write the instance as JSON")
    time, power = instance.time_decimals, instance.power_decimals
    routes = block("duration", time)
    longest = max(sum(operation.duration for operation in job) for job in instance.jobs)
    lines = [
        f"{len(instance.jobs)} {instance.machines} {whole(longest, time)}",
        *routes,
        _HEADINGS[0],
        *block("power", power),
        _HEADINGS[1],
        *block("extra_power", power),
        _HEADINGS[2],
        *block("peak_duration", time),
        _HEADINGS[3],
        str(len(instance.limits)),
        *(f"{whole(step.start, time)} {whole(step.limit, power)}" for step in instance.limits),
        *name_comments(instance),
    ]
    return "\n".join(lines) + "\n"


def name_comments(instance: Instance) -> list[str]:
    """The layout has no place for names, so they follow the data, where other readers do not look."""
    return [
        f"// {kind} names: {json.dumps(names)}"
        for kind, names in (("job", instance.job_names), ("machine", instance.machine_names))
        if names
    ]
