"""Alternatives in a table: a list of machines in one cell, or several rows of one operation."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection
from itertools import groupby

from jsppr_compile.errors import InputError
from jsppr_compile.frontend import maxima
from jsppr_compile.frontend.instances.draft import InputWarning
from jsppr_compile.frontend.numbers import quoted
from jsppr_compile.frontend.tables.labels import list_in_cell, name_key, operation_order
from jsppr_compile.frontend.tables.sheets import Cell
from jsppr_compile.frontend.tables.table import Record, Records, Table, is_blank

_ALWAYS_A_LIST = r"[|;]|(?i:\bor\b)(?<=\s..)(?=\s)"
_MAYBE_A_LIST = r"[,/\n]"
_LIST_OF_NUMBERS = _ALWAYS_A_LIST + r"|(?<=[0-9]) ?/(?= ?[0-9])|, |\n"
_PLAINLY_A_PLACE = r"(?i)(?:o|op|operation|step|task|seq|no)?[ .#_-]*[0-9]+(?:\.0)?"


def one_machine_each(table: Table, records: Records, numeric: Collection[str]) -> Records:
    """A row that lists machines becomes a record for each. A number holds for all, or is such a list too."""
    cells = {str(record["machine"]) for _, record in records}
    known = {name_key(name) for cell in cells for name in list_in_cell(cell, _ALWAYS_A_LIST)}
    mentions = Counter(name_key(name) for cell in cells for name in set(list_in_cell(cell, _MAYBE_A_LIST)))
    plain = {cell for cell in cells if not re.search(r"[^\w.-]", cell)}
    machines_in: dict[str, list[str]] = {}
    single: Records = []
    for line, record in records:
        if (cell := str(record["machine"])) in plain and "|" not in str(record["duration"]):
            single.append((line, record))
            continue
        durations = _values(record["duration"])
        if cell not in machines_in:
            machines_in[cell] = _machines(cell, known, line)
        machines = machines_in[cell]
        if len(machines) == 1 and len(parts := list_in_cell(cell, _MAYBE_A_LIST)) > 1:
            if len(parts) == len(durations):
                machines = parts
            elif any(mentions[name_key(part)] > 1 or name_key(part) in known for part in parts):
                cause = f"{quoted(cell)} is read as one machine: for a choice of machines, put | between them"
                table.warn_once(InputWarning(cause, line))
        if len(machines) == 1 and "|" in str(record["duration"]):  # settings of one machine
            machines = machines * len(durations)
        if len(machines) > 1:
            single += [(line, each) for each in _spread(record, machines, numeric, line)]
        else:
            single.append((line, record if machines == [cell] else record | {"machine": machines[0]}))
        maxima.require_count(len(single), "alternatives", line)
    return single


def _machines(cell: str, known: set[str], line: int) -> list[str]:
    """Commas, slashes and spaces also occur in names, so there the parts must plainly be machines."""
    if len(parts := list_in_cell(cell, _ALWAYS_A_LIST)) > 1 or re.search(_ALWAYS_A_LIST, cell):
        return parts or [""]

    def are_machines(parts: list[str]) -> bool:
        return len(parts) > 1 and all(name_key(part) in known for part in parts)

    parts = list_in_cell(cell, _MAYBE_A_LIST)
    stems = {part.rstrip("0123456789").casefold() if part[-1:].isdigit() else "" for part in parts}
    if are_machines(parts) or (len(parts) > 1 and len(stems) == 1 and stems != {""}):
        return parts
    if re.fullmatch(r"\[?[0-9]+(?:, ?[0-9]+)+\]?", cell) and not re.fullmatch("[0-9]+,0+", cell):
        return parts
    if are_machines(parts := list_in_cell(cell, r"\s")):
        return parts
    if are_machines(list_in_cell(cell, r"[+&]|\band\b")):
        raise InputError(
            f"{quoted(cell)} names several machines, but an operation runs on one: for a choice, put | "
            "between them, and to occupy a second one, make that a resource",
            line=line,
        )
    return [cell]


def _values(cell: Cell) -> list[Cell]:
    if not isinstance(cell, str) or cell.isdigit():
        return [cell]
    separator = _LIST_OF_NUMBERS + "|," * (cell.count(",") > 1 and not re.search(_LIST_OF_NUMBERS, cell))
    return [part.strip() for part in re.split(separator, cell.strip("[]{}"))]


def _spread(record: Record, machines: list[str], numeric: Collection[str], line: int) -> list[Record]:
    records = [record | {"machine": machine} for machine in machines]
    for column in [column for column in numeric if column in record]:
        values, what = _values(record[column]), column.replace("_", " ")
        if len(values) == 1:
            if len(machines) == 2 and "," in str(values[0]) and "," in str(record["machine"]):
                cause = (
                    f"the {what} {quoted(str(values[0]))} may be one number or two: put | between machines"
                )
                raise InputError(f"{cause}, and between their values", line=line)
            continue
        if len(values) != len(machines):
            cause = f"the row lists {len(machines)} machines, but {len(values)} values of the {what}"
            raise InputError(f"{cause}: give one for each, or one for all", line=line)
        for each, value in zip(records, values, strict=True):
            each[column] = value
    return records


def operations_in(table: Table, job: Records) -> list[Records]:
    """A job's operations in order, each as the records of its alternatives."""
    if "operation" not in table.columns and "operation_name" not in table.columns:
        if "alternative" in table.columns:
            cause = "without a column 'operation', each row is an operation and not an alternative"
            table.warn_once(InputWarning(cause, table.line))
        return _lines(job)
    by_label: defaultdict[object, Records] = defaultdict(list)
    for line, record in job:
        by_label[name_key(str(record.get("operation", ""))) or line].append((line, record))
    numbered = list(by_label.values())
    order = operation_order([records[0] for records in numbered])
    if order is None:
        return _by_name(table, job)
    labels = (str(record["operation"]) for _, record in job)
    if order != sorted(order) and not all(re.fullmatch(_PLAINLY_A_PLACE, each) for each in labels):
        # Such as "Drill 8", or 1.10.
        cause = "operations are ordered by the numbers in their names, not by row: add a column 'step'"
        table.warn_once(InputWarning(f"{cause} to settle it", job[0][0]))
    return [numbered[index] for index in order]


