"""Reads the versioned JSON instance. Each message begins with a path such as `jobs[2][0]`."""

from collections.abc import Callable
from typing import Any, TypeVar

from jsppr_compile.errors import InputError
from jsppr_compile.frontend import maxima
from jsppr_compile.frontend.dates import Time, parse_date
from jsppr_compile.frontend.instances import checks
from jsppr_compile.frontend.instances.draft import (
    Draft,
    DraftDowntime,
    DraftLimit,
    DraftOperation,
    DraftResource,
    DraftSetup,
    InputWarning,
)
from jsppr_compile.frontend.instances.json_calendar import CALENDAR_KEYS, read_calendar
from jsppr_compile.frontend.json_document import (
    list_in,
    names_in,
    number_in,
    record_in,
    require_format,
    shown,
    text_in,
    whole_in,
    with_plain_keys,
)
from jsppr_compile.frontend.numbers import Number, quoted

INSTANCE_FORMAT = "jsppr-instance"
INSTANCE_VERSION = 2

_RULE_KEYS = ("resources", "setups", "releases", "deadlines", "downtime")
_KEYS = (
    "format", "version", "name", "machines", "job_names", "machine_names", "time_decimals", "power_decimals",
    "jobs", "limits", *_RULE_KEYS, *CALENDAR_KEYS, "$schema", "comment",
)  # fmt: skip
_WAY_KEYS = ("machine", "duration", "power", "extra_power", "peak_duration", "uses")
_OPERATION_KEYS = (*_WAY_KEYS, "family", "alternatives")

_Fields = dict[str, Any]
_Part = TypeVar("_Part")


def draft_from_json(document: object, *, bounded: bool = True) -> Draft:
    """`bounded` holds values and names to the maxima on files."""
    if isinstance(document, dict):
        document = with_plain_keys(document)
        if "starts" in document:
            raise InputError("this is a schedule, not an instance: the instance comes first")
        require_format(document, INSTANCE_FORMAT, INSTANCE_VERSION)
    fields = record_in(document, "the instance", _KEYS)
    return _Reader(fields, bounded).draft(fields)


def similar_families(draft: Draft) -> list[InputWarning]:
    """In JSON a name counts as it is written, so a slip in one would drop its setups."""
    in_setups = (name for each in draft.setups for name in (each.from_family, each.to_family) if name)
    spellings: dict[str, str] = {}
    return [
        InputWarning(f"{quoted(name)} and {quoted(first)} are different families: is one misspelt?")
        for name in dict.fromkeys((*draft.families(), *in_setups))
        if (first := spellings.setdefault(name.casefold().strip(" ."), name)) != name
    ]


