"""`plot`: a picture of a schedule."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jsppr_compile.cli.options import InstancePath, ReadInstance, reads_instances
from jsppr_compile.errors import InputError, warn
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.result import Result
from jsppr_compile.problem.wording import span_text, warn_past_series

if TYPE_CHECKING:
    from jsppr_compile.explain.explanation import Explanation


@reads_instances
def command(
    read: ReadInstance,
    instance_path: InstancePath,
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="FILE", help="The picture: .svg, .png, .pdf or .html.")
    ],
    schedule_path: Annotated[
        Path | None,
        typer.Argument(metavar="SCHEDULE", help="A result's JSON, CSV or the published layout."),
    ] = None,
    title: Annotated[str | None, typer.Option(metavar="TEXT", help='The heading; "" for none.')] = None,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="How long to solve when no schedule is given.")
    ] = 10,
    unsolved: Annotated[
        bool, typer.Option("--unsolved", help="Do not solve: show the jobs and the limits.")
    ] = False,
) -> None:
    """Draw a Gantt chart above the power and each resource, with every violation marked.

    Without SCHEDULE, the instance is solved first.

    \b
    Examples:
      jsppr-compile plot inst.txt schedule.csv -o schedule.html
      jsppr-compile plot inst.txt -o figure.pdf --title ""
    """
    from jsppr_compile.files.writing import require_distinct
    from jsppr_compile.frontend.read import input_files, read_schedule, roles_of
    from jsppr_compile.problem.verify import verify
    from jsppr_compile.report.plot import plot, require_plot_format

    require_plot_format(output)
    require_distinct([output], [instance_path, schedule_path, *input_files(read)])
    if unsolved and schedule_path:
        raise InputError("--unsolved draws no schedule: leave out either it or the schedule")
    with roles_of(read):
        instance = read(instance_path)
        schedule = read_schedule(schedule_path, instance) if schedule_path else None
    result, explanation = None, None
    if schedule:
        if not verify(instance, schedule).feasible:
            warn(
                "the schedule is not feasible, and the plot marks where; `verify` lists why",
                path=schedule_path,
            )
    elif not unsolved:
        result, explanation = _solve(instance, time_limit)
        schedule = result.schedule
    warn_past_series(instance, schedule.makespan(instance) if schedule else None)
    plot(instance, schedule, output, title=title, explanation=explanation)
    print(output)
    if result and result.status == "unknown":
        raise typer.Exit(3)


def _solve(instance: Instance, time_limit: float) -> "tuple[Result, Explanation | None]":
    from jsppr_compile.driver.solve import solve
    from jsppr_compile.explain.explanation import explain

    result, explanation = solve(instance, time_limit=time_limit), None
    hint = "--time-limit gives the search longer"
    if result.status == "infeasible":
        explanation = explain(result, time_limit=max(1, time_limit - result.seconds))
        news = explanation.describe()
    elif result.makespan is None:
        news = f"no schedule was found: {result.message or hint}"
    else:
        news = f"{result.status}: makespan {span_text(instance, result.makespan)}"
        if result.status != "optimal":
            news += f", lower bound {span_text(instance, result.lower_bound or 0)}; {hint}"
    print(news, file=sys.stderr)
    return result, explanation
