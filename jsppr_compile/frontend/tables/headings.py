"""What the heading of a column means, and which unit it names."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from jsppr_compile.frontend.roles import current_roles

GIVEN = -1  # how vague a heading is whose role the user gave

# Other names for the columns that several tables have. Each gives way to one with fewer question marks.
JOB = (
    "jobs, job id, job no, job nr, job number, job index, job name?, job code?, order?, order id?, "
    "order no?, work order?, work order no?, production order?, product??, part??, batch??, lot??"
)
MACHINE = (
    "machines, machine id, machine no, machine nr, machine number, machine name?, machine code?, resource?, "
    "resource id?, work center?, work centre?, workstation?, station?, equipment??"
)
OPERATION = (
    "operation?, task?, operation id?, op id?, operation number, op no, operation index, operation order, "
    "op for job, step, step number, sequence, sequence number, operation sequence, position"
)
START = (
    "time, from, t, start time, from time, time from, starting date, begin, since, valid from, "
    "hour?, minute?, period start, timestamp???, date time???, date and time???, start date???, "
    "from date???, date????"
)
END = (
    "to, until, end time, to time, time to, ending date, valid to, valid until, "
    "end date?, to date?, period end?"
)
REMARK = "remarks, note, notes, comment, comments, description, operation name"
_LABELS = ("job", "machine", "operation", "operation_name", "family", "remark")

_SYNONYMS = {
    "number": "no nr num",
    "operation": "op",
    "sequence": "seq",
    "duration": "dur",
    "max": "maximum",
    "power": "pwr draw consumption",
    "nominal": "nom rated running base basis normal",
    "peak": "startup inrush surge",
    "extra": "additional added",
}
_SAME_AS = {word: meaning for meaning, words in _SYNONYMS.items() for word in words.split()}
_ON_TOP = r"\b(?:on top(?: of nominal)?|(?:above|over) nominal)\b|(?<=[(\[])\+"
_BRACKETS = r"[(\[](.*?)[)\]]"
_FILLERS = {"in", "of", "optional", "required"}

_UNITS = {
    "time": {
        "ms": "ms",
        "s": "s sec secs second seconds",
        "min": "m min mins minute minutes",
        "h": "h hr hrs hour hours",
        "days": "d day days",
        "weeks": "week weeks",
    },
    "power": {
        "W": "w watt watts",
        "kW": "kw kilowatt kilowatts",
        "MW": "mw megawatt megawatts",
        "GW": "gw",
        "hp": "hp",
        "kVA": "kva",
        "A": "amp amps",
    },
    "energy": {"Wh": "wh", "kWh": "kwh", "MWh": "mwh"},
    "share": {"%": "% percent pct"},
}
QUANTITY_OF = {unit: quantity for quantity, units in _UNITS.items() for unit in units}
UNIT_CALLED = {
    word: unit for units in _UNITS.values() for unit, words in units.items() for word in words.split()
}


class Heading(NamedTuple):
    column: str | None
    unit: str | None = None
    vague: int = 0
    aside: str = ""  # what stands in brackets and was not understood


Vocabulary = Mapping[str, Heading]  # by `_keys`


def vocabulary(**columns: str) -> Vocabulary:
    """From each column's other names, separated by commas."""
    return {
        key: Heading(column, vague=name.count("?"))
        for column, names in columns.items()
        for name in (column, *names.split(","))
        for key in _keys(_words(name))
    }


def understand(cells: Sequence[object], known: Vocabulary) -> list[Heading]:
    headings = [_heading(cell, known) if cell and isinstance(cell, str) else Heading(None) for cell in cells]
    if (roles := current_roles()).are_given:
        possible = {each.column for each in known.values()}
        for index, cell in enumerate(cells):
            if role := roles.of(str(cell), possible):
                headings[index] = headings[index]._replace(column=role, vague=GIVEN)
    clearest = {each.column: each.vague for each in sorted(headings, key=lambda each: -each.vague)}
    return [each if each.vague == clearest[each.column] else Heading(None) for each in headings]


def words_in(title: str) -> list[str]:
    """In lower case, with signs of currency as words."""
    return re.findall(r"[^\W\d_]+|[$€£¥]", _plain(title))


def _plain(title: str) -> str:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", title[:100]).casefold()
    text = re.sub(r"\bm(?:m|in)?:s(?:s|ec)?\b", "min", re.sub(r"\bhh?:m(?:m|in)?(?::ss)?\b", "h", text))
    return re.sub(r"(?<![a-z])([km])[ _]w", r"\1w", text).replace("start-up", "startup")


def _heading(cell: str, known: Vocabulary) -> Heading:
    """Case, punctuation and the order of words do not count, nor does a unit: `Power, peak (kW)`."""
    text = re.sub(_ON_TOP, " extra ", _plain(cell))
    bracketed = _words(" ".join(re.findall(_BRACKETS, text)))
    words = _words(re.sub(_BRACKETS, " ", text))
    unit = next((UNIT_CALLED[word] for word in words[-1:] + bracketed if word in UNIT_CALLED), None)
    bare = words[:-1] if words and words[-1] in UNIT_CALLED else words
    # "Peak power (extra)" is not "peak power".
    aside = [word for word in bracketed if word not in UNIT_CALLED]
    if aside and (qualified := _meaning(aside + bare, unit, known)):
        return qualified._replace(unit=unit)
    heading = (bare != words and _called(words, known)) or _meaning(bare, unit, known) or Heading(None)
    return heading._replace(unit=unit, aside=" ".join(aside))


def _meaning(words: list[str], unit: str | None, known: Vocabulary) -> Heading | None:
    """A unit can stand for its quantity: `Peak (kW)` is a power and `Peak (min)` a time."""
    plain = _called(words, known)
    if unit is None or (plain and plain.column in _LABELS):
        return plain
    measured = _called([*words, QUANTITY_OF[unit]], known)
    if measured and not words:  # a unit alone says least
        return measured._replace(vague=2)
    return plain if plain and not plain.vague else measured or plain


def _called(words: list[str], known: Vocabulary) -> Heading | None:
    return next((known[key] for key in _keys(words) if key in known), None)


def _words(text: str) -> list[str]:
    return [word for word in re.findall(r"[^\W_]+|%", text) if word not in _FILLERS]


def _keys(words: list[str]) -> tuple[str, str]:
    """The letters run together, and the meanings in any order."""
    meanings = {_SAME_AS.get(word, word) for word in words}
    if len(meanings) > 1 and meanings & {"load", "demand"}:  # alone, they may count pieces or hours
        meanings = meanings - {"load", "demand"} | {"power"}
    return "".join(words), " ".join(sorted(meanings))
