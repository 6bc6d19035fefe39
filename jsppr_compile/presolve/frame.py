"""What an encoder starts from: a shop, a horizon, and the start times that remain within it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, get_args

from jsppr_compile.errors import InputError
from jsppr_compile.presolve.ranges import Ranges, merged
from jsppr_compile.presolve.shop import Shop, Solution

Analysis = Literal["full", "plain", "paper"]


def require_analysis(name: str) -> None:
    if name not in get_args(Analysis):
        raise InputError(f"unknown analysis {name!r}; choose from {', '.join(get_args(Analysis))}")


@dataclass(frozen=True, kw_only=True)
class Frame:
    """In the shop's units. A schedule that ends by `horizon` starts each mode that it uses in its domain.

    The domains alone keep releases, deadlines, downtime, and the setups of first operations where the
    triangle inequality holds, so an encoding must hold each chosen mode to its domain.

    `lower_bound` holds for every schedule. If `refuted`, none ends by the horizon and the domains are void.
    `incumbent` is a verified heuristic schedule; it may end after a horizon that the user chose.
    """

    shop: Shop
    horizon: int
    lower_bound: int
    mode_domains: list[Ranges]
    incumbent: Solution | None = None
    refuted: bool = False
    analysis: Analysis = "full"
    shaved: bool = False

    @cached_property
    def modes(self) -> list[list[int]]:
        """For each operation, the modes that have a start left."""
        return [[m for m in modes if self.mode_domains[m]] for modes in self.shop.modes]

    @cached_property
    def machines(self) -> list[list[int]]:
        """As the shop's, without the modes that have no start left."""
        queues = ([m for m in queue if self.mode_domains[m]] for queue in self.shop.machines)
        return [queue for queue in queues if queue]

    @cached_property
    def domains(self) -> list[Ranges]:
        """For each operation, its starts in any mode."""
        if not self.shop.flexible:
            return self.mode_domains
        return [merged(each for m in modes for each in self.mode_domains[m]) for modes in self.modes]

    @cached_property
    def earliest(self) -> list[int]:
        return [domain[0][0] for domain in self.domains]

    @cached_property
    def latest(self) -> list[int]:
        return [domain[-1][1] for domain in self.domains]

    @cached_property
    def least_makespan(self) -> int:
        """The lower bound, or what the domains show if that is more."""
        ends = (
            min(self.mode_domains[m][0][0] + self.shop.duration[m] for m in self.modes[job[-1]])
            for job in self.shop.jobs
        )
        return max(self.lower_bound, *ends)

    @cached_property
    def greatest_makespan(self) -> int:
        last = (m for job in self.shop.jobs for m in self.modes[job[-1]])
        return max(self.least_makespan, *(self.mode_domains[m][-1][1] + self.shop.duration[m] for m in last))

    def at(self, horizon: int, domains: list[Ranges] | None) -> "Frame":
        """With another horizon and its domains, which are None if no schedule ends by it."""
        void = [[(0, 0)] if m == modes.start else [] for modes in self.shop.modes for m in modes]
        return replace(self, horizon=horizon, mode_domains=domains or void, refuted=domains is None)
