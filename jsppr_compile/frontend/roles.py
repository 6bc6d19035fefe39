"""The roles that the user gives to columns, and a record of how each sheet and column was taken."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

from jsppr_compile.errors import InputError
from jsppr_compile.frontend.numbers import quoted

Columns = Mapping[str, str | Iterable[str]]  # one heading, or several, for each role

IGNORED = "ignore"
ROLES = (
    "job", "operation", "machine", "duration", "power", "peak_power", "extra_power", "peak_duration",
    "family", "alternative", "release", "deadline", "start", "end", "limit", "resource", "machines",
    "from_family", "to_family", "base_load", "generation", IGNORED,
)  # fmt: skip
_OTHER_NAMES = {"step": "operation", "op": "operation", "from": "from_family", "to": "to_family"}


class TakenColumn(NamedTuple):
    heading: str
    role: str | None  # None if it is not read
    unit: str | None = None


class TakenSheet(NamedTuple):
    file: str
    sheet: str | None
    role: str | None
    columns: tuple[TakenColumn, ...] = ()

    def to_json(self) -> dict[str, Any]:
        return self._asdict() | {"columns": [each._asdict() for each in self.columns]}


class Roles:
    def __init__(self, columns: Columns) -> None:
        self._given = [
            (_role_called(role), heading)
            for role, headings in columns.items()
            for heading in ([headings] if isinstance(headings, str) else headings)
        ]
        self._keys = [_key(heading) for _, heading in self._given]
        self.are_given = bool(self._given)
        self._found: set[int] = set()
        self._sheets: dict[tuple[str, str | None], list[TakenSheet]] = {}

    def of(self, title: str, possible: Collection[str | None]) -> str | None:
        """The role given to this heading, among those that its table has. The unit may be left out."""
        keys = (_key(title), _key(re.sub(r"[(\[].*", "", title)))
        for index, (role, _) in enumerate(self._given):
            if self._keys[index] in keys and (role == IGNORED or role in possible):
                self._found.add(index)
                return role
        return None

    @property
    def not_found(self) -> str:
        """For a message. Empty if every heading that was given has been seen."""
        lost = [each for index, each in enumerate(self._given) if index not in self._found]
        return ", ".join(f"{quoted(heading)} (--column {role})" for role, heading in lost[:4])

    @property
    def sheets(self) -> list[TakenSheet]:
        return [each for taken in self._sheets.values() for each in taken]

    def note(self, sheet: TakenSheet) -> None:
        """A sheet counts as not read until it is noted with a role."""
        earlier = self._sheets.setdefault((sheet.file, sheet.sheet), [])
        if sheet.role or not earlier:
            earlier[:] = [*(each for each in earlier if each.role not in (None, sheet.role)), sheet]


_current: ContextVar[Roles | None] = ContextVar("roles", default=None)


def current_roles() -> Roles:
    return _current.get() or Roles({})


@contextmanager
def column_roles(columns: Columns | None) -> Iterator[Roles]:
    """Holds for every table that is read inside. Where these nest, the outermost counts."""
    if outer := _current.get():
        yield outer
        return
    token = _current.set(roles := Roles(columns or {}))
    try:
        yield roles
    finally:
        _current.reset(token)
    if roles.not_found:
        raise InputError(f"no table that has such a column has the heading {roles.not_found}")


def columns_from(options: Iterable[str]) -> dict[str, list[str]]:
    """From the values of --column."""
    columns: dict[str, list[str]] = {}
    for option in options:
        role, _, heading = option.partition("=")
        if not heading.strip():
            raise InputError(f"--column takes ROLE=HEADING, such as job=Auftrag, not {quoted(option)}")
        columns.setdefault(_role_called(role), []).append(heading)
    return columns


def column_option(role: str, heading: object) -> str:
    """As it would be typed, for a message."""
    text = quoted(str(heading))
    is_plain = re.fullmatch(r"'[\w.-]+'", text)
    return f"--column {role}={text[1:-1] if is_plain else text}"


def _role_called(name: str) -> str:
    plain = re.sub(r"[ -]", "_", name.strip().lower())
    if (role := _OTHER_NAMES.get(plain, plain)) not in ROLES:
        raise InputError(f"a column has no role {quoted(name)}: choose from {', '.join(ROLES)}")
    return role


def _key(heading: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", heading[:1000]).casefold().split())
