"""Holds the runs of a batch against each other: contradictions first, then scores."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any, TypeVar

VIRTUAL_BEST = "virtual best"

_Key = TypeVar("_Key", bound=Hashable)


@dataclass(kw_only=True, slots=True)
class Outcome:
    """One run's result without its schedule, in the user's units. `wrong` says why it is false."""

    instance: str
    label: str
    seed: int
    status: str
    makespan: float | None
    lower_bound: float | None
    seconds: float
    time_limit: float
    ending: str
    complete: bool
    wrong: str | None
    evidence: str | None
    message: str | None
    threads: int | None
    cpu_seconds: float | None
    peak_memory: int | None
    solver_version: str | None
    host: str | None
    log: str | None
    run: str

    @classmethod
    def of(cls, result: Mapping[str, Any]) -> "Outcome":
        values: dict[str, Any] = {name: result.get(name) for name in cls.__dataclass_fields__}
        return cls(**values)

    @property
    def solved(self) -> bool:
        return self.status in ("optimal", "infeasible") and not self.wrong

    @property
    def failed(self) -> bool:
        return self.ending == "failed" and not self.wrong

    @property
    def par2(self) -> float:
        return self.seconds if self.solved else 2 * self.time_limit

    @property
    def gap(self) -> float | None:
        if self.makespan is None or self.wrong:
            return None
        return _percent(self.makespan - (self.lower_bound or 0), self.makespan)


@dataclass(frozen=True, kw_only=True)
class Contradiction:
    instance: str
    solver: str
    seed: int
    run: str
    message: str

    def describe(self) -> str:
        return f"{self.instance}, {self.solver}, seed {self.seed}: {self.message}"


@dataclass(frozen=True, kw_only=True)
class Standing:
    """What all runs together establish about an instance."""

    instance: str
    status: str
    makespan: float | None
    lower_bound: float | None
    gap: float | None
    fastest: str | None
    seconds: float | None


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


def compare(
    name: str,
    planned: Sequence[tuple[str, str, int]],
    results: Iterable[Mapping[str, Any]],
    *,
    optima: Mapping[str, float] | None = None,
    notes: Sequence[str] = (),
) -> Comparison:
    """`planned` is every run's instance, label and seed; `results` have verified schedules. An optimum of
    infinity means that the instance is infeasible."""
    outcomes = [Outcome.of(result) for result in results]
    known = optima or {}
    by_instance = grouped(outcomes, lambda outcome: outcome.instance)
    instances = list(dict.fromkeys(instance for instance, _, _ in planned))
    contradictions = [each for at in instances for each in _contradictions(by_instance[at], known.get(at))]
    standings = [_standing(instance, by_instance[instance]) for instance in instances]
    shortest = {
        each.instance: min(each.makespan, known.get(each.instance, math.inf))
        for each in standings
        if each.makespan is not None
    }

    if optima is not None and (unlisted := [instance for instance in instances if instance not in optima]):
        notes = [*notes, f"The file of optima lacks {len(unlisted)} of the instances, such as {unlisted[0]}."]

    counts = Counter(label for _, label, _ in planned)
    by_label = grouped(outcomes, lambda outcome: outcome.label)
    scores = [_score(label, count, by_label[label], shortest) for label, count in counts.items()]
    cases = grouped((each for each in outcomes if not each.wrong), lambda each: (each.instance, each.seed))
    best = [min(rivals, key=_merit) for rivals in cases.values()]
    case_count = len({(instance, seed) for instance, _, seed in planned})
    return Comparison(
        name=name,
        contradictions=contradictions,
        notes=[*notes, *_caveats(len(planned), outcomes, by_label)],
        scores=sorted(scores, key=_rank),
        virtual_best=_score(VIRTUAL_BEST, case_count, best, shortest),
        standings=standings,
        outcomes=outcomes,
        best=best,
    )


def grouped(outcomes: Iterable[Outcome], key: Callable[[Outcome], _Key]) -> dict[_Key, list[Outcome]]:
    """A key that no outcome has gives an empty list."""
    groups: dict[_Key, list[Outcome]] = defaultdict(list)
    for outcome in outcomes:
        groups[key(outcome)].append(outcome)
    return groups


def _contradictions(outcomes: list[Outcome], optimum: float | None) -> Iterable[Contradiction]:
    """Marks as wrong each claim that a verified schedule refutes. The file of optima may itself be at fault,
    so a run that only disagrees with it keeps its credit."""
    schedules = [(each.makespan, each.label) for each in outcomes if each.makespan is not None]
    shortest, finder = min(schedules, default=(math.inf, ""))
    for outcome in outcomes:
        bound = math.inf if outcome.status == "infeasible" else outcome.lower_bound or 0
        claim = "claims that no schedule " + ("exists" if bound == math.inf else f"ends before {bound}")
        if bound > shortest and not outcome.wrong:
            outcome.wrong = f"{claim}, but {finder} has a verified one with makespan {shortest}"
        message = outcome.wrong
        if optimum is not None and not message:
            listed = "lists the instance as infeasible" if optimum == math.inf else f"gives {optimum}"
            if bound > optimum:
                message = f"{claim}, but the file of optima {listed}"
            elif outcome.makespan is not None and outcome.makespan < optimum:
                message = f"has a verified makespan of {outcome.makespan}, but the file of optima {listed}"
        if message:
            yield Contradiction(
                instance=outcome.instance,
                solver=outcome.label,
                seed=outcome.seed,
                run=outcome.run,
                message=message,
            )


def _standing(instance: str, outcomes: list[Outcome]) -> Standing:
    makespan = min((each.makespan for each in outcomes if each.makespan is not None), default=None)
    sound = [each for each in outcomes if not each.wrong]
    bound = max((each.lower_bound for each in sound if each.lower_bound is not None), default=None)
    fastest = min((each for each in sound if each.solved), key=lambda each: each.seconds, default=None)
    if makespan is not None:
        status = "optimal" if bound == makespan else "feasible"
    else:
        status = "infeasible" if fastest else "unknown"
    return Standing(
        instance=instance,
        status=status,
        makespan=makespan,
        lower_bound=None if status == "infeasible" else bound,
        gap=None if makespan is None else _percent(makespan - (bound or 0), makespan),
        fastest=fastest.label if fastest else None,
        seconds=fastest.seconds if fastest else None,
    )


def _score(solver: str, planned: int, outcomes: list[Outcome], shortest: Mapping[str, float]) -> Score:
    complete = [each for each in outcomes if each.complete]
    excesses = (
        _percent(each.makespan - shortest[each.instance], shortest[each.instance])
        for each in outcomes
        if each.makespan is not None and not each.wrong
    )
    return Score(
        solver=solver,
        planned=planned,
        complete=len(complete),
        solved=sum(each.solved for each in outcomes),
        feasible=sum(each.status == "feasible" and not each.wrong for each in outcomes),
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


def _caveats(planned: int, outcomes: list[Outcome], by_label: Mapping[str, list[Outcome]]) -> Iterable[str]:
    if (complete := sum(each.complete for each in outcomes)) < planned:
        yield f"Unfinished: {complete} of {planned} runs are complete, and PAR-2 covers only those."
    if len(time_limits := sorted({each.time_limit for each in outcomes})) > 1:
        listed = ", ".join(f"{limit:g} s" for limit in time_limits)
        yield f"The runs have different time limits ({listed}), so their PAR-2 scores do not compare."
    if len(threads := sorted({each.threads or 1 for each in outcomes})) > 1:
        yield f"The runs have different numbers of threads ({', '.join(map(str, threads))})."
    for label, runs in by_label.items():
        if len(versions := sorted({each.solver_version for each in runs if each.solver_version})) > 1:
            yield f"{label} ran in several versions: {'; '.join(versions)}."
        if failed := [each for each in runs if each.failed]:
            reason = (
                (failed[0].message or "no message").splitlines()[0].removeprefix(f"{failed[0].instance}: ")
            )
            yield f"{label} failed in {len(failed)} of its runs, first on {failed[0].instance}: {reason}"


def _percent(part: float, whole: float) -> float:
    return round(100 * part / whole, 3) if whole else 0.0


def _mean(values: Iterable[float]) -> float | None:
    listed = list(values)
    return round(fmean(listed), 3) if listed else None
