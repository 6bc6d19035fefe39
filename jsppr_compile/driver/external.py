"""Compiles for an external solver, runs it, and drives a decision solver to the optimum."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from jsppr_compile.backend.referee import Referee
from jsppr_compile.compiler.formats import FORMATS
from jsppr_compile.driver.context import Context, Ended
from jsppr_compile.driver.embedded import default_analysis, run_job
from jsppr_compile.driver.entries import Solver
from jsppr_compile.driver.invocation import ask
from jsppr_compile.driver.launch import keep_file, run_folder
from jsppr_compile.emit.manifest import Manifest, read_manifest
from jsppr_compile.emit.options import Options
from jsppr_compile.errors import InputError
from jsppr_compile.files.reading import open_binary


def run_external(
    context: Context,
    solver: Solver,
    *,
    format: str,
    encoding: str | None,
    analysis: str | None,
    max_size: int | None,
    artifact: Path | None,
) -> Ended:
    with run_folder(context) as scratch:
        # The name is fixed and relative, so that no solver meets a space, a quote or a leading dash.
        path = scratch / f"input.{format}"

        def compile_at(horizon: int | None, encoding: str | None, decision: bool) -> Ended:
            path.unlink(missing_ok=True)
            return run_job(
                "artifact",
                replace(context, horizon=horizon),
                scratch,
                path=path,
                analysed=scratch / "frame.pickle",
                analysis=analysis or default_analysis(encoding),
                format=format,
                encoding=encoding,
                decision=decision,
                dialect=solver.dialect,
                max_size=max_size,
            )

        ended = Ended()
        if artifact is None:
            ended = compile_at(context.horizon, encoding, solver.decision)
        else:
            _link_or_unpack(artifact, path, context)
        if ended.ending != "finished" or context.over or not path.exists():
            return ended
        first = read_manifest(path)
        ended = _solve_file(context, solver, path, first, step="")
        horizons = _shorter_horizons(context.referee, first)
        while first.options.decision and ended.ending == "finished" and not context.over:
            if (horizon := next(horizons, None)) is None:
                break
            ended = compile_at(horizon, first.options.encoding, True)
            # Without a file, the analysis has refuted the horizon.
            if ended.ending == "finished" and path.exists() and not context.over:
                step = f"h{context.instance.user_time(horizon)}."
                ended = _solve_file(context, solver, path, read_manifest(path), step=step)
    return ended


def _shorter_horizons(referee: Referee, first: Manifest) -> Iterator[int]:
    """Near the optimum one refutation ends the search, so steps start small, and grow until they bisect."""
    step = unit = first.time_unit
    known = first.heuristic.makespan(first.instance) if first.heuristic else None
    while (best := referee.makespan) is not None:
        if known is not None and known < best:
            yield known
            continue
        halfway = (best + referee.lower_bound) // 2 // unit * unit
        yield min(best - unit, max(best - step, halfway))
        step *= 2


def usable_options(artifact: Path, context: Context, solver: Solver) -> Options:
    """The options of a file compiled before, once it is known to suit the instance and the solver."""
    manifest = read_manifest(artifact)
    theirs, ours, options = manifest.instance, context.instance, manifest.options
    if not theirs.is_same_problem(ours):
        raise InputError(f"it was compiled from another instance than {ours.name}", path=artifact)
    if options.format not in solver.reads:
        raise InputError(
            f"{solver.name} reads {', '.join(solver.reads)}, not {options.format}", path=artifact
        )
    if FORMATS[options.format].has_dialects and options.dialect != solver.dialect:
        raise InputError(f"{solver.name} needs it compiled with --dialect {solver.dialect}", path=artifact)
    if (
        context.horizon is not None
        and manifest.horizon != context.horizon - context.horizon % manifest.time_unit
    ):
        raise InputError("it was compiled for another horizon; leave the horizon out", path=artifact)
    return options


def _solve_file(context: Context, solver: Solver, path: Path, manifest: Manifest, *, step: str) -> Ended:
    if not path.is_symlink():
        keep_file(context, path, f"{step}{manifest.options.format}")
    return ask(context, solver, path, manifest, kept_as=step)


def _link_or_unpack(artifact: Path, path: Path, context: Context) -> None:
    if artifact.suffix.lower() not in (".gz", ".xz"):
        path.symlink_to(artifact.absolute())
        return
    with open_binary(artifact) as packed, path.open("wb") as plain:
        while not context.over and (chunk := packed.read(1 << 20)):
            plain.write(chunk)
