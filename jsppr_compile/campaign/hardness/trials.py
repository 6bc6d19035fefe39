"""A file that was timed, and the horizons at which a shop gives files of one kind."""

import math
from dataclasses import dataclass
from typing import Literal

from jsppr_compile.campaign.hardness.options import Aim
from jsppr_compile.problem.result import Result

Kind = Literal["unsatisfiable", "satisfiable", "optimisation"]
Verdict = Literal["in range", "too easy", "too hard", "too large", "failed"]

# How far from the optimum a horizon may lie, as a share of it.
_REACH: dict[Kind, float] = {"unsatisfiable": 0.3, "satisfiable": 0.5, "optimisation": 0.2}
# A run that was stopped is guessed to need so many times as long.
_BEYOND_THE_LIMIT = 2
_SHORTEST_SECONDS = 0.001


@dataclass(frozen=True, kw_only=True)
class Trial:
    """`shop` is a digest. `excess` is the logarithm of how many times too hard the file is."""

    shop: str
    size: int
    kind: Kind
    horizon: int
    verdict: Verdict
    excess: float = 0


def judged(aim: Aim, seconds: float, answered: bool, baseline: float | None) -> tuple[Verdict, float]:
    """The verdict and the excess. `baseline` is the time of another solver that must be slow."""
    seconds = max(seconds if answered else _BEYOND_THE_LIMIT * max(seconds, aim.high), _SHORTEST_SECONDS)
    slow = seconds if baseline is None else max(baseline, _SHORTEST_SECONDS)
    # From either end of the range to the time that is aimed at.
    inward = math.log(aim.high / aim.low) / 2 if baseline is None else 0.5
    if seconds > aim.high:
        return "too hard", math.log(seconds / aim.high) + inward
    if slow < aim.low:
        return "too easy", math.log(slow / aim.low) - inward
    return "in range", math.log(seconds / aim.low) - inward if baseline is None else 0


def horizons(known: Result, kind: Kind) -> range:
    """Those at which the answer is known, the hardest first.

    A decision is hardest next to the optimum. Minimising is harder the more room there is above it.
    """
    reach = _REACH[kind]
    if kind == "unsatisfiable":
        last = known.instance.safe_horizon if known.lower_bound is None else known.lower_bound - 1
        return range(last, max(0, math.floor(last * (1 - reach)) - 1), -1)
    if known.makespan is None:
        return range(0)
    roomy = range(known.makespan, math.ceil(known.makespan * (1 + reach)) + 1)
    return roomy if kind == "satisfiable" else roomy[::-1]
