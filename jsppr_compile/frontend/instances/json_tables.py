"""JSON from other programs: a list of operations, or a matrix of times beside a matrix of machines."""

import re
from typing import Any

from jsppr_compile.errors import InputError
from jsppr_compile.frontend.instances.draft import Draft, InputWarning
from jsppr_compile.frontend.instances.matrices import Matrix, matrix_heading, table_of
from jsppr_compile.frontend.instances.operation_table import COLUMNS, REQUIRED, draft_from_table
from jsppr_compile.frontend.numbers import quoted
from jsppr_compile.frontend.tables.blocks import Block
from jsppr_compile.frontend.tables.entries import Entry, cell_of, entry_table, json_entries, placed
from jsppr_compile.frontend.tables.headings import words_in
from jsppr_compile.frontend.tables.sheets import Row, Sheet
from jsppr_compile.frontend.tables.table import Table

_OUR_KEYS = ("format", "starts", "limits", "resources", "setups", "releases", "deadlines", "downtime")
_COUNT = r"(?:(?:n|nb|num|number|number of) )?(job|machine|operation)s?(?: count)?"
_DESCRIPTION = (
    r".*\b(?:name|instance|id|meta\w*|comment|description|author|source|reference|seed|version|optim\w+"
    r"|bounds?)"
)


def draft_from_other_json(document: Any, file: str) -> Draft | None:
    """None for our own format, even without its `format`, and for what holds no shop."""
    fields = document if isinstance(document, dict) else {}
    if any(key.strip().lower() in _OUR_KEYS for key in fields):
        return None
    found = _from_matrices(fields, file) or _from_entries(document, file)
    if found is None:
        return None
    table, entries, read = found
    with placed(entries, table.warnings):
        draft = draft_from_table(table, [])
    table.note_as("operations")
    for key in [key for key in fields if key not in read]:
        words, value = " ".join(words_in(key)), fields[key]
        if (count := re.fullmatch(_COUNT, words)) and type(value) is int:
            _require_count(draft, key, count[1], value)
        elif not re.fullmatch(_DESCRIPTION, words):
            draft.warnings.append(InputWarning(f"the key {quoted(key)} is not known and is not read"))
    return draft


def _from_matrices(fields: dict[str, Any], file: str) -> tuple[Table, list[Entry], set[str]] | None:
    matrices = []
    for key, value in fields.items():
        is_matrix = isinstance(value, list) and value and all(isinstance(row, list) and row for row in value)
        if is_matrix and (heading := matrix_heading(key, COLUMNS)):
            width = max(map(len, value))
            rows: list[Row] = [
                (line, [*map(cell_of, row), *[""] * (width - len(row))]) for line, row in enumerate(value, 2)
            ]
            matrices.append(
                Matrix(key, heading, Block(Sheet(rows=rows.__iter__, file=file, delimiter=","), [], rows))
            )
    if not {"machine", "duration"} <= {each.heading.column for each in matrices}:
        return None
    jobs = [Entry(f"row {job} (from 0)", {}) for job in range(max(len(each.block.rows) for each in matrices))]
    with placed(jobs, []):
        return table_of(matrices), jobs, {each.title for each in matrices}


def _from_entries(document: Any, file: str) -> tuple[Table, list[Entry], set[str]] | None:
    entries = json_entries(document, COLUMNS, "duration")
    table = entry_table(entries, COLUMNS, file)
    if not all(column in table.columns for column in REQUIRED):
        return None
    if any(".alternatives[" in str(each.place) for each in entries):
        return None
    return table, entries, {re.split(r"[.\[]", str(each.place))[0] for each in entries}


def _require_count(draft: Draft, key: str, kind: str, stated: int) -> None:
    """A machine may stand idle, and operations may be counted for each job."""
    lengths = [len(job) for job in draft.jobs]
    count = {"job": len(lengths), "machine": draft.machines, "operation": sum(lengths)}[kind]
    if (
        stated != count
        and not {"job": False, "machine": stated > count, "operation": stated == max(lengths)}[kind]
    ):
        raise InputError(f"{quoted(key)} is {stated}, but the file holds {count}: is a part missing?")
