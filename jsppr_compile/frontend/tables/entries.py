"""Entries of a JSON document, or of free text, as the rows of a table."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any, NamedTuple

from jsppr_compile.errors import InputError
from jsppr_compile.files.escaping import printable
from jsppr_compile.frontend import maxima
from jsppr_compile.frontend.instances.draft import InputWarning
from jsppr_compile.frontend.tables.headings import Vocabulary, understand
from jsppr_compile.frontend.tables.sheets import Cell, Row, Sheet
from jsppr_compile.frontend.tables.table import Table

_DEEPEST = 6
_OF_ONE_OPERATION = ("start", "end", "duration", "operation")
_FIRST_LINE = 2  # not right below the headings, where units may stand


class Entry(NamedTuple):
    place: str | int  # a path in JSON, or a line
    cells: dict[str, Cell]


def entry_table(entries: list[Entry], known: Vocabulary, file: str) -> Table:
    """Each entry gets a line of its own, which `placed` turns back into its place."""
    titles = list(dict.fromkeys(key for each in entries for key in each.cells))
    maxima.require_count(len(titles) * len(entries), "cells", most=maxima.MOST_VALUES)
    rows: list[Row] = [
        (line, [each.cells.get(title, "") for title in titles])
        for line, each in enumerate(entries, _FIRST_LINE)
    ]
    return Table(
        Sheet(rows=rows.__iter__, file=file, delimiter=","), (0, [*titles]), understand(titles, known)
    )


@contextmanager
def placed(entries: list[Entry], warnings: list[InputWarning]) -> Iterator[None]:
    def moved(cause: str, line: int | None) -> InputWarning:
        def where(found: re.Match[str]) -> str:
            other = place_of(int(found[1]))
            return f"also on line {other}" if isinstance(other, int) else f"also in {other}"

        cause, place = re.sub(r"also on line ([0-9]+)", where, cause), place_of(line or 0)
        return InputWarning(f"{place}: {cause}") if isinstance(place, str) else InputWarning(cause, place)

    def place_of(line: int) -> str | int | None:
        return entries[line - _FIRST_LINE].place if 0 <= line - _FIRST_LINE < len(entries) else None

    try:
        yield
    except InputError as error:
        cause, line = moved(error.cause, error.line)
        raise InputError(cause, line=line) from None
    warnings[:] = [moved(*each) for each in warnings]


def cell_of(value: Any) -> Cell:
    if isinstance(value, list):
        return "|".join("..." if isinstance(each, list | dict) else str(each) for each in value)
    if value is None or isinstance(value, dict):
        return "..." if value else ""
    return value if type(value) is int or isinstance(value, Decimal) else str(value).strip()


def json_entries(document: Any, known: Vocabulary, needed: str) -> list[Entry]:
    """The innermost objects that have the column `needed`, with the job or machine that they stand under."""
    roles: dict[str, str | None] = {}

    def role(key: str) -> str | None:
        if key not in roles:
            maxima.require_count(len(roles), "different keys")
            roles[key] = understand([key], known)[0].column
        return roles[key]

    def walk(node: Any, path: tuple[str | int, ...], outer: dict[str, Cell]) -> None:
        if len(path) > _DEEPEST or not isinstance(node, dict | list):
            return
        before, own = len(found), dict[str, Cell]()
        if isinstance(node, dict) and path:
            kind = role(path[-2]) if len(path) > 1 and isinstance(path[-2], str) else None
            for key, value in node.items():
                is_label = key.lower() in ("id", "name") and kind in ("job", "machine")
                if not _holds_objects(value) and not (is_label and kind in map(role, (*node, *own))):
                    own[str(kind) if is_label else key] = cell_of(value)
        for key, child in node.items() if isinstance(node, dict) else enumerate(node):
            if isinstance(child, dict | list):
                walk(
                    child,
                    (*path, key),
                    outer | {k: v for k, v in own.items() if role(k) not in _OF_ONE_OPERATION},
                )
        if len(found) == before and needed in (given := set(map(role, own))):
            inherited = {key: cell for key, cell in outer.items() if role(key) not in given - {None}}
            found.append((path, inherited | own))

    found: list[tuple[tuple[str | int, ...], dict[str, Cell]]] = []
    walk(document, (), {})
    given = {role(key) for _, cells in found for key in cells}
    for path, cells in found:
        # The list that holds the entry may stand under a name, or have a place among other lists.
        group = [
            part
            for part in path[:-1]
            if isinstance(part, int) or not re.fullmatch("(?i)op\\w*s|tasks|steps", part)
        ]
        is_machine = any(re.match(r"(?i).*machine|m[ _-]?[0-9]+$", str(part)) for part in group)
        column = "machine" if is_machine else "job"
        if group and column not in given:
            cells[column] = group[-1]
    return [Entry(_path_text(path), cells) for path, cells in found]


def _holds_objects(value: Any) -> bool:
    inner = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return any(isinstance(each, dict) for each in inner)


def _path_text(path: tuple[str | int, ...]) -> str:
    parts = (f"[{part}]" if isinstance(part, int) else f".{printable(part[:30])}" for part in path)
    return "".join(parts).removeprefix(".")
