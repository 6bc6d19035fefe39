"""Setups as a table: a list with one on each row, or a matrix from the row's family to the column's."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, pairwise

from jsppr_compile.errors import InputError
from jsppr_compile.frontend import maxima
from jsppr_compile.frontend.instances.checks import SetupDurations, require_one_duration
from jsppr_compile.frontend.instances.draft import Draft, DraftSetup, InputWarning
from jsppr_compile.frontend.numbers import quoted
from jsppr_compile.frontend.tables.headings import (
    MACHINE,
    REMARK,
    UNIT_CALLED,
    Heading,
    understand,
    vocabulary,
)
from jsppr_compile.frontend.tables.labels import Names, name_in, name_key
from jsppr_compile.frontend.tables.sheets import SPACES, Row, Sheet
from jsppr_compile.frontend.tables.table import Record, Table, is_blank
from jsppr_compile.frontend.tables.table_search import MOST_TITLE_ROWS, find_tables

SETUPS_NEED = "the columns from, to and duration, or a matrix with the families above and on its left"
SETUP_WORDS = r"(?i)set[ _-]?ups?|change[ _-]?overs?"
_KINDS = ("", "family", "product", "job", "colour", "color", "type")
_COLUMNS = vocabulary(
    machine=MACHINE,
    from_family=", ".join(f"{word} {kind}" for word in ("from", "previous") for kind in _KINDS),
    to_family=", ".join(f"{word} {kind}" for word in ("to", "next") for kind in _KINDS),
    duration="setup, setup time, setup duration, changeover, changeover time, changeover duration, time?",
    remark=REMARK,
)
_START = r"(?i)\W*(?:start|initial|first|idle|empty|null|none)\W*"
_FILLERS = r"(?i)\b(?:times?|matrix|list|table|on|for|of|all|default|machine)\b"


class Families:
    """Those of the operations. Where they have none, each job is a family of its own."""

    def __init__(self, draft: Draft) -> None:
        given = draft.families()
        self.are_jobs = not given
        self.names = list(given or draft.job_names or map(str, range(len(draft.jobs))))
        self._spellings = {name_key(name): name for name in self.names} | {name: name for name in self.names}

    def find(self, name: object) -> str | None:
        return self._spellings.get(str(name)) or self._spellings.get(name_key(str(name)))


def setup_table(sheets: list[Sheet], families: Families) -> Table | None:
    if lists := find_tables(sheets, _COLUMNS, ("from_family", "to_family", "duration")):
        return lists[0]
    matrices = [table for sheet in sheets if (table := _matrix(sheet, families))]
    return max(
        matrices, key=lambda table: (table.sheet.delimiter != SPACES, len(table.columns)), default=None
    )


def _matrix(sheet: Sheet, families: Families) -> Table | None:
    """Its headings are the first row that names a family to the right of the rows' labels."""
    top: list[Row] = []
    with suppress(InputError):  # cut at the wrong delimiter, a sound text may look damaged
        top += islice(sheet.rows(), MOST_TITLE_ROWS)
    for (line, cells), (_, below) in pairwise(top):
        filled = [next(index for index, cell in enumerate(row) if cell != "") for row in (cells, below)]
        corner, headings = min(filled), [Heading(None)] * len(cells)
        if corner + 1 == len(cells) or len(cells) > maxima.MOST_COLUMNS:
            continue
        is_machine = understand([cells[corner]], _COLUMNS)[0].column == "machine"
        if is_machine and not families.find(cells[corner + 1]):
            headings[corner], corner = Heading("machine"), corner + 1
        first = corner
        if families.find(cells[corner]):  # the labels are in another column, or this row is no heading
            labels = (index for index, cell in enumerate(cells) if re.match(r"(?i)from\b", str(cell)))
            if (corner := next(labels, -1)) < 0:
                return None
        if any(map(families.find, cells[first:])) and len(below) > first + 1:
            unit = understand([cells[corner]], {})[0].unit
            for index, cell in enumerate(cells[first:], first):
                if not families.find(cell) and understand([cell], _COLUMNS)[0].column == "remark":
                    headings[index] = Heading("remark")
                elif cell != "":
                    headings[index] = Heading(f"setup under {quoted(str(cell))}", unit)
            headings[corner] = Heading("family")
            return Table(sheet, (line, cells), headings)
    return None


