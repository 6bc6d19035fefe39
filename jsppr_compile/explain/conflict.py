"""A minimal set of jobs that cannot all fit, though each fits alone."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from jsppr_compile.errors import WrongAnswerError
from jsppr_compile.explain.subproblems import Subproblems
from jsppr_compile.explain.words import (
    MOST_LISTED,
    demand_json,
    demand_text,
    job_name,
    listing,
    operation_name,
)
from jsppr_compile.presolve.domains import mode_domains
from jsppr_compile.presolve.lowering import lower_as_given
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.result import Result
from jsppr_compile.problem.violation import Place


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
        when, power = self.instance.user_time, self.instance.user_power
        claim = "The set is minimal: without any one of them, the others fit."
        if self.undecided:
            names = "any one of them" if self.undecided == self.jobs else self._names(self.undecided, "or")
            claim = f"The set may not be minimal: it is not known whether the others fit without {names}."
        *before, (last_change, last_limit) = self.steps
        limits = ", ".join(f"{power(limit)} from {when(start)}" for start, limit in before[:MOST_LISTED])
        together = "both" if len(self.jobs) == 2 else "all"
        lines = [
            f"No schedule exists: {self._names(self.jobs, 'and')} cannot {together} fit.",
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
                demand_json(instance, place)
                | {"earliest_start": when(earliest), "latest_start": when(latest)}
                for place, earliest, latest in self.windows
            ],
            "limits": [
                {"start": when(start), "limit": instance.user_power(limit)} for start, limit in self.steps
            ],
        }

    def _sample(self) -> list[Window]:
        """As many as are listed, with each job's first before any job's second."""
        seen: Counter[int] = Counter()
        turns = []
        for window in self.windows:
            seen[window.place[0]] += 1
            turns.append((seen[window.place[0]], window))
        return sorted(window for _, window in sorted(turns)[:MOST_LISTED])

    def _sentence(self, window: Window) -> str:
        earliest, latest = self.instance.user_time(window.earliest), self.instance.user_time(window.latest)
        start = f"at {earliest}" if earliest == latest else f"between {earliest} and {latest}"
        name, demand = operation_name(self.instance, window.place), demand_text(self.instance, window.place)
        return f"{name}: {demand}, and must start {start}"

    def _names(self, jobs: Sequence[int], conjunction: str) -> str:
        names = [job_name(self.instance, job) for job in jobs[: 3 * MOST_LISTED]]
        if len(jobs) > len(names):
            names.append(f"{len(jobs) - len(names)} more")
        return f"jobs {', '.join(names[:-1])} {conjunction} {names[-1]}" if names[1:] else f"job {names[0]}"


def find_conflict(result: Result, subproblems: Subproblems) -> Conflict:
    """For an infeasible result in which each job fits alone."""
    instance = result.instance
    shop = lower_as_given(instance)
    # Whatever fits under the last limit can wait until all else is done, and then run one by one.
    # So only the operations above that limit matter, with those before them in their jobs.
    urgent = [[o - job.start for o in job if shop.peak_power[o] > shop.steps[-1][1]] for job in shop.jobs]
    suspects = [job for job, operations in enumerate(urgent) if operations]
    denial = f"wrong answer from {result.solver}: it claims that no schedule exists"
    if len(suspects) < 2:
        raise WrongAnswerError(f"{denial}, but the jobs fit one after another")

    def only(jobs: Sequence[int]) -> Instance:
        return replace(
            instance, jobs=tuple(instance.jobs[job][: urgent[job][-1] + 1] for job in jobs), job_names=None
        )

    # Dropping the lightest jobs first tends to leave the smallest set.
    suspects.sort(key=lambda job: sum(shop.energy(o, 0) for o in shop.jobs[job][: urgent[job][-1] + 1]))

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
        raise WrongAnswerError(f"{denial}, but one was found while looking for the reason")
    jobs.sort()

    part = lower_as_given(only(jobs))
    domains = mode_domains(part, 2 * part.safe_horizon)
    assert domains, "each job fits alone"
    windows = [
        Window((job, index), domains[operations[index]][0][0], domains[operations[index]][-1][1])
        for job, operations in zip(jobs, part.jobs, strict=True)
        for index in urgent[job]
    ]
    first = max(start for start, _ in shop.steps if start <= min(window.earliest for window in windows))
    return Conflict(
        instance=instance,
        jobs=tuple(jobs),
        undecided=tuple(sorted(undecided)),
        windows=tuple(windows),
        steps=tuple(step for step in shop.steps if step[0] >= first),
    )


def shrink(
    jobs: list[int], fit: Callable[[list[int]], bool | None], in_time: Callable[[], bool]
) -> tuple[list[int], list[int]]:
    """From jobs that do not fit, drops halves, then quarters and so on, while the rest still do not.

    `fit` gives None when it cannot tell. Returns the jobs left, and those of them not shown to be needed.
    """
    needed: set[int] = set()
    size = len(jobs)
    while doubtful := [job for job in jobs if job not in needed]:
        size = max(1, min(size, len(doubtful)) // 2)
        before = (len(jobs), len(needed))
        for first in range(0, len(doubtful), size):
            dropped = set(doubtful[first : first + size])
            if len(jobs) > 2 and not in_time():  # of two jobs, each is known to fit alone
                break
            rest = [job for job in jobs if job not in dropped]
            fits = fit(rest)
            if fits is False:
                jobs = rest
            elif fits and len(dropped) == 1:
                needed |= dropped  # and stays needed in any smaller set
        if size == 1 and before == (len(jobs), len(needed)):
            break
    return jobs, [job for job in jobs if job not in needed]