def _by_name(table: Table, job: Records) -> list[Records]:
    """A job may repeat a step, so only neighbouring rows of one name, on different machines, are one."""
    column = "operation" if "operation" in table.columns else "operation_name"
    advice = "to settle it, number the operations in a column 'step', the same for alternatives"
    operations: list[Records] = []
    earlier: dict[object, set[Cell]] = {}

    def name_of(row: tuple[int, Record]) -> object:
        return row[0] if is_blank(row[1][column]) else name_key(str(row[1][column]))

    for name, group in groupby(job, key=name_of):
        records = list(group)
        rows, label = _lines(records), quoted(str(records[0][1][column]))
        machines = [record["machine"] for _, record in records]
        settings = [str(record.get("alternative", "")) for _, record in records]
        is_repeated = earlier.setdefault(name, set(machines)) != set(machines)
        if len(rows) == 1 or len(set(zip(machines, settings, strict=True))) == len(records):
            operations.append(records)
        elif len(set(machines)) == 1:
            operations += rows
            is_repeated = True
        else:
            cause = f"the rows of {label} may be alternatives, or run one after the other: {advice}"
            raise InputError(cause, line=records[0][0])
        if is_repeated:
            cause = f"{label} is read as running more than once, not as alternatives: {advice}"
            table.warn_once(InputWarning(cause, records[0][0]))
    return operations


def _lines(records: Records) -> list[Records]:
    return [list(group) for _, group in groupby(records, key=lambda row: row[0])]
