"""The options of `solve`. The work is in `solving`, which everyday forms reach without typer."""

from pathlib import Path
from typing import Annotated

import typer

from jsppr_compile.cli.options import InstancePath, Json, ReadInstance, reads_instances
from jsppr_compile.cli.solving import solve_and_show


def _option(name: str, metavar: str, text: str) -> object:
    return typer.Option(name, metavar=metavar, help=text)


@reads_instances
def command(
    path: InstancePath,
    read: ReadInstance,
    solver: Annotated[str, _option("--solver", "NAME", "'jsppr-compile solvers' lists them.")] = "auto",
    backend: Annotated[
        str | None,
        _option("--backend", "NAME", "For pysat, rc2 and minizinc. The same as --solver pysat:NAME."),
    ] = None,
    to: Annotated[str | None, _option("--to", "FORMAT", "The format to give the solver.")] = None,
    encoding: Annotated[
        str | None, _option("--encoding", "NAME", "grid, slots, event, compact, stacked, multimode or paper.")
    ] = None,
    horizon: Annotated[str | None, _option("--horizon", "H", "Only schedules that end by H.")] = None,
    start: Annotated[
        Path | None, _option("--start", "SCHEDULE", "Go on from this one. It is repaired if it does not fit.")
    ] = None,
    time_limit: Annotated[
        float | None, _option("--time-limit", "SECONDS", "Wall-clock, for the whole command. [default: none]")
    ] = None,
    memory_limit: Annotated[
        str | None, _option("--memory-limit", "SIZE", "For compiling and solving, such as 500M or 4G.")
    ] = None,
    threads: Annotated[int | None, _option("--threads", "N", "[default: one per core]")] = None,
    seed: Annotated[int, _option("--seed", "N", "The solver's random seed.")] = 0,
    solvers: Annotated[Path | None, _option("--solvers", "FILE", "More solvers, in TOML.")] = None,
    keep: Annotated[Path | None, _option("--keep", "DIR", "Keep the artifact and the log there.")] = None,
    max_size: Annotated[
        str | None, _option("--max-size", "SIZE", "The largest artifact. [default: 1G]")
    ] = None,
    fallback: Annotated[
        bool, typer.Option("--fallback", help="If the solver finds no schedule, report the heuristic's.")
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="SCHEDULE", help="Write it as .json, .csv, .xlsx or .txt."),
    ] = None,
    plot: Annotated[Path | None, _option("--plot", "FILE", "Draw it as .svg, .png, .pdf or .html.")] = None,
    explain: Annotated[bool, typer.Option("--explain", help="Say what the power limit costs.")] = False,
    as_json: Json = False,
) -> None:
    """Find a shortest schedule, verify it, and prove it optimal.

    At the time limit, on Ctrl-C and on SIGTERM it reports the best verified schedule so far.

    \b
    Examples:
      jsppr-compile solve inst.txt --plot schedule.svg
      jsppr-compile solve inst.txt --solver clasp --time-limit 60 -o schedule.csv
      jsppr-compile solve inst.txt --limit 80 --start yesterday.csv -o today.csv
      jsppr-compile solve inst.txt --solver pysat:cadical195 --encoding paper --json
    """
    code = solve_and_show(
        path,
        read,
        solver=solver,
        backend=backend,
        to=to,
        encoding=encoding,
        horizon=horizon,
        start=start,
        time_limit=time_limit,
        memory_limit=memory_limit,
        threads=threads,
        seed=seed,
        solvers=solvers,
        keep=keep,
        max_size=max_size,
        fallback=fallback,
        output=output,
        plot=plot,
        explain=explain,
        as_json=as_json,
    )
    raise typer.Exit(code)
