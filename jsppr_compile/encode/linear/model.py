"""A mixed-integer linear model with whole coefficients, as an encoder sees it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike

from jsppr_compile.encode.linear.batch import MAKESPAN, Batch, Columns, Rows, Sense, Terms
from jsppr_compile.encode.linear.names import Names
from jsppr_compile.encode.ragged import Numbers, ragged, slices
from jsppr_compile.encode.sampling import Sampler

BATCH = 1 << 16  # terms: enough to hide numpy's overhead, few enough to stay in the cache

_NONE = np.empty(0, dtype=np.int64)


class LinearModel(ABC):
    """Minimises `cost * makespan`. It is made a batch at a time, since there may be billions of terms.

    Only two things reach across batches, and both are few: the shared columns, and the rows that are sums.
    The first columns are what a solution is read from: the makespan, the starts, and the choices.
    """

    numbers_columns = False  # or else a column is known by its name

    def __init__(self, *, cost: int) -> None:
        self.cost = cost
        self.sampler = Sampler()
        self.names = Names()
        self.leading = _NONE  # the names of the first columns
        self.start = _NONE  # for each operation, its column
        self.chosen = _NONE  # for each mode, its binary, or `ONE` if its operation has no other mode left
        self._shared_count = 0
        self._sums, self._sum_lengths = Rows(_NONE, _NONE), _NONE

    def shared_columns(
        self, names: Numbers, lowest: ArrayLike, highest: ArrayLike, *, integral: bool = True
    ) -> Numbers:
        """Columns that every later batch may use."""
        fields = (np.full(len(names), each, dtype=np.int64) for each in (lowest, highest, integral))
        self._keep_shared(Columns(names, *fields))
        before, self._shared_count = self._shared_count, self._shared_count + len(names)
        return np.arange(before, self._shared_count) if self.numbers_columns else names

    def sums(self, senses: ArrayLike, sides: Numbers) -> Numbers:
        """Rows that every later batch may add to. They are made only once, and are the last of the model."""
        self._sums = Rows(np.full(len(sides), senses, dtype=np.int64), sides.copy())
        self._sum_lengths = np.zeros_like(sides)
        return np.arange(-len(sides), 0)

    @contextmanager
    def batch(self) -> Iterator[Batch]:
        yield (batch := Batch(self._shared_count if self.numbers_columns else None))
        columns, rows, terms, summed = batch.finished(self._sums)
        np.add.at(self._sum_lengths, summed.row, 1)
        self._keep(columns, rows, terms, summed)

    def close(self) -> None:
        """A sum without terms is left out, or becomes a contradiction."""
        sense, side = self._sums
        holds = np.choose(sense, [side >= 0, side <= 0, side == 0])
        if len(false := np.flatnonzero((self._sum_lengths == 0) & ~holds)):
            sense[false], side[false] = Sense.AT_MOST, -1
            with self.batch() as batch:
                batch.add(false - len(side), MAKESPAN, 1)
        self._keep_sums(Rows(*(each[self._sum_lengths > 0] for each in self._sums)))

    def nested(self, counts: Numbers, sampled: int) -> Iterator[tuple[Numbers, Numbers]]:
        """Every `(i, k)` with `k` in `range(counts[i])`, many at a time. To measure, only so many of them."""
        if self.sampler.measuring and (total := int(counts.sum())) > sampled:
            places, ends = np.array(self.sampler.spread(total, sampled)), counts.cumsum()
            i = ends.searchsorted(places, side="right")
            with self.sampler.scaled(total / sampled):
                yield i, places - (ends - counts)[i]
            return
        for some in self.in_batches(counts):
            i, k = ragged(counts[some])
            yield i + some.start, k

    @staticmethod
    def in_batches(terms: Numbers) -> Iterator[slice]:
        """Of items that make about so many terms each."""
        return slices(terms, BATCH, BATCH)

    @abstractmethod
    def _keep_shared(self, columns: Columns) -> None: ...

    @abstractmethod
    def _keep(self, columns: Columns, rows: Rows, terms: Terms, summed: Terms) -> None: ...

    @abstractmethod
    def _keep_sums(self, rows: Rows) -> None: ...
