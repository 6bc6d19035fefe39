"""Several batch folders as one: what is the same gets one name, and what differs gets two."""

import os
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from jsppr_compile.campaign.folder import BatchFolder
from jsppr_compile.campaign.plan import Run
from jsppr_compile.campaign.results import latest_result, verified_results
from jsppr_compile.report.comparison.conditions import abridged
from jsppr_compile.report.comparison.known import Optima

Slot = tuple[str, str, int]  # an instance, a configuration and a seed, as the report names them

# What makes two configurations of one name different, by the field of `Configuration`.
_SETTINGS = {
    "time_limit": "time limit", "threads": "threads", "memory_limit": "memory limit",
    "max_size": "size limit", "definition": "entry", "artifact": "files",
}  # fmt: skip


class _Glance(NamedTuple):
    """Enough of a result to tell which of several counts. Equal ones are copies of one file."""

    complete: bool
    sound: bool
    version: str | None
    mark: tuple[object, ...]


@dataclass
class Part:
    """One folder. `instances` and `labels` take its own names to those of the report."""

    folder: BatchFolder
    name: str
    runs: Sequence[Run]
    instances: dict[str, str] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    glances: dict[str, _Glance] = field(default_factory=dict)

    def slot(self, run: Run) -> Slot:
        return self.instances[run.instance.name], self.labels[run.configuration.label], run.seed


def folder_names(paths: Sequence[Path]) -> list[str]:
    """As little of each path's end as tells it from the others."""

    def name(path: Path) -> str:
        ends = (path.parts[-length:] for length in range(1, len(path.parts) + 1))
        others = [each.parts for each in paths if each != path]
        return os.path.join(*next(end for end in ends if all(each[-len(end) :] != end for each in others)))

    return list(map(name, paths))


