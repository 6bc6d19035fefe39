"""Holds the runs of a batch against each other: contradictions first, then scores."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from jsppr_compile.report.comparison.conditions import Folder, condition_notes, repeat_notes
from jsppr_compile.report.comparison.known import Bounds, Optima
from jsppr_compile.report.comparison.outcome import Outcome, grouped, percent

VIRTUAL_BEST = "virtual best"


@dataclass(frozen=True, kw_only=True)
class Contradiction:
    instance: str
    solver: str
    seed: int
    run: str
    message: str
    folder: str | None = None  # if there are several

    def describe(self) -> str:
        place = f", in {self.folder}" if self.folder else ""
        return f"{self.instance}, {self.solver}, seed {self.seed}{place}: {self.message}"


@dataclass(frozen=True, kw_only=True)
class Standing:
    """What all runs together establish about an instance. The known bounds have no part in its status."""

    instance: str
    status: str
    makespan: float | None
    lower_bound: float | None
    gap: float | None
    fastest: str | None
    seconds: float | None
    known_lower: float | None = None
    known_upper: float | None = None


@dataclass(frozen=True, kw_only=True)
class Score:
    """`par2` is a mean over complete runs. `gap` (to the run's own bound) and `above_best` (to the best
    makespan known) are means in percent over the runs that have a schedule."""

    solver: str
    planned: int
    complete: int
    solved: int
    feasible: int
    failed: int
    wrong: int
    par2: float | None
    gap: float | None
    above_best: float | None


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """`scores` are ranked. `best` holds the virtual best solver's outcome for each instance and seed."""

    name: str
    contradictions: list[Contradiction]
    notes: list[str]
    scores: list[Score]
    virtual_best: Score
    standings: list[Standing]
    outcomes: list[Outcome]
    best: list[Outcome]
    folders: list[Folder]

    @property
    def scored(self) -> list[Outcome]:
        return [each for each in self.outcomes if not each.repeated]


def compare(
    folders: Sequence[str],
    planned: Sequence[tuple[str, str, int]],
    results: Iterable[Mapping[str, Any]],
    *,
    optima: Optima | None = None,
    notes: Sequence[str] = (),
) -> Comparison:
    """`planned` is every scored run's instance, label and seed; `results` have verified schedules."""
    outcomes = [Outcome.of(result) for result in results]
    by_instance = grouped(outcomes, lambda outcome: outcome.instance)
    instances = list(dict.fromkeys(instance for instance, _, _ in planned))
    known = {each: Bounds.of((optima or {}).get(each, Bounds())) for each in instances}
    contradictions = [
        each for at in instances for each in _contradictions(by_instance[at], known[at], len(folders) > 1)
    ]
    standings = [_standing(instance, by_instance[instance], known[instance]) for instance in instances]
    shortest = {
        each.instance: min(each.makespan, known[each.instance].upper)
        for each in standings
        if each.makespan is not None
    }
    by_folder = grouped(outcomes, lambda outcome: outcome.folder)
    conditions = [Folder.of(folder, by_folder[folder]) for folder in folders]

    scored = [each for each in outcomes if not each.repeated]
    counts = Counter(label for _, label, _ in planned)
    by_label = grouped(scored, lambda outcome: outcome.label)
    scores = [_score(label, count, by_label[label], shortest) for label, count in counts.items()]
    cases = grouped((each for each in scored if not each.wrong), lambda each: (each.instance, each.seed))
    best = [min(rivals, key=_merit) for rivals in cases.values()]
    case_count = len({(instance, seed) for instance, _, seed in planned})
    return Comparison(
        name=" + ".join(folders),
        contradictions=contradictions,
        notes=[
            *notes,
            *(() if optima is None else _optima_notes(standings, optima)),
            *_coverage_notes(planned, scored),
            *condition_notes(conditions, outcomes),
            *repeat_notes(outcomes),
            *_solver_notes(by_label),
        ],
        scores=sorted(scores, key=_rank),
        virtual_best=_score(VIRTUAL_BEST, case_count, best, shortest),
        standings=standings,
        outcomes=outcomes,
        best=best,
        folders=conditions,
    )


def _contradictions(outcomes: list[Outcome], known: Bounds, merged: bool) -> Iterable[Contradiction]:
    """Marks as wrong each claim that a verified schedule refutes. The file of optima may itself be at fault,
    so a run that only disagrees with it keeps its credit."""
    shortest, finder = min(
        (
            (each.makespan, f"{each.label} in {each.folder}" if merged else each.label)
            for each in outcomes
            if each.makespan is not None
        ),
        default=(math.inf, ""),
    )
    for outcome in outcomes:
        bound = math.inf if outcome.status == "infeasible" else outcome.lower_bound or 0
        claim = "claims that no schedule " + ("exists" if bound == math.inf else f"ends before {bound}")
        if bound > shortest and not outcome.wrong:
            outcome.wrong = f"{claim}, but {finder} has a verified one with makespan {shortest}"
        if outcome.wrong:
            message = outcome.wrong
        elif listed := known.against_bound(bound):
            message = f"{claim}, but {listed}"
        elif listed := known.against_makespan(outcome.makespan):
            message = f"has a verified makespan of {outcome.makespan}, but {listed}"
        else:
            continue
        yield Contradiction(
            instance=outcome.instance,
            solver=outcome.label,
            seed=outcome.seed,
            run=outcome.run,
            message=message,
            folder=outcome.folder if merged else None,
        )


