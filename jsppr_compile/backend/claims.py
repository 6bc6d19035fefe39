"""What a solver can say. Nothing here has been verified."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Found:
    """A start for each operation, job after job, in the shop's units. The objective is in ticks.

    `choices` has the index of each operation's alternative, and is None if no operation has any.
    """

    starts: list[int]
    objective: int | None = None
    choices: list[int] | None = None


@dataclass(frozen=True)
class Optimal:
    """The last solution is optimal."""

    objective: int | None = None


@dataclass(frozen=True)
class Unsatisfiable:
    """No schedule ends by the horizon."""


@dataclass(frozen=True)
class Bound:
    """No schedule is shorter than this many ticks."""

    value: int


@dataclass(frozen=True)
class Remark:
    """Why the output gives less than a user would expect, such as a solution that is cut off."""

    text: str


Claim = Found | Optimal | Unsatisfiable | Bound | Remark
