"""The one table of formats, their encodings, and the rules that each encoding takes."""

from dataclasses import dataclass

from jsppr_compile.emit.options import DIALECTS, Options
from jsppr_compile.errors import InputError
from jsppr_compile.problem.instance import RULES, Rule


@dataclass(frozen=True)
class Encoding:
    """Each puts a setup between every two operations on a machine, so it needs the triangle inequality."""

    name: str
    rules: tuple[Rule, ...] = RULES


@dataclass(frozen=True)
class Format:
    """Written by the module of its name in `emit`. `variables` is the kind that its manifest has.

    The default is the first encoding that takes the shop. It gives way to the next if its file is too large.
    """

    variables: str
    encodings: tuple[Encoding, ...]
    has_dialects: bool = False
    has_objective: bool = True
    needs_model: bool = False  # it holds data only, so no solver reads it alone


GRID, SLOTS, EVENT, COMPACT, MULTIMODE = map(Encoding, ("grid", "slots", "event", "compact", "multimode"))
STACKED = Encoding("stacked", rules=("releases", "deadlines", "downtime"))  # all three lie in its windows
PAPER = Encoding("paper", rules=())  # as published, and used only when it is named

FORMATS = {
    "opb": Format("sum", (GRID, SLOTS, EVENT, COMPACT, PAPER), has_dialects=True),
    "wcnf": Format("sum", (GRID, SLOTS, EVENT, PAPER), has_dialects=True),
    "cnf": Format("sum", (GRID, SLOTS, EVENT, PAPER), has_objective=False),
    "mzn": Format("array", (STACKED, MULTIMODE, PAPER)),
    "dzn": Format("array", (STACKED, MULTIMODE, PAPER), needs_model=True),
    "lp": Format("named", (EVENT, PAPER)),
    "mps": Format("named", (EVENT, PAPER)),
}
ENCODINGS = tuple(dict.fromkeys(each.name for format in FORMATS.values() for each in format.encodings))


def format_named(name: str) -> Format:
    if name not in FORMATS:
        raise InputError(f"there is no format {name!r}; use one of {', '.join(FORMATS)}")
    return FORMATS[name]


def encodings_of(format: str) -> tuple[str, ...]:
    return tuple(encoding.name for encoding in format_named(format).encodings)


def encoding_named(format: str, name: str) -> Encoding:
    if name not in (known := encodings_of(format)):
        raise InputError(f"{format} has no encoding {name!r}; use {', '.join(known[:-1])} or {known[-1]}")
    return FORMATS[format].encodings[known.index(name)]


def options_for(
    format: str, encoding: str | None = None, dialect: str = "competition", decision: bool = False
) -> Options:
    """Checks the names. Without an encoding, it is the format's first."""
    chosen = encoding_named(format, encodings_of(format)[0] if encoding is None else encoding)
    if dialect not in DIALECTS:
        raise InputError(f"there is no dialect {dialect!r}; use {' or '.join(DIALECTS)}")
    return Options(format, chosen.name, dialect, decision or not FORMATS[format].has_objective)
