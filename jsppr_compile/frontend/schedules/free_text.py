"""A schedule as programs print it: `Job 0: O0:M1,start=0,end=2 | ...`, by job, by machine or by operation."""

import re
from itertools import islice

from jsppr_compile.frontend import maxima
from jsppr_compile.frontend.rows import lines_of
from jsppr_compile.frontend.tables.entries import Entry
from jsppr_compile.frontend.tables.sheets import Cell

_TIME = r"-?[0-9]{1,30}(?:\.[0-9]{1,30})?"
_KEYS = {
    "job": "job|j",
    "operation": "operation|op|o|task|step",
    "machine": "machine|mach|mc|m",
    "start": "start(?:s|ed)?|begins?|from|s",
    "end": "ends?|finish(?:es)?|until|to|e",
    "duration": "duration|dur|d",
}
_NUMBERED = "|".join(
    rf"(?:{words})(?:[ _]?(?:id|time|at))?[\s:=_#-]{{0,9}}?(?:(?:j|m|o|op)_?)?"
    rf"(?P<{column}>(?:(?<=[\s=])-)?[0-9]{{1,30}}(?:\.[0-9]{{1,30}})?)"
    for column, words in _KEYS.items()
)
_STRETCH = (
    rf"[\[(]\s?(?P<since>{_TIME})\s{{0,9}}(?:,|->?|\u2013|\u2192|\.\.|to)\s{{0,9}}(?P<until>{_TIME})\s?[\])]"
)
_BARE_STRETCH = r"(?<=[\s:])([0-9.]{1,30} ?(?:->?|\u2013|\u2192) ?[0-9.]{1,30})(?![\w\])-])"
_NAMED = r"(?:(?P<kind>job|machine)[\s:=]{1,9})(?P<name>[^\s,;:|()\[\]]{1,100})"
_TOKEN = rf"(?i)(?<![a-z])(?:{_NUMBERED}|{_NAMED})|{_STRETCH}"
_HEAD = r"(?i)\W*(job|machine|j(?=[0-9])|m(?=[0-9]))[\s_#]*([^:=,|]{1,100})(?::|$)"


def text_entries(text: str) -> list[Entry]:
    """A job or a machine before a colon holds for what follows it. A key that comes again begins an entry."""
    if any(
        re.search(r"(?i)(?:^|[,;\t|])[\s\"]*start[^0-9=:]{0,20}(?:[,;\t|]|$)", line.text[:1000])
        for line in islice(lines_of(text), 100)
    ):
        return []  # a table's heading
    entries: list[Entry] = []
    heading: dict[str, Cell] = {}
    untimed: list[dict[str, Cell]] = []
    for number, line in lines_of(text):
        if line.startswith(("#", "//")):
            continue
        if (head := re.match(_HEAD, line)) and len(list(re.finditer(_TOKEN, head[0]))) < 2:
            heading, line = {"job" if head[1][0] in "jJ" else "machine": head[2].strip()}, line[head.end() :]
        found = _split(re.sub(_BARE_STRETCH, r"[\1]", line))
        if len(found) == len(untimed) and all(each.keys() == {"start", "end"} for each in found):
            found = [labels | times for labels, times in zip(untimed, found, strict=True)]  # as in OR-Tools
        untimed = [each for each in found if "start" not in each]
        timed = [heading | each for each in found if "start" in each]
        entries += [Entry(number, each) for each in timed if "job" in each]
        maxima.require_count(len(entries), "operations", number)
    return entries


def _split(line: str) -> list[dict[str, Cell]]:
    entries: list[dict[str, Cell]] = []
    for token in re.finditer(_TOKEN, line):
        cells: dict[str, Cell] = {column: token[column] for column in _KEYS if token[column]}
        if token["kind"]:
            cells = {token["kind"].lower(): token["name"]}
        elif token["since"]:
            cells = {"start": token["since"], "end": token["until"]}
        if not entries or cells.keys() & entries[-1].keys():
            entries.append({})
            maxima.require_count(len(entries), "operations")
        entries[-1] |= cells
    return entries
