"""What an encoder starts from: a shop, a horizon, and the start times that remain within it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from jsppr_compile.presolve.domains import Domain
from jsppr_compile.presolve.shop import Shop

Analysis = Literal["full", "plain", "paper"]


@dataclass(frozen=True, kw_only=True)
class Frame:
    """In the shop's units. Every schedule that ends by `horizon` starts each operation within its domain.

    `lower_bound` holds for every schedule. If `refuted`, none ends by the horizon and the domains are void.
    `incumbent` is a verified heuristic schedule; it may end after a horizon that the user chose.
    """

    shop: Shop
    horizon: int
    lower_bound: int
    domains: list[Domain]
    incumbent: list[int] | None = None
    refuted: bool = False
    analysis: Analysis = "full"
    shaved: bool = False

    @cached_property
    def earliest(self) -> list[int]:
        return [domain[0][0] for domain in self.domains]

    @cached_property
    def latest(self) -> list[int]:
        return [domain[-1][1] for domain in self.domains]
