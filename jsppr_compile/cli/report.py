"""`report`: compares the solvers of one batch or several."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from jsppr_compile.cli.options import Json
from jsppr_compile.errors import InputError

Paths = list[Path] | None


def command(
    folders: Annotated[list[Path], typer.Argument(metavar="DIR...", help="Batch folders, finished or not.")],
    as_json: Json = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
    as_latex: Annotated[bool, typer.Option("--latex", help="Print a LaTeX table.")] = False,
    outputs: Annotated[
        Paths,
        typer.Option(
            "-o", "--output", metavar="FILE", help="Write .html, .csv, .tex, .json or .txt. Repeatable."
        ),
    ] = None,
    table: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="A row for each of the solvers (default), instances, folders or runs (CSV's default).",
        ),
    ] = None,
    optima: Annotated[
        Path | None, typer.Option(metavar="FILE", help="CSV of known optima, or of lower and upper bounds.")
    ] = None,
    by_folder: Annotated[
        bool,
        typer.Option("--by-folder", help="Score each folder's solvers apart, even if they are the same."),
    ] = False,
    cactus: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A cactus plot: .svg, .png or .pdf.")
    ] = None,
    scatter: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A scatter plot of two solvers.")
    ] = None,
    pair: Annotated[
        list[str] | None,
        typer.Option(
            "--pair", metavar="SOLVER", help="Given twice: the scatter plot's solvers. Default: the best."
        ),
    ] = None,
) -> None:
    """Compare the solvers of batches: solved counts, PAR-2, gaps and the virtual best solver.

    Every schedule is verified again. Contradictions come first, and make the exit code 1.
    Several folders are merged, and notes say where their limits or machines differ.

    \b
    Examples:
      jsppr-compile report results --optima optima.csv -o report.html
      jsppr-compile report laptop cluster --table folders
    """
    import tempfile

    from jsppr_compile.campaign.comparing import compare_batch
    from jsppr_compile.files.escaping import printable
    from jsppr_compile.files.writing import require_distinct, write_atomically
    from jsppr_compile.report.comparison.files import form_of, rendered, require_chart_name, save_charts
    from jsppr_compile.report.comparison.optima import read_optima
    from jsppr_compile.report.comparison.tables import alarms, require_table

    asked = [form for form, wanted in (("json", as_json), ("csv", as_csv), ("latex", as_latex)) if wanted]
    if len(asked) > 1:
        raise InputError("only one of --json, --csv and --latex can be printed; write the others with -o")
    printed = asked[0] if asked else "text"
    forms = {path: form_of(path) for path in outputs or () if str(path) != "-"}
    for chart in filter(None, (cactus, scatter)):
        require_chart_name(chart)
    require_table(table or "solvers")
    require_distinct([*(outputs or ()), cactus, scatter], [optima])
    for folder in folders:
        _require_outside_the_records(folder, [*forms])
    known = None if optima is None else read_optima(optima)

    # The schedules of a large batch would not fit in memory, so JSON's runs wait in a file.
    with tempfile.TemporaryFile() as spool:

        def keep(result: dict[str, Any]) -> None:
            spool.write(json.dumps(result).encode() + b"\n")

        def render(form: str) -> Iterator[bytes]:
            spool.seek(0)
            return rendered(comparison, form, table=table, runs=spool)

        needs_runs = "json" in (printed, *forms.values())
        comparison = compare_batch(
            folders, optima=known, on_result=keep if needs_runs else None, by_folder=by_folder
        )
        if printed != "text" and comparison.contradictions:
            print(*alarms(comparison), sep="\n", file=sys.stderr)
        if printed in ("csv", "latex"):  # one has no place for notes, and the other hides them in comments
            sys.stderr.writelines(f"note: {printable(note)}\n" for note in comparison.notes)
        if cactus or scatter:
            save_charts(comparison, cactus, scatter, pair or ())
        for path, form in forms.items():
            write_atomically(path, render(form))
        write_atomically("-", render(printed))
    raise typer.Exit(1 if comparison.contradictions else 0)


def _require_outside_the_records(folder: Path, outputs: list[Path]) -> None:
    for path in outputs:
        if any(
            path.resolve().is_relative_to((folder / part).resolve())
            for part in ("plans", "instances", "runs", "slurm")
        ):
            raise InputError("this would go among the batch's own files; choose another name", path=path)
