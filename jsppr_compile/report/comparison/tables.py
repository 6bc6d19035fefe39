"""A comparison as tables: for a terminal, for a spreadsheet and for LaTeX."""

import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

from jsppr_compile.errors import InputError
from jsppr_compile.files.escaping import latex_text, printable
from jsppr_compile.files.tables import csv_text
from jsppr_compile.report.comparison.outcome import Outcome
from jsppr_compile.report.comparison.scores import Comparison


@dataclass(frozen=True)
class Column:
    """`style` is a format specification for a column of numbers, and None for one of text."""

    field: str
    heading: str
    style: str | None = None

    def show(self, row: object) -> str:
        value = getattr(row, self.field)
        return "-" if value is None else printable(format(value, self.style or ""))


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    rows: Sequence[Any]

    def cells(self) -> list[list[str]]:
        return [[column.show(row) for column in self.columns] for row in self.rows]


_VERDICT = (
    Column("status", "Status"),
    Column("makespan", "Makespan", ""),
    Column("lower_bound", "Lower bound", ""),
    Column("gap", "Gap (%)", ".1f"),
)
_SOLVERS = (
    Column("solver", "Solver"),
    Column("planned", "Runs", ""),
    Column("complete", "Complete", ""),
    Column("solved", "Solved", ""),
    Column("feasible", "Feasible", ""),
    Column("failed", "Failed", ""),
    Column("wrong", "Wrong", ""),
    Column("par2", "PAR-2 (s)", ".2f"),
    Column("gap", "Gap (%)", ".1f"),
    Column("above_best", "Above best (%)", ".1f"),
)
_INSTANCES = (
    Column("instance", "Instance"),
    *_VERDICT,
    Column("fastest", "Fastest"),
    Column("seconds", "Seconds", ".2f"),
)
_RUNS = (
    Column("instance", "Instance"),
    Column("label", "Solver"),
    Column("seed", "Seed", ""),
    *_VERDICT,
    Column("seconds", "Seconds", ".2f"),
    Column("ending", "Ending"),
)
_RUN_DETAILS = (
    "evidence", "complete", "par2", "time_limit", "threads", "cpu_seconds", "peak_memory", "solver_version",
    "host", "log", "message",
)  # fmt: skip
_LATER_RUN_DETAILS = ("folder", "repeated", "memory_limit", "processor", "release", "answer")
_KNOWN = (Column("known_lower", "Known lower", ""), Column("known_upper", "Known upper", ""))
_FOLDERS = (
    Column("folder", "Folder"),
    Column("runs", "Runs", ""),
    Column("time_limit", "Time limit"),
    Column("threads", "Threads"),
    Column("memory_limit", "Memory limit"),
    Column("processor", "Processor"),
    Column("host", "Hosts"),
    Column("release", "Release"),
    Column("versions", "Solver versions"),
)


def _instances(comparison: Comparison) -> Table:
    listed = any((each.known_lower, each.known_upper) != (None, None) for each in comparison.standings)
    return Table(_INSTANCES + _KNOWN * listed, comparison.standings)


def _runs(comparison: Comparison) -> Table:
    return Table(_RUNS + (Column("folder", "Folder"),) * (len(comparison.folders) > 1), comparison.outcomes)


def _folders(comparison: Comparison) -> Table:
    return Table(_FOLDERS, [SimpleNamespace(**each.in_words()) for each in comparison.folders])


TABLES: dict[str, Callable[[Comparison], Table]] = {
    "solvers": lambda comparison: Table(_SOLVERS, [*comparison.scores, comparison.virtual_best]),
    "instances": _instances,
    "runs": _runs,
    "folders": _folders,
}


def require_table(name: str) -> None:
    if name not in TABLES:
        raise InputError(f"there is no table {name!r}; choose from {', '.join(TABLES)}")


def table_of(comparison: Comparison, name: str) -> Table:
    require_table(name)
    return TABLES[name](comparison)


def alarms(comparison: Comparison) -> list[str]:
    return [f"CONTRADICTION: {printable(each.describe())}" for each in comparison.contradictions]


def as_text(comparison: Comparison, name: str = "solvers") -> str:
    table = table_of(comparison, name)
    rows = [[column.heading for column in table.columns], *table.cells()]
    widths = [max(map(_width, cells)) for cells in zip(*rows, strict=True)]

    def line(cells: list[str]) -> str:
        padded = (
            cell + " " * (width - _width(cell)) if column.style is None else cell.rjust(width)
            for cell, width, column in zip(cells, widths, table.columns, strict=True)
        )
        return "  ".join(padded).rstrip()

    blocks = (alarms(comparison), [line(row) for row in rows], [printable(note) for note in comparison.notes])
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def as_csv(comparison: Comparison, name: str = "runs") -> str:
    if name != "runs":
        table = table_of(comparison, name)
        fields = [column.field for column in table.columns]
        return csv_text([fields, *([getattr(row, field) for field in fields] for row in table.rows)])
    disputes = {(each.folder, each.run): each.message for each in comparison.contradictions}

    def dispute(outcome: Outcome) -> str | None:
        return disputes.get((outcome.folder if len(comparison.folders) > 1 else None, outcome.run))

    # Scripts may count columns, so later ones go last.
    fields = [*(column.field for column in _RUNS), *_RUN_DETAILS, "contradiction", *_LATER_RUN_DETAILS]
    rows = (
        [dispute(outcome) if field == "contradiction" else getattr(outcome, field) for field in fields]
        for outcome in sorted(comparison.outcomes, key=lambda outcome: not dispute(outcome))
    )
    return csv_text([["solver" if each == "label" else each for each in fields], *rows])


def as_latex(comparison: Comparison, name: str = "solvers") -> str:
    """For `\\input`. It needs no package."""
    return "".join(f"{line}\n" for line in _latex_lines(comparison, table_of(comparison, name)))


def _latex_lines(comparison: Comparison, table: Table) -> Iterator[str]:
    for contradiction in comparison.contradictions:
        yield rf"\noindent\textbf{{Contradiction:}} {latex_text(contradiction.describe())}\par"
    yield from (f"% {latex_text(note)}" for note in comparison.notes)
    yield rf"\begin{{tabular}}{{{''.join('l' if each.style is None else 'r' for each in table.columns)}}}"
    yield r"\hline"
    yield " & ".join(latex_text(column.heading) for column in table.columns) + r" \\ \hline"
    for cells in table.cells():
        yield " & ".join(map(latex_text, cells)) + r" \\"
    yield r"\hline"
    yield r"\end{tabular}"


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(each) in "WF" for each in text)
    return len(text) + wide - sum(map(bool, map(unicodedata.combining, text)))
