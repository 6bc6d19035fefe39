"""A matrix of times beside a matrix of machines, and perhaps of powers: a row for each job."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from jsppr_compile.errors import InputError
from jsppr_compile.frontend.numbers import quoted
from jsppr_compile.frontend.roles import TakenSheet, current_roles
from jsppr_compile.frontend.tables.blocks import Block, blocks_in
from jsppr_compile.frontend.tables.headings import Heading, Vocabulary, understand, words_in
from jsppr_compile.frontend.tables.labels import name_key, number_in_label
from jsppr_compile.frontend.tables.sheets import SPACES, Cell, Row, Sheet
from jsppr_compile.frontend.tables.table import Table, is_blank

_ROLES = ("machine", "duration", "power", "peak_power", "extra_power", "peak_duration")
_FILLERS = r"(?i)matri(?:x|ces)|table"
_TIMES = r"(?:(?:processing|process|proc|operation|machine|run) )?(?:times?|durations?)|pt"
_MACHINES = r"(?:(?:machines?|job) )?(?:sequences?|seq|routes?|routings?)|machines? (?:order|assignments?)"
_A_MACHINE = r"(?i)(?:m|mc|machine)[ ._#-]*[0-9]+"
_BESIDE_THE_VALUES = r"(?i)(?:totals?|sum|notes?|comments?|remarks?)(?: time)?\W*"
_A_STEP = r"(?i)(?:o|op|operation|step)[ ._#-]*[0-9]+"
_A_JOB = r"(?i)(?:j|job)[ ._#-]*[0-9]+"


class Matrix(NamedTuple):
    title: str
    heading: Heading
    block: Block


class _Grid(NamedTuple):
    heads: list[str] | None
    jobs: list[str] | None
    rows: list[Row]


def matrix_heading(title: Cell, known: Vocabulary) -> Heading | None:
    """What a matrix with this title holds."""
    if not isinstance(title, str) or not title or re.search("[0-9]", title):
        return None
    heading = understand([title], known)[0]
    if heading.column not in _ROLES:
        heading = understand([bare := re.sub(_FILLERS, "", title)], known)[0]
        words = " ".join(words_in(re.sub(r"[(\[].*", "", bare)))
        for role, pattern in (("duration", _TIMES), ("machine", _MACHINES), ("power", "powers")):
            if re.fullmatch(pattern, words):
                return heading._replace(column=role)
    return heading if heading.column in _ROLES else None


def find_matrices(sheets: list[Sheet], known: Vocabulary) -> list[Matrix]:
    """Empty unless there are both times and machines. Of the ways to cut a text, the widest counts."""
    is_text = bool(sheets and sheets[0].delimiter)
    readings = []
    for group in [[sheet] for sheet in sheets if sheet.delimiter != SPACES] if is_text else [sheets]:
        with suppress(InputError):  # cut at the wrong delimiter, a sound text may look damaged
            found = [matrix for sheet in group for matrix in _matrices(sheet, known)]
            if {"machine", "duration"} <= {each.heading.column for each in found}:
                readings.append(found)
    return max(readings, key=lambda found: min(len(each.block.rows[0][1]) for each in found), default=[])


def _matrices(sheet: Sheet, known: Vocabulary) -> Iterator[Matrix]:
    for count, block in enumerate(blocks_in(sheet, lambda cell: bool(matrix_heading(cell, known)))):
        corner, *heads = block.rows[0][1]
        if any(each.column in _ROLES or each.column == "start" for each in understand(heads[:100], known)):
            continue  # an ordinary table
        for title in (*block.titles, *[sheet.name or ""] * (count == 0), str(corner)):
            if heading := matrix_heading(title, known):
                yield Matrix(title, heading, block)
                break


def table_of(matrices: list[Matrix]) -> Table:
    """With one operation on each row. Its lines are those of the times."""
    by_role: dict[str | None, Matrix] = {}
    for matrix in matrices:
        if (other := by_role.setdefault(matrix.heading.column, matrix)) is not matrix:
            role = str(matrix.heading.column).replace("_", " ")
            raise InputError(
                f"{quoted(other.title)} and {quoted(matrix.title)} both give the {role}: keep one"
            )
    timed, routed = by_role["duration"], by_role.pop("machine")
    times = _grid(timed)
    routes = _aligned(routed, times)
    values = [(each, _aligned(each, times)) for each in by_role.values()]
    finders = [_column_finder(each, grid, routes) for each, grid in values]
    jobs = times.jobs or routes.jobs or [str(job) for job in range(len(times.rows))]
    if len(set(map(name_key, jobs))) < len(jobs):
        raise InputError(f"{quoted(timed.title)} has two rows for one job: keep one")
    rows: list[Row] = []
    for job, (line, durations) in enumerate(times.rows):
        route = [(step, cell) for step, cell in enumerate(routes.rows[job][1]) if not is_blank(cell)]
        taken = {finders[list(by_role).index("duration")](*each) for each in route}
        if not route or any(
            not is_blank(cell) and str(cell) != "0" for at, cell in enumerate(durations) if at not in taken
        ):
            cause = f"job {quoted(jobs[job])} has a time with no machine in {quoted(routed.title)}"
            raise InputError(cause, line=line)
        for step, machine in route:
            cells = [
                grid.rows[job][1][find(step, machine)]
                for (_, grid), find in zip(values, finders, strict=True)
            ]
            rows.append((line, [jobs[job], step, machine, *cells]))
    for each in matrices:
        current_roles().note(TakenSheet(each.block.sheet.file, each.block.sheet.name, "operations"))
    return Table(
        replace(timed.block.sheet, rows=rows.__iter__, ends_mid_line=False),
        (-1, ["(row)", "(column)", routed.title, *(each.title for each, _ in values)]),
        [Heading("job"), Heading("operation"), Heading("machine"), *(each.heading for each, _ in values)],
    )


def _grid(matrix: Matrix, like: _Grid | None = None) -> _Grid:
    """Parts the values from the labels round them. Machines may be text, so there the times' shape helps."""
    rows = _tidied(matrix.block.rows)
    if len(rows[0][1]) > 1 and all(re.fullmatch(_A_JOB, str(cell)) for cell in rows[0][1][1:]):
        rows = [(rows[0][0], list(cells)) for cells in zip(*(cells for _, cells in rows), strict=True)]
    corner, *top = map(str, rows[0][1])
    has_corner = corner in ("", matrix.title) or bool(
        re.fullmatch(r"(?i)[^0-9]*(?:job|order|product|part|[/\\])[^0-9]*", corner)
    )
    if like is None:
        has_heads = has_corner or any(map(_is_text, top))
        has_jobs = has_corner or all(_is_text(str(cells[0])) for _, cells in rows[has_heads:])
    else:
        has_steps = all(re.fullmatch(_A_STEP, cell) for cell in top or [corner])
        has_heads = has_corner or has_steps or len(rows) > len(like.rows)
        has_jobs = has_corner or len(rows[0][1]) > len(like.rows[0][1])
    grid = _Grid(
        [str(cell) for cell in rows[0][1][has_jobs:]] if has_heads else None,
        [str(cells[0]) for _, cells in rows[has_heads:]] if has_jobs else None,
        [(line, cells[has_jobs:]) for line, cells in rows[has_heads:]],
    )
    if not grid.rows or not grid.rows[0][1]:
        raise InputError(f"{quoted(matrix.title)} holds no values", line=rows[0][0])
    return grid


