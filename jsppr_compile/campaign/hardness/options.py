"""What a search is asked for."""

import math
import os
from dataclasses import dataclass

from jsppr_compile.campaign.selection import TimeRange
from jsppr_compile.campaign.slurm_script import SlurmOptions
from jsppr_compile.errors import InputError

USUAL_MARGIN = 1.5


@dataclass(frozen=True, kw_only=True)
class HardnessSearch:
    """Finds so many `files`, and keeps its runs in the batch `folder`, from which it also resumes.

    `jobs` and `machines` are the least and the most of a generated shop, and `seed` picks the family.
    A file's time must lie inside the range by the factor `margin`. At most `max_trials` files are timed.
    The runs go to Slurm if `slurm` is given, and otherwise `parallel` go at once on this machine.
    """

    folder: str | os.PathLike[str]
    files: int = 20
    jobs: tuple[int, int] = (3, 40)
    machines: tuple[int, int] = (2, 20)
    seed: int = 0
    tightness: float = 1.0
    margin: float | None = None
    max_trials: int | None = None
    memory_limit: int | None = None
    solvers_file: str | os.PathLike[str] | None = None
    parallel: int | None = None
    slurm: SlurmOptions | None = None

    def __post_init__(self) -> None:
        for name in ("files", "margin", "max_trials"):
            if (value := getattr(self, name)) is not None and not 1 <= value < math.inf:
                raise InputError(f"--{name.replace('_', '-')} must be at least 1, not {value}")
        for name, (least, most) in (("jobs", self.jobs), ("machines", self.machines)):
            if not 1 <= least <= most:
                raise InputError(f"--{name} takes a rising range from 1 up, not {least}-{most}")

    @property
    def budget(self) -> int:
        return self.max_trials or 30 + 10 * self.files


@dataclass(frozen=True)
class Aim:
    """A file suits if the solver takes at most `high` seconds, and it or its baseline at least `low`."""

    low: float
    high: float

    @classmethod
    def inside(cls, times: TimeRange, margin: float | None) -> "Aim":
        if not (times.solver and times.least > 0 and 0 < times.most < math.inf):
            raise InputError("a search needs --solver, and --min-time and --max-time above 0")
        if times.baseline:
            margin = margin or USUAL_MARGIN
        else:
            # On a logarithmic scale, at least half of a narrow range is left to hit.
            margin = margin or min(USUAL_MARGIN, (times.most / times.least) ** 0.25)
            if times.least * margin >= times.most / margin:
                raise InputError(
                    f"nothing is left of {times.least:g} to {times.most:g} s with a margin of {margin:g}; "
                    "widen the range, or lower --margin"
                )
        return cls(times.least * margin, times.most / margin)
