"""Submits what a batch still lacks to Slurm. The queue itself is the only record of what is in it."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from jsppr_compile.campaign.attempt import compilations
from jsppr_compile.campaign.folder import BatchFolder
from jsppr_compile.campaign.plan import Run
from jsppr_compile.campaign.results import is_complete
from jsppr_compile.campaign.slurm_commands import (
    QueueFullError,
    SlurmError,
    call,
    cluster_option,
    named_clusters,
    overriding_variables,
)
from jsppr_compile.campaign.slurm_queue import (
    DEFAULT_MAX_ARRAY_SIZE,
    Capacity,
    Queue,
    read_capacity,
    read_queue,
)
from jsppr_compile.campaign.slurm_script import (
    Array,
    SlurmOptions,
    split,
    write_array,
)
from jsppr_compile.errors import warn
from jsppr_compile.files.writing import write_atomically


@dataclass(kw_only=True)
class Submission:
    """`queued` counts the runs that were in the queue already. `jobs` has an id for each array submitted."""

    arrays: list[Array]
    queued: int
    jobs: list[str] = field(default_factory=list)
    submit_script: Path | None = None

    @property
    def runs(self) -> int:
        return sum(len(task) for array in self.arrays if array.stage == "solve" for task in array.tasks)


def submit(
    folder: BatchFolder, runs: Sequence[Run], options: SlurmOptions, *, dry_run: bool = False
) -> Submission:
    """Arrays that compile, then arrays that solve. `dry_run` writes them and a script that submits them."""
    if not runs:
        return Submission(arrays=[], queued=0)
    clusters, asked_size = named_clusters(options), options.max_array_size
    if len(clusters) > 1:
        warn(f"a batch's jobs wait for each other, so all of them go to the first cluster, {clusters[0]}")
    queue, capacity = Queue(), Capacity()
    try:
        queue = read_queue(folder, clusters)
        capacity = read_capacity(clusters) if asked_size is None else capacity
    except SlurmError as error:
        if not dry_run:
            raise
        assumed = "" if asked_size is not None else f", and MaxArraySize is {DEFAULT_MAX_ARRAY_SIZE}"
        warn(f"assuming that nothing is queued{assumed}, because {error}")
    cap = capacity.max_array_size if asked_size is None else asked_size

    # Results are looked for again after the queue was read: a task may have ended in between.
    waiting = [run for run in runs if run.id not in queue.runs["solve"]]
    missing = [run for run in waiting if not is_complete(folder, run)]
    compiling = {folder.artifact_path(run) for run in folder.find(queue.runs["compile"])}
    uncompiled = [run for run in missing if not compiling or folder.artifact_path(run) not in compiling]
    size = options.runs_per_task
    arrays = [
        *split(folder, "compile", list(compilations(folder, uncompiled).values()), options, cap),
        *split(
            folder, "solve", [missing[at : at + size] for at in range(0, len(missing), size)], options, cap
        ),
    ]
    for array in arrays:
        write_array(folder, array, options, indexed=cap > 0)
    submission = Submission(arrays=arrays, queued=len(runs) - len(waiting))
    if dry_run and arrays:
        submission.submit_script = _write_submit_script(folder, arrays, queue, options)
    elif not dry_run:
        _submit_arrays(submission, queue, options, capacity.room)
    return submission


def _submit_arrays(submission: Submission, queue: Queue, options: SlurmOptions, room: int | None) -> None:
    """Slurm refuses an array whole if it passes a cap on jobs, so the queue is then filled in parts."""
    planned, submission.arrays = submission.arrays, []
    total = most = sum(len(array.tasks) for array in planned)
    room, done = total if room is None else room, 0
    for array in planned:
        first = 0
        while first < len(array.tasks):
            part = range(first, min(len(array.tasks), first + most, first + room - done))
            after = _predecessors([*submission.arrays, array], submission.jobs, queue, bool(options.throttle))
            try:
                if not part:
                    raise QueueFullError("the cluster holds as many jobs as its MaxJobCount allows")
                submission.jobs.append(_submit_part(array, part, after, options))
            except SlurmError as error:
                if isinstance(error, QueueFullError) and len(part) > 1:
                    most = len(part) // 2
                    continue
                raise _with_progress(error, done, total) from None
            submission.arrays.append(replace(array, tasks=array.tasks[first : part.stop]))
            first, done = part.stop, done + len(part)


def _submit_part(array: Array, part: range, after: list[str], options: SlurmOptions) -> str:
    command = ["sbatch", "--parsable", *cluster_option(named_clusters(options)[:1])]
    if after:
        command.append(_after(options) + ":".join(after))
    if len(part) < len(array.tasks):
        command.append(f"--array={options.indices(part)}")
    answer = "".join(call([*command, str(array.script)], overriding_variables(array.script)))
    # A site's wrapper may print a greeting first.
    if not (ids := re.findall(r"(?m)^(\d+)(?:;.*)?$", answer)):
        raise SlurmError(f"sbatch printed no job id for {array.script}, but: {answer.strip()}")
    return str(ids[-1])


def _with_progress(error: SlurmError, done: int, total: int) -> SlurmError:
    if isinstance(error, QueueFullError):
        remedy = "once some jobs have ended, the same command submits more. --runs-per-task needs fewer tasks"
    elif done:
        remedy = "the same command submits the rest"
    else:
        return error
    return SlurmError(f"{error}\n{done} of {total} tasks were submitted; {remedy}")


def _predecessors(arrays: Sequence[Array], jobs: Sequence[str], queue: Queue, throttled: bool) -> list[str]:
    """The jobs that must end before the array that follows those submitted as `jobs`."""
    after = []
    if arrays[len(jobs)].stage == "solve":
        after += sorted(queue.jobs["compile"])
        after += [job for array, job in zip(arrays, jobs, strict=False) if array.stage == "compile"]
    # Slurm throttles each array by itself, so only arrays in single file keep to the throttle together.
    if throttled:
        after += jobs[-1:] or sorted(queue.jobs["compile"] | queue.jobs["solve"])
    return list(dict.fromkeys(after))


def _after(options: SlurmOptions) -> str:
    """Job ids complete it. On the command line it replaces the user's dependency, so it repeats that."""
    own = options.further_value("--dependency")
    return f"--dependency={own},afterany:" if own else "--dependency=afterany:"


def _write_submit_script(
    folder: BatchFolder, arrays: list[Array], queue: Queue, options: SlurmOptions
) -> Path:
    lines = ["#!/bin/sh", "# Submits the arrays in the order in which they must run.", "set -e"]
    overriding = sorted({name for array in arrays for name in overriding_variables(array.script)})
    lines += ["# sbatch would prefer these to the lines in the scripts.", f"unset {' '.join(overriding)}"]
    sbatch = shlex.join(["sbatch", "--parsable", *cluster_option(named_clusters(options)[:1])])
    jobs: list[str] = []
    for number, array in enumerate(arrays):
        after = _predecessors(arrays, jobs, queue, bool(options.throttle))
        dependency = [shlex.quote(_after(options)) + ":".join(after)] if after else []
        command = " ".join([sbatch, *dependency, shlex.quote(str(array.script))])
        lines += [f"job{number}=$({command})", f'echo "submitted job $job{number}"']
        jobs.append(f"${{job{number}%%;*}}")  # the cluster's name may follow the id
    path = folder.slurm / "submit.sh"
    write_atomically(path, [f"{line}\n".encode(errors="surrogateescape") for line in lines])
    return path
