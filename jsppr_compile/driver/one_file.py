"""One external solver on one file, as a competition runs it: only the solver is on the clock."""

import shutil
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from jsppr_compile.backend.referee import Referee
from jsppr_compile.compiler.formats import FORMATS
from jsppr_compile.driver.context import Context, Journal, deadline_after
from jsppr_compile.driver.entries import Solver
from jsppr_compile.driver.invocation import ask
from jsppr_compile.driver.supervision import PATIENCE_WITH_CHILDREN, supervise
from jsppr_compile.emit.manifest import Manifest, read_manifest
from jsppr_compile.errors import InputError
from jsppr_compile.problem.result import Result
from jsppr_compile.process.runner import scratch_folder

_CLASSIC_BITS = 31


def solve_one_file(
    file: Path,
    solver: Solver,
    *,
    time_limit: float,
    threads: int,
    seed: int,
    memory_limit: int | None,
    journal: Journal,
    on_progress: Callable[[Referee], None],
) -> Result:
    """The file is uncompressed, and in the competition's dialect."""
    manifest = read_manifest(file)
    format = manifest.options.format
    with scratch_folder() as scratch:
        path = scratch / f"input.{format}"
        if dialect_read(solver, format) == "classic":
            write_classic(file, path, manifest)
            manifest = replace(manifest, options=replace(manifest.options, dialect="classic"))
        else:
            path.symlink_to(file.absolute())
        context = Context(
            instance=manifest.instance,
            referee=Referee(manifest.instance, solver.name, on_progress),
            deadline=deadline_after(time_limit),
            threads=threads,
            seed=seed,
            horizon=manifest.horizon,
            memory_limit=memory_limit,
            journal=journal,
        )
        started = time.monotonic()
        ended = supervise(lambda _: ask(context, solver, path, manifest), context, PATIENCE_WITH_CHILDREN)
        seconds = time.monotonic() - started
    return context.referee.result(seconds=seconds, ending=ended.ending, message=ended.message)


def file_answer(result: Result, horizon: int, decision: bool) -> str | None:
    """In the words of a solver's status line. None if the file's question is still open."""
    if result.ending != "finished":
        return None
    if result.status == "infeasible" or (result.lower_bound or 0) > horizon:
        return "UNSATISFIABLE"
    if decision:
        return "SATISFIABLE" if result.schedule else None
    return "OPTIMUM FOUND" if result.status == "optimal" else None


def dialect_read(solver: Solver, format: str) -> str:
    return solver.dialect if FORMATS[format].has_dialects else "competition"


def write_classic(source: Path, target: Path, manifest: Manifest) -> None:
    """The same constraints in the same order, for a solver that cannot parse the competition's dialect."""
    with source.open("rb") as lines, target.open("wb") as classic:
        if manifest.options.format == "opb":
            header, _, rest = lines.readline().partition(b" #equal=")
            if int(rest.split()[-1]) > _CLASSIC_BITS:
                raise InputError("its numbers are too large for a solver of classic OPB", path=source)
            classic.write(header + b"\n")
            shutil.copyfileobj(lines, classic)
            return
        clauses, top = 0, 1
        for line in lines:
            clauses += not line.startswith(b"c")
            top += int(line.split()[0]) if line[:1].isdigit() else 0
        lines.seek(0)
        header, hard = f"p wcnf {manifest.variables['count']} {clauses} {top}\n".encode(), str(top).encode()
        for line in lines:
            if header and not line.startswith(b"c"):
                classic.write(header)
                header = b""
            classic.write(hard + line[1:] if line.startswith(b"h") else line)
        classic.write(header)
