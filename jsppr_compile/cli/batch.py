"""`batch`: many runs, on this machine or on Slurm."""

import re
import shlex
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jsppr_compile.cli.options import Picks, ReadInstance, reads_instances
from jsppr_compile.cli.placement import Names, Placement, places_runs
from jsppr_compile.errors import InputError

if TYPE_CHECKING:
    from jsppr_compile.campaign.batch import Batch
    from jsppr_compile.campaign.plan import Run
    from jsppr_compile.campaign.slurm_script import SlurmOptions

MOST_SEEDS = 100_000


@reads_instances
@places_runs
def command(
    paths: Annotated[list[Path], typer.Argument(metavar="INSTANCE...", help="Files, or folders of them.")],
    solvers: Annotated[list[str], typer.Option("--solver", metavar="NAME", help="Repeatable.")],
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="Wall-clock time for each run.")],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="DIR", help="The batch's folder.")],
    read: ReadInstance,
    placement: Placement,
    picks: Picks = None,
    encodings: Annotated[Names, typer.Option("--encoding", metavar="NAME", help="Repeatable.")] = None,
    formats: Annotated[Names, typer.Option("--to", metavar="FORMAT", help="Repeatable.")] = None,
    seeds: Annotated[
        Names, typer.Option("--seed", metavar="N", help="Repeatable; also 0-9 or 1,5,7. Default: 0.")
    ] = None,
    threads: Annotated[int, typer.Option(metavar="N", help="For each run.")] = 1,
    memory_limit: Annotated[
        str | None, typer.Option(metavar="SIZE", help="For each solver, such as 4G.")
    ] = None,
    max_size: Annotated[
        str | None, typer.Option(metavar="SIZE", help="For each artifact. Default: 1G.")
    ] = None,
    solvers_file: Annotated[
        Path | None, typer.Option("--solvers", metavar="FILE", help="More solvers, in TOML.")
    ] = None,
    retry_failed: Annotated[bool, typer.Option("--retry-failed", help="Also redo runs that failed.")] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only plan. With --slurm, write the scripts for you to edit.")
    ] = False,
) -> None:
    """Run every solver on every instance, with every encoding and seed, here or on Slurm.

    The same command again does only what is missing. Compare the results with report.

    \b
    Examples:
      jsppr-compile batch instances/ --solver auto --solver clasp --time-limit 60 -o results
      jsppr-compile batch instances/ --solver auto --time-limit 600 -o results --slurm --partition cpu
    """
    from jsppr_compile.campaign.batch import plan_batch
    from jsppr_compile.campaign.configurations import Limits
    from jsppr_compile.campaign.local import runs_at_once
    from jsppr_compile.compiler.size import parse_size

    budget = Limits(
        time_limit=time_limit,
        threads=threads,
        memory_limit=None if memory_limit is None else parse_size(memory_limit),
        max_size=None if max_size is None else parse_size(max_size),
    )
    slots = 0 if placement.slurm else runs_at_once(threads, placement.parallel)
    batch = plan_batch(
        paths,
        solvers,
        output,
        budget,
        formats=formats or (),
        encodings=encodings or (),
        seeds=_seeds(seeds or ["0"]),
        solvers_file=solvers_file,
        retry_failed=retry_failed,
        read=read,
        picks=picks or (),
    )
    _say(
        f"{len(batch.runs)} runs: {len(batch.runs) - len(batch.missing)} complete, {len(batch.missing)} to do"
    )
    if placement.slurm:
        _submit(batch, placement.slurm, dry_run)
    elif dry_run:
        for run in batch.missing:
            print(run.describe())
    else:
        raise typer.Exit(_run_here(batch, slots))
    raise typer.Exit(2 if batch.left_out else 0)


def _seeds(texts: list[str]) -> Iterator[int]:
    for text in ",".join(texts).split(","):
        span = re.fullmatch(r"\s*(\d{1,10})(?:-(\d{1,10}))?\s*", text)
        seeds = range(int(span[1]), int(span[2] or span[1]) + 1) if span else range(0)
        if not 0 < len(seeds) <= MOST_SEEDS:
            raise InputError(
                f"--seed takes a number, or a rising range of up to {MOST_SEEDS:,}, not {text!r}"
            )
        yield from seeds


def _run_here(batch: "Batch", slots: int) -> int:
    from jsppr_compile.campaign.comparing import compare_runs
    from jsppr_compile.campaign.local import run_locally
    from jsppr_compile.report.comparison.tables import as_text

    with _progress(batch) as on_done:
        finished = run_locally(batch.folder, batch.missing, parallel=slots, on_done=on_done)
    comparison = compare_runs(batch.folder, batch.runs, batch.left_out)
    print(as_text(comparison), end="")
    if not finished:
        _say("interrupted: the same command goes on from here")
    if comparison.contradictions:
        return 1
    if batch.left_out:
        return 2
    return 3 if any(score.failed or score.complete < score.planned for score in comparison.scores) else 0


@contextmanager
def _progress(batch: "Batch") -> Iterator[Callable[["Run"], None]]:
    """A bar on a terminal, and a line for each run in a log."""
    from jsppr_compile.campaign.results import latest_result
    from jsppr_compile.files.escaping import printable

    def described(run: "Run") -> str:
        result = latest_result(batch.folder, run)
        if result is None:
            return printable(f"{run.describe()}: interrupted")
        makespan = "" if result["makespan"] is None else f" {result['makespan']}"
        ending = "" if result["ending"] == "finished" else f", {result['ending']}"
        return printable(f"{run.describe()}: {result['status']}{makespan}, {result['seconds']:.2f} s{ending}")

    total, done = len(batch.runs), len(batch.runs) - len(batch.missing)
    if not (sys.stderr.isatty() and batch.missing):
        numbers = count(done + 1)
        yield lambda run: _say(f"[{next(numbers)}/{total}] {described(run)}")
        return

    from rich import progress
    from rich.console import Console
    from rich.table import Column

    columns = (
        progress.BarColumn(bar_width=20),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("{task.description}", markup=False, table_column=Column(ratio=1, no_wrap=True)),
    )
    console = Console(stderr=True)
    with progress.Progress(*columns, console=console, expand=True, refresh_per_second=2) as bar:
        task = bar.add_task("", total=total, completed=done)
        yield lambda run: bar.update(task, advance=1, description=described(run))


def _submit(batch: "Batch", options: "SlurmOptions", dry_run: bool) -> None:
    from jsppr_compile.campaign.slurm import submit

    submission = submit(batch.folder, batch.missing, options, dry_run=dry_run)
    if submission.queued:
        _say(f"{submission.queued} runs are in the queue already")
    if submission.submit_script:
        print(*(array.script for array in submission.arrays), sep="\n")
        _say(f"nothing was submitted. After any edits, run: sh {shlex.quote(str(submission.submit_script))}")
    elif submission.jobs:
        for job, array in zip(submission.jobs, submission.arrays, strict=True):
            print(f"submitted job {job}: {len(array.tasks)} tasks to {array.stage}")
        _say(f"follow it with: jsppr-compile report {shlex.quote(str(batch.folder.path))}")
    else:
        _say("nothing to submit")


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
