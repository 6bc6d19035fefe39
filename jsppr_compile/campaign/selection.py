"""Chooses instances by how long a batch took to solve them."""

import math
from collections import defaultdict
from dataclasses import dataclass
from statistics import median_low
from typing import Any

from jsppr_compile.errors import InputError

RunResult = dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class TimeRange:
    """`solver` must take at most `most` seconds, and `baseline` at least `least`.

    Without a baseline both apply to `solver`, and without that to the fastest solver on each instance.
    """

    least: float = 0
    most: float = math.inf
    solver: str | None = None
    baseline: str | None = None

    def __post_init__(self) -> None:
        if not (self.least >= 0 and self.most >= 0) or (self.least > self.most and not self.baseline):
            raise InputError(f"no time lies between {self.least:g} and {self.most:g} seconds")

    def require_solvers_in(self, runs: list[RunResult]) -> None:
        for name in (self.solver, self.baseline):
            if name and not any(name in (run["solver"], run["label"]) for run in runs):
                known = ", ".join(sorted({run["label"] for run in runs}))
                raise InputError(f"the batch has no finished run of {name}; it has {known or 'none at all'}")

    def objection(self, runs: list[RunResult]) -> str | None:
        """Why an instance with these runs is out of range. A run that timed out took at least its time."""
        slow, fast = _times(runs, self.baseline or self.solver), _times(runs, self.solver)
        if not slow or not fast:
            return "the batch has no finished run for it"
        if (at_least := min(low for low, _ in slow)) < self.least:
            return f"it is only known to take {at_least:.3g} s"
        if (at_most := min(high for _, high in fast)) > self.most:
            return "it was not solved" if math.isinf(at_most) else f"it takes {at_most:.3g} s"
        return None


def usable(run: RunResult) -> bool:
    """A crash, a wrong answer or a run at one horizon says nothing about how hard an instance is."""
    return bool(run["complete"]) and not run["wrong"] and run["ending"] != "failed" and "horizon" not in run


def _times(runs: list[RunResult], name: str | None) -> list[tuple[float, float]]:
    """For each configuration, bounds on its median time over the seeds."""
    configurations: defaultdict[tuple[str, float], list[RunResult]] = defaultdict(list)
    for run in runs:
        if name in (None, run["solver"], run["label"]):
            configurations[run["label"], run["time_limit"]].append(run)
    # Of one solver's time limits the longest tells the most.
    longest = {label: configurations[label, limit] for label, limit in sorted(configurations)}
    return [
        (
            median_low(run["seconds"] for run in group),
            median_low(run["seconds"] if _solved(run) else math.inf for run in group),
        )
        for group in longest.values()
    ]


def _solved(run: RunResult) -> bool:
    return run["status"] in ("optimal", "infeasible") and not run.get("fallback")
