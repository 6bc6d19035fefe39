"""The child process that compiles, or runs an embedded engine. It prints each finding as a JSON line."""

import json
import os
import pickle
import sys
import threading
import time
import warnings
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jsppr_compile.backend.referee import Referee
from jsppr_compile.driver.context import Context
from jsppr_compile.errors import JspprError, JspprWarning
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.result import Evidence
from jsppr_compile.problem.schedule import Schedule

if TYPE_CHECKING:
    from jsppr_compile.presolve.frame import Analysis, Frame

# Of the time that is left, what the heuristics may take before the solver starts.
ANALYSIS_SHARE = 1 / 3
# An engine is told to stop this much before it is killed, so that its last bound gets out.
STOP_MARGIN = 0.15


class ForwardingReferee(Referee):
    """A referee that passes on what it accepts. The parent's own referee checks it all again."""

    def __init__(self, instance: Instance, solver: str) -> None:
        super().__init__(instance, solver)
        # Libraries print what they like, so standard output is ours alone and theirs goes to the log.
        self._channel = os.fdopen(os.dup(1), "w")
        os.dup2(2, 1)
        self._sending = threading.Lock()

    def send(self, kind: str, *values: object) -> None:
        with self._sending:
            print(json.dumps([kind, *values], separators=(",", ":")), file=self._channel, flush=True)

    def offer(self, schedule: Schedule) -> int:
        best, makespan = self.makespan, super().offer(schedule)
        if best is None or makespan < best:
            self.send("schedule", schedule.starts, schedule.choices)
        return makespan

    def hold(self, schedule: Schedule) -> None:
        super().hold(schedule)
        self.send("heuristic", schedule.starts, schedule.choices)

    def raise_bound(self, bound: int, evidence: Evidence) -> None:
        best = self.lower_bound
        super().raise_bound(bound, evidence)
        if bound > best:
            self.send("bound", int(bound), evidence)


def portfolio(context: Context, *, name: str) -> None:
    from jsppr_compile.driver.built_in import run_auto, run_grasp

    (run_auto if name == "auto" else run_grasp)(context)


def engine(
    context: Context,
    *,
    name: str,
    format: str | None,
    encoding: str | None,
    analysis: "Analysis",
    frame: "Frame | None",
    settings: dict[str, str],
    max_size: int | None,
    folder: Path,
) -> str | None:
    """Returns the engine's last remark."""
    from jsppr_compile.backend.judge import Judge
    from jsppr_compile.driver.engines.task import Task

    if frame is None:
        if format is not None:
            _refuse_the_hopeless(context, analysis, format, encoding, max_size)
        frame = _analysed(context, analysis)
    _share(frame, context.referee)
    if context.answered or frame.refuted:
        return None
    judge = Judge(context.referee, frame.horizon * frame.shop.time_unit, frame.shop.time_unit)
    remaining = context.remaining()
    task = Task(
        instance=context.instance,
        frame=frame,
        format=format,
        encoding=encoding,
        time_limit=None if remaining is None else max(0.01, remaining - STOP_MARGIN),
        threads=context.threads,
        seed=context.seed,
        settings=settings,
        max_size=max_size,
        folder=folder,
    )
    import_module(f"jsppr_compile.driver.engines.{name}").run(task, judge.hear)
    return judge.remark


def artifact(context: Context, *, path: Path, analysed: Path, analysis: "Analysis", **options: Any) -> None:
    """Writes nothing if the analysis settles the problem. It is kept in `analysed` for the next horizon."""
    from jsppr_compile.compiler.analysis import tightened
    from jsppr_compile.compiler.compile import compile_frame

    if analysed.exists() and context.horizon is not None:
        known: Frame = pickle.loads(analysed.read_bytes())
        frame = tightened(known, context.horizon // known.shop.time_unit)
    else:
        _refuse_the_hopeless(context, analysis, options["format"], options["encoding"], options["max_size"])
        frame = _analysed(context, analysis)
        analysed.write_bytes(pickle.dumps(replace(frame, mode_domains=[])))
    _share(frame, context.referee)
    if not context.answered:
        compile_frame(frame, **options).write(path)


def _refuse_the_hopeless(
    context: Context, analysis: "Analysis", format: str, encoding: str | None, max_size: int | None
) -> None:
    from jsppr_compile.compiler.compile import Compiler

    compiler = Compiler(context.instance, horizon=context.horizon, max_size=max_size, analysis=analysis)
    compiler.refuse_the_hopeless(format, encoding)


def _analysed(context: Context, analysis: "Analysis") -> "Frame":
    from jsppr_compile.compiler.analysis import build_frame, tightened

    remaining = context.remaining()
    deadline = None if remaining is None else time.monotonic() + remaining * ANALYSIS_SHARE
    frame = build_frame(context.instance, horizon=context.horizon, analysis=analysis, deadline=deadline)
    if context.start is None:
        return frame
    shop, start = frame.shop, frame.shop.solution(context.start)
    if frame.incumbent is None or shop.makespan(start) < shop.makespan(frame.incumbent):
        frame = replace(frame, incumbent=start)
    return tightened(frame, shop.makespan(start), deadline) if shop.makespan(start) < frame.horizon else frame


def _share(frame: "Frame", referee: Referee) -> None:
    if frame.incumbent is not None:
        referee.hold(frame.shop.schedule(frame.incumbent))
    bound = max(frame.lower_bound, frame.horizon + 1 if frame.refuted else 0)
    referee.raise_bound(bound * frame.shop.time_unit, "bound")


def main() -> None:
    job, solver, fields, arguments = pickle.loads(Path(sys.argv[1]).read_bytes())
    referee = ForwardingReferee(fields["instance"], solver)
    show_warning = warnings.showwarning

    def pass_on(message: Warning | str, category: type[Warning], *place: Any) -> None:
        if issubclass(category, JspprWarning):
            referee.send("warning", str(message))
        else:
            show_warning(message, category, *place)

    warnings.showwarning = pass_on  # type: ignore[assignment]
    try:
        jobs: dict[str, Any] = {"portfolio": portfolio, "engine": engine, "artifact": artifact}
        if fields["start"] is not None:
            referee.offer(fields["start"])
        referee.send("done", jobs[job](Context(referee=referee, **fields), **arguments))
    except JspprError as error:
        referee.send("error", error.exit_code, str(error))
    sys.stdout.flush()
    os._exit(0)  # freeing a large formula takes longer than some searches


if __name__ == "__main__":
    main()