class Merger:
    """With `by_folder`, no configuration is pooled over folders."""

    def __init__(self, parts: Sequence[Part], *, by_folder: bool = False) -> None:
        self.parts = parts
        self.notes: list[str] = []
        if len(parts) > 1:
            for part in parts:
                part.glances = dict(_glances(part))
        self._name_instances()
        self._name_configurations(by_folder)
        self._rivals: dict[Slot, list[tuple[Part, Run]]] = defaultdict(list)
        for part in parts:
            for run in part.runs:
                self._rivals[part.slot(run)].append((part, run))

    @property
    def planned(self) -> list[Slot]:
        return list(self._rivals)

    def results(self) -> Iterator[dict[str, Any]]:
        """Under the report's names. Of the runs in one slot, all but one are marked as `repeated`."""
        for part in self.parts:
            runs = {run.id: run for run in part.runs if not self._is_copy(part, run)}
            for result in verified_results(part.folder, runs.values()):
                instance, label, _ = slot = part.slot(runs[result["run"]])
                repeated = self._scored(slot) is not part
                yield result | {
                    "instance": instance,
                    "label": label,
                    "folder": part.name,
                    "repeated": repeated,
                }

    def renamed(self, optima: Optima) -> Optima:
        """An instance may be listed under any of its names, unless another has that name too."""
        meanings = defaultdict(set)
        for part in self.parts:
            for own, name in part.instances.items():
                meanings[own].add(name)
        listed = {own: sorted(merged) for own, merged in meanings.items() if own in optima}
        for own, merged in listed.items():
            if len(merged) > 1 and not any(each in optima for each in merged):
                self.notes.append(
                    f"The file of optima lists {own}, which may be {' or '.join(merged)}, so it is used for "
                    "neither. List it under one of these names."
                )
        return {merged[0]: optima[own] for own, merged in listed.items() if len(merged) == 1} | dict(optima)

    def _scored(self, slot: Slot) -> Part:
        """The first that ran to its end. Taking the quickest would favour the solver with more repeats."""

        def merit(rival: tuple[Part, Run]) -> tuple[bool, ...]:
            glance = rival[0].glances.get(rival[1].id)
            return (glance.complete, glance.sound) if glance else ()

        return max(self._rivals[slot], key=merit)[0]

    def _is_copy(self, part: Part, run: Run) -> bool:
        glance = part.glances.get(run.id)
        alike = (each for each, its in self._rivals[part.slot(run)] if each.glances.get(its.id) == glance)
        return glance is not None and next(alike) is not part

    def _name_instances(self) -> None:
        """Content decides. Only within one folder do two names for one content stay two instances."""
        by_content: dict[object, list[tuple[str, str]]] = defaultdict(list)  # each first name, and its folder
        firsts: list[dict[str, tuple[str, str]]] = []
        for part in self.parts:
            contents = {run.instance.name: run.instance.content for run in part.runs}
            first_of: dict[str, tuple[str, str]] = {}
            taken = set()
            for name, content in contents.items():
                earlier = by_content[content]
                namesakes = (each for each in earlier if each[0] == name)
                others = (each for each in earlier if contents.get(each[0]) != content and each not in taken)
                if (first := next(chain(namesakes, others), None)) is None:
                    earlier.append(first := (name, part.name))
                first_of[name] = first
                taken.add(first)
            firsts.append(first_of)
        uses = Counter(name for each in by_content.values() for name, _ in each)
        aliases = []
        for part, first_of in zip(self.parts, firsts, strict=True):
            for own, (name, folder) in first_of.items():
                part.instances[own] = name if uses[name] == 1 else f"{name}@{folder}"
                aliases += [f"{own} of {part.name} is {part.instances[own]}"] * (own != name)
        if aliases:
            self.notes.append(f"Instances with the same content count as one: {abridged(aliases)}.")
        if shared := [name for name, count in uses.items() if count > 1]:
            self.notes.append(
                f"Different instances have the same name, so each is shown as NAME@DIR: {abridged(shared)}."
            )

    def _name_configurations(self, by_folder: bool) -> None:
        settings: dict[str, list[tuple[Part, dict[str, set[str]]]]] = defaultdict(list)
        for part in self.parts:
            for label, own in _settings(part).items():
                settings[label].append((part, own))
        for label, each in settings.items():
            pools: list[tuple[list[Part], dict[str, set[str]]]] = []
            causes: dict[str, None] = {}
            for part, own in each:
                for members, common in [] if by_folder else pools:
                    # A folder that has no result yet has no version, and so contradicts none.
                    if not (apart := [key for key in own if common.get(key, own[key]) != own[key]]):
                        members.append(part)
                        common |= own
                        break
                    causes |= dict.fromkeys(apart)
                else:
                    pools.append(([part], own))
            names = [f"{label}@{'+'.join(part.name for part in members)}" for members, _ in pools]
            for name, (members, _) in zip(names, pools, strict=True):
                for part in members:
                    part.labels[label] = name if len(pools) > 1 or by_folder else label
            if causes:
                self.notes.append(
                    f"{label} differs between the folders in its {' and '.join(causes)}, so it is scored "
                    f"apart as {' and '.join(names)}."
                )


def _settings(part: Part) -> dict[str, dict[str, set[str]]]:
    """For each label, the values of each setting."""
    settings: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for configuration in {run.configuration.key: run.configuration for run in part.runs}.values():
        for name, words in _SETTINGS.items():
            settings[configuration.label][words].add(repr(getattr(configuration, name)))
    for run in part.runs:
        if (glance := part.glances.get(run.id)) and glance.version:
            settings[run.configuration.label]["version"].add(glance.version)
    return settings


def _glances(part: Part) -> list[tuple[str, _Glance]]:
    with warnings.catch_warnings(action="ignore"):  # a damaged result is reported when it is read in full
        results = ((run, latest_result(part.folder, run)) for run in part.runs)
        return [
            (
                run.id,
                _Glance(
                    complete=result["complete"],
                    sound=result["ending"] != "failed" or bool(result["wrong"]),
                    version=result.get("solver_version"),
                    mark=tuple(map(result.get, ("date", "host", "seconds", "makespan", "lower_bound"))),
                ),
            )
            for run, result in results
            if result
        ]
