"""What the engines for MIP libraries share. They read the same file as any other solver would."""

from collections.abc import Sequence
from pathlib import Path

from jsppr_compile.backend.mip import Answer
from jsppr_compile.compiler.compile import compile_frame
from jsppr_compile.driver.engines.task import Report, Task
from jsppr_compile.emit.manifest import Manifest


def written(task: Task) -> tuple[Manifest, Path]:
    format = task.format or "lp"
    artifact = compile_frame(task.frame, format, encoding=task.encoding, max_size=task.max_size)
    path = task.folder / f"model.{format}"
    artifact.write(path)
    return artifact.manifest, path


def integer_tolerance(manifest: Manifest) -> float:
    """Small enough that, times the widest big-M, it stays well under one unit."""
    return max(1e-9, min(1e-6, 0.1 / max(1, int(manifest.variables["magnitude"]))))


def report_answer(
    manifest: Manifest,
    report: Report,
    *,
    values: Sequence[float] | None = None,
    objective: float | None = None,
    bound: float | None = None,
    optimal: bool = False,
    infeasible: bool = False,
) -> None:
    """`values` are those of the file's first columns."""
    named = None if values is None else dict(zip(manifest.variables["columns"], values, strict=False))
    answer = Answer(
        manifest, values=named, objective=objective, bound=bound, optimal=optimal, infeasible=infeasible
    )
    for claim in answer.claims():
        report(claim)
