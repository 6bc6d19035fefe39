"""A job shop under a time-varying power limit, with the further rules of real shops."""

from collections import defaultdict
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Literal, get_args

from jsppr_compile.errors import InputError
from jsppr_compile.problem.clock import SECONDS, Clock, Units
from jsppr_compile.problem.parts import (
    Downtime,
    LimitStep,
    Operation,
    Resource,
    Setup,
    require_count,
    require_counts,
    require_steps,
)

Rule = Literal["alternatives", "resources", "setups", "releases", "deadlines", "downtime"]
RULES: tuple[Rule, ...] = get_args(Rule)

# Fields that decide no schedule. Any other, also one that is added later, makes a different problem.
_LABELS = (
    "name", "machines", "job_names", "machine_names", "time_decimals", "time_divisor", "power_decimals",
    "units", "clock", "offsets", "series_ends",
)  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class Instance:
    """Jobs are chains of operations. Without `limits` and further rules this is a classic job shop.

    `releases` and `deadlines` have an entry for each job, and a deadline of None is no deadline.

    Every time and power is a whole number of ticks. A tick is `10 ** -time_decimals` of the user's unit of
    time, or `10 ** -power_decimals` of their unit of power; `user_time` and `user_power` convert back.
    Where decimals cannot hold the times, as with thirds of an hour, `time_divisor` divides the tick further.

    `limits` already take in any generation and base load. `offsets` keeps the first less the second, as
    (start, power) steps, and `series_ends` the name of each series and the time at which its data end.
    """

    name: str = "instance"
    jobs: tuple[tuple[Operation, ...], ...]
    machines: int
    limits: tuple[LimitStep, ...] = ()
    job_names: tuple[str, ...] | None = None
    machine_names: tuple[str, ...] | None = None
    time_decimals: int = 0
    power_decimals: int = 0
    resources: tuple[Resource, ...] = ()
    setups: tuple[Setup, ...] = ()
    releases: tuple[int, ...] | None = None
    deadlines: tuple[int | None, ...] | None = None
    downtime: tuple[Downtime, ...] = ()
    time_divisor: int = 1
    units: Units = field(default=Units(), compare=False)
    clock: Clock | None = None
    offsets: tuple[tuple[int, int], ...] = field(default=(), compare=False, repr=False)
    series_ends: tuple[tuple[str, int], ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        # Callers may pass lists; an instance must not change under a solver.
        object.__setattr__(self, "jobs", tuple(map(tuple, self.jobs)))
        for name in ("limits", "resources", "setups", "downtime"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        require_counts(self, "machines", "time_decimals", "time_divisor", "power_decimals")
        if not self.time_divisor:
            raise InputError("time_divisor must be at least 1")
        if self.clock and not self.units.time:
            raise InputError("an instance with a clock needs a unit of time")
        if not self.jobs or not all(self.jobs):
            raise InputError("an instance needs at least one job, and each job at least one operation")
        require_steps(self.limits, "the power limit")
        self._check_machines()
        self._check_names()
        self._check_dates()
        self._check_uses()
        self._check_setups()

    @property
    def operation_count(self) -> int:
        return sum(map(len, self.jobs))

    @cached_property
    def rules(self) -> tuple[Rule, ...]:
        """Those that it uses beyond job order, machines and the power limit."""
        choice = any(operation.alternatives for job in self.jobs for operation in job)
        return tuple(rule for rule in RULES if (choice if rule == "alternatives" else getattr(self, rule)))

    @cached_property
    def safe_horizon(self) -> int:
        """If any schedule exists, one ends by this time."""
        changes = [
            later.start
            for steps in (self.limits, *(resource.limits for resource in self.resources))
            for earlier, later in pairwise(steps)
            if later.limit != earlier.limit
        ]
        changes += [*(self.releases or ()), *(stretch.end for stretch in self.downtime)]
        work = sum(
            max(way.duration for way in each.alternatives) if each.alternatives else each.duration
            for job in self.jobs
            for each in job
        )
        return max(changes, default=0) + work + self._longest_setups()

    def setup(self, machine: int, from_family: str | None, to_family: str | None) -> int:
        """The gap between two neighbours of these families on a machine."""
        return 0 if from_family is None else self._listed_setup(machine, from_family, to_family)

    def first_setup(self, machine: int, family: str | None) -> int:
        """The earliest start of a machine's first operation."""
        return self._listed_setup(machine, None, family)

    def release(self, job: int) -> int:
        return self.releases[job] if self.releases else 0

    def deadline(self, job: int) -> int | None:
        return self.deadlines[job] if self.deadlines else None

    def is_same_problem(self, other: "Instance") -> bool:
        """Whether the two have the same schedules in ticks because they differ in names at most."""
        compared = [each.name for each in fields(self) if each.name not in _LABELS]
        return all(getattr(self, name) == getattr(other, name) for name in compared)

    def job_name(self, job: int) -> str:
        return self.job_names[job] if self.job_names else str(job)

    def machine_name(self, machine: int) -> str:
        return self.machine_names[machine] if self.machine_names else str(machine)

    @property
    def time_scale(self) -> int:
        """The ticks in one unit of time."""
        return int(10**self.time_decimals) * self.time_divisor

    @property
    def needs_units(self) -> bool:
        """Whether it has dates, series or fractions of a unit. Only then do files record its units."""
        return bool(self.clock or self.series_ends or self.time_divisor > 1)

    def seconds(self, ticks: int) -> Fraction:
        if self.units.time is None:
            raise InputError("the instance has no unit of time")
        return Fraction(ticks, self.time_scale) * SECONDS[self.units.time]

    def user_time(self, ticks: int) -> int | float:
        return _in_user_units(ticks, self.time_scale)

    def user_power(self, ticks: int) -> int | float:
        return _in_user_units(ticks, 10**self.power_decimals)

    def user_amount(self, resource: str, ticks: int) -> int | float:
        found = next(each for each in self.resources if each.name == resource)
        return _in_user_units(ticks, 10 ** (self.power_decimals if found.machines else found.decimals))

    @cached_property
    def _setup_table(self) -> dict[tuple[int | None, str | None, str | None], int]:
        return {(each.machine, each.from_family, each.to_family): each.duration for each in self.setups}

    def _listed_setup(self, machine: int, from_family: str | None, to_family: str | None) -> int:
        table = self._setup_table
        return table.get((machine, from_family, to_family), table.get((None, from_family, to_family), 0))

    def _longest_setups(self) -> int:
        """For each operation the longest setup that could come before it, added up."""
        if not self.setups:
            return 0
        sources: defaultdict[str | None, set[str | None]] = defaultdict(set)
        for each in self.setups:
            sources[each.to_family].add(each.from_family)
        places = [[(way.machine, each.family) for way in each.ways] for job in self.jobs for each in job]
        longest = {
            (machine, family): max(
                (self._listed_setup(machine, a, family) for a in sources[family]), default=0
            )
            for machine, family in set().union(*places)
        }
        return sum(max(map(longest.__getitem__, ways)) for ways in places)

    def _check_machines(self) -> None:
        named = {way.machine for job in self.jobs for each in job for way in each.ways}
        named.update(machine for each in self.resources for machine in each.machines or ())
        named.update(each.machine for each in self.downtime)
        named.update(each.machine for each in self.setups if each.machine is not None)
        for machine in (max(named), min(named)):
            if not 0 <= machine < self.machines:
                raise InputError(
                    f"machine {machine} does not exist: there are {self.machines}, counted from 0"
                )

    def _check_names(self) -> None:
        for key, count in (("job_names", len(self.jobs)), ("machine_names", self.machines)):
            if (names := getattr(self, key)) is not None:
                object.__setattr__(self, key, tuple(names))
                if not len(names) == len(set(names)) == count:
                    raise InputError(f"{key} must hold {count} different names")

    def _check_dates(self) -> None:
        """Dates that say nothing become None, so that equal problems are equal instances."""
        for key, idle in (("releases", 0), ("deadlines", None)):
            if getattr(self, key) is None:
                continue
            dates = tuple(getattr(self, key))
            if len(dates) != len(self.jobs):
                raise InputError(f"{key} must have an entry for each of the {len(self.jobs)} jobs")
            for date in dates:
                if date is not idle:
                    require_count(date, f"each of the {key}")
            object.__setattr__(self, key, dates if any(date != idle for date in dates) else None)

    def _check_uses(self) -> None:
        resources = {each.name: each for each in self.resources}
        if len(resources) < len(self.resources):
            raise InputError("two resources have the same name")
        used = {name for job in self.jobs for each in job for way in each.ways for name, _ in way.uses}
        for name in sorted(used):
            if name not in resources:
                raise InputError(f"an operation uses {name!r}, but there is no such resource")
            if resources[name].machines:
                raise InputError(f"an operation uses {name!r}, which limits the power of machines instead")

    def _check_setups(self) -> None:
        for each in self.setups:
            if self._setup_table[each.machine, each.from_family, each.to_family] != each.duration:
                source = "the start" if each.from_family is None else repr(each.from_family)
                raise InputError(f"the setup from {source} to {each.to_family!r} has two different durations")


def _in_user_units(ticks: int, unit: int) -> int | float:
    # Up to 15 digits, the float nearest to a decimal prints as exactly that decimal.
    return ticks // unit if ticks % unit == 0 else ticks / unit
