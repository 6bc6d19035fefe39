"""From a solver's output to a verified result."""

import os
import re
import time
from collections import deque
from collections.abc import Iterable, Iterator
from importlib import import_module
from itertools import chain
from types import ModuleType

from jsppr_compile.backend.claims import Claim
from jsppr_compile.backend.error_lines import ErrorLines
from jsppr_compile.backend.judge import Judge
from jsppr_compile.backend.referee import Referee
from jsppr_compile.emit.manifest import Manifest, read_manifest
from jsppr_compile.errors import InputError, WrongAnswerError
from jsppr_compile.files.reading import read_lines
from jsppr_compile.problem.result import Result

# Each layout is read by the module of its name in this package, for artifacts with this kind of variables.
LAYOUTS = {
    "competition": "sum",
    "minisat": "sum",
    "cbc": "named",
    "glpk": "named",
    "highs": "named",
    "scip": "named",
    "gurobi": "named",
    "cplex": "named",
    "minizinc": "array",
}
# How many lines before the first typical one a layout's reader gets to see.
LOOK_BACK = 1000

_COLOUR = re.compile(r"\x1b\[[\d;?]*[A-Za-z]")
_CLOCK = r"\d\d:\d\d:\d\d(?:[.,]\d+)?(?:Z|[+-]\d\d:?\d\d)?"
# What srun --label, runsolver, ts and CI services put in front of every line.
_PREFIX = re.compile(
    rf"(?:(?: *\d+:|\d+\.\d+/\d+\.\d+|\[[^\]]*{_CLOCK}[^\]]*\]|\[ *\d+\.\d+s?\]"
    rf"|(?:\d{{4}}-\d\d-\d\d[T ]|[A-Z][a-z]{{2}} [ \d]\d )?{_CLOCK})(?:[ \t]|$))+"
)


def decode(artifact: str | os.PathLike[str], output: str | os.PathLike[str]) -> Result:
    """The verified result in a solver's log or solution file, whose layout is recognised by its content.

    Raises `WrongAnswerError` for a false claim, and `InputError` for output of some other file.
    """
    return decode_output(read_manifest(artifact), output)


def decode_output(manifest: Manifest, output: str | os.PathLike[str]) -> Result:
    began = time.monotonic()
    source = "standard input" if os.fspath(output) == "-" else os.fspath(output)
    referee = Referee(manifest.instance, "external")
    errors = ErrorLines()
    try:
        layout, lines = _recognise(errors.watch(read_lines(output)), manifest)
        if layout not in (None, "competition"):
            referee.solver = layout
        remark = judge(read_claims(layout, lines, manifest) if layout else (), manifest, referee)
    except InputError as error:
        cause = errors.explain(error.cause, manifest.options) if errors.first else error.cause
        raise InputError(cause, path=error.path or source, line=error.line) from None
    except WrongAnswerError as error:
        # Another instance of the same shape has the same variables, and nothing else tells the two apart.
        raise WrongAnswerError(f"{source}: {error}. Is it the whole output for this very file?") from None
    if remark is None and referee.schedule is None and referee.lower_bound <= manifest.horizon:
        remark = "the solver stopped without an answer" if layout else "the output is empty"
        remark = errors.explain(remark, manifest.options)
    return referee.result(seconds=time.monotonic() - began, message=None if referee.settled else remark)


def recognised_claims(lines: Iterable[str], manifest: Manifest) -> Iterator[Claim]:
    """As `read_claims`, in whichever layout the lines show."""
    layout, lines = _recognise(lines, manifest)
    if layout:
        yield from read_claims(layout, lines, manifest)


def read_claims(layout: str, lines: Iterable[str], manifest: Manifest) -> Iterator[Claim]:
    if layout not in LAYOUTS:
        raise InputError(f"there is no output layout {layout!r}; use one of {', '.join(LAYOUTS)}")
    if LAYOUTS[layout] != manifest.variables["kind"]:
        raise InputError(f"output in the {layout} layout does not belong to {manifest.options.format} files")
    claims: Iterator[Claim] = _reader(layout).read_claims(lines, manifest)
    return claims


def judge(claims: Iterable[Claim], manifest: Manifest, referee: Referee) -> str | None:
    """Hands the referee what the manifest knows, then each claim as it comes. Returns the last remark."""
    if manifest.heuristic:
        referee.hold(manifest.heuristic)
    referee.raise_bound(manifest.lower_bound, "bound")
    judging = Judge(referee, manifest.horizon, manifest.time_unit, optimising=not manifest.options.decision)
    for claim in claims:
        judging.hear(claim)
    return judging.remark


def _reader(layout: str) -> ModuleType:
    return import_module(f"jsppr_compile.backend.{layout}")


def _undecorated(line: str) -> str:
    if "\x1b" in line:
        line = _COLOUR.sub("", line)
    prefix = _PREFIX.match(line)
    return (line[prefix.end() :] if prefix else line).replace("\t", " ")


def _recognise(output: Iterable[str], manifest: Manifest) -> tuple[str | None, Iterator[str]]:
    """The layout, or None for a log that holds no answer, and all the lines again."""
    lines, kind = map(_undecorated, output), manifest.variables["kind"]
    readers = {layout: _reader(layout) for layout in LAYOUTS if LAYOUTS[layout] == kind}
    seen: deque[str] = deque(maxlen=LOOK_BACK)
    for number, line in enumerate(lines, 1):
        seen.append(line)
        for layout, reader in readers.items():
            if reader.recognises(line):
                # Blank lines stand in for those let go, so that line numbers in messages stay true.
                return layout, chain(("\n" for _ in range(number - len(seen))), seen, lines)
    for layout in LAYOUTS:
        if layout not in readers and any(map(_reader(layout).recognises, seen)):
            raise InputError(
                f"this looks like {layout} output, which does not belong to this {manifest.options.format} "
                "file; give the artifact that the solver read"
            )
    if any(line.strip() for line in seen):
        raise InputError(
            "there is no solver's answer here; give the log of a SAT, MaxSAT, PB or MiniZinc solver, "
            "or the solution file of minisat or a MIP solver"
        )
    return None, iter(())
