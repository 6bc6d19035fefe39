"""Calls Slurm's commands, so that the user's environment neither overrides a script nor hides a job."""

import os
import re
import shutil
import time
from collections.abc import Iterable
from pathlib import Path

from jsppr_compile.campaign.slurm_script import SlurmOptions
from jsppr_compile.errors import InputError, JspprError
from jsppr_compile.process.runner import run_process

# At MaxJobCount, sbatch retries for two minutes before it gives up.
_ANSWER_SECONDS = 180
_QUEUE_IS_FULL = re.compile(
    r"Submit\w*Limit|MaxSubmit|GrpSubmit|MaxJobCount|temporarily un(?:able|available)|job queue full"
)
_LONG_NAMES = {
    "A": "account", "C": "constraint", "G": "gpus", "J": "job-name", "M": "clusters", "O": "overcommit",
    "S": "core-spec", "a": "array", "e": "error", "i": "input", "k": "no-kill", "m": "distribution",
    "o": "output", "p": "partition", "q": "qos", "t": "time",
}  # fmt: skip
_MEMORY = ("SBATCH_MEM_PER_NODE", "SBATCH_MEM_PER_CPU", "SBATCH_MEM_PER_GPU")
_REQUEUE = ("SBATCH_REQUEUE", "SBATCH_NO_REQUEUE")
_CLUSTERS = ("SBATCH_CLUSTERS", "SLURM_CLUSTERS")
# From sbatch(1). Any other option's variable is SBATCH_ and its name.
_VARIABLES = {
    "array": ("SBATCH_ARRAY_INX",),
    "bb": ("SBATCH_BURST_BUFFER",),
    "clusters": _CLUSTERS,
    "cpu-freq": ("SBATCH_CPU_FREQ_REQ",),
    "hint": ("SBATCH_HINT", "SLURM_HINT"),
    "switches": ("SBATCH_REQ_SWITCH", "SBATCH_WAIT4SWITCH"),
    "time": ("SBATCH_TIMELIMIT",),
    **dict.fromkeys(("mem", "mem-per-cpu", "mem-per-gpu"), _MEMORY),
    **dict.fromkeys(("requeue", "no-requeue"), _REQUEUE),
}


class SlurmError(JspprError):
    """A Slurm command is missing, or refused."""

    exit_code = 3


class QueueFullError(SlurmError):
    """The submission would pass a cap on the number of jobs. Slurm counts each task of an array."""


def overriding_variables(script: Path) -> list[str]:
    """Those that sbatch would prefer to the script's own lines. A site's other defaults still apply."""
    lines = re.findall(r"(?m)^#SBATCH\s+(?:--([a-z-]+)|-([A-Za-z]))", script.read_text(errors="replace"))
    options = {"array", "wait", *(long or _LONG_NAMES.get(short, "wait") for long, short in lines)}
    return sorted(
        {
            variable
            for option in options
            for variable in _VARIABLES.get(option, [f"SBATCH_{option.upper().replace('-', '_')}"])
        }
    )


def named_clusters(options: SlurmOptions) -> list[str]:
    """Where sbatch would submit, if not to the local cluster. squeue and scontrol must be told."""
    names = options.further_value("--clusters") or next(filter(None, map(os.environ.get, _CLUSTERS)), "")
    clusters = [name.strip() for name in names.split(",") if name.strip()]
    if clusters[:1] == ["all"]:
        raise InputError("a batch's jobs wait for each other, so they need one cluster: name it, not 'all'")
    return clusters


def cluster_option(clusters: list[str]) -> list[str]:
    return [f"--clusters={','.join(clusters)}"] if clusters else []


def squeue(clusters: list[str], *options: str) -> list[str]:
    # Users set these to narrow their view of the queue.
    narrowing = [name for name in os.environ if name.startswith("SQUEUE_")]
    return call(["squeue", "--noheader", "--all", "--array", *options, *cluster_option(clusters)], narrowing)


def call(command: list[str], unset: Iterable[str] = ()) -> list[str]:
    if not shutil.which(command[0]):
        raise SlurmError(f"{command[0]} was not found: submit from a machine that has Slurm's commands")
    removals = [f"-u{name}" for name in unset if name in os.environ]
    arguments = ["env", *removals, *command] if removals else command
    lines: list[str] = []
    outcome = run_process(arguments, read=lines.extend, deadline=time.monotonic() + _ANSWER_SECONDS)
    if outcome.returncode != 0 or outcome.stopped_by:
        # A call that was stopped may have been carried out, so it must not be repeated.
        is_full = not outcome.stopped_by and _QUEUE_IS_FULL.search(outcome.tail)
        raise (QueueFullError if is_full else SlurmError)(
            f"{command[0]} {outcome.describe()}:\n{outcome.tail}"
        )
    return lines
