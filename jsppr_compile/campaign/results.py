"""A batch's results: storing them, and reading them back with every schedule verified again."""

import math
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from jsppr_compile.campaign.folder import BatchFolder, DamagedFileError, read_document, write_document
from jsppr_compile.campaign.machine import this_machine
from jsppr_compile.campaign.plan import Plan, Run, current_runs
from jsppr_compile.errors import InputError, warn
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.result import RESULT_FORMAT, RESULT_VERSION, Result
from jsppr_compile.problem.schedule import Schedule
from jsppr_compile.problem.verify import verify
from jsppr_compile.version import __version__

_NUMBER, _NONE = (int, float), (type(None),)
_NEEDED: dict[str, tuple[type, ...]] = {
    "status": (str,), "ending": (str,), "seconds": _NUMBER, "makespan": _NUMBER + _NONE,
    "lower_bound": _NUMBER + _NONE, "starts": (list, *_NONE), "complete": (bool,), "wrong": (str, *_NONE),
}  # fmt: skip


def read_runs(folder: str | os.PathLike[str]) -> list[dict[str, Any]]:
    """Each started run's result as JSON, with the run's details. `complete` is false for a run that was cut
    short or could not start, and `wrong` holds the reason if its answer was shown to be false."""
    batch = BatchFolder(folder)
    return list(verified_results(batch, current_runs(require_plans(batch))))


def require_plans(folder: BatchFolder) -> list[Plan]:
    if plans := folder.plans():
        return plans
    cause = "this is not the folder of a batch" if folder.path.exists() else "there is no such folder"
    raise InputError(f"{cause}; name the one that `jsppr-compile batch` was given with -o", path=folder.path)


def identity(run: Run) -> dict[str, Any]:
    """The fields of a result that its plan decides."""
    return {
        "run": run.id,
        "instance": run.instance.name,
        "instance_digest": run.instance.digest,
        "solver": run.configuration.solver,
        "label": run.configuration.label,
        "to": run.configuration.format,
        "encoding": run.configuration.encoding,
        "seed": run.seed,
        "time_limit": run.configuration.time_limit,
        "threads": run.configuration.threads,
        "memory_limit": run.configuration.memory_limit,
    } | ({} if run.instance.horizon is None else {"horizon": run.instance.horizon})


def stored_result(path: Path, run: Run) -> dict[str, Any] | None:
    """A damaged result, as a node leaves when it loses power, counts as none: the run is then done again."""
    try:
        document = read_document(path, RESULT_FORMAT, RESULT_VERSION)
    except FileNotFoundError:
        return None
    except DamagedFileError:
        document = {}
    if document.get("run") == run.id and all(
        field in document and type(document[field]) in types for field, types in _NEEDED.items()
    ):
        return document
    warn("this result is damaged or belongs to another run, so its run counts as not done", path=path)
    return None


def is_complete(folder: BatchFolder, run: Run) -> bool:
    return stored_result(folder.result_path(run), run) is not None


def result_document(
    folder: BatchFolder, run: Run, result: Result, *, complete: bool, **details: object
) -> dict[str, Any]:
    defaults = {
        "complete": complete,
        "wrong": None,
        **this_machine(),
        "slurm_job": os.environ.get("SLURM_JOB_ID"),
        "date": datetime.now(UTC).isoformat(timespec="seconds"),
        "release": __version__,
        "log": folder.log_path(run).relative_to(folder.path).as_posix(),
    }
    return result.to_json() | identity(run) | defaults | details


def keep_partial(folder: BatchFolder, run: Run, document: dict[str, Any]) -> None:
    """Stores what an attempt has so far, unless an earlier attempt got further."""
    path = folder.partial_path(run)
    earlier = stored_result(path, run)
    if earlier is None or _makespan(document) <= _makespan(earlier):
        write_document(path, document)
    elif document["ending"] == "failed":
        write_document(path, earlier | {"ending": "failed", "message": document["message"]})


def keep_complete(folder: BatchFolder, run: Run, document: dict[str, Any]) -> None:
    """An interrupted attempt's schedule stays on disk if it is the better one, but earns no credit."""
    write_document(folder.result_path(run), document)
    if _makespan(document) <= _makespan(stored_result(folder.partial_path(run), run)):
        folder.partial_path(run).unlink(missing_ok=True)


def _makespan(document: dict[str, Any] | None) -> float:
    return math.inf if document is None or document["makespan"] is None else float(document["makespan"])


def latest_result(folder: BatchFolder, run: Run) -> dict[str, Any] | None:
    # The result is read last, since a run that ends in between removes its partial one.
    result, partial = folder.result_path(run), folder.partial_path(run)
    if not result.exists() and (document := stored_result(partial, run)):
        return document
    return stored_result(result, run)


def verified_results(folder: BatchFolder, runs: Iterable[Run]) -> Iterator[dict[str, Any]]:
    """One at a time, instance by instance, so that memory does not grow with the schedules."""
    by_instance: dict[str, list[Run]] = defaultdict(list)
    for run in runs:
        by_instance[run.instance.key].append(run)
    for group in by_instance.values():
        instance = None
        for run in group:
            if (document := latest_result(folder, run)) is None:
                continue
            instance = instance or folder.instance(run.instance)
            if fault := _fault(instance, document):
                claims = {"starts", "choices", "makespan", "lower_bound", "evidence", "answer"}
                document |= dict.fromkeys(claims & document.keys())
                document |= {"status": "unknown", "wrong": f"the stored result is wrong: {fault}"}
            yield document | identity(run)


def stored_ticks(instance: Instance, time: float) -> int:
    """A result holds its times in the user's units."""
    unit = instance.time_scale
    return round(time * unit)


def stored_schedule(instance: Instance, document: dict[str, Any]) -> Schedule:
    starts = tuple(tuple(stored_ticks(instance, start) for start in job) for job in document["starts"])
    return Schedule(starts=starts, choices=document.get("choices"))


def _fault(instance: Instance, document: dict[str, Any]) -> str | None:
    status, starts, makespan = document["status"], document["starts"], document["makespan"]
    if starts is None:
        claims_one = status in ("optimal", "feasible") or makespan is not None
        return "it claims a schedule and holds none" if claims_one else None
    try:
        verification = verify(instance, stored_schedule(instance, document))
    except (InputError, TypeError, ValueError, OverflowError):
        return "its starts or choices do not fit the instance"
    if not verification.feasible:
        return verification.violations[0].describe(instance)
    if (true_makespan := instance.user_time(verification.makespan)) != makespan:
        return f"it says makespan {makespan}, but its schedule ends at {true_makespan}"
    if status not in ("optimal", "feasible") or (status == "optimal" and document["lower_bound"] != makespan):
        return f"its status, {status}, does not follow from its schedule and its bound"
    return None
