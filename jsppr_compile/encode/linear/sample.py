"""A linear model that is only measured."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from jsppr_compile.encode.linear.batch import Columns, Rows, Terms
from jsppr_compile.encode.linear.model import LinearModel
from jsppr_compile.encode.ragged import Numbers
from jsppr_compile.encode.sampling import Sampler

Weights = NDArray[np.float64]


class Sample(LinearModel):
    """Each of its columns, rows and terms has a weight: it stands for so many of the whole model."""

    def __init__(self, *, cost: int) -> None:
        super().__init__(cost=cost)
        self.sampler = Sampler(measuring=True)
        self._columns: list[tuple[float, Columns]] = []
        self._rows: list[tuple[float, Rows]] = []
        self._terms: list[tuple[float, Terms]] = []
        self._row_count = 0

    def parts(self) -> tuple[tuple[Weights, Columns], tuple[Weights, Numbers, Rows], tuple[Weights, Terms]]:
        """A row has about the number that it has in the whole model."""
        column_weights, columns = _joined(self._columns)
        row_weights, rows = _joined(self._rows)
        term_weights, (row, column, coefficient) = _joined(self._terms)
        numbers = (row_weights.cumsum() - row_weights / 2).astype(np.int64)
        terms = Terms(numbers[np.maximum(row, -1)], column, coefficient)
        return (column_weights, Columns(*columns)), (row_weights, numbers, Rows(*rows)), (term_weights, terms)

    def _keep_shared(self, columns: Columns) -> None:
        self._columns.append((1, columns))

    def _keep(self, columns: Columns, rows: Rows, terms: Terms, summed: Terms) -> None:
        weight = self.sampler.weight
        self._columns.append((weight, columns))
        self._rows.append((weight, rows))
        self._terms += [(weight, terms._replace(row=terms.row + self._row_count)), (weight, summed)]
        self._row_count += len(rows.side)

    def _keep_sums(self, rows: Rows) -> None:
        self._rows.append((1, rows))


def _joined(parts: Sequence[tuple[float, tuple[Numbers, ...]]]) -> tuple[Weights, list[Numbers]]:
    weights = np.concatenate([np.full(len(fields[0]), float(weight)) for weight, fields in parts])
    return weights, list(map(np.concatenate, zip(*(fields for _, fields in parts), strict=True)))
