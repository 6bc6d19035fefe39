"""Does a batch's runs on this machine, several at a time."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, as_completed

from jsppr_compile.campaign.attempt import attempt, compilations, compile_artifacts
from jsppr_compile.campaign.folder import BatchFolder
from jsppr_compile.campaign.plan import Run
from jsppr_compile.driver.context import available_cores
from jsppr_compile.errors import InputError, warn
from jsppr_compile.process.signals import stop_on_signals


def runs_at_once(threads: int, parallel: int | None) -> int:
    """Never more threads than cores: runs that compete for one would spoil each other's times."""
    cores = available_cores()
    if threads > cores:
        raise InputError(f"--threads {threads} is more than the cores available here ({cores}); lower it")
    if parallel is not None and parallel < 1:
        raise InputError(f"--parallel must be at least 1, not {parallel}")
    fitting = cores // threads
    if parallel is not None and parallel > fitting:
        warn(f"running {fitting} at a time, not {parallel}: the cores here ({cores}) allow no more")
    return min(parallel or fitting, fitting)


def run_locally(
    folder: BatchFolder,
    runs: Sequence[Run],
    *,
    parallel: int | None = None,
    on_done: Callable[[Run], None] | None = None,
) -> bool:
    """Returns False if Ctrl-C or SIGTERM ended it. The runs under way then keep their best schedules."""
    slots = runs_at_once(max((run.configuration.threads for run in runs), default=1), parallel)
    uncompiled = compilations(folder, runs)
    upcoming = iter(uncompiled.items())
    compiling: dict[str, Future[None]] = {}

    with stop_on_signals() as stop, ThreadPoolExecutor(slots) as pool:

        def compile_next() -> None:
            if entry := next(upcoming, None):
                compiling[entry[0]] = pool.submit(compile_all, entry[1])

        def compile_all(sharing: list[Run]) -> None:
            if not stop.is_set():
                compile_artifacts(folder, sharing, stop)

        def solve(run: Run) -> Run | None:
            if run.configuration.artifact and run.instance.key in compiling:
                compiling[run.instance.key].result()
            if stop.is_set():
                return None
            attempt(folder, run, stop)
            return run

        try:
            # Compiling stays a few instances ahead of solving, so that no core waits for an artifact.
            for _ in range(slots - 1):
                compile_next()
            futures, reached = [], set()
            for run in runs:
                if (
                    run.configuration.artifact
                    and run.instance.key in uncompiled
                    and run.instance.key not in reached
                ):
                    reached.add(run.instance.key)
                    compile_next()
                    while run.instance.key not in compiling:
                        compile_next()
                futures.append(pool.submit(solve, run))
            for future in as_completed(futures):
                if (done := future.result()) and on_done:
                    on_done(done)
        except BaseException:
            stop.set()
            raise
    return not stop.is_set()
