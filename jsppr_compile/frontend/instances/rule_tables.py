"""The tables that go with the operations: a workbook's other sheets, and the files that options name."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from jsppr_compile.errors import InputError
from jsppr_compile.files.names import AnyPath
from jsppr_compile.frontend.instances.downtime_table import DOWNTIME_NEEDS, downtime_table, read_downtime
from jsppr_compile.frontend.instances.draft import Draft, InputWarning
from jsppr_compile.frontend.instances.job_dates import job_table, read_job_table
from jsppr_compile.frontend.instances.limit_search import has_limit_headings
from jsppr_compile.frontend.instances.limit_table import limit_in
from jsppr_compile.frontend.instances.resource_table import RESOURCES_NEED, ResourceTable, resource_table
from jsppr_compile.frontend.instances.setup_table import (
    SETUP_WORDS,
    SETUPS_NEED,
    Families,
    read_setups,
    setup_table,
)
from jsppr_compile.frontend.numbers import Number, plus, quoted
from jsppr_compile.frontend.roles import current_roles
from jsppr_compile.frontend.source import Source
from jsppr_compile.frontend.tables.sheets import Sheet, sheets_in
from jsppr_compile.frontend.tables.table import Table

_SHEET_NAMES = {
    "setups": SETUP_WORDS,
    "downtime": r"(?i)down[ _-]?time|maintenance|outage|unavailab|breaks|shutdown",
    "resources": r"(?i)resource|further|halls|feeders|crews",
}
_UPTIME = r"(?i)(?<!un)availab|shift|calendar|open|working|uptime"
_NEEDS = {"setups": SETUPS_NEED, "downtime": DOWNTIME_NEEDS, "resources": RESOURCES_NEED}


class RuleTables:
    """`files` are by rule. One of setups or downtime replaces the instance's own; resources go by name."""

    def __init__(self, source: Source, files: Mapping[str, AnyPath]) -> None:
        self._source = source
        self._files = {rule: Source(path, strict=source.strict) for rule, path in files.items()}
        self._sheets: list[Sheet] = []
        self._resources: list[tuple[Source, ResourceTable]] = []
        self._warnings: list[InputWarning] = []
        if file := self._files.get("resources"):
            with file.named():
                for table in self._tables_in(file, "resources", None):
                    with table.located():
                        self._resources.append((file, ResourceTable(table)))

    @property
    def resource_names(self) -> list[str]:
        return [name for _, resources in self._resources for name in resources.rows]

    def take_sheets(self, sheets: list[Sheet]) -> None:
        """The workbook's sheets that hold no operations. Those of resources are read at once."""
        own = []
        for sheet in sheets:
            rule = _rule_named(sheet)
            if rule in (None, "resources") and (table := resource_table([sheet], is_expected=bool(rule))):
                with table.located():
                    own.append((self._source, ResourceTable(table)))
            else:
                self._sheets.append(sheet)
        _require_distinct_names([resources for _, resources in own])
        self._resources[:0] = own

    def add_to(self, draft: Draft, *, with_limit: bool) -> None:
        families = Families(draft)
        found: dict[str, list[tuple[Source, Table]]] = {"setups": [], "downtime": [], "jobs": []}
        others = []
        for sheet in self._sheets:
            if held := self._held_by(sheet, families):
                found[held[0]].append((self._source, held[1]))
            elif _rule_named(sheet) not in ("setups", "downtime") or has_limit_headings(sheet):
                others.append(sheet)
        if with_limit and (limit := limit_in(others, _largest_draw(draft))):
            draft.limit = limit
            draft.warnings += limit.warnings
        for rule in ("setups", "downtime"):
            if file := self._files.get(rule):
                getattr(draft, rule).clear()
                with file.named():
                    found[rule] = [(file, table) for table in self._tables_in(file, rule, families)]
        for source, resources in self._resources:
            with self._reading(source, resources.table, "resources"):
                resources.add_to(draft)
        for source, table in found["setups"]:
            with self._reading(source, table, "setups"):
                read_setups(draft, table, families)
        for rule, read in (("downtime", read_downtime), ("jobs", read_job_table)):
            for source, table in found[rule]:
                with self._reading(source, table, rule):
                    read(draft, table)
        self._warn_of_unread(sheet for sheet in others if with_limit or not has_limit_headings(sheet))
        draft.warnings += self._warnings

    def _warn_of_unread(self, sheets: Iterable[Sheet]) -> None:
        """Sheets of mere text are notes, and those named after a rule have had their warning."""
        read = {(each.file, each.sheet) for each in current_roles().sheets if each.role}
        for sheet in sheets:
            start = f"sheet {quoted(str(sheet.name))} is not read"
            is_told = _rule_named(sheet) or any(each.cause.startswith(start) for each in self._warnings)
            if (sheet.file, sheet.name) not in read and not is_told and _holds_numbers(sheet):
                cause = "it is no table of operations, limits, resources, setups, downtime or jobs' dates"
                self._warnings.append(InputWarning(f"{start}: {cause}"))

    def _held_by(self, sheet: Sheet, families: Families) -> tuple[str, Table] | None:
        """By its name and its headings. If the name says nothing, a guess gets a warning."""
        rule, name = _rule_named(sheet), quoted(str(sheet.name))
        if rule in ("setups", "downtime") and (table := _table(rule, [sheet], families)):
            return rule, table
        if has_limit_headings(sheet):
            return None
        if table := job_table(sheet):
            return "jobs", table
        if rule is not None:
            if rule not in self._files and next(sheet.rows(), None):
                self._warnings.append(InputWarning(f"sheet {name} is not read: it needs {_NEEDS[rule]}"))
            return None
        for rule in ("downtime", "setups"):
            if rule in self._files or not (table := _table(rule, [sheet], families)):
                continue
            if rule == "setups" and (families.are_jobs or not _names_families(table, families)):
                continue
            if rule == "downtime" and not table.holds_numbers("start"):
                continue
            if re.search(_UPTIME, str(sheet.name)):
                cause = f"sheet {name} is not read: list when machines are down, on a sheet called Downtime"
                self._warnings.append(InputWarning(cause))
                return None
            cause = f"it is read as the {rule}: call it {rule.title()} to say so, or hide it"
            table.warnings.append(InputWarning(cause, table.line))
            return rule, table
        return None

    def _tables_in(self, file: Source, rule: str, families: Families | None) -> list[Table]:
        """A text is one table. Of a workbook's sheets, those named after the rule count, or else all."""
        sheets = sheets_in(file)
        named = [sheet for sheet in sheets if _rule_named(sheet) == rule]
        groups = [[sheet] for sheet in named or sheets] if file.is_workbook else [sheets]
        tables = [table for group in groups if (table := _table(rule, group, families))]
        if not tables or len(tables) < len(named):
            raise InputError(f"found no {rule}: the table needs {_NEEDS[rule]}")
        return tables

    @contextmanager
    def _reading(self, source: Source, table: Table, rule: str) -> Iterator[None]:
        with source.named(), table.located():
            yield
        table.note_as(rule)
        if source is self._source:
            self._warnings += table.warnings
        else:
            source.report(table.warnings)


