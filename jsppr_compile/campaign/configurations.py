"""Crosses solvers with formats and encodings, and keeps the combinations that each solver can take."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import product
from typing import Any

from jsppr_compile.campaign.plan import Configuration, digest, file_key
from jsppr_compile.compiler.formats import FORMATS, encodings_of
from jsppr_compile.driver.catalog import load_catalog
from jsppr_compile.driver.entries import Command, Solver, nearest
from jsppr_compile.driver.installed import missing
from jsppr_compile.driver.one_file import dialect_read
from jsppr_compile.driver.strategy import choose_format
from jsppr_compile.errors import InputError, warn

LONGEST_TIME_LIMIT = 10**8
LEAST_MEMORY = 10**6
# Shipped commands that were corrected. The same entry's runs on other formats keep their results.
_EARLIER_OPB_COMMANDS: dict[Command, Command] = {
    ("open-wbo", "-formula=1", "-algorithm=4", "{input}"): ("open-wbo", "-formula=1", "{input}"),
}


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The budget of each run. `memory_limit` and `max_size` are in bytes."""

    time_limit: float
    threads: int = 1
    memory_limit: int | None = None
    max_size: int | None = None

    def __post_init__(self) -> None:
        if not 0 < self.time_limit <= LONGEST_TIME_LIMIT:
            raise InputError(f"the time limit must be a positive number of seconds, not {self.time_limit}")
        object.__setattr__(self, "time_limit", float(self.time_limit))
        for name in ("threads", "memory_limit", "max_size"):
            if (value := getattr(self, name)) is not None and value < 1:
                raise InputError(f"--{name.replace('_', '-')} must be at least 1, not {value}")
        if (memory := self.memory_limit) is not None and memory < LEAST_MEMORY:
            raise InputError(f"no solver runs in {memory} bytes; give --memory-limit a unit, as in 500M")


def definition_of(solver: Solver, format: str | None = None, encoding: str | None = None) -> str:
    """Changes with whatever in the entry can change a result. A key that is left at its default is left out,
    so that a release which adds one does not make old runs look changed."""
    if (earlier := _EARLIER_OPB_COMMANDS.get(solver.commands.get("opb", ()))) and choose_format(
        solver, format, encoding
    ) != "opb":
        solver = replace(solver, commands=solver.commands | {"opb": earlier})
    blank = asdict(Solver(name="", reads=(), commands={}))
    hints = ("install", "version", "needs", "proof")
    return digest(
        {key: value for key, value in asdict(solver).items() if key not in hints and value != blank[key]}
    )


def plan_configurations(
    names: Sequence[str],
    formats: Sequence[str],
    encodings: Sequence[str],
    budget: Limits,
    solvers_file: str | os.PathLike[str] | None,
) -> tuple[list[Configuration], dict[str, str]]:
    """Also returns, for each solver that has no configuration, why not."""
    _require_known(formats, encodings)
    catalog = load_catalog(solvers_file)
    configurations, left_out = [], {}
    for name in dict.fromkeys(names):
        try:
            solver = catalog.solver(name)
            choices = list(_choices(solver, formats, encodings))
        except InputError as error:
            left_out[name] = str(error)
            continue
        if cause := missing(solver):
            warn(f"{name} is not installed on this machine: {cause}")
        for format, encoding in choices:
            definition = definition_of(solver, format, encoding)
            label = "-".join(filter(None, (name, format, encoding)))
            configurations.append(
                Configuration(
                    key=file_key(label, [format, encoding, asdict(budget), definition]),
                    solver=name,
                    format=format,
                    encoding=encoding,
                    definition=definition,
                    solvers_file=None if solvers_file is None else os.path.abspath(solvers_file),
                    artifact=_artifact(solver, format, encoding, budget),
                    **asdict(budget),
                )
            )
    return configurations, left_out


def file_configuration(
    solver: Solver, artifact: dict[str, Any], budget: Limits, solvers_file: str | os.PathLike[str] | None
) -> Configuration:
    """For timing a solver on benchmark files. `artifact` holds the options of `compile_benchmark`."""
    format = artifact["format"]
    if solver.engine is not None:
        raise InputError(
            f"{solver.name} is built in and reads no file, so it cannot be timed on one; name a program that "
            f"reads {format}. 'jsppr-compile solvers' lists them, and --solvers FILE adds your own"
        )
    choose_format(solver, format)
    if solver.decision and not artifact["decision"]:
        raise InputError(f"{solver.name} does not minimise, so it cannot solve these files")
    if dialect_read(solver, format) == "classic":
        warn(
            f"{solver.name} cannot parse the competition's {format}, so it is timed on a copy of each file "
            "in the classic dialect, with the same constraints in the same order"
        )
    definition = definition_of(solver, format)
    return Configuration(
        key=file_key(solver.name, [artifact, asdict(budget), definition]),
        solver=solver.name,
        format=format,
        encoding=artifact["encoding"],
        definition=definition,
        solvers_file=None if solvers_file is None else os.path.abspath(solvers_file),
        artifact=artifact,
        **asdict(budget),
    )


def _require_known(formats: Sequence[str], encodings: Sequence[str]) -> None:
    for format in formats:
        encodings_of(format)
    known = dict.fromkeys(encoding for format in FORMATS for encoding in encodings_of(format))
    for encoding in encodings:
        if encoding not in known:
            raise InputError(f"there is no encoding {encoding!r}; {nearest(encoding, known)}")


def _choices(
    solver: Solver, formats: Sequence[str], encodings: Sequence[str]
) -> Iterator[tuple[str | None, str | None]]:
    """A solver that has no use for formats, or for encodings, runs once without."""
    wanted_formats: list[str | None] = [*dict.fromkeys(formats)] if solver.reads else []
    wanted_encodings: list[str | None] = (
        [*dict.fromkeys(encodings)] if solver.reads or solver.encodings else []
    )
    wanted = list(product(wanted_formats or [None], wanted_encodings or [None]))
    refusals = []
    for format, encoding in wanted:
        try:
            choose_format(solver, format, encoding)
        except InputError as error:
            refusals.append(error.cause)
        else:
            yield format, encoding
    if len(refusals) == len(wanted):
        raise InputError(f"{solver.name} takes nothing that was asked for: {refusals[0]}")
    for cause in dict.fromkeys(refusals):
        warn(f"skipping a combination that {solver.name} cannot take: {cause.partition(';')[0]}")


def _artifact(
    solver: Solver, format: str | None, encoding: str | None, budget: Limits
) -> dict[str, object] | None:
    if solver.engine is not None:
        return None
    chosen = choose_format(solver, format, encoding)
    # Options that make no difference to the file must not keep solvers from sharing it.
    return {
        "format": chosen,
        "encoding": encoding,
        "dialect": solver.dialect if chosen and FORMATS[chosen].has_dialects else "competition",
        "decision": solver.decision or chosen == "cnf",
        "max_size": budget.max_size,
    }
