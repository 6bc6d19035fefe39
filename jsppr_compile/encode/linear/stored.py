"""A whole linear model, which waits in a spool and is read back by rows or by columns."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from jsppr_compile.encode.linear import model
from jsppr_compile.encode.linear.arrays import narrowed, stable_order
from jsppr_compile.encode.linear.batch import Columns, Rows, Terms
from jsppr_compile.encode.linear.model import LinearModel
from jsppr_compile.encode.linear.sorter import Sorter
from jsppr_compile.encode.ragged import Numbers
from jsppr_compile.encode.spool import Spool, Ticket


class Entries(NamedTuple):
    """The terms of some rows or columns: how many each has, what they cross, and their coefficients."""

    counts: Numbers
    crossed: Numbers  # in a row, the name of a column; in a column, the number of a row
    coefficient: Numbers


class StoredModel(LinearModel):
    """`magnitude` is the largest number in the rows and bounds. It multiplies a solver's tolerances."""

    def __init__(self, *, cost: int) -> None:
        super().__init__(cost=cost)
        self.column_count = self.row_count = self.term_count = self.magnitude = 0
        self._spool = Spool()
        self._sorter = Sorter(self._spool)
        self._columns: list[list[Ticket]] = []
        self._rows: list[list[Ticket]] = []

    def columns(self) -> Iterator[Columns]:
        return (Columns(*self._get(tickets)) for tickets in self._columns)

    def rows(self) -> Iterator[tuple[Numbers, Rows]]:
        """Their numbers, and they."""
        first = 0
        for tickets in self._rows:
            rows = Rows(*self._get(tickets))
            yield np.arange(first, first := first + len(rows.side)), rows

    def _keep_shared(self, columns: Columns) -> None:
        self._keep_columns(columns)

    def _keep(self, columns: Columns, rows: Rows, terms: Terms, summed: Terms) -> None:
        self._keep_columns(columns)
        self._keep_rows(rows)
        self.term_count += len(terms.row) + len(summed.row)
        self._meet(terms.coefficient, summed.coefficient)

    def _keep_sums(self, rows: Rows) -> None:
        self._keep_rows(rows)

    def _keep_columns(self, columns: Columns) -> None:
        self._columns.append(self._put(columns))
        self.column_count += len(columns.name)
        self._meet(columns.highest)

    def _keep_rows(self, rows: Rows) -> None:
        self._rows.append(self._put(rows))
        self.row_count += len(rows.side)
        self._meet(rows.side)

    def _meet(self, *arrays: Numbers) -> None:
        self.magnitude = max(self.magnitude, *(int(np.abs(each).max(initial=0)) for each in arrays))

    def _put(self, arrays: Iterable[Numbers]) -> list[Ticket]:
        return [self._spool.put(narrowed(each)) for each in arrays]

    def _get(self, tickets: list[Ticket]) -> list[Numbers]:
        return [self._spool.get(each).astype(np.int64) for each in tickets]


class ByRows(StoredModel):
    """A batch's own rows are complete when it ends. Only the terms of the sums need sorting."""

    def __init__(self, *, cost: int) -> None:
        super().__init__(cost=cost)
        self._entries: list[list[Ticket]] = []

    def matrix(self) -> Iterator[tuple[Numbers, Rows, Entries]]:
        blocks = self.rows()
        for tickets in self._entries:
            yield *next(blocks), Entries(*self._get(tickets))
        (numbers, sums), end = next(blocks), 0
        for some, fields in self._sorter.groups(0, self._sum_lengths, model.BATCH):
            counts = self._sum_lengths[some][self._sum_lengths[some] > 0]
            kept = slice(end, end := end + len(counts))
            yield numbers[kept], Rows(sums.sense[kept], sums.side[kept]), Entries(counts, *fields)

    def _keep(self, columns: Columns, rows: Rows, terms: Terms, summed: Terms) -> None:
        super()._keep(columns, rows, terms, summed)
        self._entries.append(self._put([np.bincount(terms.row), terms.column, terms.coefficient]))
        self._sorter.add(summed.row + len(self._sum_lengths), summed.column, summed.coefficient)


class ByColumns(StoredModel):
    """A batch's own columns are complete when it ends. Only the terms of the shared ones need sorting."""

    numbers_columns = True

    def __init__(self, *, cost: int) -> None:
        super().__init__(cost=cost)
        self._entries: list[list[Ticket] | slice] = []  # or the places of shared columns
        self._shared_lengths = np.zeros(0, dtype=np.int64)

    def matrix(self) -> Iterator[tuple[Columns, Entries]]:
        exists = self._sum_lengths > 0
        sum_numbers = self.row_count - exists.sum() + exists.cumsum() - 1
        for columns, entries in zip(self.columns(), self._entries, strict=True):
            for some, (counts, rows, coefficients) in self._read(entries):
                summed = np.flatnonzero(rows < 0)
                rows[summed] = sum_numbers[rows[summed]]
                yield Columns(*(each[some] for each in columns)), Entries(counts, rows, coefficients)

    def _read(self, entries: list[Ticket] | slice) -> Iterator[tuple[slice, Entries]]:
        if not isinstance(entries, slice):
            yield slice(None), Entries(*self._get(entries))
            return
        counts = self._shared_lengths[entries]
        for some, (rows, coefficients) in self._sorter.groups(entries.start, counts, model.BATCH):
            if rows.min(initial=0) < 0:  # the sums are the last rows
                order = stable_order(2 * np.arange(len(counts[some])).repeat(counts[some]) + (rows < 0))
                rows, coefficients = rows[order], coefficients[order]
            yield some, Entries(counts[some], rows, coefficients)

    def _keep_shared(self, columns: Columns) -> None:
        super()._keep_shared(columns)
        self._shared_lengths = np.append(self._shared_lengths, np.zeros_like(columns.name))
        self._entries.append(slice(self._shared_count, len(self._shared_lengths)))

    def _keep(self, columns: Columns, rows: Rows, terms: Terms, summed: Terms) -> None:
        every = Terms(
            *map(np.concatenate, zip(terms._replace(row=terms.row + self.row_count), summed, strict=True))
        )
        super()._keep(columns, rows, terms, summed)
        is_shared = every.column < self._shared_count
        shared, own = every.at(np.flatnonzero(is_shared)), np.flatnonzero(~is_shared)
        np.add.at(self._shared_lengths, shared.column, 1)
        self._sorter.add(shared.column, shared.row, shared.coefficient)
        column = every.column[own] - self._shared_count
        own = own[stable_order(column)]
        counts = np.bincount(column, minlength=len(columns.name))
        self._entries.append(self._put([counts, every.row[own], every.coefficient[own]]))
