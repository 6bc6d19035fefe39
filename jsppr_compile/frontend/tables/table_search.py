"""Finds a table's headings: on which sheet, below which titles, between which delimiters."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import islice

from jsppr_compile.errors import InputError
from jsppr_compile.frontend import maxima
from jsppr_compile.frontend.roles import current_roles
from jsppr_compile.frontend.tables.headings import Vocabulary, understand
from jsppr_compile.frontend.tables.sheets import SPACES, Row, Sheet
from jsppr_compile.frontend.tables.table import Table

MOST_TITLE_ROWS = 100


def find_tables(sheets: list[Sheet], known: Vocabulary, required: Collection[str]) -> list[Table]:
    """Each sheet that has a row with the required headings. Of the ways to cut a text, only the best."""
    tables = [table for sheet in sheets if (table := _best_table(sheet, known, required))]
    whole = [table for table in tables if all(column in table.columns for column in required)]
    if whole and whole[0].sheet.delimiter:
        return [max(whole, key=lambda table: len(table.columns) * (table.sheet.delimiter != SPACES))]
    return whole


def missing_headings(sheets: list[Sheet], known: Vocabulary, required: Collection[str]) -> InputError | None:
    """What the likeliest row of headings lacks, if any row is likely."""
    tables = [table for sheet in sheets if (table := _best_table(sheet, known, required))]
    table = max(tables, key=lambda table: len(table.columns), default=None)
    if table is None or len(table.columns) < 2:
        return None
    missing = " and ".join(f"'{column}'" for column in required if column not in table.columns)
    cause = f"no column is headed {missing}: a table needs {', '.join(required)}{table.advice_on_headings}"
    if lost := current_roles().not_found:
        cause += f". No column is headed {lost}"
    return InputError(cause, line=table.line)


def top_rows(sheet: Sheet) -> Iterator[Row]:
    """Those that may be headings."""
    budget = maxima.MOST_COLUMNS * 2
    with suppress(InputError):  # cut at the wrong delimiter, a sound text may look damaged
        for row in islice(sheet.rows(), MOST_TITLE_ROWS):
            if (budget := budget - len(row[1])) < 0:
                return
            yield row


def _best_table(sheet: Sheet, known: Vocabulary, required: Collection[str]) -> Table | None:
    """Under the first row that has the required headings, or else the row that has the most."""
    best, most = None, 0
    for row in top_rows(sheet):
        table = Table(sheet, row, understand(row[1], known))
        if all(column in table.columns for column in required):
            return table
        if len(table.columns) > most:
            best, most = table, len(table.columns)
    return best
