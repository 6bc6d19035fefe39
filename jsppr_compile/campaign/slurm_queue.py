"""What a batch has in Slurm's queue, and how much more the cluster takes."""

import os
import re
import time
from dataclasses import dataclass, field
from typing import NamedTuple

from jsppr_compile.campaign.folder import BatchFolder
from jsppr_compile.campaign.slurm_commands import call, cluster_option, squeue
from jsppr_compile.campaign.slurm_script import ARRAY_NAME, read_tasks

DEFAULT_MAX_ARRAY_SIZE = 1001
_LINGER_SECONDS = 15


class _Task(NamedTuple):
    job: str
    place: int
    state: str
    array: str


@dataclass
class Queue:
    """This batch's part of the queue. By stage: the ids of the runs, and of the jobs that hold them."""

    runs: dict[str, set[str]] = field(default_factory=lambda: {"compile": set(), "solve": set()})
    jobs: dict[str, set[str]] = field(default_factory=lambda: {"compile": set(), "solve": set()})


class Capacity(NamedTuple):
    """`room` is how many more tasks `MaxJobCount` allows, where that is known."""

    max_array_size: int = DEFAULT_MAX_ARRAY_SIZE
    room: int | None = None


def read_queue(folder: BatchFolder, clusters: list[str]) -> Queue:
    # A task that was just cancelled lingers, and so does one that will be requeued: only waiting tells which.
    tasks, patience = _queued_tasks(folder, clusters), time.monotonic() + _LINGER_SECONDS
    ending = {task for task in tasks if task.state == "COMPLETING"}
    while ending & tasks and time.monotonic() < patience:
        time.sleep(1)
        tasks = _queued_tasks(folder, clusters)
    queue = Queue()
    arrays = {name: read_tasks(folder, name) for name in {task.array for task in tasks}}
    for task in tasks:
        stage, runs = arrays[task.array]
        if task.place < len(runs):
            queue.runs[stage].update(runs[task.place])
            queue.jobs[stage].add(task.job)
    return queue


def read_capacity(clusters: list[str]) -> Capacity:
    """Of the first cluster, which gets the jobs: scontrol takes only one."""
    configuration = "".join(call(["scontrol", *cluster_option(clusters[:1]), "show", "config"]))
    sizes = re.findall(r"(?:MaxArraySize|max_array_tasks)\s*=\s*(\d+)", configuration)
    room = None
    if most := re.search(r"MaxJobCount\s*=\s*(\d+)", configuration):
        # Jobs that have ended count until Slurm forgets them. It also keeps the last place free.
        known = sum(line[:1].isdigit() for line in squeue(clusters[:1], "--states=all", "--format=%i"))
        room = max(0, int(most[1]) - 1 - known)
    return Capacity(min(map(int, sizes), default=DEFAULT_MAX_ARRAY_SIZE), room)


def _queued_tasks(folder: BatchFolder, clusters: list[str]) -> set[_Task]:
    """This folder's tasks that wait or run. The job's name tells their array, or else its script's."""
    lines = squeue(clusters, f"--user={os.getuid()}", "--format=%F|%K|%T|%j|%o")
    ours = {path.stem for path in folder.slurm.glob("*.json")}
    return {
        _Task(job=fields[1], place=int(fields[2] or 0), state=fields[3], array=name)
        for line in lines
        if (fields := re.match(r"(\d+)\|(\d*)[^|]*\|(\w*)\|(.*)", line))
        for name in ours.intersection(ARRAY_NAME.findall(fields[4]))
    }
