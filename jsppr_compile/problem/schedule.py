"""A start time, and a choice of alternative, for every operation."""

from dataclasses import dataclass

from jsppr_compile.errors import InputError
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.parts import Alternative


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """`starts[job][operation]`, in ticks. `ends` holds what a file claimed, for `verify` to check.

    `choices` has the index of each operation's alternative. It may be None if no operation has a choice.
    """

    starts: tuple[tuple[int, ...], ...]
    ends: tuple[tuple[int, ...], ...] | None = None
    choices: tuple[tuple[int, ...], ...] | None = None

    def __post_init__(self) -> None:
        for field in ("starts", "ends", "choices"):
            if (rows := getattr(self, field)) is not None:
                object.__setattr__(self, field, tuple(map(tuple, rows)))

    def ways(self, instance: Instance) -> tuple[tuple[Alternative, ...], ...]:
        """How each operation runs: its machine, duration, power and uses."""
        if self.choices is None:
            if "alternatives" in instance.rules:
                raise InputError('some operations have alternatives, so the schedule needs its "choices"')
            return instance.jobs
        return tuple(
            tuple(operation.ways[choice] for operation, choice in zip(job, choices, strict=True))
            for job, choices in zip(instance.jobs, self.choices, strict=True)
        )

    def makespan(self, instance: Instance) -> int:
        return max(
            start + way.duration
            for ways, starts in zip(self.ways(instance), self.starts, strict=True)
            for way, start in zip(ways, starts, strict=True)
        )
