"""Plans a batch, and finds what it still lacks."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from jsppr_compile.campaign.configurations import Limits, plan_configurations
from jsppr_compile.campaign.folder import BatchFolder
from jsppr_compile.campaign.plan import Plan, Run, current_runs
from jsppr_compile.campaign.results import stored_result
from jsppr_compile.campaign.sources import plan_instances
from jsppr_compile.driver.solve import LARGEST_SEED
from jsppr_compile.errors import InputError, warn
from jsppr_compile.frontend.read import read_instance
from jsppr_compile.problem.instance import Instance

MOST_RUNS = 1_000_000


@dataclass(frozen=True, kw_only=True)
class Batch:
    """`missing` are the `runs` without a complete result: give them to `run_locally` or `submit`."""

    folder: BatchFolder
    runs: list[Run]
    missing: list[Run]
    left_out: dict[str, str]


def plan_batch(
    paths: Sequence[str | os.PathLike[str]],
    solvers: Sequence[str],
    output: str | os.PathLike[str],
    limits: Limits,
    *,
    formats: Sequence[str] = (),
    encodings: Sequence[str] = (),
    seeds: Iterable[int] = (0,),
    solvers_file: str | os.PathLike[str] | None = None,
    retry_failed: bool = False,
    read: Callable[[Path], Instance] = read_instance,
    picks: Sequence[str] = (),
) -> Batch:
    """Adds instances x solvers x formats x encodings x seeds to the folder `output`.

    Of a file with several instances it takes those that `picks` names, or else all.
    A file or a solver that cannot be used is left out with a warning, unless nothing would then remain.
    """
    folder, seeds = BatchFolder(output), list(dict.fromkeys(seeds))
    if not seeds or not all(0 <= seed <= LARGEST_SEED for seed in seeds):
        raise InputError(f"a batch needs at least one seed, and seeds go from 0 to {LARGEST_SEED}")
    if folder.path.exists() and not folder.path.is_dir():
        raise InputError("this is a file; -o names a folder for the batch", path=output)
    earlier = current_runs(folder.plans())
    configurations, unusable = plan_configurations(solvers, formats, encodings, limits, solvers_file)
    if not configurations:
        raise InputError(next(iter(unusable.values()), "name at least one solver"))
    instances, unreadable = plan_instances(folder, paths, read, picks)
    if not instances:
        first, *others = unreadable.values() or ["name at least one instance"]
        raise InputError(f"{first} (nor could the {len(others)} others be read)" if others else first)
    if (count := len(instances) * len(configurations) * len(seeds)) > MOST_RUNS:
        raise InputError(f"that makes {count:,} runs, and one command plans up to {MOST_RUNS:,}; split it")
    plan = Plan(
        instances=instances, configurations=configurations, seeds=seeds, left_out=unusable | unreadable
    )
    for reason in plan.left_out.values():
        warn(f"left out: {reason}")
    folder.add_plan(plan)
    folder.sweep()
    if earlier:
        _warn_of_replaced(earlier, current_runs(folder.plans()))
    runs = list(plan.runs())
    missing = [run for run in runs if _is_missing(folder, run, retry_failed)]
    return Batch(folder=folder, runs=runs, missing=missing, left_out=plan.left_out)


def _warn_of_replaced(earlier: list[Run], now: list[Run]) -> None:
    kept = {run.id for run in now}
    if replaced := [run for run in earlier if run.id not in kept]:
        warn(
            f"an instance or an option has changed, so {len(replaced)} runs leave the report, such as "
            f"{replaced[0].describe()}. Their results stay on disk, and count again if the change is undone"
        )


def _is_missing(folder: BatchFolder, run: Run, retry_failed: bool) -> bool:
    path = folder.result_path(run)
    if not path.exists():
        return True
    result = stored_result(path, run)
    if result is None or (retry_failed and result["ending"] == "failed"):
        path.unlink(missing_ok=True)
        return True
    return False
