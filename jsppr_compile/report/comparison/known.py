"""What others know of an instance's optimum, and how a batch's findings stand to it."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

Optima = Mapping[str, float | tuple[float, float]]


class Bounds(NamedTuple):
    """The optimum lies from `lower` to `upper`. An infeasible instance has both at infinity."""

    lower: float = 0
    upper: float = math.inf

    @classmethod
    def of(cls, known: float | tuple[float, float]) -> "Bounds":
        return cls(*known) if isinstance(known, tuple | list) else cls(known, known)

    def against_bound(self, bound: float) -> str | None:
        """What they hold against the claim that no schedule ends before `bound`."""
        return self._listed(self.upper, "an upper") if bound > self.upper else None

    def against_makespan(self, makespan: float | None) -> str | None:
        return self._listed(self.lower, "a lower") if makespan is not None and makespan < self.lower else None

    def improvements(self, makespan: float | None, bound: float) -> Iterator[str]:
        if makespan is not None and self.lower <= makespan < self.upper < math.inf:
            yield f"the verified makespan {makespan} is below the listed upper bound, {self.upper}"
        if 0 < self.lower < bound <= self.upper:
            claim = "infeasibility" if bound == math.inf else f"the bound {bound}"
            yield f"a solver claims {claim}, above the listed lower bound, {self.lower}. No proof was checked"

    def _listed(self, value: float, side: str) -> str:
        if value == math.inf:
            return "the file of optima lists the instance as infeasible"
        return f"the file of optima gives {'' if self.lower == self.upper else f'{side} bound of '}{value}"
