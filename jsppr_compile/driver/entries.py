"""One entry of `solvers.toml`: what it may hold, and a message that names the key when it holds else."""

import difflib
import os
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from jsppr_compile.backend.decode import LAYOUTS
from jsppr_compile.compiler import formats
from jsppr_compile.errors import InputError

# The formats that a solver can read on their own, with the kind of variables that each has.
FORMATS = {name: format.variables for name, format in formats.FORMATS.items() if not format.needs_model}
# What each engine can read. Only MiniZinc's brings the model that a dzn file needs.
ENGINES = {
    "auto": (), "grasp": (), "greedy": (), "cpsat": (), "cpoptimizer": (),
    "pysat": ("cnf",), "rc2": ("wcnf",), "exact": ("opb",),
    "highs": ("lp", "mps"), "scip": ("lp", "mps"), "minizinc": ("mzn", "dzn"),
}  # fmt: skip
# The encodings of the engines that build a model of their own.
MODELS = dict.fromkeys(("cpsat", "cpoptimizer"), ("stacked", "paper"))
STOPS = ("TERM", "INT", "HUP", "USR1", "USR2", "XCPU", "KILL", "none")
RUN_OPTIONS = ("time_limit", "time_limit_ms", "threads", "seed")
PLACEHOLDER = re.compile(r"(?<!\$)\{([A-Za-z_][\w-]*)\}")

Command = tuple[str, ...]
_Value = TypeVar("_Value")
_KINDS = {
    str: "text in quotes",
    int: "a whole number",
    bool: "true or false",
    list: "a list",
    dict: "a table",
}


@dataclass(frozen=True, kw_only=True)
class Entry:
    """It is installed if its commands' programs, all it `needs` (programs or files) and its `package` are."""

    name: str
    needs: tuple[str, ...] = ()
    package: str | None = None
    version: Command = ()
    install: str | None = None


@dataclass(frozen=True, kw_only=True)
class Solver(Entry):
    """Has an embedded `engine`, or a command for each format. docs/solvers.md explains each field."""

    reads: tuple[str, ...]
    commands: dict[str, Command]
    engine: str | None = None
    encodings: tuple[str, ...] = ()
    backend: str | None = None
    backends: bool = False
    dialect: str = "competition"
    output: str | None = None
    decision: bool = False
    stop: str = "TERM"
    exit_codes: tuple[int, ...] = (0, 10, 20, 30)
    first_seed: int = 0
    proof: Command = ()


@dataclass(frozen=True, kw_only=True)
class Checker(Entry):
    """A proof passes if `command` prints the line `accepts`, and then ends with one of `exit_codes`.

    It is rejected by the line `rejects`, or by another exit code. Anything else is no verdict.
    """

    command: Command
    accepts: str = "s VERIFIED"
    rejects: str = "s NOT VERIFIED"
    exit_codes: tuple[int, ...] = (0, 20)


def nearest(word: str, known: Iterable[str]) -> str:
    names = list(known)
    close = difflib.get_close_matches(word.lower(), names, n=1)
    return f"{f'did you mean {close[0]!r}? Choose' if close else 'choose'} from {', '.join(names)}"


class Table:
    """A TOML table that knows its place in the file, and which of its keys were asked for."""

    def __init__(self, values: dict[str, Any], keys: tuple[str, ...], path: Path, text: str) -> None:
        self.values, self.keys, self.path, self.text = values, keys, path, text
        self._known: list[str] = []

    def mistake(self, key: str | None, cause: str) -> InputError:
        keys = self.keys if key is None else (*self.keys, key)
        return InputError(f"{'.'.join(keys)}: {cause}", path=self.path, line=self._line(key))

    def take(self, key: str, kind: type[_Value], default: Any = None) -> _Value:
        self._known.append(key)
        value: _Value = self.values.get(key, default)
        if key in self.values and type(value) is not kind:
            raise self.mistake(key, f"must be {_KINDS[kind]}, not {value!r}")
        return value

    def choice(self, key: str, choices: Collection[str], default: str | None = None) -> str:
        value = self.take(key, str, default)
        if key in self.values and value not in choices:
            raise self.mistake(key, f"{value!r} is unknown; {nearest(value, choices)}")
        return value

    def items(self, key: str, kind: type[_Value], default: tuple[_Value, ...] = ()) -> tuple[_Value, ...]:
        if kind is str and isinstance(self.values.get(key), str):
            words = ", ".join(f'"{word}"' for word in self.values[key].split())
            raise self.mistake(key, f"must be a list, such as [{words}]")
        values = tuple(self.take(key, list, default))
        if key in self.values and not values:
            raise self.mistake(key, "must not be empty")
        for value in values:
            if type(value) is not kind or "\0" in str(value):
                raise self.mistake(key, f"each item must be {_KINDS[kind]}, not {value!r}")
        return values

    def table(self, key: str) -> "Table":
        return Table(self.take(key, dict, {}), (*self.keys, key), self.path, self.text)

    def tables(self, key: str) -> dict[str, "Table"]:
        section = self.table(key)
        for name, value in section.values.items():
            if not isinstance(value, dict):
                raise section.mistake(name, f"belongs under a heading such as [{key}.NAME]")
            if not re.fullmatch(r"\w[\w .+-]*", name):
                raise section.mistake(name, "a name may hold only letters, digits, spaces and . + - _")
        return {name: section.table(name) for name in section.values}

    def require_nothing_else(self) -> None:
        for key in self.values:
            if key not in self._known:
                raise self.mistake(key, f"unknown key; {nearest(key, dict.fromkeys(self._known))}")

    def _line(self, key: str | None) -> int | None:
        """tomllib keeps no positions, so look for the table's heading and then for the key."""
        heading = r"\s*\.\s*".join(f"[\"']?{re.escape(each)}[\"']?" for each in self.keys)
        found = re.search(rf"^[ \t]*\[\s*{heading}\s*\]" if heading else "", self.text, re.MULTILINE)
        if found is None:
            return None
        assignment = re.compile(rf"^[ \t]*\[?[\"']?{re.escape(key or '')}[\"']?[ \t]*[=.\]]", re.MULTILINE)
        if key in self.values:
            found = assignment.search(self.text, found.end()) or found
        return self.text.count("\n", 0, found.start()) + 1


