"""Submits what a batch still lacks to Slurm. The queue itself is the only record of what is in it."""

import os
import re
import shlex
import shutil
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from jsppr_compile.campaign.attempt import compilations
from jsppr_compile.campaign.folder import BatchFolder
from jsppr_compile.campaign.plan import Run
from jsppr_compile.campaign.results import is_complete
from jsppr_compile.campaign.slurm_script import (
    ARRAY_NAME,
    Array,
    SlurmOptions,
    read_tasks,
    split,
    write_array,
)
from jsppr_compile.errors import JspprError, warn
from jsppr_compile.files.writing import write_atomically
from jsppr_compile.process.runner import run_process

DEFAULT_MAX_ARRAY_SIZE = 1001
_ANSWER_SECONDS = 180
_LINGER_SECONDS = 15


class SlurmError(JspprError):
    """A Slurm command is missing, or refused."""

    exit_code = 3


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


class _Task(NamedTuple):
    job: str
    place: int
    state: str
    array: str


@dataclass
class _Queue:
    """This batch's part of the queue. By stage: the ids of the runs, and of the jobs that hold them."""

    runs: dict[str, set[str]] = field(default_factory=lambda: {"compile": set(), "solve": set()})
    jobs: dict[str, set[str]] = field(default_factory=lambda: {"compile": set(), "solve": set()})


def submit(
    folder: BatchFolder, runs: Sequence[Run], options: SlurmOptions, *, dry_run: bool = False
) -> Submission:
    """Arrays that compile, then arrays that solve. `dry_run` writes them and a script that submits them."""
    if not runs:
        return Submission(arrays=[], queued=0)
    queue, cap = _Queue(), options.max_array_size
    try:
        queue = _read_queue(folder, options)
        cap = _max_array_size(options) if cap is None else cap
    except SlurmError as error:
        if not dry_run:
            raise
        assumed = "" if cap is not None else f", and MaxArraySize is {DEFAULT_MAX_ARRAY_SIZE}"
        warn(f"assuming that nothing is queued{assumed}, because {error}")
    cap = DEFAULT_MAX_ARRAY_SIZE if cap is None else cap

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
        _submit_arrays(submission, queue, options)
    return submission


def _submit_arrays(submission: Submission, queue: _Queue, options: SlurmOptions) -> None:
    for array in submission.arrays:
        after = _predecessors(submission.arrays, submission.jobs, queue, bool(options.throttle))
        dependency = [_after(options) + ":".join(after)] if after else []
        try:
            answer = _ask(["sbatch", "--parsable", *dependency, str(array.script)])
        except SlurmError as error:
            if not submission.jobs:
                raise
            raise SlurmError(
                f"{error}\n{len(submission.jobs)} of {len(submission.arrays)} arrays were submitted before "
                "that; the same command submits the rest"
            ) from None
        # A site's wrapper may print a greeting first.
        if not (ids := re.findall(r"(?m)^(\d+)(?:;.*)?$", "".join(answer))):
            raise SlurmError(f"sbatch printed no job id for {array.script}, but: {''.join(answer).strip()}")
        submission.jobs.append(ids[-1])


def _predecessors(arrays: Sequence[Array], jobs: Sequence[str], queue: _Queue, throttled: bool) -> list[str]:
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
    folder: BatchFolder, arrays: list[Array], queue: _Queue, options: SlurmOptions
) -> Path:
    lines = ["#!/bin/sh", "# Submits the arrays in the order in which they must run.", "set -e"]
    jobs: list[str] = []
    for number, array in enumerate(arrays):
        after = _predecessors(arrays, jobs, queue, bool(options.throttle))
        dependency = [shlex.quote(_after(options)) + ":".join(after)] if after else []
        command = " ".join(["sbatch", "--parsable", *dependency, shlex.quote(str(array.script))])
        lines += [f"job{number}=$({command})", f'echo "submitted job $job{number}"']
        jobs.append(f"${{job{number}%%;*}}")  # the cluster's name may follow the id
    path = folder.slurm / "submit.sh"
    write_atomically(path, [f"{line}\n".encode(errors="surrogateescape") for line in lines])
    return path


def _read_queue(folder: BatchFolder, options: SlurmOptions) -> _Queue:
    # A task that was just cancelled lingers, and so does one that will be requeued: only waiting tells which.
    tasks, patience = _queued_tasks(folder, options), time.monotonic() + _LINGER_SECONDS
    ending = {task for task in tasks if task.state == "COMPLETING"}
    while ending & tasks and time.monotonic() < patience:
        time.sleep(1)
        tasks = _queued_tasks(folder, options)
    queue = _Queue()
    arrays = {name: read_tasks(folder, name) for name in {task.array for task in tasks}}
    for task in tasks:
        stage, runs = arrays[task.array]
        if task.place < len(runs):
            queue.runs[stage].update(runs[task.place])
            queue.jobs[stage].add(task.job)
    return queue


def _queued_tasks(folder: BatchFolder, options: SlurmOptions) -> set[_Task]:
    """This folder's tasks that wait or run. The job's name tells their array, or else its script's."""
    command = ["squeue", "--noheader", "--all", "--array", f"--user={os.getuid()}", "--format=%F|%K|%T|%j|%o"]
    # Users set these to narrow their view of the queue, which here would hide tasks.
    unset = [f"-u{name}" for name in os.environ if name.startswith("SQUEUE_")]
    lines = _ask([*command, *_cluster(options)], prefix=["env", *unset] if unset else [])
    ours = {path.stem for path in folder.slurm.glob("*.json")}
    return {
        _Task(job=fields[1], place=int(fields[2] or 0), state=fields[3], array=name)
        for line in lines
        if (fields := re.match(r"(\d+)\|(\d*)[^|]*\|(\w*)\|(.*)", line))
        for name in ours.intersection(ARRAY_NAME.findall(fields[4]))
    }


def _max_array_size(options: SlurmOptions) -> int:
    configuration = "".join(_ask(["scontrol", *_cluster(options), "show", "config"]))
    caps = re.findall(r"(?:MaxArraySize|max_array_tasks)\s*=\s*(\d+)", configuration)
    return min(map(int, caps), default=DEFAULT_MAX_ARRAY_SIZE)


def _cluster(options: SlurmOptions) -> list[str]:
    name = options.further_value("--clusters")
    return [f"--clusters={name}"] if name else []


def _ask(command: list[str], prefix: Sequence[str] = ()) -> list[str]:
    if not shutil.which(command[0]):
        raise SlurmError(f"{command[0]} was not found: submit from a machine that has Slurm's commands")
    lines: list[str] = []
    outcome = run_process([*prefix, *command], read=lines.extend, deadline=time.monotonic() + _ANSWER_SECONDS)
    if outcome.returncode != 0 or outcome.stopped_by:
        raise SlurmError(f"{command[0]} {outcome.describe()}:\n{outcome.tail}")
    return lines
