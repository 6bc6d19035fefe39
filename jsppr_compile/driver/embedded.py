"""Runs our own code in a child process, through the same runner as any solver, and feeds the referee."""

import json
import pickle
import signal
import threading
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jsppr_compile.driver.context import Context, Ended
from jsppr_compile.driver.launch import keep_file, launch, run_folder, unanswered
from jsppr_compile.errors import InputError, WrongAnswerError, warn
from jsppr_compile.problem.schedule import Schedule
from jsppr_compile.process.runner import module_command, module_environment

if TYPE_CHECKING:
    from jsppr_compile.presolve.frame import Frame

# An engine that returns within so many seconds of the deadline has stopped at its own limit.
DEADLINE_TOLERANCE = 0.5


def run_engine(
    name: str,
    context: Context,
    *,
    threads: int | None = None,
    horizon: int | None = None,
    format: str | None = None,
    encoding: str | None = None,
    analysis: str | None = None,
    settings: dict[str, str] | None = None,
    max_size: int | None = None,
    frame: "Frame | None" = None,
    stop: threading.Event | None = None,
) -> Ended:
    """Blocks until `engines/<name>.py` is done or the search is over. Several threads may call it at once.

    `threads`, `horizon` (in ticks) and `stop` replace the search's own.
    A `frame` spares the child its analysis.
    """
    context = replace(
        context,
        threads=threads or context.threads,
        horizon=context.horizon if horizon is None else horizon,
        stop=stop or context.stop,
    )
    with run_folder(context) as scratch:
        folder = scratch / "files"
        folder.mkdir()
        ended = run_job(
            "engine",
            context,
            scratch,
            name=name,
            format=format,
            encoding=encoding,
            analysis=analysis or default_analysis(encoding),
            frame=frame,
            settings=settings or {},
            max_size=max_size,
            folder=folder,
        )
        for path in sorted(folder.iterdir()):
            if path.is_file() and not path.name.startswith("."):
                keep_file(context, path, path.name.removeprefix("model."))
    return ended


def run_portfolio_apart(context: Context, name: str) -> Ended:
    """Only a process of its own can be held to a memory limit."""
    with run_folder(context) as scratch:
        return run_job("portfolio", context, scratch, name=name)


def default_analysis(encoding: str | None) -> str:
    return "paper" if encoding == "paper" else "full"


def run_job(job: str, context: Context, scratch: Path, **arguments: Any) -> Ended:
    """Calls the function `job` of `child.py`. Bad input and wrong answers in there are raised here."""
    shared = ("instance", "deadline", "threads", "seed", "horizon", "start")
    fields = {field: getattr(context, field) for field in shared}
    job_file = scratch / "job.pickle"
    job_file.write_bytes(pickle.dumps((job, context.referee.solver, fields, arguments)))
    endings: list[Ended] = []

    def listen(lines: Iterator[str]) -> None:
        for line in lines:
            if line.startswith('["') and line.endswith("]\n"):
                _take(json.loads(line), context, endings)

    outcome = launch(
        context,
        module_command("driver.child", job_file),
        scratch,
        read=listen,
        # It has passed on all that it found, so there is nothing to wait for.
        stop_signal=signal.SIGKILL,
        environment=module_environment(),
    )
    if endings:
        remaining = context.remaining()
        gave_up = job != "artifact" and remaining is not None and remaining < DEADLINE_TOLERANCE
        return Ended("time-limit") if gave_up and endings[-1].ending == "finished" else endings[-1]
    who = f"compiling for {context.referee.solver}" if job == "artifact" else context.referee.solver
    return unanswered(context, replace(outcome, output=""), who)


def _take(message: list[Any], context: Context, endings: list[Ended]) -> None:
    match message:
        case ["schedule", starts, choices]:
            context.referee.offer(Schedule(starts=starts, choices=choices))
        case ["heuristic", starts, choices]:
            context.referee.hold(Schedule(starts=starts, choices=choices))
        case ["bound", bound, evidence]:
            context.referee.raise_bound(bound, evidence)
        case ["warning", text]:
            warn(text)
        case ["error", InputError.exit_code, text]:
            raise InputError(text)
        case ["error", WrongAnswerError.exit_code, text]:
            raise WrongAnswerError(text)
        case ["error", _, text]:
            named = text.lower().startswith(context.referee.solver.lower())
            endings.append(Ended("failed", text if named else f"{context.referee.solver} failed: {text}"))
        case ["done", remark]:
            endings.append(Ended("finished", remark))
