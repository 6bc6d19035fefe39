"""`pack`: a benchmark family for a competition."""

import math
import sys
from pathlib import Path
from typing import Annotated

import typer

from jsppr_compile.cli.compile import MaxSize
from jsppr_compile.cli.options import Picks, ReadInstance, reads_instances
from jsppr_compile.compiler.size import parse_size
from jsppr_compile.problem.instance import Instance


@reads_instances
def command(
    paths: Annotated[list[Path], typer.Argument(metavar="INSTANCE...", help="Files, or folders of them.")],
    read: ReadInstance,
    event: Annotated[str, typer.Option("--for", metavar="EVENT", help="sat, maxsat, pb or minizinc.")],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="DIR", help="The folder to fill.")],
    picks: Picks = None,
    encoding: Annotated[
        str | None, typer.Option("--encoding", metavar="NAME", help="[default: the format's]")
    ] = None,
    decision: Annotated[
        bool, typer.Option("--decision", help="For pb: satisfiable and unsatisfiable pairs, as for sat.")
    ] = False,
    time_limit: Annotated[
        float, typer.Option("--time-limit", metavar="SECONDS", help="To find each instance's answer.")
    ] = 60,
    threads: Annotated[
        int | None, typer.Option("--threads", metavar="N", min=1, help="For that search.")
    ] = None,
    results: Annotated[
        Path | None, typer.Option("--results", metavar="DIR", help="A batch to take answers and times from.")
    ] = None,
    least: Annotated[
        float | None, typer.Option("--min-time", metavar="SECONDS", help="Leave out what it solved faster.")
    ] = None,
    most: Annotated[
        float | None, typer.Option("--max-time", metavar="SECONDS", help="Leave out what took it longer.")
    ] = None,
    solver: Annotated[
        str | None, typer.Option("--solver", metavar="NAME", help="Whose times count. [default: the fastest]")
    ] = None,
    baseline: Annotated[
        str | None, typer.Option("--baseline", metavar="NAME", help="Another solver for --min-time alone.")
    ] = None,
    author: Annotated[
        str | None, typer.Option("--author", metavar="TEXT", help="For the description.")
    ] = None,
    description: Annotated[
        Path | None,
        typer.Option("--description", metavar="PDF", help="The typeset description, to put in the pack."),
    ] = None,
    max_size: MaxSize = "1G",
) -> None:
    """Write a benchmark family for a competition, with checksums, known answers and a description.

    \b
    Examples:
      jsppr-compile pack instances/*.txt --for sat -o pack
      jsppr-compile pack instances --for maxsat --results runs --min-time 10 --max-time 600 -o pack
    """
    from jsppr_compile.campaign.pack import pack
    from jsppr_compile.campaign.pack_files import PACK
    from jsppr_compile.campaign.selection import TimeRange
    from jsppr_compile.campaign.sources import instance_files, read_all
    from jsppr_compile.files.writing import require_distinct
    from jsppr_compile.frontend.read import input_files

    times = None
    if (least, most, solver, baseline) != (None, None, None, None):
        most = math.inf if most is None else most
        times = TimeRange(least=least or 0, most=most, solver=solver, baseline=baseline)
    files = [file for path in paths for file in instance_files(path, output, read)]
    require_distinct([output / name for name in PACK.owned(output)], [*files, *input_files(read)])
    instances = []
    for _, _, instance in read_all(files, read, picks or ()):
        if isinstance(instance, Exception):
            raise instance
        instances.append(instance)
    benchmarks = pack(
        instances,
        event.lower(),
        output,
        encoding=encoding,
        decision=decision,
        time_limit=time_limit,
        threads=threads,
        results=results,
        times=times,
        author=author,
        description=description,
        max_size=parse_size(max_size),
        on_instance=_show_progress,
    )
    for benchmark in benchmarks:
        print(f"{output / benchmark.file}\t{benchmark.answer}")


def _show_progress(instance: Instance) -> None:
    if sys.stderr.isatty():
        print(f"packing {instance.name} ...", file=sys.stderr)
