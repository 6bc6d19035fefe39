"""What an embedded engine is given. Each engine is a module here with `run(task, report)`."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from jsppr_compile.backend.claims import Claim
from jsppr_compile.presolve.frame import Frame
from jsppr_compile.problem.instance import Instance

Report = Callable[[Claim], None]


@dataclass(frozen=True, kw_only=True)
class Task:
    """`format` and `encoding` are None where the engine is to choose. `settings` may hold a "backend".

    The engine's process is killed soon after `time_limit` seconds, so it reports each schedule at once.
    It may write to `folder`, which is removed afterwards. `max_size` is for `compile_frame`.
    """

    instance: Instance
    frame: Frame
    format: str | None = None
    encoding: str | None = None
    time_limit: float | None = None
    threads: int = 1
    seed: int = 0
    settings: dict[str, str] = field(default_factory=dict)
    max_size: int | None = None
    folder: Path
    started: float = field(default_factory=time.monotonic)

    def remaining(self) -> float | None:
        """What is left of the time limit, after importing and encoding."""
        if self.time_limit is None:
            return None
        return max(0.01, self.started + self.time_limit - time.monotonic())
