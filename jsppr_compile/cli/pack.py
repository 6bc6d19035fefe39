"""`pack`: a benchmark family for a competition."""

import math
import re
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from jsppr_compile.cli.compile import MaxSize
from jsppr_compile.cli.options import Picks, ReadInstance, reads_instances
from jsppr_compile.cli.placement import Placement, places_runs
from jsppr_compile.compiler.size import parse_size
from jsppr_compile.errors import InputError
from jsppr_compile.files.escaping import printable
from jsppr_compile.problem.instance import Instance


@reads_instances
@places_runs
def command(
    read: ReadInstance,
    placement: Placement,
    event: Annotated[str, typer.Option("--for", metavar="EVENT", help="sat, maxsat, pb or minizinc.")],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="DIR", help="The folder to fill.")],
    paths: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[INSTANCE]...", help="Files, or folders of them. --search needs none."),
    ] = None,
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
        int | None,
        typer.Option("--threads", metavar="N", min=1, help="For that, and for each run of --search."),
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
    search: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Search for files that take --solver that long; keep the runs here."
        ),
    ] = None,
    count: Annotated[
        int | None, typer.Option("--files", metavar="N", help="How many files to find. [default: 20]")
    ] = None,
    jobs: Annotated[
        str | None, typer.Option(metavar="N-M", help="Of generated shops. [default: 3-40]")
    ] = None,
    machines: Annotated[str | None, typer.Option(metavar="N-M", help="Likewise. [default: 2-20]")] = None,
    seed: Annotated[int | None, typer.Option(metavar="S", help="Another seed gives other shops.")] = None,
    tightness: Annotated[float | None, typer.Option(metavar="T", help="As in generate.")] = None,
    margin: Annotated[
        float | None, typer.Option(metavar="FACTOR", help="Keep this far inside the range. [default: 1.5]")
    ] = None,
    max_trials: Annotated[
        int | None, typer.Option(metavar="N", help="Files to time, at most. [default: 30, and 10 a file]")
    ] = None,
    memory_limit: Annotated[str | None, typer.Option(metavar="SIZE", help="For each timed run.")] = None,
    solvers_file: Annotated[
        Path | None, typer.Option("--solvers", metavar="FILE", help="More solvers, in TOML.")
    ] = None,
) -> None:
    """Write a benchmark family for a competition, with checksums, known answers and a description.

    \b
    Examples:
      jsppr-compile pack instances/*.txt --for sat -o pack
      jsppr-compile pack instances --for maxsat --results runs --min-time 10 --max-time 600 -o pack
      jsppr-compile pack --for sat --search runs --solver cadical --min-time 60 --max-time 3600 -o pack
    """
    from jsppr_compile.campaign.hardness.options import HardnessSearch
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
    generating = {
        "jobs": _span("jobs", jobs),
        "machines": _span("machines", machines),
        "seed": seed,
        "tightness": tightness,
    }
    searching: dict[str, Any] = {
        **generating,
        "files": count,
        "margin": margin,
        "max_trials": max_trials,
        "memory_limit": None if memory_limit is None else parse_size(memory_limit),
        "solvers_file": solvers_file,
        **placement._asdict(),
    }
    searching = {name: value for name, value in searching.items() if value is not None}
    if search is None and searching:
        option = next(iter(searching)).removesuffix("_file").replace("_", "-")
        raise InputError(f"--{option} is for a search; add --search DIR")
    if search is None and not paths:
        raise InputError("name the instances to pack, or have them generated with --search DIR")
    if paths and (both := sorted(generating.keys() & searching.keys())):
        raise InputError(f"--{both[0]} is for generated shops; leave out either it or the instances")
    if not paths and (picks or _has_options(read)):
        raise InputError("an option for reading instances was given, but no instance")
    files = [file for path in paths or () for file in instance_files(path, output, read)]
    if paths and not files:
        raise InputError("this folder holds no instance", path=paths[0])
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
        search=None if search is None else HardnessSearch(folder=search, **searching),
        on_progress=lambda line: print(printable(line), file=sys.stderr, flush=True),
    )
    for benchmark in benchmarks:
        seconds = f"\t{benchmark.timing['seconds']:.2f} s" if benchmark.timing else ""
        print(f"{output / benchmark.file}\t{benchmark.answer}{seconds}")


def _span(name: str, text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    if not (found := re.fullmatch(r"\s*(\d{1,4})(?:-(\d{1,4}))?\s*", text)):
        raise InputError(f"--{name} takes a number or a range, such as 6-12, not {text!r}")
    return int(found[1]), int(found[2] or found[1])


def _has_options(read: ReadInstance) -> bool:
    return any(getattr(read, "keywords", {}).values())


def _show_progress(instance: Instance) -> None:
    if sys.stderr.isatty():
        print(f"packing {instance.name} ...", file=sys.stderr)
