"""Any solver that MiniZinc finds, through the `minizinc` package."""

import asyncio
import warnings
from datetime import timedelta
from typing import Any

from jsppr_compile.backend.claims import Found, Optimal, Unsatisfiable
from jsppr_compile.backend.minizinc import status_claims
from jsppr_compile.backend.mip import untrusted
from jsppr_compile.compiler.compile import compile_frame
from jsppr_compile.driver.engines.task import Report, Task
from jsppr_compile.emit.dzn import LARGEST_FOR_CHUFFED, magnitude
from jsppr_compile.emit.mzn import model_path
from jsppr_compile.encode.magnitude import LARGEST_TRUSTED
from jsppr_compile.errors import SolverError


def run(task: Task, report: Report) -> None:
    format = task.format or "mzn"
    with warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", ".*Under MiniZinc"
        )  # here the solver is known, and is guarded below
        artifact = compile_frame(task.frame, format, encoding=task.encoding, max_size=task.max_size)
    path = task.folder / f"model.{format}"
    artifact.write(path)
    # Debian's Gecode library earns a warning on every run, and a missing MiniZinc one on import.
    with warnings.catch_warnings(action="ignore"):
        import minizinc

        if minizinc.default_driver is None:
            raise SolverError("MiniZinc 2.6 or later is not installed; see https://www.minizinc.org")
        name = task.settings.get("solver") or task.settings.get("backend") or "gecode"
        try:
            solver = minizinc.Solver.lookup(name)
        except LookupError:
            by_tag = minizinc.default_driver.available_solvers()
            known = ", ".join(sorted({each.id for found in by_tag.values() for each in found}))
            raise SolverError(f"MiniZinc has no solver {name!r}; it knows {known}") from None
        report = _guarded(solver, magnitude(task.frame), report)
        try:
            model = minizinc.Model(
                path if format == "mzn" else model_path(artifact.manifest.options.encoding)
            )
            if format == "dzn":
                model.add_file(path, parse_data=False)
            asyncio.run(_search(minizinc.Instance(solver, model), solver.stdFlags, task, report))
        except minizinc.MiniZincError as error:
            raise SolverError(f"MiniZinc failed with {name}: {str(error).strip()[-500:]}") from None


def _guarded(solver: Any, largest: int, report: Report) -> Report:
    """Neither Chuffed nor a MIP solver says so when the numbers are too large for it."""
    if "chuffed" in solver.id.lower() and largest > LARGEST_FOR_CHUFFED:
        raise SolverError(
            f"Chuffed takes numbers up to {LARGEST_FOR_CHUFFED}, and this model holds {largest}; "
            "use coarser units, or --solver gecode or cpsat"
        )
    if "mip" in solver.tags and largest > LARGEST_TRUSTED:
        return lambda claim: report(
            untrusted(largest) if isinstance(claim, Optimal | Unsatisfiable) else claim
        )
    return report


async def _search(instance: Any, flags: list[str], task: Task, report: Report) -> None:
    remaining = task.remaining()
    results = instance.solutions(
        time_limit=None if remaining is None else timedelta(seconds=remaining),
        # Without these, a solver that is stopped takes its best solution with it.
        intermediate_solutions="-i" in flags or "-a" in flags,
        processes=task.threads if "-p" in flags and task.threads > 1 else None,
        random_seed=task.seed % 2**31 if "-r" in flags else None,
    )
    status = ""
    async for result in results:
        if result.solution is not None:
            choices = list(result["choice"]) if task.frame.shop.flexible else None
            report(Found(list(result["start"]), result["objective"], choices))
        status = result.status.name
    for claim in status_claims(status):
        report(claim)