def _table(rule: str, sheets: list[Sheet], families: Families | None) -> Table | None:
    if rule == "setups" and families:
        return setup_table(sheets, families)
    return downtime_table(sheets) if rule == "downtime" else resource_table(sheets, is_expected=True)


def _largest_draw(draft: Draft) -> Number:
    """The least limit under which every operation can run."""
    operations = (each for job in draft.jobs for each in job)
    return max((min(plus(way.power, way.extra_power) for way in each.ways) for each in operations), default=0)


def _holds_numbers(sheet: Sheet) -> bool:
    return any(
        str(cell)[:1].isdigit()
        for _, cells in sheet.rows()
        if len(cells) - cells.count("") > 1
        for cell in cells
    )


def _rule_named(sheet: Sheet) -> str | None:
    return next((rule for rule, words in _SHEET_NAMES.items() if re.search(words, sheet.name or "")), None)


def _names_families(table: Table, families: Families) -> bool:
    """Times of transport, say, also go from something to something."""
    return any(map(families.find, table.cells("family" if "family" in table.columns else "to_family")))


def _require_distinct_names(tables: list[ResourceTable]) -> None:
    sheet_of: dict[str, str | None] = {}
    for each in tables:
        for name in each.rows:
            if (
                other := sheet_of.setdefault(name.casefold(), each.table.sheet.name)
            ) != each.table.sheet.name:
                sheets = f"{quoted(str(other))} and {quoted(str(each.table.sheet.name))}"
                raise InputError(f"the sheets {sheets} each give a limit for {quoted(name)}: keep one")
