"""Runs one piece of a batch in its own process, here or on a node: a crash then costs only that piece."""

import signal
import threading
import time
from collections.abc import Sequence
from pathlib import Path

from jsppr_compile.campaign.folder import BatchFolder
from jsppr_compile.campaign.plan import Run
from jsppr_compile.campaign.results import keep_partial, result_document
from jsppr_compile.problem.result import Result
from jsppr_compile.process.runner import (
    Outcome,
    module_command,
    module_environment,
    run_process,
    scratch_folder,
)

COMPILE_SECONDS = 600  # allowed for one artifact, outside the runs' time limit
SLACK_SECONDS = 60  # for starting Python on a slow file system, and for writing the result
_GRACE_SECONDS = 5
# The runner signals a whole tree. Solvers ignore this one, so the worker alone hears it, and then stops its
# solver in the way that makes that solver write its best.
STOP_SIGNAL = signal.SIGURG
_THREAD_POOLS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")


def compilations(folder: BatchFolder, runs: Sequence[Run]) -> dict[str, list[Run]]:
    """By instance key, one run for each artifact that is still missing."""
    firsts: dict[tuple[str, str], Run] = {}
    for run in runs:
        firsts.setdefault((run.instance.key, run.configuration.key), run)
    needed: dict[str, list[Run]] = {}
    for path, run in {folder.artifact_path(run): run for run in firsts.values()}.items():
        if path is not None and not path.exists():
            needed.setdefault(run.instance.key, []).append(run)
    return needed


def compile_artifacts(folder: BatchFolder, runs: Sequence[Run], stop: threading.Event) -> None:
    """For runs on one instance. A failure is left for the runs themselves to meet and record."""
    _work("compile", folder, runs, COMPILE_SECONDS * len(runs), stop, log=None)


def attempt(folder: BatchFolder, run: Run, stop: threading.Event) -> None:
    # The worker keeps the time limit. This one ends a worker that hangs, and leaves it time to compile.
    seconds = run.configuration.time_limit + COMPILE_SECONDS
    outcome = _work("solve", folder, [run], seconds, stop, log=folder.log_path(run))
    if outcome.returncode != 0 and outcome.stopped_by != "interrupted" and not stop.is_set():
        result = Result(
            instance=folder.instance(run.instance),
            status="unknown",
            solver=run.configuration.solver,
            seconds=outcome.seconds,
            ending="failed",
            message=f"the run's process {outcome.describe()}\n{outcome.tail}".strip(),
        )
        keep_partial(folder, run, result_document(folder, run, result, complete=False))


def _work(
    stage: str,
    folder: BatchFolder,
    runs: Sequence[Run],
    seconds: float,
    stop: threading.Event,
    log: Path | None,
) -> Outcome:
    pools = dict.fromkeys(_THREAD_POOLS, str(max(run.configuration.threads for run in runs)))
    with scratch_folder() as scratch:
        return run_process(
            module_command("campaign.worker", stage, folder.path, *(run.id for run in runs)),
            deadline=time.monotonic() + seconds + SLACK_SECONDS,
            stop=stop,
            stop_signal=STOP_SIGNAL,
            grace=_GRACE_SECONDS,
            scratch=scratch,
            environment=module_environment() | pools,
            log=log,
        )
