import json
import time
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jsppr_compile.cli.options import InstancePath, Json, ReadInstance, reads_instances
from jsppr_compile.cli.progress import clock_text, shown_line
from jsppr_compile.cli.solving import (
    PLOT_SECONDS,
    PLOT_SHARE,
    STARTED,
    checked_time_limit,
    reading_within,
    require_writable,
    seconds_until,
)
from jsppr_compile.errors import InputError, SolverError, warn
from jsppr_compile.frontend.moments import horizon_ticks
from jsppr_compile.frontend.read import input_files
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.result import Result
from jsppr_compile.problem.wording import power_text, span_text

if TYPE_CHECKING:
    from jsppr_compile.explain.curve import Curve


@reads_instances
def command(
    path: InstancePath,
    read: ReadInstance,
    deadline: Annotated[
        str | None,
        typer.Option("--deadline", metavar="T", help="Find only the least limit that ends all work by T."),
    ] = None,
    time_limit: Annotated[
        float | None,
        typer.Option("--time-limit", metavar="SECONDS", help="For the whole command. [default: none]"),
    ] = None,
    threads: Annotated[
        int | None, typer.Option("--threads", metavar="N", help="[default: one per core]")
    ] = None,
    seed: Annotated[int, typer.Option("--seed", metavar="N", help="The search's random seed.")] = 0,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="SCHEDULE", help="Write the one that meets --deadline."),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option("--plot", metavar="FILE", help="Draw it as .svg, .png, .pdf or .html.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Show the makespan for each constant power limit at which it changes.

    At the time limit, on Ctrl-C and on SIGTERM it reports what it has, and marks what is not proved.

    \b
    Examples:
      jsppr-compile tradeoff inst.txt --time-limit 60 --plot curve.svg
      jsppr-compile tradeoff inst.txt --deadline 480 -o plan.csv
      jsppr-compile tradeoff orders.xlsx --base-load meter.csv --deadline "2026-03-06 18:00"
    """
    from jsppr_compile.explain.tradeoff import tradeoff

    time_limit = checked_time_limit(time_limit)
    if output is not None and (deadline is None or str(output) == "-"):
        raise InputError("-o names a file for the schedule that meets --deadline; give both, or neither")
    require_writable(output, plot, [path, *input_files(read)])
    with reading_within(time_limit, path):
        instance = _read_without_limit(path, read)
    search_end = None
    if time_limit is not None:
        search_end = STARTED + time_limit - (min(PLOT_SHARE * time_limit, PLOT_SECONDS) if plot else 0)

    def line(curve: "Curve | None") -> str:
        return f"tradeoff  {clock_text(time.monotonic() - STARTED, time_limit)}  {_progress(curve)}"

    with shown_line(line) as on_progress:
        curve = tradeoff(
            instance,
            deadline=None if deadline is None else horizon_ticks(deadline, instance, "the deadline"),
            time_limit=seconds_until(search_end),
            threads=threads,
            seed=seed,
            on_progress=on_progress,
        )
    curve = replace(curve, seconds=time.monotonic() - STARTED)
    print(json.dumps(curve.to_json()) if as_json else curve.describe(), flush=True)
    if output is not None:
        _write_schedule(curve, output)
    if plot is not None:
        from jsppr_compile.report.plot import plot_curve

        plot_curve(curve, plot)
    raise typer.Exit(SolverError.exit_code if curve.status == "unknown" else 0)


def _read_without_limit(path: Path, read: ReadInstance) -> Instance:
    given = getattr(read, "keywords", {})
    if given.get("limit") is None and given.get("limits") is None:
        return partial(read, limit=0)(path)  # so that a shop without one gets no warning
    warn("tradeoff tries every constant limit, so the one that you gave plays no part")
    return read(path)


def _progress(curve: "Curve | None") -> str:
    if curve is None or not curve.points:
        return "no schedule yet"
    power, when, points = (
        partial(power_text, curve.instance),
        partial(span_text, curve.instance),
        curve.points,
    )
    if curve.deadline is not None:
        return f"{power(points[0].limit_lower_bound)} <= limit <= {power(points[0].limit)}"
    proved = sum(each.status == "optimal" for each in points)
    ends = (f"{when(each.makespan)} at limit {power(each.limit)}" for each in (points[0], points[-1]))
    return f"{proved} of {len(points)} points proved, from {' to '.join(ends)}"


def _write_schedule(curve: "Curve", output: Path) -> None:
    from jsppr_compile.frontend.write import write_schedule

    if not curve.points:
        warn(f"{output} is not written: no schedule meets the deadline")
        return
    (point,) = curve.points
    proved = point.lower_bound == point.makespan
    result = Result(
        instance=curve.instance_at(point.limit),
        status="optimal" if proved else "feasible",
        schedule=point.schedule,
        lower_bound=point.lower_bound,
        evidence="solver" if proved else None,
        solver="auto",
        seconds=curve.seconds,
        ending=curve.ending,
    )
    write_schedule(result, output)
