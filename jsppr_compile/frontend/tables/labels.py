"""What a table calls its jobs, machines and operations."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from jsppr_compile.errors import InputError
from jsppr_compile.files.tables import unguarded
from jsppr_compile.frontend import maxima
from jsppr_compile.frontend.numbers import Number, parse_number, quoted
from jsppr_compile.frontend.tables.table import Record, Records


class Names:
    """The jobs or the machines of an instance, as another table refers to them."""

    def __init__(self, kind: str, names: Sequence[str] | None, count: int) -> None:
        self._kind = kind
        self._names = names or [str(number) for number in range(count)]
        self._exact = {name: number for number, name in enumerate(self._names)}
        self._by_key = {name_key(name): number for name, number in self._exact.items()}

    def find(self, name: str) -> int | None:
        return self._exact.get(name, self._by_key.get(name_key(name)))

    def number(self, name: str, line: int) -> int:
        if (number := self.find(name)) is None:
            listed = ", ".join(map(quoted, self._names[:6])) + ", ..." * (len(self._names) > 6)
            raise InputError(f"there is no {self._kind} {quoted(name)}: the instance has {listed}", line=line)
        return number

    def means_all(self, cell: str) -> bool:
        return cell.lower() in ("all", "any", "*", f"all {self._kind}s") and self.find(cell) is None

    def numbers(self, cell: str, line: int) -> list[int]:
        """One name, a list of them, or "all"."""
        if self.means_all(cell):
            return list(range(len(self._names)))
        readings = [[cell], *(list_in_cell(cell, marks) for marks in (r"[|;\n]", r"[|;\n,/+&]", r"\s"))]
        whole = (parts for parts in readings if parts and all(self.find(part) is not None for part in parts))
        return [self.number(name, line) for name in next(whole, readings[2] or [cell])]


def list_in_cell(cell: str, separator: str) -> list[str]:
    """Brackets round the list, and quotes round its parts, are dropped."""
    is_bracketed = cell[:1] + cell[-1:] in ("[]", "{}")
    parts = re.split(separator, cell[1:-1] if is_bracketed else cell)
    if len(parts) == 1:
        return [cell]
    return [name for part in parts if (name := part.strip(" \t'\"" if is_bracketed else None))]


def name_in(record: Record, column: str, line: int) -> str:
    name = unguarded(str(record[column]))
    if not name:
        raise InputError(f"the {column.replace('_', ' ')} is missing: every row must name its own", line=line)
    maxima.require_count(len(name), f"characters in the {column}'s name", line, maxima.LONGEST_NAME)
    return name


@lru_cache(maxsize=2**12)
def name_key(name: str) -> str:
    """The same for names that a person would take for one: "Lathe" and "lathe.", 7 and 07."""
    name = " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".,;") or name
    if whole := re.fullmatch(r"0*([0-9]+)(?:[.,]0{1,2})?", name):
        return whole[1]
    return name


def number_in_label(label: str) -> int | None:
    """3 for `3`, `J3` and `Machine #03`."""
    found = re.fullmatch(r"[^0-9]{0,40}([0-9]{1,9})[)\]]?", name_key(label))
    return int(found[1]) if found else None


def operation_order(rows: Records) -> list[int] | None:
    """One job's rows by their operation numbers (10, 20 or Op1, Op2). None if they have names or nothing."""
    labels = [str(record.get("operation", "")) for _, record in rows]
    numbers: list[Number | None] = [parse_number(label.replace(",", ".")) for label in labels]
    if all(number is None for number in numbers):
        parts = [re.fullmatch(r"(.{0,40}?)([0-9]{1,9})[)\]}]?", label.casefold()) for label in labels]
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
