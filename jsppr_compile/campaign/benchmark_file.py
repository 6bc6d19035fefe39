"""Compiles a file as a pack holds it, whether `pack` writes it or a batch times it."""

import json
from pathlib import Path

from jsppr_compile.compiler.analysis import build_frame
from jsppr_compile.compiler.artifact import Artifact
from jsppr_compile.compiler.compile import Compiler, compile_frame
from jsppr_compile.errors import warn
from jsppr_compile.files.writing import write_atomically
from jsppr_compile.presolve.frame import Analysis
from jsppr_compile.problem.instance import Instance


def compile_benchmark(
    instance: Instance,
    horizon: int | None,
    *,
    format: str,
    encoding: str | None,
    decision: bool,
    max_size: int | None,
) -> Artifact:
    """No lower bound goes into the file: finding it is the solver's work."""
    analysis: Analysis = "paper" if encoding == "paper" else "plain"
    compiler = Compiler(instance, horizon=horizon, max_size=max_size, analysis=analysis)
    compiler.refuse_the_hopeless(format, encoding)
    frame = compiler.frame()
    if frame.refuted:
        # Even the plain analysis has the answer. Without the limit's help it may not.
        frame = build_frame(instance, horizon=horizon, analysis="paper")
    if frame.refuted:
        warn(f"{instance.name}: the unsatisfiable file is trivial: a job alone cannot end in time")
    return compile_frame(frame, format, encoding=encoding, decision=decision, max_size=max_size)


def write_with_statistics(artifact: Artifact, path: Path) -> None:
    """The file does not tell all its counts, and a pack lists them. They go first, so no file lacks them."""
    write_atomically(statistics_path(path), [json.dumps(artifact.statistics).encode()])
    artifact.write(path)


def statistics_path(path: Path) -> Path:
    return path.with_name(f"{path.name}.json")
