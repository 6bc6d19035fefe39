"""Rows of whole numbers: what the published and the classic layouts are made of."""

import re
from collections.abc import Iterator
from itertools import islice, tee
from typing import NamedTuple

from jsppr_compile.errors import InputError
from jsppr_compile.files.reading import plain_spaces
from jsppr_compile.frontend import maxima
from jsppr_compile.frontend.instances.checks import amount
from jsppr_compile.frontend.instances.draft import DraftOperation, InputWarning
from jsppr_compile.frontend.numbers import ambiguity, is_ambiguous, not_a_number, parse_number, quoted

_MOST_WORDS = 2 * maxima.MOST_OPERATIONS + 2


class Line(NamedTuple):
    number: int
    text: str


def lines_of(text: str) -> Iterator[Line]:
    """The lines that are not blank, trimmed, one at a time."""
    maxima.require_count(text.count("\n"), "lines", most=maxima.MOST_LINES)
    if not text.isascii():
        text = re.sub("[\x85\u2028\u2029]", "\n", plain_spaces(text))
    number, position = 1, 0
    for found in re.finditer(r"\S[^\n]*", text):
        number += text.count("\n", position, found.start())
        position = found.end()
        yield Line(number, found[0].rstrip())


def without_comment(text: str) -> str:
    return text.partition("#")[0].partition("//")[0].rstrip()


def is_numbers(text: str) -> bool:
    """Whether a line is data, not a title. A date is a title."""
    text = without_comment(text[:10_000])
    return bool(
        re.fullmatch(r'[0-9\s.,;"+-]+', text) and re.search(r'[0-9]"?[\s,;]+"?[+-]?[0-9]', text)
    ) and not re.search(r"[0-9]-[0-9]|[0-9]\.[0-9]+\.[0-9]", text)


class Rows:
    """Reads on from the first line of numbers, which is `header`. Comments and rules are passed over."""

    def __init__(self, lines: Iterator[Line], expected: str) -> None:
        self._lines = lines
        header = next((line for line in lines if is_numbers(line.text)), None)
        if header is None:
            raise InputError(f"no line holds {expected}")
        # A file that went through a spreadsheet has the header's separator on every line.
        self._separator = next((mark for mark in ";," if mark in without_comment(header.text)), None)
        self.line = header.number
        self.header = self.numbers(header)
        self.names: dict[str, Line] = {}

    def next_line(self, keep: str | None = None) -> Line | None:
        """The next line with something to read. Comments that match `keep` count too."""
        for line in self._lines:
            if line.text[0].isdigit() or (keep and re.match(keep, line.text)):
                break
            if line.text[0] == "#":
                continue
            if names := re.match(r"(?i)//\s*(job|machine) names:(.*)", line.text):
                self.names[names[1].lower()] = Line(line.number, names[2])
            elif re.search(r"\w", without_comment(line.text)) and not re.fullmatch(r"\W*EOF\W*", line.text):
                break
        else:
            return None
        self.line = line.number
        return line

    def take(self, expected: str, keep: str | None = None) -> list[int]:
        line = self.next_line(keep)
        if line is None:
            raise InputError(f"the file is cut off: it ends before {expected}", line=self.line)
        if not re.match(r'"?[+\u2212-]?[0-9]', line.text):
            raise InputError(f"expected {expected}, but found {quoted(line.text)}", line=line.number)
        return self.numbers(line)

    def lengths_ahead(self, most: int) -> list[int]:
        """How many values each of the next rows of numbers has. They are still to be taken."""
        self._lines, ahead = tee(self._lines)
        rows = islice((line for line in ahead if is_numbers(line.text)), most)
        return [len(self.numbers(line)) for line in rows]

    def require_end(self, after: str, keep: str | None = None) -> None:
        if line := self.next_line(keep):
            raise InputError(
                f"{quoted(line.text)} follows {after}: correct that count, or start this line with #",
                line=line.number,
            )

    def numbers(self, line: Line) -> list[int]:
        text = without_comment(line.text)
        if self._separator:
            text = text.replace(self._separator, " ").replace('"', " ")
        words = text.split(None, _MOST_WORDS)
        maxima.require_count(len(words), "values on one line", line.number, _MOST_WORDS)
        return [_whole_number(word, line.number) for word in words]

    def shop_size(self) -> tuple[int, int]:
        if len(self.header) < 2 or min(self.header[:2]) < 1:
            raise InputError("the header must give at least one job and one machine", line=self.line)
        jobs, machines = self.header[:2]
        for count, what in ((jobs, "jobs"), (machines, "machines")):
            if count > maxima.MOST_OPERATIONS:
                raise InputError(
                    f"the header promises {count:,} {what}: the most supported is {maxima.MOST_OPERATIONS:,}",
                    line=self.line,
                )
        return jobs, machines

    def pairs(self, row: list[int], what: str) -> list[tuple[int, int]]:
        if len(row) % 2 or not row:
            raise InputError(
                f"a value is missing: {len(row)} numbers do not make pairs of machine and {what}",
                line=self.line,
            )
        for machine, value in (pairs := list(zip(row[::2], row[1::2], strict=True))):
            if machine < 0:
                raise InputError(f"a machine's number is negative ({machine})", line=self.line)
            if not 0 <= value <= maxima.LARGEST_VALUE:
                amount(value, f"the {what} on machine {machine}", self.line)
        return pairs

    def route(self, row: list[int]) -> list[DraftOperation]:
        return [DraftOperation(machine, duration) for machine, duration in self.pairs(row, "duration")]

    def cut_off_warnings(self, text: str) -> list[InputWarning]:
        """Nothing else tells a last number that lost its last digits from a whole one."""
        if not text[-1].isdigit() or self.line <= text.count("\n") or "#" in text[text.rfind("\n") + 1 :]:
            return []
        last = re.split(r"\D", text[-30:])[-1]
        cause = (
            f"the last line has no line end, so the file may be cut off inside its last number, {last}. "
            "If that number is right, end the line"
        )
        return [InputWarning(cause, self.line)]


def no_such_machine(machine: int, machines: int, first: int, line: int) -> InputError:
    return InputError(
        f"machine {machine} does not exist: the header gives {machines}, "
        f"numbered {first} to {first + machines - 1}",
        line=line,
    )


def _whole_number(word: str, line: int) -> int:
    number = parse_number(word)
    if not word.isdigit() and is_ambiguous(word):
        raise InputError(ambiguity(word).partition(", or")[0], line=line)
    if number is None:
        number = parse_number(word, ",")
    if number is None:
        raise InputError(not_a_number(word, "each value"), line=line)
    if not isinstance(number, int):
        raise InputError(
            f"{word} is not a whole number: for decimals, use a CSV, xlsx or JSON instance", line=line
        )
    return number
