"""What a table calls its jobs, machines and operations."""

import re
import unicodedata
from itertools import pairwise

from jsppr_compile.errors import InputError
from jsppr_compile.files.tables import unguarded
from jsppr_compile.frontend import maxima
from jsppr_compile.frontend.numbers import Number, parse_number, quoted
from jsppr_compile.frontend.tables.table import Record


def name_in(record: Record, column: str, line: int) -> str:
    name = unguarded(str(record[column]))
    if not name:
        raise InputError(f"the {column} is missing: every row must name its own", line=line)
    maxima.require_count(len(name), f"characters in the {column}'s name", line, maxima.LONGEST_NAME)
    return name


def name_key(name: str) -> str:
    """The same for names that a person would take for one: "Lathe" and "lathe.", 7 and 07."""
    name = " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".,;") or name
    if whole := re.fullmatch(r"0*([0-9]+)(?:[.,]0{1,2})?", name):
        return whole[1]
    return name


def operation_order(rows: list[tuple[int, Record]]) -> list[int] | None:
    """One job's rows by their operation numbers (10, 20 or Op1, Op2). None if they have names or nothing."""
    labels = [str(record.get("operation", "")) for _, record in rows]
    numbers: list[Number | None] = [parse_number(label.replace(",", ".")) for label in labels]
    if all(number is None for number in numbers):
        parts = [re.fullmatch(r"(.{0,40}?)([0-9]{1,9})", label.casefold()) for label in labels]
        if not all(parts) or len({part[1] for part in parts if part}) > 1:
            return None
        numbers = [int(part[2]) for part in parts if part]
    ranked = []
    for index, number in enumerate(numbers):
        if number is None:
            cause = (
                f"the operation must be a number, as on this job's other rows, not {quoted(labels[index])}"
            )
            raise InputError(cause, line=rows[index][0])
        ranked.append((number, index))
    ranked.sort()
    for (number, earlier), (same, later) in pairwise(ranked):
        if number == same:
            cause = f"operation {labels[later]} of this job is also on line {rows[earlier][0]}: keep one"
            raise InputError(cause, line=rows[later][0])
    return [index for _, index in ranked]