def read_setups(draft: Draft, table: Table, families: Families) -> None:
    machines = Names("machine", draft.machine_names, draft.machines)
    own = _own_machine(table, machines)
    seen: SetupDurations = {
        (each.machine, each.from_family, each.to_family): each.duration for each in draft.setups
    }
    known: set[str] = set()
    unknown: dict[str, int] = {}

    def family(name: str, line: int) -> str:
        if found := families.find(name):
            known.add(found)
        else:
            unknown.setdefault(name, line)
        return found or name

    for line, record, before, after, column in _entries(draft, table):
        is_first = not families.find(before) and (is_blank(before) or re.fullmatch(_START, before))
        pair = None if is_first else family(before, line), family(after, line)
        cell, duration = str(record.get("machine", "")), table.amount(record, column, line)
        places = [own] if is_blank(cell) or machines.means_all(cell) else machines.numbers(cell, line)
        for machine in places:
            setup, is_new = DraftSetup(machine, *pair, duration), (machine, *pair) not in seen
            require_one_duration(setup, seen, line)
            if is_new and (duration or machine is not None):  # a machine's own 0 overrides
                draft.setups.append(setup)
    for name, line in list(unknown.items())[:1]:
        listed = ", ".join(map(quoted, list(unknown)[:5]))
        if families.are_jobs:
            cause = f"the operations have no column 'family', and no job is called {quoted(name)}"
            raise InputError(cause, line=line)
        if not known:
            cause = f"no operation has any of these families, such as {listed}: do the files match?"
            raise InputError(cause, line=line)
        table.warnings.append(InputWarning(f"no operation has the family {listed}", line))
    if families.are_jobs and known:
        draft.jobs = [
            [each._replace(family=name) for each in job]
            for job, name in zip(draft.jobs, families.names, strict=True)
        ]


def _entries(draft: Draft, table: Table) -> Iterator[tuple[int, Record, str, str, str]]:
    """Each setup's line and record, its two families, and the column of its duration."""
    is_list = "duration" in table.columns
    columns = ["duration"] if is_list else [each for each in table.columns if each.startswith("setup under")]
    records = table.records(columns, may_be_empty=True)
    table.units(dict.fromkeys(columns, "time"), draft.units)
    is_transposed = not is_list and re.match(r"(?i)\W*to\b.*\bfrom\b", table.title("family"))
    for line, record in records:
        if is_list:
            before = name_in(record, "from_family", line) if record["from_family"] != "" else ""
            yield line, record, before, name_in(record, "to_family", line), "duration"
            continue
        label = name_in(record, "family", line)
        for column in columns:
            if not is_blank(record[column]) and str(record[column]).lower() != "x":
                title = name_in({"family": table.title(column)}, "family", table.line)
                before, after = (title, label) if is_transposed else (label, title)
                yield line, record, before, after, column


def _own_machine(table: Table, machines: Names) -> int | None:
    """A table for one machine names it in a matrix's corner, or in the sheet's name: "Setups Oven"."""
    corner = re.sub(r"[(\[].*", "", table.title("family")).strip() if "family" in table.columns else ""
    if corner and (machine := machines.find(corner)) is not None:
        return machine
    if not re.search(SETUP_WORDS, table.sheet.name or ""):
        return None
    rest = re.sub(SETUP_WORDS, " ", table.sheet.name or "").strip(" _-:()")
    bare = " ".join(re.sub(_FILLERS, " ", rest).split()).strip(" _-:()")
    for name in filter(None, (rest, bare)):
        if (machine := machines.find(name)) is not None:
            if name.isdigit() and "machine" not in rest.lower():
                cause = f"by the sheet's name, its setups hold for machine {name} alone"
                table.warnings.append(InputWarning(cause, table.line))
            return machine
    if bare and bare.lower() not in UNIT_CALLED and "machine" not in table.columns:
        cause = f"no machine is called {quoted(bare)}, so these setups hold for every machine"
        table.warnings.append(InputWarning(cause, table.line))
    return None