class _Reader:
    def __init__(self, fields: _Fields, bounded: bool) -> None:
        self.bounded = bounded
        self.version = whole_in(fields["version"], '"version"')
        self.machines = whole_in(fields.get("machines"), '"machines"')
        self.resources: dict[str, DraftResource] = {}
        self.setups: checks.SetupDurations = {}

    def draft(self, fields: _Fields) -> Draft:
        self.require_version_2(fields, (*_RULE_KEYS, *CALENDAR_KEYS))
        routes = list_in(fields.get("jobs"), '"jobs"')
        jobs = [list_in(job, f"jobs[{index}]") for index, job in enumerate(routes)]
        maxima.require_count(sum(map(len, jobs)), "operations")
        releases = self.dates(fields, "releases", len(jobs))
        draft = Draft(
            name=None if fields.get("name") is None else text_in(fields["name"], '"name"'),
            machines=self.machines,
            # Before the jobs, whose uses name them.
            resources=_each(
                fields.get("resources"),
                "resources",
                ("name", "machines", "decimals", "limits"),
                self.resource,
            ),
            jobs=[_each(job, f"jobs[{j}]", _OPERATION_KEYS, self.operation) for j, job in enumerate(jobs)],
            limit=self.limit(fields),
            setups=_each(fields.get("setups"), "setups", ("machine", "from", "to", "duration"), self.setup),
            releases=None if releases is None else [each or 0 for each in releases],
            deadlines=self.dates(fields, "deadlines", len(jobs)),
            downtime=_each(fields.get("downtime"), "downtime", ("machine", "start", "end"), self.downtime),
            job_names=names_in(fields.get("job_names"), '"job_names"', len(jobs)),
            machine_names=names_in(fields.get("machine_names"), '"machine_names"', self.machines),
            time_decimals=_decimals(fields, "time_decimals"),
            power_decimals=_decimals(fields, "power_decimals"),
        )
        read_calendar(fields, draft)
        if self.bounded:
            maxima.require_count(self.machines, "machines")
            maxima.require_count(sum(len(each.ways) for job in draft.jobs for each in job), "alternatives")
            for name in (*(draft.job_names or ()), *(draft.machine_names or ())):
                checks.require_plain_name(name)
        return draft

    def operation(self, fields: _Fields) -> DraftOperation:
        self.require_version_2(fields, ("family", "alternatives", "uses"))
        if "alternatives" not in fields:
            operation = self.way(fields)
        elif own := [key for key in _WAY_KEYS if key in fields]:
            raise InputError(f'with "alternatives", "{own[0]}" belongs in each of them')
        elif ways := _each(fields["alternatives"], "alternatives", _WAY_KEYS, self.way):
            operation = ways[0]._replace(others=tuple(ways[1:]))
        else:
            raise InputError('"alternatives" must hold at least one')
        family = fields.get("family")
        return operation if family is None else operation._replace(family=self.name(family, "family"))

    def way(self, fields: _Fields) -> DraftOperation:
        way = DraftOperation(
            self.machine(fields.get("machine")),
            self.amount(fields.get("duration"), "duration"),
            self.amount(fields.get("power", 0), "power"),
            self.amount(fields.get("extra_power", 0), "extra_power"),
            self.amount(fields.get("peak_duration", 0), "peak_duration"),
            self.uses(fields["uses"]) if "uses" in fields else (),
        )
        checks.require_peak_fits(way.peak_duration, way.duration)
        return way

    def uses(self, uses: object) -> tuple[tuple[str, Number], ...]:
        if not isinstance(uses, dict):
            raise InputError(f'"uses" must be an object such as {{"crew": 1}}, but is {shown(uses)}')
        for name in uses:
            if name not in self.resources:
                known = ", ".join(map(quoted, list(self.resources)[:5])) or "none"
                raise InputError(f'it uses {quoted(name)}, which is not among the "resources": {known}')
            if self.resources[name].machines:
                raise InputError(f"it uses {quoted(name)}, which limits the power of its machines instead")
        return tuple((name, self.amount(used, f"the use of {quoted(name)}")) for name, used in uses.items())

    def limit(self, fields: _Fields) -> DraftLimit:
        limit = DraftLimit()

        def add(step: _Fields) -> None:
            limit.add(self.amount(step.get("start"), "start"), self.amount(step.get("limit"), "limit"))

        _each(fields.get("limits"), "limits", ("start", "limit"), add)
        return limit

    def resource(self, fields: _Fields) -> DraftResource:
        name = self.name(fields.get("name"), "name")
        if name in self.resources:
            raise InputError(f"an earlier resource is also called {quoted(name)}")
        resource = DraftResource(name=name, limit=self.limit(fields), decimals=_decimals(fields, "decimals"))
        if not resource.limit.steps:
            raise InputError('"limits" must hold at least one step')
        if fields.get("machines") is not None:
            resource.machines = tuple(map(self.machine, list_in(fields["machines"], '"machines"')))
            if not resource.machines:
                raise InputError('"machines" is empty: list some, or leave it out to limit "uses"')
            if resource.decimals:
                raise InputError('with "machines" it limits power, so "power_decimals" sets its decimals')
        self.resources[name] = resource
        return resource

    def setup(self, fields: _Fields) -> DraftSetup:
        if "from" not in fields:
            raise InputError('"from" is missing: give a family, or null for a machine\'s first operation')
        setup = DraftSetup(
            None if fields.get("machine") is None else self.machine(fields["machine"]),
            None if fields["from"] is None else self.name(fields["from"], "from"),
            self.name(fields.get("to"), "to"),
            self.amount(fields.get("duration"), "duration"),
        )
        checks.require_one_duration(setup, self.setups)
        return setup

    def downtime(self, fields: _Fields) -> DraftDowntime:
        start, end = (self.moment(fields.get(key), key) for key in ("start", "end"))
        stretch = DraftDowntime(self.machine(fields.get("machine")), start, end)
        checks.require_forwards(stretch)
        return stretch

    def dates(self, fields: _Fields, key: str, jobs: int) -> list[Time | None] | None:
        if fields.get(key) is None:
            return None
        dates = list_in(fields[key], f'"{key}"')
        if len(dates) != jobs:
            raise InputError(f'"{key}" must have an entry for each of the {jobs} jobs, but has {len(dates)}')
        return [None if date is None else self.moment(date, f"{key}[{j}]") for j, date in enumerate(dates)]

    def machine(self, value: object) -> int:
        if (machine := whole_in(value, "machine")) >= self.machines:
            raise InputError(f"machine {machine} does not exist: there are {self.machines}, from 0")
        return machine

    def amount(self, value: object, what: str) -> Number:
        number = number_in(value, what)
        return checks.amount(number, what) if self.bounded or number < 0 else number

    def moment(self, value: object, what: str) -> Time:
        """A stored instance has only numbers."""
        date = parse_date(value) if isinstance(value, str) and self.bounded else None
        return date or self.amount(value, what)

    def name(self, value: object, key: str) -> str:
        name = text_in(value, f'"{key}"')
        if self.bounded:
            checks.require_plain_name(name)
        return name

    def require_version_2(self, fields: _Fields, keys: tuple[str, ...]) -> None:
        for key in keys if self.version < 2 else ():
            if key in fields:
                raise InputError(f'"{key}" is not part of version 1: write "version": 2')


def _each(items: object, where: str, keys: tuple[str, ...], read: Callable[[_Fields], _Part]) -> list[_Part]:
    """Reads a list of objects, which may be missing."""
    parts = []
    listed = [] if items is None else list_in(items, f'"{where}"')
    maxima.require_count(len(listed), f'entries in "{where}"')
    for index, item in enumerate(listed):
        fields = record_in(item, f"{where}[{index}]", keys)
        try:
            parts.append(read(fields))
        except InputError as error:
            joint = "." if error.cause.startswith(("alternatives[", "limits[")) else ": "
            raise InputError(f"{where}[{index}]{joint}{error.cause}") from None
    return parts


def _decimals(fields: _Fields, key: str) -> int:
    places = whole_in(fields.get(key, 0), f'"{key}"')
    if places > maxima.MOST_DECIMALS:
        raise InputError(f'"{key}" may be at most {maxima.MOST_DECIMALS}')
    return places
