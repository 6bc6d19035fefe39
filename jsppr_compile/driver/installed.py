"""Finds a solver's or a checker's programs on this machine, and asks them for their versions."""

import json
import os
import re
import shutil
import sys
import time
from collections.abc import Sequence
from itertools import islice

from jsppr_compile.driver.entries import PLACEHOLDER, Checker, Entry, Solver
from jsppr_compile.errors import SolverError
from jsppr_compile.process.runner import run_process, scratch_folder
from jsppr_compile.version import __version__

VERSION_SECONDS = 10
# "No limit" for a solver that needs a number: 23 days, which in milliseconds still fits 32 bits.
ENDLESS = 2_000_000

# A number with dots, a build for the SAT Competition, or a development build.
_VERSION = re.compile(r"(?<![\d.])\d+(\.\d+)+|^sc\d+\w*$|(?<!\S)(devel|trunk|master|nightly)\b", re.MULTILINE)
_TIMING = re.compile(r"(?i)\b(seconds|time)\b.*")


def find_program(name: str) -> str | None:
    """Looks on the PATH, then where pip puts programs: our environment need not be activated."""
    if name == "{python}":
        return sys.executable
    wheels = [os.path.join(folder, "sage_wheels", "bin") for folder in sys.path if os.path.isabs(folder)]
    folders = [*os.get_exec_path(), os.path.dirname(sys.executable), *wheels]
    found = shutil.which(name, path=os.pathsep.join(folders))
    return found and os.path.abspath(found)


def missing(entry: Entry) -> str | None:
    """What keeps the entry from running here, if anything does."""
    commands = [entry.command] if isinstance(entry, Checker) else []
    if isinstance(entry, Solver):
        commands += entry.commands.values()
    for program in (command[0] for command in commands):
        if not find_program(program):
            exists = "/" in program and os.path.exists(program)
            return f"{program} is not executable" if exists else f"the program {program} was not found"
    for need in entry.needs:
        if not (os.path.exists(need) if "/" in need else find_program(need)):
            return f"{need} was not found"
    if entry.package and _package_version(entry.package) is None:
        return f"the Python package {entry.package} was not found"
    if (backend := _minizinc_backend(entry)) and _minizinc_version(backend) is None:
        return f"MiniZinc has no solver {backend} ('minizinc --solvers' lists its own)"
    return None


def require_installed(entry: Entry) -> None:
    if cause := missing(entry):
        remedy = f"To get it: {entry.install}" if entry.install else "Check its entry's command"
        raise SolverError(f"{entry.name} is not installed: {cause}. {remedy}")


def own_time_limit(remaining: float | None) -> int:
    """Whole seconds, rounded down so that the solver stops first, but never the 0 that means no limit."""
    return ENDLESS if remaining is None else min(ENDLESS, max(1, int(remaining)))


def command_line(
    entry: Entry,
    template: Sequence[str],
    *,
    remaining: float | None = None,
    threads: int = 1,
    seed: int = 0,
    **files: str | os.PathLike[str],
) -> list[str]:
    """One of the entry's commands, with its program found and its placeholders filled in."""
    require_installed(entry)
    values = {
        "time_limit": own_time_limit(remaining),
        "time_limit_ms": ENDLESS * 1000 if remaining is None else max(1, int(min(ENDLESS, remaining) * 1000)),
        "python": sys.executable,
        "threads": threads,
        "seed": seed + (entry.first_seed if isinstance(entry, Solver) else 0),
        **{name: os.fspath(path) for name, path in files.items()},
    }
    arguments = [PLACEHOLDER.sub(lambda found: str(values[found[1]]), argument) for argument in template[1:]]
    return [find_program(template[0]) or template[0], *arguments]


def installed_version(entry: Entry) -> str | None:
    """None if the entry is not installed, or does not say how to ask."""
    if missing(entry):
        return None
    if backend := _minizinc_backend(entry):
        return _minizinc_version(backend)
    if entry.version:
        found = _VERSION.search(_TIMING.sub("", _printed(command_line(entry, entry.version))))
        return found and found[0]
    if entry.package:
        return _package_version(entry.package)
    return __version__ if isinstance(entry, Solver) and entry.engine and not entry.needs else None


def _package_version(package: str) -> str | None:
    from importlib import metadata

    try:
        return metadata.version(package)
    except (metadata.PackageNotFoundError, ValueError):
        return None


def _minizinc_backend(entry: Entry) -> str | None:
    return entry.backend if isinstance(entry, Solver) and entry.engine == "minizinc" else None


def _minizinc_version(backend: str) -> str | None:
    """MiniZinc knows a solver by its id, the last part of that, or a tag, with an optional `@version`."""
    if backend.endswith(".msc"):
        return "" if os.path.isfile(backend) else None
    try:
        listed = json.loads(_printed([find_program("minizinc") or "minizinc", "--solvers-json"]))
    except ValueError:
        return None
    for each in listed:
        if backend.partition("@")[0] in (each["id"], each["id"].rpartition(".")[2], *each.get("tags", ())):
            return str(each.get("version", ""))
    return None


def _printed(arguments: list[str]) -> str:
    """Standard output, or the end of standard error if that is empty."""
    lines: list[str] = []
    with scratch_folder() as scratch:
        outcome = run_process(
            arguments,
            read=lambda printed: lines.extend(islice(printed, 10_000)),
            deadline=time.monotonic() + VERSION_SECONDS,
            folder=scratch,
            scratch=scratch,
            longest_line=10_000,
        )
    return "".join(lines) or outcome.errors
