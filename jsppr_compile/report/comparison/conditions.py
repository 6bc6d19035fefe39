"""The limits and machines that runs had, and what their differences mean for a comparison."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Any, NamedTuple

from jsppr_compile.compiler.size import size_text
from jsppr_compile.report.comparison.outcome import Outcome, grouped

_MOST_LISTED = 4
_TIMES_DIFFER = ", so their times do not compare"


class Condition(NamedTuple):
    """`show` words a value, and `absent` the lack of one."""

    plural: str
    show: Callable[[Any], str] = str
    absent: str = "not recorded"
    consequence: str = ""

    def listed(self, values: Sequence[object]) -> str:
        return abridged([self.absent if each is None else self.show(each) for each in values])


# By the field of `Outcome`.
CONDITIONS = {
    "time_limit": Condition(
        "time limits", "{:g} s".format, consequence=", so their PAR-2 scores do not compare"
    ),
    "threads": Condition("numbers of threads"),
    "memory_limit": Condition("memory limits", size_text, absent="none"),
    "processor": Condition("processors", consequence=_TIMES_DIFFER),
    "host": Condition("hosts"),
    "release": Condition("releases of jsppr-compile"),
}


@dataclass(frozen=True, kw_only=True)
class Folder:
    """`conditions` has the values that its runs had, by field, and `versions` those of each solver."""

    folder: str
    runs: int
    conditions: dict[str, list[Any]]
    versions: dict[str, list[str]]

    @classmethod
    def of(cls, name: str, outcomes: Sequence[Outcome]) -> "Folder":
        by_label = grouped((each for each in outcomes if each.solver_version), lambda each: each.label)
        return cls(
            folder=name,
            runs=len(outcomes),
            conditions={field: _values(outcomes, field) for field in CONDITIONS},
            versions={label: _values(runs, "solver_version") for label, runs in by_label.items()},
        )

    def in_words(self) -> dict[str, object]:
        words = {field: CONDITIONS[field].listed(values) or None for field, values in self.conditions.items()}
        versions = "; ".join(f"{label} {abridged(each)}" for label, each in self.versions.items())
        return {"folder": self.folder, "runs": self.runs, **words, "versions": versions or None}


def differing(folders: Sequence[Folder]) -> list[str]:
    """The conditions that are not the same in all folders that have a run."""
    started = [folder.conditions for folder in folders if folder.runs]
    return [field for field in CONDITIONS if any(each[field] != started[0][field] for each in started)]


def condition_notes(folders: Sequence[Folder], outcomes: Sequence[Outcome]) -> Iterator[str]:
    between = differing(folders)
    for field, condition in CONDITIONS.items():
        values = _values(outcomes, field)
        if field in between:
            listed = "; ".join(
                f"{each.folder}: {condition.listed(each.conditions[field])}" for each in folders if each.runs
            )
            if field == "processor" and len(list(filter(None, values))) < 2:
                yield f"Not all runs recorded their processor ({listed}), so their times may not compare."
            else:
                yield f"The folders have different {condition.plural} ({listed}){condition.consequence}."
        # One batch on a cluster has many hosts, and its processors tell whether they are alike.
        elif field != "host" and len(values := values if field == "memory_limit" else _known(values)) > 1:
            listed = condition.listed(values)
            yield f"The runs have different {condition.plural} ({listed}){condition.consequence}."


def repeat_notes(outcomes: Sequence[Outcome]) -> Iterator[str]:
    """A run that two folders have is a measure of how far their times compare."""
    scored = {(each.instance, each.label, each.seed): each for each in outcomes if not each.repeated}
    for folder, repeats in grouped((each for each in outcomes if each.repeated), lambda o: o.folder).items():
        pairs = [(each, scored.get((each.instance, each.label, each.seed))) for each in repeats]
        ratios = [
            again.seconds / first.seconds
            for again, first in pairs
            if first and first.solved and again.solved and first.seconds
        ]
        pace = f" Where both solved, they took {median(ratios):.2f} times as long (median)." if ratios else ""
        yield (
            f"{len(repeats)} runs of {folder} repeat those of another folder, and are checked but not scored."
            f"{pace} --by-folder scores them apart."
        )


def abridged(words: Sequence[str]) -> str:
    more = len(words) - _MOST_LISTED
    return ", ".join(words[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")


def _values(outcomes: Sequence[Outcome], field: str) -> list[Any]:
    values = {getattr(each, field) for each in outcomes}
    return [*sorted(values - {None}), *values & {None}]


def _known(values: list[Any]) -> list[Any]:
    return [each for each in values if each is not None]
