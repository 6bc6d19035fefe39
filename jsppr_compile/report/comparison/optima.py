"""Reads a table of known optima or bounds, for a comparison to be held against."""

import csv
import io
import math
import os
import re

from jsppr_compile.errors import InputError
from jsppr_compile.files.reading import plain_spaces, read_text
from jsppr_compile.files.tables import unguarded
from jsppr_compile.frontend.numbers import ambiguity, is_ambiguous, typed_number
from jsppr_compile.report.comparison.known import Bounds

Rows = list[tuple[int, list[str]]]

# In lower case and without spaces or signs, the most telling first.
_HEADINGS = {
    "name": ("instance", "name", "instancename", "problem"),
    "optimum": ("optimum", "optimal", "opt", "optimalmakespan"),
    "lower bound": ("lower", "lowerbound", "lb", "bestlowerbound", "bestlb"),
    "upper bound": ("upper", "upperbound", "ub", "bestupperbound", "bestub", "bestknown", "bks"),
}
_UNKNOWN = ("", "-", "?", "n/a", "na", "nan", "none", "null", "unknown", "open")


def read_optima(path: str | os.PathLike[str]) -> dict[str, float | Bounds]:
    """CSV with the column `instance`, and `optimum` or `lower` and `upper`. Two columns need no headings.

    An open instance gives its `Bounds`. The value `infeasible` becomes infinity, and an empty one is unknown.
    """
    rows, places, delimiter = _table(plain_spaces(read_text(path)), path)
    _require_clear_points(rows, places, delimiter, path)
    known: dict[str, Bounds] = {}
    for line, cells in rows:
        try:
            name, bounds = _row(cells, places)
        except InputError as error:
            raise InputError(error.cause, path=path, line=line) from None
        if bounds is not None:
            known[name] = _both(bounds, known.get(name, Bounds()))
            if known[name].lower > known[name].upper:
                what = "another optimum" if bounds.lower == bounds.upper else "bounds that exclude these"
                raise InputError(f"{name} has {what} further up: correct it", path=path, line=line)
    return {name: each.lower if each.lower == each.upper else each for name, each in known.items()}


def _require_clear_points(
    rows: Rows, places: dict[str, int], delimiter: str, path: str | os.PathLike[str]
) -> None:
    """Where the comma is the decimal mark, as semicolons suggest, 1.926 may be a whole number."""
    columns = [at for role, at in places.items() if role != "name"]
    texts = [(line, cells[at]) for line, cells in rows for at in columns if at < len(cells)]
    marks = {mark for _, text in texts for mark in ".," if mark in text and not is_ambiguous(text)}
    if "," in marks or (delimiter == ";" and "." not in marks):
        for line, text in texts:
            if is_ambiguous(text):
                raise InputError(ambiguity(text), path=path, line=line)


def _row(cells: list[str], places: dict[str, int]) -> tuple[str, Bounds | None]:
    if len(cells) <= max(places.values()):
        wanted = " and ".join(role for role in places if role != "name")
        raise InputError(f"this row lacks a cell: give an instance and its {wanted}")
    name = unguarded(cells[places["name"]])
    values = {role: _value(cells[at], role, name) for role, at in places.items() if role != "name"}
    optimum, lower, upper = map(values.get, ("optimum", "lower bound", "upper bound"))
    if (optimum, lower, upper) == (None, None, None):
        return name, None
    if not name:
        raise InputError("this row names no instance")
    bounds = Bounds(lower or 0, math.inf if upper is None else upper)
    if bounds.lower > bounds.upper:
        raise InputError(f"{name} has its lower bound, {lower}, above its upper bound, {upper}: correct it")
    if optimum is not None and not bounds.lower <= optimum <= bounds.upper:
        raise InputError(f"{name} has its optimum, {optimum}, outside its bounds: correct it")
    return name, bounds if optimum is None else Bounds(optimum, optimum)


def _value(text: str, role: str, name: str) -> float | None:
    if text.lower() in _UNKNOWN or (role == "upper bound" and text.lower() in ("inf", "infinity", "∞")):
        return None
    value = math.inf if text.lower() == "infeasible" else float(typed_number(text, f"the {role}"))
    if value < 0:
        raise InputError(f"{name} has a negative {role}: correct it")
    return int(value) if value.is_integer() else value


def _both(one: Bounds, other: Bounds) -> Bounds:
    return Bounds(max(one.lower, other.lower), min(one.upper, other.upper))


def _table(text: str, path: str | os.PathLike[str]) -> tuple[Rows, dict[str, int], str]:
    """The rows below the headings with their lines, the place of each column, and the delimiter."""
    splits = {delimiter: _rows(text, delimiter) for delimiter in ";\t,|"}
    splits[" "] = _rows(re.sub(r"[ \t]+", "\t", text), "\t")
    for delimiter, rows in splits.items():
        for place, (line, cells) in enumerate(rows[:20]):
            if "name" in (places := _places(cells)) and len(places) > 1:
                if twice := [cells[at] for at in places.values() if cells.count(cells[at]) > 1]:
                    raise InputError(f"two columns are headed {twice[0]!r}: remove one", path=path, line=line)
                return [row for row in rows[place + 1 :] if row[1] != cells], places, delimiter
    for delimiter, rows in splits.items():
        if rows and all(len(cells) == 2 for _, cells in rows):
            return rows, {"name": 0, "optimum": 1}, delimiter
    raise InputError(
        "no table of optima is here: it needs the columns 'instance' and 'optimum', or 'instance', 'lower' "
        "and 'upper'",
        path=path,
    )


def _places(cells: list[str]) -> dict[str, int]:
    headings = [re.sub(r"\(.*\)|\[.*]|[\W_]", "", cell.lower()) for cell in cells]
    places = {}
    for role, words in _HEADINGS.items():
        if found := [headings.index(word) for word in words if word in headings]:
            places[role] = found[0]
    if "makespan" in headings and "optimum" not in places:
        # Beside a bound, a makespan is only the best one found.
        places.setdefault(
            "upper bound" if places.keys() - {"name"} else "optimum", headings.index("makespan")
        )
    return places


def _rows(text: str, delimiter: str) -> Rows:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        return [(reader.line_num, [cell.strip() for cell in row]) for row in reader if "".join(row).strip()]
    except csv.Error:
        return []