def _tidied(rows: list[Row]) -> list[Row]:
    """Without totals and notes, and with the jobs on the left."""
    heads = [str(cell) for cell in rows[0][1]]
    kept = [index for index, head in enumerate(heads) if not re.fullmatch(_BESIDE_THE_VALUES, head)]
    jobs = [index for index in kept if re.fullmatch(r"(?i)(?:jobs?(?: id| no| name)?)?", heads[index])]
    if len(jobs) == 1 and all(_is_text(heads[index]) for index in kept if index not in jobs):
        kept.sort(key=lambda index: index not in jobs)
    parts = [(line, [cells[index] for index in kept]) for line, cells in rows] if kept else rows
    return [row for row in parts if not re.fullmatch(_BESIDE_THE_VALUES, str(row[1][0]))] or rows


def _aligned(matrix: Matrix, times: _Grid) -> _Grid:
    """With its jobs in the order of the times."""
    grid = _grid(matrix, None if matrix.heading.column == "duration" else times)
    shapes = [f"{len(each.rows)} by {len(each.rows[0][1])}" for each in (grid, times)]
    if shapes[0] != shapes[1]:
        cause = f"{quoted(matrix.title)} has {shapes[0]} values, but the times have {shapes[1]}"
        raise InputError(cause, line=grid.rows[0][0])
    if not (grid.jobs and times.jobs):
        return grid
    by_job = dict(zip(map(name_key, grid.jobs), grid.rows, strict=True))
    for job in times.jobs:
        if name_key(job) not in by_job:
            raise InputError(f"{quoted(matrix.title)} has no row for job {quoted(job)}")
    return grid._replace(rows=[by_job[name_key(job)] for job in times.jobs])


def _column_finder(matrix: Matrix, grid: _Grid, routes: _Grid) -> Callable[[int, Cell], int]:
    """From a step and its machine. Values stand in the order of the route, unless machines head them."""
    machines = {name_key(str(cell)) for _, cells in routes.rows for cell in cells if not is_blank(cell)}
    columns = _machine_columns(grid.heads, machines)
    is_unnumbered = routes.heads and not any(re.search("[0-9]", head) for head in routes.heads)
    if _machine_columns(routes.heads, machines) or (is_unnumbered and not any(map(_is_text, machines))):
        raise InputError(
            "machines head the matrix of machines, so a row may list a route, or each machine's place in it: "
            "list routes, and head them O1, O2 and so on",
            line=routes.rows[0][0],
        )
    if columns is not None:
        return lambda _, machine: columns[name_key(str(machine))]
    if (
        grid.heads
        and all(re.fullmatch(_A_MACHINE, head) or not re.search("[0-9]", head) for head in grid.heads)
        and grid.heads != routes.heads
    ):
        raise InputError(
            f"the columns of {quoted(matrix.title)} may be steps or machines: head them O1, O2 and so on, or "
            "as the routes call the machines",
            line=grid.rows[0][0],
        )
    return lambda step, _: step


def _machine_columns(heads: list[str] | None, machines: set[str]) -> dict[str, int] | None:
    if not heads or not all(map(_is_text, heads)):
        return None
    columns = {name_key(head): index for index, head in enumerate(heads)}
    if all(re.fullmatch(_A_MACHINE, head) for head in heads):
        numbers = [number_in_label(head) or 0 for head in heads]
        shift = min(numbers) if "0" in machines else 0
        columns |= {str(number - shift): index for index, number in enumerate(numbers)}
    return columns if machines <= columns.keys() else None


def _is_text(cell: str) -> bool:
    return not is_blank(cell) and cell[0] not in "0123456789.,+-"
