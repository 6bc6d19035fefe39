"""Runs any solver on an instance, and returns a verified result on time."""

import os
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from jsppr_compile.backend.referee import Referee
from jsppr_compile.driver.context import Context, Ended, Journal, available_cores, deadline_after
from jsppr_compile.driver.start import WarmStart
from jsppr_compile.driver.supervision import PATIENCE, PATIENCE_WITH_CHILDREN, supervise
from jsppr_compile.errors import InputError
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.result import Result
from jsppr_compile.problem.schedule import Schedule

LARGEST_SEED = 2**31 - 2  # solvers take 32-bit seeds, and some count from 1


def solve(
    instance: Instance,
    solver: str = "auto",
    *,
    format: str | None = None,
    encoding: str | None = None,
    horizon: int | None = None,
    start: Schedule | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    solvers: str | os.PathLike[str] | None = None,
    memory_limit: int | None = None,
    keep: str | os.PathLike[str] | None = None,
    fallback: bool = False,
    analysis: str | None = None,
    max_size: int | None = None,
    artifact: str | os.PathLike[str] | None = None,
    journal: Journal | None = None,
    on_progress: Callable[[Referee], None] | None = None,
) -> Result:
    """Searches until there is a proof, `time_limit` seconds have passed, or Ctrl-C or SIGTERM arrives.

    `solver` is a shipped name or one in the file `solvers`, perhaps with a back end: "pysat:cadical195".
    Only schedules that end by `horizon` ticks count. `memory_limit` and `max_size` are in bytes.
    The search goes on from `start`, which is repaired if it does not fit. The result is never worse than a
    feasible one, and `result.start` says what became of it.
    The folder `keep` gets the artifact and the log. With `fallback`, the heuristic's schedule stands in where
    the solver finds none. An external solver reads `artifact`, if given, instead of a newly compiled file.
    `on_progress` is called, from another thread, whenever the schedule or the bound improves.

    A solver that fails gives a result whose `ending` is "failed". One that is missing raises `SolverError`,
    and one that makes a false claim raises `WrongAnswerError`.
    """
    started = time.monotonic()
    require_sensible(horizon, threads, seed, memory_limit)
    _require_usable(analysis, max_size, artifact)
    listening = True

    def changed(referee: Referee) -> None:
        if context.answered:
            context.stop.set()
        if on_progress and listening:
            on_progress(referee)

    context = Context(
        instance=instance,
        referee=Referee(instance, solver, changed),
        deadline=deadline_after(time_limit),
        threads=threads or available_cores(),
        seed=seed,
        horizon=horizon,
        memory_limit=memory_limit,
        keep=None if keep is None else Path(keep),
        journal=journal or Journal(),
    )
    run: Callable[[Context], Ended | None]
    in_process = solver in ("auto", "grasp") and memory_limit is None
    # The default solver often finishes in less time than the catalog and the process runner take to import.
    if not in_process or (format, encoding, solvers) != (None, None, None):
        from jsppr_compile.driver.strategy import choose_strategy

        run = choose_strategy(
            context,
            solver,
            solvers=solvers,
            format=format,
            encoding=encoding,
            analysis=analysis,
            max_size=max_size,
            artifact=artifact,
        )
    if in_process:
        from jsppr_compile.driver.built_in import run_auto, run_grasp

        run, context.engine = run_auto if solver == "auto" else run_grasp, solver
    if warm := None if start is None else WarmStart(context, start):
        run = partial(warm.then, run)
    if keep is not None:
        _start_log(context)
    try:
        ended = supervise(run, context, PATIENCE if in_process else PATIENCE_WITH_CHILDREN)
    finally:
        listening = False
    seconds = time.monotonic() - started
    result = context.referee.result(
        seconds=seconds, ending=ended.ending, message=ended.message, fallback=fallback
    )
    result = replace(result, engine=context.engine, start=warm.outcome if warm else None)
    return result if horizon is None else _within(horizon, result)


def require_sensible(horizon: int | None, threads: int | None, seed: int, memory_limit: int | None) -> None:
    counts = (("horizon", horizon, 0), ("number of threads", threads, 1), ("memory limit", memory_limit, 1))
    for name, value, least in counts:
        if value is not None and (type(value) is not int or value < least):
            raise InputError(f"the {name} must be a whole number of at least {least}, not {value!r}")
    if type(seed) is not int or not 0 <= seed <= LARGEST_SEED:
        raise InputError(f"the seed must be a whole number from 0 to {LARGEST_SEED}, not {seed!r}")


def _require_usable(
    analysis: str | None, max_size: int | None, artifact: str | os.PathLike[str] | None
) -> None:
    """Also for a solver that needs none of these, so that a script's mistake shows with any solver."""
    if analysis is not None:
        from jsppr_compile.presolve.frame import require_analysis

        require_analysis(analysis)
    if max_size is not None and not (isinstance(max_size, int | float) and max_size >= 0):
        raise InputError(f"the size limit must be a number of bytes, not {max_size!r}")
    if artifact is not None and not Path(artifact).is_file():
        raise InputError("there is no such artifact", path=Path(artifact))


def _start_log(context: Context) -> None:
    from jsppr_compile.driver.launch import kept_path

    log = kept_path(context, f"{context.referee.solver}.log")
    if log.parent.is_file():
        raise InputError("this is a file; --keep names a folder", path=log.parent)
    log.parent.mkdir(parents=True, exist_ok=True)
    if context.journal.log is None:
        log.write_bytes(b"")
        context.journal.log = log


def _within(horizon: int, result: Result) -> Result:
    """A heuristic may pass through schedules that end too late, and those are no answer."""
    if result.makespan is not None and result.makespan > horizon:
        result = replace(result, status="unknown", schedule=None, evidence=None, fallback=False)
    if result.lower_bound is not None and result.lower_bound > horizon:
        result = replace(result, message=f"no schedule ends by {result.instance.user_time(horizon)}")
    return result