def read_solver(name: str, table: Table, *, shipped: bool) -> Solver:
    engine = table.choice("engine", ENGINES)
    if engine and "command" in table.values:
        raise table.mistake("engine", "an entry has an engine or a command, not both")
    reads = _among(table, "reads", "format", ENGINES.get(engine, tuple(FORMATS)), engine)
    solver = Solver(
        name=name,
        reads=reads,
        commands=_commands(table, reads, shipped),
        dialect=table.choice("dialect", ("competition", "classic"), Solver.dialect),
        output=table.choice("output", LAYOUTS),
        stop=table.choice("stop", STOPS, Solver.stop),
        decision=table.take("decision", bool, False),
        exit_codes=table.items("exit_codes", int, Solver.exit_codes),
        first_seed=table.take("first_seed", int, 0),
        proof=_command(table, "proof", ("input", "proof"), RUN_OPTIONS, shipped),
        engine=engine,
        encodings=_among(table, "encodings", "encoding", MODELS.get(engine, ()), engine),
        backend=table.take("backend", str),
        backends=table.take("backends", bool, False),
        **_installation(table, shipped),
    )
    table.require_nothing_else()
    for format in reads:
        if solver.output and LAYOUTS[solver.output] != FORMATS.get(format):
            raise table.mistake(
                "output", f"{solver.output} output cannot answer {format}; leave this key out"
            )
    if solver.engine is None:
        _require_key(table, "command", 'command = ["mysolver", "{input}"]')
        _require_key(table, "reads", f'reads = ["opb"]; the formats are {", ".join(FORMATS)}')
        for key in ("backend", "backends"):
            if key in table.values:
                raise table.mistake(key, "is only for an entry with an engine")
    return solver


def read_checker(name: str, table: Table, *, shipped: bool) -> Checker:
    checker = Checker(
        name=name,
        command=_command(table, "command", ("input", "proof"), RUN_OPTIONS, shipped),
        accepts=table.take("accepts", str, Checker.accepts),
        rejects=table.take("rejects", str, Checker.rejects),
        exit_codes=table.items("exit_codes", int, Checker.exit_codes),
        **_installation(table, shipped),
    )
    table.require_nothing_else()
    _require_key(table, "command", 'command = ["drat-trim", "{input}", "{proof}"]')
    for key, line in (("accepts", checker.accepts), ("rejects", checker.rejects)):
        if not line.strip():
            raise table.mistake(key, "must not be empty")
    return checker


def _among(
    table: Table, key: str, noun: str, choices: tuple[str, ...], engine: str | None
) -> tuple[str, ...]:
    """An engine takes all of its `choices`, unless the entry names some."""
    values = table.items(key, str, choices if engine else ())
    for value in values:
        if value not in choices:
            remedy = nearest(value, choices) if choices else "leave this key out"
            raise table.mistake(key, f"{value!r} is no {noun} for {engine or 'a command'}; {remedy}")
    return values


def _require_key(table: Table, key: str, example: str) -> None:
    if key not in table.values:
        raise table.mistake(key, f"is missing; add a line such as {example}")


def _installation(table: Table, shipped: bool) -> dict[str, Any]:
    return {
        "needs": table.items("needs", str),
        "package": table.take("package", str),
        "version": _command(table, "version", (), (), shipped),
        "install": table.take("install", str),
    }


def _commands(table: Table, reads: tuple[str, ...], shipped: bool) -> dict[str, Command]:
    """`command` is one list for all formats, or a table with a list for each."""
    optional = ("input", "solution", *RUN_OPTIONS)
    if not isinstance(table.values.get("command"), dict):
        command = _command(table, "command", (), optional, shipped)
        return dict.fromkeys(reads, command) if command else {}
    by_format = table.table("command")
    for format in reads:
        _require_key(by_format, format, f'command.{format} = ["mysolver", "{{input}}"]')
    commands = {format: _command(by_format, format, (), optional, shipped) for format in reads}
    if reads:
        by_format.require_nothing_else()
    return commands


def _command(table: Table, key: str, required: Command, optional: Command, shipped: bool) -> Command:
    command = table.items(key, str)
    if not command:
        return ()
    if not command[0]:
        raise table.mistake(key, "must start with the program to run")
    used = [name for argument in command for name in PLACEHOLDER.findall(argument)]
    known = [f"{{{name}}}" for name in (*required, *optional, "python")]
    for name in used:
        if f"{{{name}}}" not in known:
            remedy = nearest(f"{{{name}}}", known)
            raise table.mistake(key, f"{{{name}}} is no placeholder; {remedy}")
    for name in required:
        if name not in used:
            raise table.mistake(key, f"must hold the placeholder {{{name}}}")
    if shipped:
        return command
    return tuple(_anchored(argument, table.path.parent, place == 0) for place, argument in enumerate(command))


def _anchored(argument: str, folder: Path, program: bool) -> str:
    """Commands run in a scratch folder, so a path that is relative to the user's file is made absolute."""
    if argument.startswith("~/"):
        return os.path.expanduser(argument)
    if "/" in argument or ("." in argument and not program):
        for base in (folder, Path()):
            if os.path.isfile(base / argument):
                return os.path.abspath(base / argument)
    return argument
