"""Job arrays as files: a script that users may edit and submit themselves, and the runs of each task."""

import math
import os
import re
import shlex
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from jsppr_compile.campaign.attempt import COMPILE_SECONDS, SLACK_SECONDS
from jsppr_compile.campaign.folder import BatchFolder, read_document, write_document
from jsppr_compile.campaign.plan import Run, digest
from jsppr_compile.errors import InputError, warn
from jsppr_compile.files.writing import write_atomically
from jsppr_compile.process.runner import module_command
from jsppr_compile.version import __version__

TASKS_FORMAT = "jsppr-slurm-tasks"
TASKS_VERSION = 1
ARRAY_NAME = re.compile(r"jsppr-(?:compile|solve)-[0-9a-f]{12}")

_OURS = {
    "-a": "--throttle and --max-array-size",
    "--array": "--throttle and --max-array-size",
    "--wrap": "--dry-run",
}
_SHORT = {"-d": "--dependency", "-M": "--clusters"}


@dataclass(frozen=True, kw_only=True)
class SlurmOptions:
    """`sbatch` holds further options, such as `--qos=long`. They come last in the script, and so prevail.
    `prologue` holds lines of shell that each task runs first."""

    partition: str | None = None
    account: str | None = None
    memory: str | None = None
    throttle: int | None = None
    runs_per_task: int = 1
    max_array_size: int | None = None
    sbatch: Sequence[str] = ()
    prologue: Sequence[str] = ()

    def __post_init__(self) -> None:
        for name, least in (("throttle", 1), ("runs_per_task", 1), ("max_array_size", 0)):
            if (value := getattr(self, name)) is not None and value < least:
                raise InputError(f"--{name.replace('_', '-')} must be at least {least}, not {value}")
        if self.memory is not None and not re.fullmatch(r"(?i)\d+([KMGT]B?)?", self.memory):
            raise InputError(
                f"--memory takes a whole number and a unit, such as 500M or 4G, not {self.memory!r}"
            )
        for name, _ in self.further():
            if name in _OURS:
                raise InputError(f"the sbatch option {name} is set by the batch itself; see {_OURS[name]}")
        list(self.directives())

    def further(self) -> Iterator[tuple[str, str | None]]:
        """Takes `--qos=long`, `--qos long`, `qos=long`, `-q long` and `--exclusive`."""
        for option in self.sbatch:
            parts = re.fullmatch(
                r"(?s)(?:(-[A-Za-z])[ =]*|(?:--)?([a-z][a-z-]+)(?:=| +|$))(.*)", option.strip()
            )
            if parts is None:
                raise InputError(f"{option!r} is not an option of sbatch; write it as --sbatch=--qos=long")
            name = parts[1] or f"--{parts[2]}"
            yield _SHORT.get(name, name), parts[3] or None

    def further_value(self, name: str) -> str | None:
        return dict(self.further()).get(name)

    def indices(self, tasks: range) -> str:
        """The value of `--array`."""
        return f"{tasks[0]}-{tasks[-1]}{f'%{self.throttle}' if self.throttle else ''}"

    def directives(self) -> Iterator[str]:
        named = (("--partition", self.partition), ("--account", self.account), ("--mem", self.memory))
        yield from (_directive(name, value) for name, value in named if value is not None)
        yield from (_directive(name, value) for name, value in self.further())


@dataclass(frozen=True, kw_only=True)
class Array:
    """Task `i` compiles for, or solves, the runs in `tasks[i]`."""

    name: str
    stage: str
    tasks: Sequence[Sequence[Run]]
    script: Path


def split(
    folder: BatchFolder, stage: str, tasks: Sequence[Sequence[Run]], options: SlurmOptions, cap: int
) -> list[Array]:
    """Every array counts from 0, since `cap` bounds the index. A cap of 0 means that arrays are off."""
    arrays = []
    for first in range(0, len(tasks), cap or 1):
        part = tasks[first : first + (cap or 1)]
        # The name is all that the queue tells of an array, so it stands for all that the script holds.
        places = [str(folder.path), os.getcwd(), sys.executable, __version__]
        content = [places, [[run.id for run in task] for task in part], repr(options), cap > 0]
        name = f"jsppr-{stage}-{digest(content)[:12]}"
        arrays.append(Array(name=name, stage=stage, tasks=part, script=folder.slurm / f"{name}.sh"))
    return arrays


def write_array(folder: BatchFolder, array: Array, options: SlurmOptions, *, indexed: bool) -> None:
    script = "".join(f"{line}\n" for line in _script_lines(folder, array, options, indexed))
    tasks = [[run.id for run in task] for task in array.tasks]
    document = {"format": TASKS_FORMAT, "version": TASKS_VERSION, "stage": array.stage, "tasks": tasks}
    (folder.slurm / "logs").mkdir(parents=True, exist_ok=True)
    write_document(folder.slurm / f"{array.name}.json", document)
    content = script.encode(errors="surrogateescape")
    if not array.script.exists():
        write_atomically(array.script, [content])
    elif array.script.read_bytes() != content:
        warn("this script was edited, and is kept as it is; remove it to start afresh", path=array.script)


def read_tasks(folder: BatchFolder, name: str) -> tuple[str, list[list[str]]]:
    """An array's stage, and the ids of each task's runs."""
    document = read_document(folder.slurm / f"{name}.json", TASKS_FORMAT, TASKS_VERSION)
    return document["stage"], document["tasks"]


def _script_lines(folder: BatchFolder, array: Array, options: SlurmOptions, indexed: bool) -> Iterator[str]:
    solving = array.stage == "solve"
    seconds = max(
        sum((run.configuration.time_limit if solving else COMPILE_SECONDS) + SLACK_SECONDS for run in task)
        for task in array.tasks
    )
    threads = max(run.configuration.threads for task in array.tasks for run in task) if solving else 1
    logs = str(folder.slurm / "logs")
    if "\\" in logs:
        raise InputError(
            "Slurm cannot write logs under a path with a backslash; choose another -o", path=logs
        )
    yield "#!/bin/sh"
    yield _directive("--job-name", array.name)
    if indexed:
        yield _directive("--array", options.indices(range(len(array.tasks))))
    yield _directive("--nodes", "1")
    yield _directive("--ntasks", "1")
    yield _directive("--cpus-per-task", str(threads))
    yield _directive("--time", str(math.ceil(seconds / 60)))
    yield _directive("--output", f"{logs.replace('%', '%%')}/{array.name}{'_%a' if indexed else ''}.out")
    yield _directive("--chdir", os.getcwd())
    yield _directive("--open-mode", "append")
    yield from options.directives()
    yield ""
    yield "# Edit freely, and load any modules here. Keep the name of the job or of this file: it is how"
    yield "# the batch knows that these tasks are in the queue."
    yield from options.prologue
    task = module_command("campaign.slurm_task", folder.path, array.name)
    index = '"${SLURM_ARRAY_TASK_ID:-0}"' if indexed else "0"
    yield f"exec {shlex.join(task)} {index}"


def _directive(name: str, value: str | None) -> str:
    if value is None:
        return f"#SBATCH {name}"
    if re.search(r"[\x00-\x1f]", value):
        raise InputError(f"a line of a Slurm script cannot hold the control character in {name} {value!r}")
    if not re.fullmatch(r"[\w%+,./:=@-]+", value):
        value = '"' + re.sub(r'(["\\])', r"\\\1", value) + '"'
    return f"#SBATCH {name}{'=' if name.startswith('--') else ' '}{value}"
