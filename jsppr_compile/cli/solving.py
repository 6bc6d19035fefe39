"""Reads an instance, solves it within one time limit, and shows the answer."""

import math
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from jsppr_compile.cli.progress import shown_progress
from jsppr_compile.cli.show import show_result
from jsppr_compile.driver.solve import solve
from jsppr_compile.errors import InputError, SolverError, warn
from jsppr_compile.files.names import AnyPath, is_stream
from jsppr_compile.frontend.maxima import MOST_DECIMALS
from jsppr_compile.frontend.moments import horizon_ticks
from jsppr_compile.frontend.read import input_files, read_schedule, roles_of
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.result import Result
from jsppr_compile.problem.schedule import Schedule
from jsppr_compile.process.signals import on_signals

if TYPE_CHECKING:
    from jsppr_compile.explain.explanation import Explanation

# What the search leaves for the work after it: a share of the time limit, but at most so many seconds.
PLOT_SHARE, PLOT_SECONDS, PLOT_SECONDS_AN_OPERATION = 0.4, 2.0, 4e-5
EXPLAIN_SHARE, MOST_EXPLAIN_SECONDS = 0.2, 10.0
# Reading, and saying why there is no schedule, may overrun by this many seconds.
OVERRUN = 0.75

# Until now the process has only been starting up, which keeps one core busy.
STARTED = time.monotonic() - min(time.process_time(), 0.5)


def solve_and_show(
    path: Path,
    read: Callable[[Path], Instance],
    *,
    solver: str = "auto",
    backend: str | None = None,
    to: str | None = None,
    encoding: str | None = None,
    horizon: str | None = None,
    start: Path | None = None,
    time_limit: float | None = None,
    memory_limit: str | None = None,
    threads: int | None = None,
    seed: int = 0,
    solvers: Path | None = None,
    keep: Path | None = None,
    max_size: str | None = None,
    fallback: bool = False,
    output: Path | None = None,
    plot: Path | None = None,
    explain: bool = False,
    as_json: bool = False,
) -> int:
    """Returns the exit code."""
    started = STARTED
    time_limit = checked_time_limit(time_limit)
    if backend is not None and ":" in solver:
        raise InputError(f"--solver {solver} already names a back end; leave out --backend")
    name = solver if backend is None else f"{solver}:{backend}"
    if output or plot:
        require_writable(output, plot, [path, solvers, *input_files(read)])
        require_writable(None, plot, [start])  # the new schedule may replace the start

    with roles_of(read):
        with reading_within(time_limit, path):
            instance = read(path)
        with reading_within(time_limit, start or path):
            schedule = None if start is None else _read_start(start, instance)
    search_end = explanation_end = None
    if time_limit is not None:
        plotting = 0.0 if plot is None else _plot_reserve(time_limit, instance)
        explanation_end = started + time_limit - plotting
        search_end = explanation_end - explain * min(EXPLAIN_SHARE * time_limit, MOST_EXPLAIN_SECONDS)
    with shown_progress(name, started, time_limit) as on_progress:
        result = solve(
            instance,
            name,
            format=to,
            encoding=encoding,
            horizon=None if horizon is None else horizon_ticks(horizon, instance),
            start=schedule,
            time_limit=seconds_until(search_end),
            threads=threads,
            seed=seed,
            solvers=solvers,
            memory_limit=_size(memory_limit),
            keep=keep,
            max_size=_size(max_size),
            fallback=fallback,
            on_progress=on_progress,
        )
    result = replace(result, seconds=time.monotonic() - started)

    explanation = None
    if result.status == "infeasible" or (explain and result.schedule):
        seconds = 0 if result.ending == "interrupted" else seconds_until(explanation_end)
        explanation = _explanation(result, seconds, threads)
    extra: dict[str, object] | None = {"explanation": explanation.to_json()} if explanation else None
    code = show_result(result, as_json=as_json, output=output, extra=extra)
    if explanation and not as_json:
        print(f"\n{explanation.describe()}", file=sys.stderr if str(output) == "-" else sys.stdout)
    if plot is not None:
        from jsppr_compile.report.plot import plot as draw

        draw(instance, result.schedule, plot, explanation=explanation)
    return code


def checked_time_limit(seconds: float | None) -> float | None:
    if seconds is not None and not seconds > 0:
        raise InputError(f"--time-limit must be above 0, not {seconds:g}; leave it out for no limit")
    return None if seconds == math.inf else seconds


def _read_start(path: Path, instance: Instance) -> Schedule:
    """A plan for other durations may have finer times than the instance. They are rounded down."""
    try:
        return read_schedule(path, instance)
    except InputError as error:
        if is_stream(path) or not path.is_file() or instance.time_decimals >= MOST_DECIMALS:
            raise
        try:
            fine = read_schedule(path, replace(instance, time_decimals=MOST_DECIMALS))
        except InputError:
            raise error from None
    tick = 10 ** (MOST_DECIMALS - instance.time_decimals)
    warn(f"{path}: its times are finer than the instance's, so they are rounded down")
    starts = tuple(tuple(start // tick for start in job) for job in fine.starts)
    return Schedule(starts=starts, choices=fine.choices)


def seconds_until(end: float | None) -> float | None:
    return None if end is None else max(0.0, end - time.monotonic())


def _plot_reserve(time_limit: float, instance: Instance) -> float:
    return min(PLOT_SHARE * time_limit, PLOT_SECONDS + PLOT_SECONDS_AN_OPERATION * instance.operation_count)


def _size(text: str | None) -> int | None:
    if text is None:
        return None
    from jsppr_compile.compiler.size import parse_size

    if text.strip().isdigit() and int(text) < 1 << 16:
        raise InputError(f"{text} is a size in bytes, and too small; give a unit, as in {text.strip()}M")
    return parse_size(text)


def _explanation(result: Result, seconds: float | None, threads: int | None) -> "Explanation | None":
    """A signal costs the explanation, but not the result."""
    time_limit = None if seconds is None else max(seconds, OVERRUN / 2)
    with suppress(_GaveUp), on_signals(_give_up):
        from jsppr_compile.explain.explanation import explain

        return explain(result, time_limit=time_limit, threads=threads)
    return None


def require_writable(output: Path | None, plot: Path | None, inputs: list[AnyPath | None]) -> None:
    """A mistake in a name should show now, not after an hour of solving."""
    from jsppr_compile.files.writing import require_distinct
    from jsppr_compile.frontend.write import require_schedule_format

    if output is not None:
        require_schedule_format(output)
    if plot is not None:
        from jsppr_compile.report.plot import require_plot_format

        require_plot_format(plot)
    require_distinct([output, plot], inputs)
    for path in filter(None, (output, plot)):
        if path.is_dir():
            raise InputError("this is a folder; name a file in it", path=path)
        if not (parent := next(each for each in path.absolute().parents if each.exists())).is_dir():
            raise InputError(f"{parent} is a file, not a folder", path=path)


@contextmanager
def reading_within(time_limit: float | None, path: Path) -> Iterator[None]:
    """A huge workbook or a stalled pipe must not outlast the time limit."""
    if time_limit is None:
        yield
        return

    deadline = STARTED + time_limit + OVERRUN
    before = signal.signal(signal.SIGALRM, _give_up)
    signal.setitimer(signal.ITIMER_REAL, min(max(deadline - time.monotonic(), OVERRUN), 1e8))
    try:
        yield
    except _GaveUp:
        raise SolverError(f"{path}: the time ran out while reading it; raise --time-limit") from None
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


class _GaveUp(BaseException):
    """Not an Exception, which a reader might take for a damaged file."""


def _give_up(*_: object) -> None:
    raise _GaveUp
