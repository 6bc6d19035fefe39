"""What a batch is to do: instances x configurations x seeds, each named by all that decides its result."""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from typing import Any

_STORED_NAMES = {"configurations": "setups"}


def digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def file_key(name: str, content: object) -> str:
    """A file name that any file system takes: `name` is there for people, the digest tells files apart."""
    readable = re.sub(r"[^A-Za-z0-9_]+", "-", name).strip("-")[:40] or "x"
    return f"{readable}-{digest([name, content])[:12]}"


@dataclass(frozen=True, kw_only=True)
class PlannedInstance:
    """With a `horizon`, in ticks, its runs time a solver on the one benchmark file of that horizon."""

    key: str
    name: str
    digest: str
    source: str
    horizon: int | None = None

    @property
    def content(self) -> tuple[str, int | None]:
        return self.digest, self.horizon


@dataclass(frozen=True, kw_only=True)
class Configuration:
    """A solver with its options. `format` and `encoding` are None where they were left to the solver.

    `definition` is a digest of the solver's entry, and `artifact` holds the options of `compile_instance`
    if the solver reads a file that other runs can share.
    """

    key: str
    solver: str
    format: str | None
    encoding: str | None
    time_limit: float
    threads: int
    memory_limit: int | None
    max_size: int | None
    definition: str
    solvers_file: str | None
    artifact: dict[str, Any] | None

    @property
    def label(self) -> str:
        return "/".join(filter(None, (self.solver, self.format, self.encoding)))


@dataclass(frozen=True, slots=True)
class Run:
    instance: PlannedInstance
    configuration: Configuration
    seed: int

    @property
    def setup(self) -> Configuration:
        """The name that `configuration` has in release 0.1.0."""
        return self.configuration

    @property
    def id(self) -> str:
        return f"{self.instance.key}/{self.configuration.key}-seed{self.seed}"

    def describe(self) -> str:
        return f"{self.configuration.label} on {self.instance.name}, seed {self.seed}"


@dataclass(frozen=True, kw_only=True)
class Plan:
    """One command's work. `left_out` says why, for each file or solver that could not be planned."""

    instances: list[PlannedInstance]
    configurations: list[Configuration]
    seeds: list[int]
    left_out: dict[str, str]

    def runs(self) -> Iterator[Run]:
        # The seed changes slowest, so that an unfinished batch already compares the solvers.
        for seed in self.seeds:
            for instance in self.instances:
                for configuration in self.configurations:
                    yield Run(instance, configuration, seed)

    def find(self, run_id: str) -> Run | None:
        instance_key, _, rest = run_id.partition("/")
        configuration_key, _, seed = rest.rpartition("-seed")
        instance = next((each for each in self.instances if each.key == instance_key), None)
        configuration = next((each for each in self.configurations if each.key == configuration_key), None)
        return Run(instance, configuration, int(seed)) if instance and configuration else None

    @property
    def version(self) -> int:
        """The oldest that holds it, so that older releases read all that they can."""
        return 2 if any(each.horizon is not None for each in self.instances) else 1

    def to_json(self) -> dict[str, Any]:
        document = {_STORED_NAMES.get(name, name): value for name, value in asdict(self).items()}
        for instance in document["instances"]:
            if instance["horizon"] is None:
                del instance["horizon"]
        return document

    @classmethod
    def from_json(cls, document: dict[str, Any]) -> "Plan":
        return cls(
            instances=[PlannedInstance(**each) for each in document["instances"]],
            configurations=[Configuration(**each) for each in document["setups"]],
            seeds=list(document["seeds"]),
            left_out=dict(document["left_out"]),
        )


def current_runs(plans: Iterable[Plan]) -> list[Run]:
    """The runs of all plans, oldest first. A later plan's run replaces one with the same instance name,
    label and seed, and a changed instance retires every run on its earlier content."""
    slots: dict[tuple[str, str, int], Run] = {}
    contents: dict[str, str] = {}
    for plan in plans:
        contents |= {instance.name: instance.key for instance in plan.instances}
        slots |= {(run.instance.name, run.configuration.label, run.seed): run for run in plan.runs()}
    return [run for run in slots.values() if contents[run.instance.name] == run.instance.key]
