"""The lowered form that every search and encoder reads: resources, modes and rectangles, in flat lists."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeVar

from jsppr_compile.presolve.setups import FIRST, SetupTable, Shortcut, find_shortcut
from jsppr_compile.presolve.steps import Need, Steps
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.schedule import Schedule

Number = TypeVar("Number", int, float)

POWER = 0  # the power limit's number among the resources; the instance's own resources follow it


class Use(NamedTuple):
    """A rectangle that begins when its operation starts. Its length and its height are positive.

    The uses of one resource by one mode are stacked, longest first: a peak is a second, shorter one.
    `level` is the top of this one, so for `length` the mode takes at least that much of the resource.
    """

    resource: int
    length: int
    height: int
    level: int


class Solution(NamedTuple):
    """For each operation, its start and its mode."""

    start: list[int]
    mode: list[int]


@dataclass(frozen=True, kw_only=True)
class Shop:
    """Operations `o` are numbered job after job, and modes `m` operation after operation.

    One unit of time here is `time_unit` ticks of the instance, and one of resource `r` is `units[r]`.
    """

    instance: Instance
    jobs: list[range]

    # For each operation. Only a job's first has a release, and only its last a deadline.
    modes: list[range]
    release: list[int]
    deadline: list[int | None]

    # For each mode. One of duration 0 has no uses, and nothing about its machine concerns it.
    machine: list[int]
    duration: list[int]
    family: list[int]
    uses: list[tuple[Use, ...]]

    # For each resource.
    capacity: list[Steps]
    units: list[int]

    # For each machine that has any. `uptime` is 0 during downtime, and else 1.
    setups: dict[int, SetupTable]
    uptime: dict[int, Steps]

    time_unit: int = 1

    @property
    def size(self) -> int:
        return len(self.modes)

    @property
    def flexible(self) -> bool:
        """Otherwise mode `o` is the only one of operation `o`."""
        return len(self.duration) > self.size

    @cached_property
    def job(self) -> list[int]:
        """Of each operation."""
        return [number for number, job in enumerate(self.jobs) for _ in job]

    @cached_property
    def operation(self) -> list[int]:
        """Of each mode."""
        return [o for o, modes in enumerate(self.modes) for _ in modes]

    @cached_property
    def shortest(self) -> list[int]:
        """The least duration of each operation."""
        return self.least(self.duration)

    @cached_property
    def tail(self) -> list[int]:
        """The least work that follows each operation in its job."""
        tail = [0] * self.size
        for job in self.jobs:
            for o in reversed(job[:-1]):
                tail[o] = tail[o + 1] + self.shortest[o + 1]
        return tail

    @cached_property
    def machines(self) -> list[list[int]]:
        """For each machine in use, the modes that take time on it."""
        queues: dict[int, list[int]] = {}
        for m, machine in enumerate(self.machine):
            if self.duration[m]:
                queues.setdefault(machine, []).append(m)
        return [queues[machine] for machine in sorted(queues)]

    @cached_property
    def resources(self) -> list[int]:
        """Those that some mode uses."""
        return sorted({use.resource for uses in self.uses for use in uses})

    @cached_property
    def largest_amount(self) -> int:
        """Of all draws and capacities."""
        levels = [use.level for uses in self.uses for use in uses]
        return max(levels + [max(each.values) for each in self.capacity])

    @cached_property
    def longest_setup(self) -> int:
        return max((gap for table in self.setups.values() for gap in table.values()), default=0)

    @cached_property
    def safe_horizon(self) -> int:
        return self.instance.safe_horizon // self.time_unit

    @cached_property
    def shortcut(self) -> Shortcut | None:
        """Where the setups break the triangle inequality. Without one, they hold between all pairs."""
        tables = ((queue, self.setups.get(self.machine[queue[0]])) for queue in self.machines)
        found = (
            find_shortcut(table, queue, self.operation, self.family, self.duration)
            for queue, table in tables
            if table
        )
        return next(filter(None, found), None)

    def setup(self, m: int, n: int) -> int:
        """The gap from the end of mode `m` to the start of `n`, if that is next on their machine."""
        table = self.setups.get(self.machine[m])
        return table.get((self.family[m], self.family[n]), 0) if table else 0

    def first_setup(self, m: int) -> int:
        """The earliest start of mode `m`, if it is the first on its machine."""
        table = self.setups.get(self.machine[m])
        return table.get((FIRST, self.family[m]), 0) if table and self.duration[m] else 0

    def uses_of(self, m: int, resource: int) -> list[Use]:
        return [use for use in self.uses[m] if use.resource == resource]

    def draw(self, m: int, resource: int, age: int = 0) -> int:
        """What mode `m` takes of a resource so long after its start. It is never more than at age 0."""
        return sum(use.height for use in self.uses[m] if use.resource == resource and 0 <= age < use.length)

    def energy(self, m: int, resource: int) -> int:
        return sum(use.height * use.length for use in self.uses[m] if use.resource == resource)

    def most(self, resource: int) -> int:
        """All that the machines can take of a resource at once."""
        return sum(max(self.draw(m, resource) for m in queue) for queue in self.machines)

    def needs(self, m: int, *, resources: bool = True) -> list[Need]:
        """What can keep mode `m` from starting with the shop to itself: downtime, and low capacities."""
        needs = [
            (self.capacity[resource], length, level)
            for resource, length, _, level in (self.uses[m] if resources else ())
            if level > self.capacity[resource].lowest
        ]
        if self.duration[m] and self.machine[m] in self.uptime:
            needs.append((self.uptime[self.machine[m]], self.duration[m], 1))
        return needs

    def least(self, values: Sequence[Number]) -> list[Number]:
        """For each operation, the least of the values of its modes."""
        if not self.flexible:
            return list(values)
        return [min(values[modes.start : modes.stop]) for modes in self.modes]

    def makespan(self, solution: Solution) -> int:
        return max(solution.start[job[-1]] + self.duration[solution.mode[job[-1]]] for job in self.jobs)

    def choices(self, solution: Solution) -> list[int]:
        """For each operation, the index of its mode among its own."""
        return [m - modes.start for m, modes in zip(solution.mode, self.modes, strict=True)]

    def schedule(self, solution: Solution) -> Schedule:
        def by_job(values: list[int]) -> tuple[tuple[int, ...], ...]:
            return tuple(tuple(values[job.start : job.stop]) for job in self.jobs)

        starts = by_job([start * self.time_unit for start in solution.start])
        return Schedule(starts=starts, choices=by_job(self.choices(solution)) if self.flexible else None)

    def solution(self, schedule: Schedule) -> Solution:
        """Rounding starts down keeps a schedule feasible: every time that delays one is a whole unit."""
        choices: Iterable[int] = (each for job in schedule.choices or [[0] * self.size] for each in job)
        return Solution(
            [start // self.time_unit for job in schedule.starts for start in job],
            [modes[choice] for modes, choice in zip(self.modes, choices, strict=True)],
        )
