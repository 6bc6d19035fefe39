"""What every layout is read into: an instance in the user's units, with the line of each value."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from math import lcm
from typing import Any, NamedTuple

from jsppr_compile.errors import InputError
from jsppr_compile.frontend import maxima
from jsppr_compile.frontend.dates import Time
from jsppr_compile.frontend.numbers import Number, decimals, divisor, to_ticks
from jsppr_compile.frontend.series.readings import Series
from jsppr_compile.problem.clock import Clock, Units
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.parts import Alternative, Downtime, LimitStep, Operation, Resource, Setup


class DraftOperation(NamedTuple):
    """An operation in its first alternative. `others` are the further ones."""

    machine: int
    duration: Number
    power: Number = 0
    extra_power: Number = 0
    peak_duration: Number = 0
    uses: tuple[tuple[str, Number], ...] = ()
    family: str | None = None
    others: tuple[Any, ...] = ()  # of this class, which mypy cannot follow in a NamedTuple

    @property
    def ways(self) -> tuple["DraftOperation", ...]:
        return (self, *self.others)


class DraftSetup(NamedTuple):
    machine: int | None
    from_family: str | None
    to_family: str
    duration: Number


class DraftDowntime(NamedTuple):
    machine: int
    start: Time
    end: Time


class Role(NamedTuple):
    """What a number is, and which way it can be rounded without allowing a schedule that is not feasible."""

    name: str
    is_time: bool
    rounds_up: bool


class InputWarning(NamedTuple):
    """Shown once the file is read, or under --strict raised as an error."""

    cause: str
    line: int | None = None


@dataclass(kw_only=True)
class DraftLimit:
    """One with dates or energies is a `series` until the draft is settled."""

    steps: list[tuple[Number, Number]] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)  # "time" and "power", where headings name them
    warnings: list[InputWarning] = field(default_factory=list)
    series: Series | None = None

    @property
    def decimals(self) -> int:
        return _most_decimals(value for _, value in self.steps)

    def add(self, start: Number, limit: Number, line: int | None = None) -> None:
        if not self.steps and start != 0:
            raise InputError(
                f"the limit begins at time {start}: add a step that says what it is at 0", line=line
            )
        if self.steps and start <= self.steps[-1][0]:
            raise InputError(
                f"the limit's times are out of order: {start} comes after {self.steps[-1][0]}. "
                "Each step must start later than the one before",
                line=line,
            )
        self.steps.append((start, limit))
        maxima.require_count(len(self.steps), "steps of the limit", line)


@dataclass(kw_only=True)
class DraftResource:
    name: str
    limit: DraftLimit = field(default_factory=DraftLimit)
    machines: tuple[int, ...] | None = None
    decimals: int = 0  # at least


@dataclass(kw_only=True)
class Draft:
    jobs: list[list[DraftOperation]]
    machines: int
    limit: DraftLimit = field(default_factory=DraftLimit)
    resources: list[DraftResource] = field(default_factory=list)
    setups: list[DraftSetup] = field(default_factory=list)
    releases: list[Time] | None = None
    deadlines: list[Time | None] | None = None
    downtime: list[DraftDowntime] = field(default_factory=list)
    name: str | None = None
    job_names: tuple[str, ...] | None = None
    machine_names: tuple[str, ...] | None = None
    time_decimals: int = 0  # at least
    time_divisor: int = 1
    power_decimals: int = 0
    clock: Clock | None = None
    offsets: list[tuple[Number, Number]] = field(default_factory=list)
    series_ends: list[tuple[str, Number]] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    warnings: list[InputWarning] = field(default_factory=list)

    def instance(self, name: str) -> Instance:
        """Scales times, powers and each resource by the least power of ten that makes its values whole."""
        ways = self._ways()
        times = set(self._times(ways))
        time = max(self.time_decimals, _most_decimals(times))
        parts = lcm(self.time_divisor, *map(divisor, times))
        if time > maxima.MOST_DECIMALS:
            raise InputError(
                "the times need too many decimals to stay exact: give the durations in a smaller unit"
            )
        power = max(self.power_decimals, _most_decimals(self._powers(ways)))
        places = self._resource_decimals(ways)

        def ticks(value: Time) -> int:
            assert not isinstance(value, datetime | timedelta)
            return to_ticks(value, time, parts)

        def scaled(way: DraftOperation) -> dict[str, Any]:
            return {
                "machine": way.machine,
                "duration": ticks(way.duration),
                "power": to_ticks(way.power, power),
                "extra_power": to_ticks(way.extra_power, power),
                "peak_duration": ticks(way.peak_duration),
                "uses": way.uses and tuple((used, to_ticks(n, places[used])) for used, n in way.uses),
            }

        def operation(each: DraftOperation) -> Operation:
            if not each.others:
                return Operation(family=each.family, **scaled(each))
            alternatives = tuple(Alternative(**scaled(way)) for way in each.ways)
            return Operation(family=each.family, alternatives=alternatives)

        def steps(limit: DraftLimit, places: int) -> tuple[LimitStep, ...]:
            return tuple(LimitStep(start=ticks(t), limit=to_ticks(n, places)) for t, n in limit.steps)

        return Instance(
            name=name,
            jobs=tuple(tuple(map(operation, job)) for job in self.jobs),
            machines=self.machines,
            limits=steps(self.limit, power),
            job_names=self.job_names,
            machine_names=self.machine_names,
            time_decimals=time,
            time_divisor=parts,
            units=Units(time=self.units.get("time"), power=self.units.get("power")),
            clock=self.clock,
            offsets=tuple((ticks(start), to_ticks(offset, power)) for start, offset in self.offsets),
            series_ends=tuple((series, ticks(end)) for series, end in self.series_ends),
            power_decimals=power,
            resources=tuple(
                Resource(
                    name=each.name,
                    limits=steps(each.limit, power if each.machines else places[each.name]),
                    machines=each.machines,
                    decimals=0 if each.machines else places[each.name],
                )
                for each in self.resources
            ),
            setups=tuple(
                Setup(machine=machine, from_family=before, to_family=after, duration=ticks(gap))
                for machine, before, after, gap in self.setups
            ),
            releases=tuple(ticks(each) for each in self.releases or ()) or None,
            deadlines=tuple(None if t is None else ticks(t) for t in self.deadlines or ()) or None,
            downtime=tuple(
                Downtime(machine=machine, start=ticks(start), end=ticks(end))
                for machine, start, end in self.downtime
            ),
        )

    def families(self) -> list[str]:
        """Those of the operations, as they first appear."""
        return list(dict.fromkeys(each.family for job in self.jobs for each in job if each.family))

    def names(self) -> Iterator[str]:
        yield from (*(self.job_names or ()), *(self.machine_names or ()), *self.families())
        yield from (each.name for each in self.resources)

    def moments(self) -> Iterator[Time]:
        """Releases, deadlines, and the ends of downtime."""
        yield from (date for date in (*(self.releases or ()), *(self.deadlines or ())) if date is not None)
        yield from (time for each in self.downtime for time in (each.start, each.end))

    def numbers(self) -> set[Number]:
        ways = self._ways()
        amounts = [value for each in self.resources for _, value in each.limit.steps]
        return {*self._times(ways), *self._powers(ways), *amounts, *(n for way in ways for _, n in way.uses)}

    def least_power_decimals(self) -> int:
        """Those of all that counts against a limit, which can be rounded down to them with no effect."""
        drawn = (
            n for way in self._ways() for n in (way.power, way.extra_power, *(use for _, use in way.uses))
        )
        return max(self.power_decimals, _most_decimals(drawn))

    def change_numbers(self, change: Callable[[Number, Role], Number]) -> None:
        def length(value: Number, name: str = "duration") -> Number:
            return change(value, Role(name, True, True))

        def moment(value: Time, name: str, *, up: bool) -> Time:
            return value if isinstance(value, datetime | timedelta) else change(value, Role(name, True, up))

        def way(each: DraftOperation) -> DraftOperation:
            return each._replace(
                duration=length(each.duration),
                peak_duration=min(length(each.peak_duration), length(each.duration)),
                power=change(each.power, Role("power", False, True)),
                extra_power=change(each.extra_power, Role("power", False, True)),
                uses=tuple((name, change(used, Role("use", False, True))) for name, used in each.uses),
                others=tuple(map(way, each.others)),
            )

        self.jobs = [list(map(way, job)) for job in self.jobs]
        for limit in (self.limit, *(each.limit for each in self.resources)):
            steps: list[tuple[Number, Number]] = []
            for start, value in limit.steps:
                start = change(start, Role("start of a step", True, bool(steps) and value > steps[-1][1]))
                value = change(value, Role("limit", False, False))
                while steps and steps[-1][0] >= start:
                    value = min(value, steps.pop()[1])
                steps.append((start, value))
            limit.steps = steps
        self.setups = [each._replace(duration=length(each.duration, "setup")) for each in self.setups]
        self.releases = [moment(each, "release", up=True) for each in self.releases or ()] or None
        self.deadlines = [
            each and moment(each, "deadline", up=False) for each in self.deadlines or ()
        ] or None
        self.downtime = [
            DraftDowntime(
                machine, moment(start, "start of downtime", up=False), moment(end, "end of downtime", up=True)
            )
            for machine, start, end in self.downtime
        ]

    def _ways(self) -> list[DraftOperation]:
        return [way for job in self.jobs for each in job for way in each.ways]

    def _times(self, ways: list[DraftOperation]) -> Iterator[Number]:
        yield from (time for way in ways for time in (way.duration, way.peak_duration))
        for limit in (self.limit, *(each.limit for each in self.resources)):
            yield from (start for start, _ in limit.steps)
        yield from (each.duration for each in self.setups)
        yield from (start for start, _ in self.offsets)
        yield from (time for time in self.moments() if not isinstance(time, datetime | timedelta))

    def _powers(self, ways: list[DraftOperation]) -> Iterator[Number]:
        yield from (power for way in ways for power in (way.power, way.extra_power))
        for limit in (self.limit, *(each.limit for each in self.resources if each.machines)):
            yield from (value for _, value in limit.steps)

    def _resource_decimals(self, ways: list[DraftOperation]) -> dict[str, int]:
        places = {
            each.name: max(each.decimals, _most_decimals(value for _, value in each.limit.steps))
            for each in self.resources
        }
        for name, used in {use for way in ways for use in way.uses}:
            places[name] = max(places[name], decimals(used))
        return places


def _most_decimals(numbers: Iterable[Number]) -> int:
    return max(map(decimals, set(numbers)), default=0)
