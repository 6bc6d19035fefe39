"""A minimal set of jobs that cannot all fit under the power limit, though each fits alone."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

from jsppr_compile.explain.shrinking import shrink
from jsppr_compile.explain.subproblems import Subproblems, false_denial
from jsppr_compile.explain.words import (
    MOST_LISTED,
    demand_json,
    demand_text,
    job_names,
    listing,
    operation_name,
)
from jsppr_compile.presolve.domains import mode_domains
from jsppr_compile.presolve.lowering import lower_as_given
from jsppr_compile.presolve.shop import POWER, Shop
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.result import Result
from jsppr_compile.problem.violation import Place
from jsppr_compile.problem.wording import moment_text, power_text


class Window(NamedTuple):
    """With its job alone in the shop, the operation can start no sooner and no later than this."""

    place: Place
    earliest: int
    latest: int


@dataclass(frozen=True, kw_only=True)
class Conflict:
    """`jobs` have no schedule together.

    Without any one of them that is not `undecided`, the others have one. `windows` holds their operations
    that draw more than the last limit, and `steps` the limit, as (start, limit), from the first of those on.
    """

    instance: Instance
    jobs: tuple[int, ...]
    undecided: tuple[int, ...]
    windows: tuple[Window, ...]
    steps: tuple[tuple[int, int], ...]

    @property
    def minimal(self) -> bool:
        return not self.undecided

    def describe(self) -> str:
        when, power = partial(moment_text, self.instance), partial(power_text, self.instance)
        claim = "The set is minimal: without any one of them, the others fit."
        if self.undecided:
            names = (
                "any one of them"
                if self.undecided == self.jobs
                else job_names(self.instance, self.undecided, "or")
            )
            claim = f"The set may not be minimal: it is not known whether the others fit without {names}."
        *before, (last_change, last_limit) = self.steps
        limits = ", ".join(f"{power(limit)} from {when(start)}" for start, limit in before[:MOST_LISTED])
        together = "both" if len(self.jobs) == 2 else "all"
        lines = [
            f"No schedule exists: {job_names(self.instance, self.jobs, 'and')} cannot {together} fit.",
            claim,
            f"From {when(last_change)} on the limit is {power(last_limit)}, too low for:",
            *listing([self._sentence(window) for window in self._sample()], len(self.windows)),
            f"Until then the limit is {limits}{', ...' if len(before) > MOST_LISTED else '.'}",
        ]
        return "\n".join(lines)

    def to_json(self) -> dict[str, Any]:
        instance, when = self.instance, self.instance.user_time
        return {
            "kind": "jobs",
            "jobs": list(self.jobs),
            "minimal": self.minimal,
            "undecided": list(self.undecided),
            "operations": [
                demand_json(self._shop, place)
                | {"earliest_start": when(earliest), "latest_start": when(latest)}
                for place, earliest, latest in self.windows
            ],
            "limits": [
                {"start": when(start), "limit": instance.user_power(limit)} for start, limit in self.steps
            ],
        }

    @cached_property
    def _shop(self) -> Shop:
        return lower_as_given(self.instance)

    def _sample(self) -> list[Window]:
        """As many as are listed, with each job's first before any job's second."""
        seen: Counter[int] = Counter()
        turns = []
        for window in self.windows:
            seen[window.place[0]] += 1
            turns.append((seen[window.place[0]], window))
        return sorted(window for _, window in sorted(turns)[:MOST_LISTED])

    def _sentence(self, window: Window) -> str:
        earliest, latest = (moment_text(self.instance, each) for each in (window.earliest, window.latest))
        start = f"at {earliest}" if earliest == latest else f"between {earliest} and {latest}"
        name, demand = operation_name(self.instance, window.place), demand_text(self._shop, window.place)
        return f"{name}: {demand}, and must start {start}"


def find_conflict(result: Result, subproblems: Subproblems) -> Conflict:
    """For an infeasible shop without further rules, in which each job fits alone."""
    instance = result.instance
    shop = lower_as_given(instance)
    limit = shop.capacity[POWER]
    # Whatever fits under the last limit can wait until all else is done, and then run one by one.
    # So only the operations above that limit matter, with those before them in their jobs.
    urgent = [[o - job.start for o in job if shop.draw(o, POWER) > limit.values[-1]] for job in shop.jobs]
    suspects = [job for job, operations in enumerate(urgent) if operations]
    if len(suspects) < 2:
        raise false_denial(result, "the jobs fit one after another")

    def only(jobs: Sequence[int]) -> Instance:
        return replace(
            instance, jobs=tuple(instance.jobs[job][: urgent[job][-1] + 1] for job in jobs), job_names=None
        )

    # Dropping the lightest jobs first tends to leave the smallest set.
    suspects.sort(key=lambda job: sum(shop.energy(o, POWER) for o in shop.jobs[job][: urgent[job][-1] + 1]))

    def fit(jobs: list[int], at_a_glance: bool) -> bool | None:
        return len(jobs) < 2 or subproblems.has_schedule(only(jobs), at_a_glance=at_a_glance)

    jobs, undecided = suspects, set(suspects)
    for at_a_glance in (True, False):
        jobs, doubtful = shrink(
            jobs, partial(fit, at_a_glance=at_a_glance), lambda: subproblems.remaining > 0
        )
        undecided &= set(doubtful)
    # Unless a smaller set was refuted here, all still rests on the solver's word.
    if jobs == suspects and result.evidence == "solver" and fit(jobs, at_a_glance=False):
        raise false_denial(result, "one was found while looking for the reason")
    jobs.sort()

    part = lower_as_given(only(jobs))
    domains = mode_domains(part, 2 * part.safe_horizon)
    assert domains, "each job fits alone"
    windows = [
        Window((job, index), domains[operations[index]][0][0], domains[operations[index]][-1][1])
        for job, operations in zip(jobs, part.jobs, strict=True)
        for index in urgent[job]
    ]
    first = limit.index(min(window.earliest for window in windows))
    return Conflict(
        instance=instance,
        jobs=tuple(jobs),
        undecided=tuple(sorted(undecided)) if len(jobs) > 2 else (),  # of two, each fits alone
        windows=tuple(windows),
        steps=tuple(limit)[first:],
    )
