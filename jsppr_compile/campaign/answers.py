"""What the results of several runs establish about one instance."""

from collections.abc import Iterable

from jsppr_compile.backend.referee import Referee
from jsppr_compile.campaign.results import stored_schedule, stored_ticks
from jsppr_compile.campaign.selection import RunResult
from jsppr_compile.emit.manifest import Manifest
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.result import Result


def established(instance: Instance, runs: Iterable[RunResult]) -> Referee:
    """Raises `WrongAnswerError` if they contradict each other."""
    referee = _referee(instance)
    for run in runs:
        if run["starts"] is not None:
            referee.offer(stored_schedule(instance, run))
        if run["status"] == "infeasible":
            referee.raise_bound(instance.safe_horizon + 1, run["evidence"])
        elif run["lower_bound"] is not None:
            referee.raise_bound(stored_ticks(instance, run["lower_bound"]), run["evidence"] or "solver")
    return referee


def add_result(referee: Referee, found: Result) -> None:
    if found.schedule:
        referee.offer(found.schedule)
    bound = referee.instance.safe_horizon + 1 if found.status == "infeasible" else found.lower_bound or 0
    referee.raise_bound(bound, found.evidence or "solver")


def with_heuristic(known: Result, manifest: Manifest) -> Result:
    """A file's horizon may come from a schedule that is shorter than any that a brief search found."""
    referee = _referee(known.instance)
    add_result(referee, known)
    if manifest.heuristic:
        referee.offer(manifest.heuristic)
    return referee.result(seconds=0)


def _referee(instance: Instance) -> Referee:
    return Referee(instance, f"a solver of {instance.name}")
