"""One run, as a comparison sees it."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

_Key = TypeVar("_Key", bound=Hashable)


@dataclass(kw_only=True, slots=True)
class Outcome:
    """One run's result without its schedule, in the user's units. `wrong` says why it is false.

    A run is `repeated` if another folder has the same one, which is scored in its place.
    `answer` is that of a run on one benchmark file, which asks less than the optimum.
    """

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
    folder: str | None = None
    repeated: bool | None = None
    memory_limit: int | None = None
    processor: str | None = None
    release: str | None = None
    answer: str | None = None

    @classmethod
    def of(cls, result: Mapping[str, Any]) -> "Outcome":
        values: dict[str, Any] = {name: result.get(name) for name in cls.__dataclass_fields__}
        return cls(**values)

    @property
    def solved(self) -> bool:
        return (self.status in ("optimal", "infeasible") or bool(self.answer)) and not self.wrong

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
        return percent(self.makespan - (self.lower_bound or 0), self.makespan)


def grouped(outcomes: Iterable[Outcome], key: Callable[[Outcome], _Key]) -> dict[_Key, list[Outcome]]:
    """A key that no outcome has gives an empty list."""
    groups: dict[_Key, list[Outcome]] = defaultdict(list)
    for outcome in outcomes:
        groups[key(outcome)].append(outcome)
    return groups


def percent(part: float, whole: float) -> float:
    return round(100 * part / whole, 3) if whole else 0.0