def _standing(instance: str, outcomes: list[Outcome], known: Bounds) -> Standing:
    makespan = min((each.makespan for each in outcomes if each.makespan is not None), default=None)
    sound = [each for each in outcomes if not each.wrong]
    bound = max((each.lower_bound for each in sound if each.lower_bound is not None), default=None)
    solved = (each for each in sound if each.solved)
    fastest = min(solved, key=lambda each: (bool(each.repeated), each.seconds), default=None)
    if makespan is not None:
        status = "optimal" if bound == makespan else "feasible"
    else:
        status = "infeasible" if any(each.status == "infeasible" for each in sound) else "unknown"
    return Standing(
        instance=instance,
        status=status,
        makespan=makespan,
        lower_bound=None if status == "infeasible" else bound,
        gap=None if makespan is None else percent(makespan - (bound or 0), makespan),
        fastest=fastest.label if fastest else None,
        seconds=fastest.seconds if fastest else None,
        known_lower=known.lower if 0 < known.lower < math.inf else None,
        known_upper=known.upper if known.upper < math.inf else None,
    )


def _score(solver: str, planned: int, outcomes: list[Outcome], shortest: Mapping[str, float]) -> Score:
    complete = [each for each in outcomes if each.complete]
    excesses = (
        percent(each.makespan - shortest[each.instance], shortest[each.instance])
        for each in outcomes
        if each.makespan is not None and not each.wrong
    )
    return Score(
        solver=solver,
        planned=planned,
        complete=len(complete),
        solved=sum(each.solved for each in outcomes),
        feasible=sum(each.status == "feasible" and not (each.wrong or each.solved) for each in outcomes),
        failed=sum(each.failed for each in outcomes),
        wrong=sum(bool(each.wrong) for each in outcomes),
        par2=_mean(each.par2 for each in complete),
        gap=_mean(each.gap for each in outcomes if each.gap is not None),
        above_best=_mean(excesses),
    )


def _merit(outcome: Outcome) -> tuple[float, ...]:
    makespan = math.inf if outcome.makespan is None else outcome.makespan
    if outcome.solved:
        return (0, outcome.seconds)
    return (1, not outcome.complete, makespan, outcome.gap or 0, outcome.failed)


def _rank(score: Score) -> tuple[float, ...]:
    return (-score.solved, *(math.inf if each is None else each for each in (score.par2, score.above_best)))


def _optima_notes(standings: list[Standing], optima: Optima) -> Iterable[str]:
    if unlisted := [each.instance for each in standings if each.instance not in optima]:
        yield f"The file of optima lacks {len(unlisted)} of the instances, such as {unlisted[0]}."
    listed = [(each, Bounds.of(optima[each.instance])) for each in standings if each.instance in optima]
    if unsettled := [each.instance for each, known in listed if known.lower < known.upper]:
        yield (
            f"The file of optima leaves {len(unsettled)} of the instances open, such as {unsettled[0]}. "
            "Reaching an upper bound does not solve one."
        )
    for each, known in listed:
        bound = math.inf if each.status == "infeasible" else each.lower_bound or 0
        yield from (f"{each.instance}: {news}." for news in known.improvements(each.makespan, bound))


def _coverage_notes(planned: Sequence[tuple[str, str, int]], scored: list[Outcome]) -> Iterable[str]:
    if (complete := sum(each.complete for each in scored)) < len(planned):
        yield f"Unfinished: {complete} of {len(planned)} runs are complete, and PAR-2 covers only those."
    cases = defaultdict(set)
    for instance, label, seed in planned:
        cases[label].add((instance, seed))
    every = set().union(*cases.values())
    if (common := len(every.intersection(*cases.values()))) < len(every):
        yield (
            f"The solvers have only {common} of {len(every)} pairs of an instance and a seed in common, "
            "so their scores cover different runs."
        )


def _solver_notes(by_label: Mapping[str, list[Outcome]]) -> Iterable[str]:
    for label, runs in by_label.items():
        if len(versions := sorted({each.solver_version for each in runs if each.solver_version})) > 1:
            yield f"{label} ran in several versions: {'; '.join(versions)}."
        if failed := [each for each in runs if each.failed]:
            reason = (
                (failed[0].message or "no message").splitlines()[0].removeprefix(f"{failed[0].instance}: ")
            )
            yield f"{label} failed in {len(failed)} of its runs, first on {failed[0].instance}: {reason}"


def _mean(values: Iterable[float]) -> float | None:
    listed = list(values)
    return round(fmean(listed), 3) if listed else None
