"""From a solver's name and the user's options to the function that searches."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from jsppr_compile.compiler.formats import encoding_named, encodings_of
from jsppr_compile.driver.catalog import BUILT_IN, load_catalog
from jsppr_compile.driver.context import Context, Ended
from jsppr_compile.driver.embedded import run_engine, run_portfolio_apart
from jsppr_compile.driver.entries import Solver, nearest
from jsppr_compile.driver.installed import require_installed
from jsppr_compile.errors import InputError


def choose_format(solver: Solver, format: str | None = None, encoding: str | None = None) -> str | None:
    """The format that `solve` compiles to, or None for an engine that reads no file.

    Raises `InputError` if the solver cannot take the format or the encoding.
    """
    if format is not None:
        encodings_of(format)
        if format not in solver.reads:
            reads = f"reads {', '.join(solver.reads)}, not {format}" if solver.reads else "reads no file"
            raise InputError(f"{solver.name} {reads}; 'jsppr-compile solvers' lists those that read {format}")
    if not solver.reads:
        if encoding is not None and encoding not in solver.encodings:
            remedy = (
                nearest(encoding, solver.encodings) if solver.encodings else "name a solver with --solver"
            )
            raise InputError(f"{solver.name} has no encoding {encoding!r}; {remedy}")
        return None
    format = format or next(
        (each for each in solver.reads if encoding in encodings_of(each)), solver.reads[0]
    )
    if encoding is not None:
        encoding_named(format, encoding)
    return format


def choose_strategy(
    context: Context,
    name: str,
    *,
    solvers: str | os.PathLike[str] | None,
    format: str | None,
    encoding: str | None,
    analysis: str | None,
    max_size: int | None,
    artifact: str | os.PathLike[str] | None,
) -> Callable[[Context], Ended]:
    """Raises `InputError` for options that the solver cannot take, and `SolverError` if it is missing."""
    solver = load_catalog(solvers).solver(name)
    format = choose_format(solver, format, encoding)
    require_installed(solver)
    context.engine = solver.engine
    if solver.engine in BUILT_IN:
        return partial(run_portfolio_apart, name=solver.engine)
    if solver.engine is not None:
        settings = {"backend": solver.backend} if solver.backend else {}
        # The greedy rarely reaches the local search's makespan, which is the horizon for every other engine.
        horizon = (
            context.instance.safe_horizon if solver.engine == "greedy" and context.horizon is None else None
        )
        return partial(
            run_engine,
            solver.engine,
            horizon=horizon,
            format=format,
            encoding=encoding,
            analysis=analysis,
            settings=settings,
            max_size=max_size,
        )
    from jsppr_compile.driver.external import run_external, usable_options

    assert format is not None
    if artifact is not None:
        format = usable_options(Path(artifact), context, solver).format
    return partial(
        run_external,
        solver=solver,
        format=format,
        encoding=encoding,
        analysis=analysis,
        max_size=max_size,
        artifact=None if artifact is None else Path(artifact),
    )
