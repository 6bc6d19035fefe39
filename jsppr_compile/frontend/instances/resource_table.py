"""Further limits as a table: each row is a step of one resource's limit."""

import re

from jsppr_compile.errors import InputError
from jsppr_compile.frontend import maxima
from jsppr_compile.frontend.instances.draft import Draft, DraftResource, InputWarning
from jsppr_compile.frontend.instances.limit_search import LIMIT
from jsppr_compile.frontend.instances.limit_table import limit_from
from jsppr_compile.frontend.numbers import quoted
from jsppr_compile.frontend.tables.headings import END, REMARK, START, vocabulary
from jsppr_compile.frontend.tables.labels import Names, name_in, name_key
from jsppr_compile.frontend.tables.sheets import Sheet
from jsppr_compile.frontend.tables.table import Records, Table, is_blank
from jsppr_compile.frontend.tables.table_search import find_tables

RESOURCES_NEED = "the columns resource and limit"
_OTHERS = {
    "start": START,
    "end": END,
    "limit": f"{LIMIT}, amount?, quantity?, count?, units?",
    "machines": "machine, members, machine list",
    "remark": f"{REMARK}, unit",
}
_COLUMNS = vocabulary(resource="resources, resource name", **_OTHERS)
_LOOSE_COLUMNS = vocabulary(
    resource="resources, resource name, name?, hall?, feeder?, group?, area?, zone?, circuit?", **_OTHERS
)
_TIMES = {"start": "time", "end": "time"}
_THE_POWER = r"(?i)(?:(?:total|site|plant|grid|mains|power|electricity|supply|limit)\W*)+"


class ResourceTable:
    """The table of operations needs its names first, and then gives the machines that it needs."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.rows: dict[str, Records] = {}  # by name
        spellings: dict[str, str] = {}
        for line, record in table.records((*_TIMES, "limit"), may_be_empty=True):
            name = name_in(record, "resource", line)
            self.rows.setdefault(spellings.setdefault(name_key(name), name), []).append((line, record))

    def add_to(self, draft: Draft) -> None:
        """Each replaces the draft's resource of the same name, but keeps its machines if it has none."""
        machines = Names("machine", draft.machine_names, draft.machines)
        used = {name for job in draft.jobs for each in job for way in each.ways for name, _ in way.uses}
        resources = {each.name: each for each in draft.resources}
        spellings = {name_key(name): name for name in resources}
        members = 0
        for given, rows in self.rows.items():
            name, line = given if given in resources else spellings.get(name_key(given), given), rows[0][0]
            resource = DraftResource(name=name, machines=_machines(name, rows, machines))
            if name in resources and not resource.machines:
                resource.machines = resources[name].machines
            is_power = name not in used and bool(resource.machines or re.fullmatch(_THE_POWER, name))
            resource.limit = limit_from(self.table, rows, f"the limit of {quoted(name)}", is_power=is_power)
            members += len(resource.machines or ())
            maxima.require_count(members, "machines in groups", line)
            if resource.machines and name in used:
                cause = f"{quoted(name)} has machines, so it limits their power, but operations also use it"
                raise InputError(cause, line=line)
            if not resource.machines and name not in used:
                if re.fullmatch(_THE_POWER, name) and not (draft.limit.steps or draft.limit.series):
                    draft.limit = resource.limit
                else:
                    cause = f"no operation uses {quoted(name)} and it has no machines, so it is left out"
                    self.table.warnings.append(InputWarning(cause, line))
                continue
            resources[name] = resource
        draft.resources = list(resources.values())


def resource_table(sheets: list[Sheet], *, is_expected: bool) -> Table | None:
    """Where resources are expected, vaguer headings will do."""
    tables = find_tables(sheets, _LOOSE_COLUMNS if is_expected else _COLUMNS, ("resource", "limit"))
    return tables[0] if tables else None


def _machines(name: str, rows: Records, machines: Names) -> tuple[int, ...] | None:
    found = None
    for line, record in rows:
        if not is_blank(cell := record.get("machines", "")):
            listed = tuple(sorted(set(machines.numbers(str(cell), line))))
            if found not in (None, listed):
                cause = f"{quoted(name)} has other machines here than further up: list them all in one cell"
                raise InputError(cause, line=line)
            found = listed
    return found
