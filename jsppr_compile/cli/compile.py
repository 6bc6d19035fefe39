"""The default command: instances in, solver files out."""

from pathlib import Path
from typing import Annotated

import typer

from jsppr_compile.cli.options import ReadInstance, reads_instances
from jsppr_compile.compiler.formats import ENCODINGS, FORMATS, options_for
from jsppr_compile.compiler.outputs import output_paths
from jsppr_compile.compiler.size import parse_size
from jsppr_compile.errors import InputError, warn
from jsppr_compile.files.names import suffix

CONVERSIONS = ("json", "jsppr")
TARGETS = (*FORMATS, *CONVERSIONS)

MaxSize = Annotated[
    str, typer.Option("--max-size", metavar="SIZE", help="Refuse a file estimated to be larger than this.")
]


@reads_instances
def command(
    paths: Annotated[list[Path], typer.Argument(metavar="INSTANCE...", help="In any known layout.")],
    read: ReadInstance,
    to: Annotated[
        list[str] | None,
        typer.Option("--to", metavar="FORMAT", help=f"{', '.join(TARGETS)}. May be repeated."),
    ] = None,
    output: Annotated[
        str | None,
        typer.Option(
            "-o",
            "--output",
            metavar="PATH",
            help="A file (.gz and .xz are compressed), - for standard output, or a folder. [default: out/]",
        ),
    ] = None,
    encoding: Annotated[
        str | None,
        typer.Option("--encoding", metavar="NAME", help=f"{', '.join(ENCODINGS)}."),
    ] = None,
    horizon: Annotated[
        str | None,
        typer.Option("--horizon", metavar="H", help="The longest makespan. [default: a heuristic's]"),
    ] = None,
    decision: Annotated[
        bool, typer.Option("--decision", help="No objective: only ask whether makespan <= H.")
    ] = False,
    dialect: Annotated[
        str, typer.Option("--dialect", metavar="NAME", help="competition, or classic for older solvers.")
    ] = "competition",
    compress: Annotated[
        str | None, typer.Option("--compress", metavar="gz|xz", help="Compress the files put in a folder.")
    ] = None,
    max_size: MaxSize = "1G",
) -> None:
    """Write instances as files for SAT, MaxSAT, PB, MIP and CP solvers.

    \b
    Examples:
      jsppr-compile inst.txt --to opb --dialect classic
      jsppr-compile inst.txt --to cnf --horizon 186 -o - | cadical
      jsppr-compile *.txt --to wcnf --to lp --compress xz -o files
    """
    from jsppr_compile.cli.compile_progress import CompileProgress
    from jsppr_compile.compiler.compile import Compiler
    from jsppr_compile.files.writing import require_distinct, write_atomically
    from jsppr_compile.frontend.moments import horizon_ticks
    from jsppr_compile.frontend.read import input_files
    from jsppr_compile.frontend.write import instance_text

    formats = _formats(to, paths)
    targets = [format for format in formats if format in FORMATS]
    for format in targets:
        options_for(format, encoding or None, dialect)
    if not targets and (encoding or horizon or decision):
        raise InputError(
            "json and jsppr convert the instance, and take no --encoding, --horizon or --decision"
        )
    limit = parse_size(max_size)

    instances = []
    for path in paths:
        with CompileProgress(path.name).stage("reading"):
            instances.append(read(path))
    stems = [instance.name for instance in instances]
    outputs = output_paths(stems, _suffixes(formats, compress), output)
    if compress and outputs[0][0].suffix != f".{compress}":
        raise InputError(f"--compress names the files in a folder; for one file, end its name in .{compress}")
    require_distinct([path for row in outputs for path in row], [*paths, *input_files(read)])
    if (named := suffix(outputs[0][0])[1:]) in FORMATS and named != formats[0]:
        warn(f"this will hold {formats[0]}, but solvers may take it for {named}", path=outputs[0][0])
    for instance, row in zip(instances, outputs, strict=True):
        ticks = None if horizon is None else horizon_ticks(horizon, instance)
        compiler, progress = Compiler(instance, horizon=ticks, max_size=limit), CompileProgress(instance.name)
        # Whatever is refused is refused before this instance's first file is written.
        texts = {format: instance_text(instance, format) for format in formats if format in CONVERSIONS}
        with progress.stage("analysing"):
            chosen = {
                format: compiler.choose(format, encoding=encoding, decision=decision, dialect=dialect)
                for format in targets
            }
        for format, path in zip(formats, row, strict=True):
            if format in texts:
                write_atomically(path, [texts[format].encode()])
            else:
                progress.write(compiler, chosen[format], path)
            if output != "-":
                print(path, flush=True)


def _formats(to: list[str] | None, paths: list[Path]) -> list[str]:
    if not to:
        if len(paths) > 1 and not paths[0].exists():
            raise InputError(f"{str(paths[0])!r} is neither a command nor a file; see jsppr-compile --help")
        raise InputError(f"say what to write with --to: {', '.join(TARGETS)}. To solve instead, use 'solve'")
    formats = list(dict.fromkeys(format.lower() for format in to))
    for format in formats:
        if format not in TARGETS:
            raise InputError(f"there is no format {format!r}; use one of {', '.join(TARGETS)}")
    return formats


def _suffixes(formats: list[str], compress: str | None) -> list[str]:
    if compress not in (None, "gz", "xz"):
        raise InputError(f"--compress takes gz or xz, not {compress!r}")
    return [f"{format}.{compress}" if compress else format for format in formats]
