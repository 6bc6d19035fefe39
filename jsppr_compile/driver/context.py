"""What every way of searching shares: the instance, the referee, the limits and the signal to stop."""

import os
import threading
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from jsppr_compile.backend.referee import Referee
from jsppr_compile.errors import InputError
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.result import Ending
from jsppr_compile.problem.schedule import Schedule


class Ended(NamedTuple):
    """How a search stopped. What it found is with the referee."""

    ending: Ending = "finished"
    message: str | None = None


@dataclass(kw_only=True)
class Journal:
    """Filled in while a solve runs, and so of use even if it raises. It covers child processes only.

    With `log`, all that they print is appended to that file. `peak_memory` is in bytes.
    """

    log: Path | None = None
    commands: list[list[str]] = field(default_factory=list)
    cpu_seconds: float = 0.0
    peak_memory: int = 0


@dataclass(kw_only=True)
class Context:
    """`deadline` is on the clock of `time.monotonic`, `horizon` is in ticks and `memory_limit` in bytes.

    `solve` sets `stop` as soon as the search is over, for whatever reason, so a thread can wait on it.
    `folders` are the temporary ones in use, which must go even if the search does not end in time.
    `start` is a feasible schedule to go on from, which the referee already has.
    """

    instance: Instance
    referee: Referee
    deadline: float | None = None
    threads: int = 1
    seed: int = 0
    horizon: int | None = None
    start: Schedule | None = None
    engine: str | None = None
    stop: threading.Event = field(default_factory=threading.Event)
    memory_limit: int | None = None
    keep: Path | None = None
    journal: Journal = field(default_factory=Journal)
    folders: set[Path] = field(default_factory=set)

    def remaining(self) -> float | None:
        return None if self.deadline is None else max(0.0, self.deadline - time.monotonic())

    @property
    def answered(self) -> bool:
        """The bounds have met, or nothing fits the horizon that was asked for."""
        return self.referee.settled or (self.horizon is not None and self.referee.lower_bound > self.horizon)

    @property
    def over(self) -> bool:
        return self.stop.is_set() or self.remaining() == 0 or self.answered


def deadline_after(time_limit: float | None) -> float | None:
    """On the clock of `time.monotonic`. None stands for no limit."""
    if time_limit is not None and not time_limit >= 0:
        raise InputError(f"the time limit must be a number of seconds of at least 0, not {time_limit}")
    return None if time_limit is None or time_limit == float("inf") else time.monotonic() + time_limit


def available_cores() -> int:
    """The cores that this process may use, which under Slurm or in a container are not all the machine's."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    try:
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_bytes().split()
        return min(cores, -(-int(quota) // int(period)))
    except (OSError, ValueError):
        return cores
