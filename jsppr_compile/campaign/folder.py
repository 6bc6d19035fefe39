"""A batch on disk. Every file is written whole and then renamed, so no reader or writer needs a lock.

plans/NNNN-DIGEST.json         what each command asked for
instances/KEY.json             the instances as they were when planned
artifacts/KEY/NAME.FORMAT      compiled once, shared by the runs
runs/KEY/RUN.json              a complete run's result, and RUN.log beside it
runs/KEY/RUN.partial.json      the best of the attempts that were cut short
slurm/                         scripts, their task lists and their logs
"""

import json
import os
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from jsppr_compile.campaign.plan import Plan, PlannedInstance, Run, digest, file_key
from jsppr_compile.errors import InputError
from jsppr_compile.files.versions import require_known_version
from jsppr_compile.files.writing import write_atomically
from jsppr_compile.frontend.instances.json_instance import instance_from_json, instance_to_json
from jsppr_compile.problem.instance import Instance
from jsppr_compile.version import __version__

PLAN_FORMAT = "jsppr-batch-plan"
PLAN_VERSION = 2
_ABANDONED_SECONDS = 3600


class DamagedFileError(InputError):
    """A stored file does not hold what its name promises."""


def instance_digest(instance: Instance) -> str:
    """The same for the same content, whatever the instance's name or layout."""
    return digest(instance_to_json(instance) | {"name": ""})


def write_document(path: Path, document: dict[str, Any]) -> None:
    write_atomically(path, [json.dumps(document).encode(), b"\n"])


def read_document(path: Path, format: str, version: int) -> dict[str, Any]:
    try:
        document = json.loads(path.read_bytes())
    except ValueError:
        document = None
    if not (
        isinstance(document, dict)
        and document.get("format") == format
        and type(document.get("version")) is int
    ):
        raise DamagedFileError(
            f"this is not a whole {format} file; remove it and run the batch again", path=path
        )
    require_known_version(format, document["version"], version, path=path)
    return document


class BatchFolder:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path).absolute()
        self.slurm = self.path / "slurm"

    def plans(self) -> list[Plan]:
        return [self._read_plan(path) for path in self._plan_paths()]

    def add_plan(self, plan: Plan) -> None:
        paths = self._plan_paths()
        if paths and self._read_plan(paths[-1]) == plan:
            return
        document = {"format": PLAN_FORMAT, "version": plan.version, **plan.to_json()}
        number = 1 + (_plan_number(paths[-1]) if paths else 0)
        # The digest keeps two commands that start together from taking the same name.
        write_document(self.path / "plans" / f"{number:04}-{digest(document)[:12]}.json", document)

    def find(self, run_ids: Iterable[str]) -> list[Run]:
        """Also runs that a later plan has replaced: their tasks may still be in a queue."""
        plans, runs = self.plans()[::-1], []
        for run_id in run_ids:
            if (run := next(filter(None, (plan.find(run_id) for plan in plans)), None)) is None:
                raise InputError(
                    f"no plan holds the run {run_id}; run the batch command again", path=self.path
                )
            runs.append(run)
        return runs

    def add_instance(self, instance: Instance, source: str, horizon: int | None = None) -> PlannedInstance:
        content = instance_digest(instance)
        name = instance.name if horizon is None else f"{instance.name}-h{horizon}"
        planned = PlannedInstance(
            key=file_key(name, content), name=name, digest=content, source=source, horizon=horizon
        )
        path, document = self.instance_path(planned), instance_to_json(instance)
        try:
            stored = json.loads(path.read_bytes())
        except (FileNotFoundError, ValueError):
            stored = None
        if stored != document:
            write_document(path, document)
        return planned

    def instance(self, planned: PlannedInstance) -> Instance:
        path = self.instance_path(planned)
        try:
            return instance_from_json(json.loads(path.read_bytes()))
        except (FileNotFoundError, ValueError) as error:
            cause = f"the stored instance cannot be read ({error}); run the batch command again to restore it"
            raise DamagedFileError(cause, path=path) from None

    def instance_path(self, planned: PlannedInstance) -> Path:
        return self.path / "instances" / f"{planned.key}.json"

    def artifact_path(self, run: Run) -> Path | None:
        if (options := run.configuration.artifact) is None:
            return None
        name = file_key(options["encoding"] or "default", [options, __version__])
        return self.path / "artifacts" / run.instance.key / f"{name}.{options['format']}"

    def result_path(self, run: Run) -> Path:
        return self.path / f"runs/{run.id}.json"

    def partial_path(self, run: Run) -> Path:
        return self.path / f"runs/{run.id}.partial.json"

    def log_path(self, run: Run) -> Path:
        return self.path / f"runs/{run.id}.log"

    def sweep(self) -> None:
        """Removes the artifacts that a kill left half written, which can be large."""
        for path in self.path.glob("artifacts/*/.*.part"):
            with suppress(FileNotFoundError):
                if path.stat().st_mtime < time.time() - _ABANDONED_SECONDS:
                    path.unlink()

    def _plan_paths(self) -> list[Path]:
        paths = (path for path in self.path.glob("plans/*-*.json") if path.name.partition("-")[0].isdecimal())
        return sorted(paths, key=lambda path: (_plan_number(path), path.name))

    def _read_plan(self, path: Path) -> Plan:
        document = read_document(path, PLAN_FORMAT, PLAN_VERSION)
        try:
            return Plan.from_json(document)
        except (KeyError, TypeError):
            raise DamagedFileError(
                "this plan is damaged; remove it and run the batch again", path=path
            ) from None


def _plan_number(path: Path) -> int:
    return int(path.name.partition("-")[0])
