"""A part of a linear model: the columns and rows of some operations, or of some pairs of them."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from jsppr_compile.encode.linear.arrays import stable_order
from jsppr_compile.encode.ragged import Numbers

MAKESPAN = 0  # the first column
ONE = -1  # stands for a column that is always 1, so a term with it is a constant


class Sense(IntEnum):
    AT_MOST = 0
    AT_LEAST = 1
    EQUAL = 2


class Columns(NamedTuple):
    name: Numbers
    lowest: Numbers
    highest: Numbers
    integral: Numbers  # 0 or 1


class Rows(NamedTuple):
    sense: Numbers
    side: Numbers


class Terms(NamedTuple):
    row: Numbers
    column: Numbers
    coefficient: Numbers

    def at(self, places: NDArray[Any] | slice) -> "Terms":
        return Terms(*(each[places] for each in self))


class Batch:
    """Each column and row has an `owner`: a position among the batch's operations or pairs.

    They are made for all owners at once, and stand in the file owner after owner.
    A column that is made here can be used only here. Rows with negative numbers are the model's sums.
    """

    def __init__(self, first_column: int | None) -> None:
        """Columns are known by their numbers, from `first_column` on, or without that by their names."""
        self._first_column = first_column
        self._columns, self._rows, self._terms = _Table(5), _Table(3), _Table(3)

    def columns(self, owner: Numbers, names: Numbers, highest: ArrayLike, *, integral: bool) -> Numbers:
        """They are at least 0."""
        places = self._columns.append(owner, names, 0, highest, integral)
        return names if self._first_column is None else np.arange(*places) + self._first_column

    def binaries(self, owner: Numbers, names: Numbers) -> Numbers:
        return self.columns(owner, names, 1, integral=True)

    def rows(self, owner: Numbers, sense: Sense, side: ArrayLike) -> Numbers:
        """Each must get a term."""
        return np.arange(*self._rows.append(owner, sense, side))

    def add(self, rows: Numbers, columns: ArrayLike, coefficients: ArrayLike) -> None:
        """No column may be added to a row twice."""
        self._terms.append(rows, columns, coefficients)

    def require(
        self, owner: Numbers, terms: list[tuple[ArrayLike, ArrayLike]], sense: Sense, side: ArrayLike
    ) -> Numbers:
        """A term is columns and coefficients."""
        rows = self.rows(owner, sense, side)
        for columns, coefficients in terms:
            self.add(rows, columns, coefficients)
        return rows

    def contradict(self, owner: Numbers) -> None:
        """Several readers refuse a row without terms, so this stands for one that is false."""
        self.require(owner, [(MAKESPAN, 1)], Sense.AT_MOST, -1)

    def finished(self, sums: Rows) -> tuple[Columns, Rows, Terms, Terms]:
        """The columns, the rows, their terms, and those of the sums, by row. Constants go to the sides."""
        terms = Terms(*self._terms.fields())
        owner, sense, side = self._rows.fields()
        row, _, constant = terms.at(np.flatnonzero(terms.column == ONE))
        np.subtract.at(side, row[row >= 0], constant[row >= 0])
        np.subtract.at(sums.side, row[row < 0], constant[row < 0])
        order, row_numbers = _by_owner(owner)
        rows = Rows(sense[order], side[order])

        owner, *fields = self._columns.fields()
        order, column_numbers = _by_owner(owner)
        columns = Columns(*(each[order] for each in fields))
        if self._first_column is not None:
            made_here = np.flatnonzero(terms.column >= self._first_column)
            terms.column[made_here] = (column_numbers + self._first_column)[
                terms.column[made_here] - self._first_column
            ]

        kept = (terms.column != ONE) & (terms.coefficient != 0)
        own, summed = np.flatnonzero(kept & (terms.row >= 0)), np.flatnonzero(kept & (terms.row < 0))
        row = row_numbers[terms.row[own]]
        order = stable_order(row)
        own = own[order]
        own_terms = Terms(row[order], terms.column[own], terms.coefficient[own])
        return columns, rows, own_terms, terms.at(summed[stable_order(terms.row[summed])])


class _Table:
    def __init__(self, width: int) -> None:
        self._width, self._length = width, 0
        self._parts: list[tuple[slice, tuple[ArrayLike, ...]]] = []

    def append(self, first: Numbers, *others: ArrayLike) -> tuple[int, int]:
        """The other fields may be single numbers. Gives the places from which and until which they stand."""
        before, self._length = self._length, self._length + len(first)
        self._parts.append((slice(before, self._length), (first, *others)))
        return before, self._length

    def fields(self) -> list[Numbers]:
        fields = [np.empty(self._length, dtype=np.int64) for _ in range(self._width)]
        for places, part in self._parts:
            for field, values in zip(fields, part, strict=True):
                field[places] = values
        return fields


def _by_owner(owner: Numbers) -> tuple[Numbers, Numbers]:
    """The order, and the place of each in it."""
    order = stable_order(owner)
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    return order, places
