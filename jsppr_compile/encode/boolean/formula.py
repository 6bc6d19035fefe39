"""A Boolean formula held in arrays: clauses, linear rows and an objective.

A literal is a variable's number, or its negative. `TRUE` and `FALSE` may stand wherever a literal does,
and are simplified away, so that an encoder needs no special case at the edge of a window.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from jsppr_compile.encode.sampling import Sampler
from jsppr_compile.errors import InputError

Literals = NDArray[np.int32]
Numbers = NDArray[np.int64]

TRUE = 2**31 - 1
FALSE = -TRUE
# Below this, any two numbers can be added in 64 bits.
NUMBER_LIMIT = 2**62

PLACES = 64  # in the sample of an array

_BATCH = 1 << 16  # literals: enough to hide numpy's overhead, few enough to stay in the cache
_WIDEST_CHECKED = 8
_Block = TypeVar("_Block", Literals, Numbers)


class Rows(NamedTuple):
    """Each row says `sum(weights * variables) >= bound`. A weight of 0 is no term."""

    weights: Numbers
    variables: Literals
    bounds: Numbers


class Formula:
    """`row_limit` is what the numbers of a linear row must add up to less than: 0 for clauses only."""

    def __init__(self, row_limit: int = 0) -> None:
        self.row_limit = row_limit
        self.sampler = Sampler()
        self.variable_count = 0
        self.objective: tuple[Numbers, Literals] | None = None  # positive weights of variables, to minimise
        self._clauses: defaultdict[int, list[Literals]] = defaultdict(list)
        self._waiting: defaultdict[int, list[Literals]] = defaultdict(list)
        self._waiting_singly: defaultdict[int, list[int]] = defaultdict(list)
        self._rows: list[Rows] = []
        self._waiting_rows: defaultdict[int, list[Rows]] = defaultdict(list)
        self._waiting_size = 0

    @contextmanager
    def places(self, count: int, most: int = PLACES) -> Iterator[Numbers]:
        """`range(count)` as an array: what `Sampler.each` is to a loop."""
        if self.sampler.measuring and count > most:
            with self.sampler.scaled(count / most):
                yield (_shares(most) * count).astype(np.int64)
        else:
            yield np.arange(count)

    def variables(self, count: int) -> Literals:
        first = self.reserve(count)
        return np.arange(first, first + count, dtype=np.int32)

    def variable(self) -> int:
        return self.reserve(1)

    def add(self, *columns: ArrayLike) -> None:
        """One clause for each position of the columns, which broadcast against each other."""
        block = np.empty((*np.broadcast(*columns).shape, len(columns)), dtype=np.int32)
        for place, column in enumerate(columns):
            block[..., place] = column
        self.add_clauses(block.reshape(-1, len(columns)))

    def add_clauses(self, block: Literals) -> None:
        """One clause for each row. A clause of more than eight literals must not repeat a variable."""
        self._waiting[block.shape[1]].append(block)
        self._wait_for(block.size)

    def add_one(self, *literals: int) -> None:
        """For the few clauses that follow no pattern, and for the templates that `repeat` copies."""
        self._waiting_singly[len(literals) or 1].extend(literals or [FALSE])
        self._wait_for(len(literals))

    def add_rows(self, weights: ArrayLike, literals: Literals, bounds: ArrayLike) -> None:
        """`sum(weights * literals) >= bound` for each row of `literals`, which repeats no variable."""
        rows = Rows(np.empty(literals.shape, np.int64), literals, np.empty(len(literals), np.int64))
        rows.weights[:], rows.bounds[:] = weights, bounds
        self._waiting_rows[literals.shape[1]].append(rows)
        self._wait_for(literals.size)

    def repeat(self, template: "Formula", inputs: Literals) -> Literals:
        """Copy the template once for each row of `inputs`, variables that replace its first ones.

        Gives, for each copy, the first of the variables that stand for the template's others.
        """
        blocks = list(template.clauses())
        (copies, given), fresh = inputs.shape, template.variable_count - inputs.shape[1]
        first: Numbers = self.variable_count + 1 + fresh * np.arange(copies)
        step = _BATCH // (given + sum(block.size for block in blocks) + 1) + 1
        for some in (inputs[start : start + step] for start in range(0, copies, step)):
            positive = np.hstack([some, self.variables(len(some) * fresh).reshape(len(some), fresh)])
            by_literal = np.hstack([np.zeros((len(some), 1), np.int32), positive, -positive[:, ::-1]])
            for block in blocks:
                self._clauses[block.shape[1]].append(
                    by_literal.take(block, axis=1).reshape(-1, block.shape[1])
                )
        return first.astype(np.int32)

    def minimise(self, constant: int, weights: Numbers, variables: Literals) -> None:
        # No format has a constant term, and some solvers fail on an empty objective.
        if constant or not len(variables):
            fixed = self.variables(1)
            self.add(fixed if constant else -fixed)
            weights, variables = np.append(constant or 1, weights), np.append(fixed, variables)
        self.objective = weights, variables

    def use_every_variable(self) -> None:
        """The competitions want each variable in some constraint, and solvers want at least one of both."""
        self._simplify_waiting()
        if not self.variable_count:
            self.variables(1)
        unused = np.ones(self.variable_count + 1, dtype=np.bool_)
        for block in self.clauses():
            unused[abs(block)] = False
        for rows in self.rows():
            unused[rows.variables] = False
        if unused[1:].any():
            self.add(np.flatnonzero(unused[1:]) + 1, self.variable())

    def clauses(self) -> Iterator[Literals]:
        """Blocks of clauses of one width each, free of constants, tautologies and repeated literals."""
        self._simplify_waiting()
        for width in sorted(self._clauses):
            batch, size = [], 0
            for block in self._clauses[width]:
                batch.append(block)
                if (size := size + block.size) > _BATCH:
                    yield np.concatenate(batch)
                    batch, size = [], 0
            if batch:
                yield np.concatenate(batch)

    def take_clauses(self) -> Iterator[Literals]:
        """As `clauses`, but forgets them: an incremental solver wants only what is new."""
        yield from self.clauses()
        self._clauses.clear()

    def rows(self) -> Iterator[Rows]:
        """Blocks of rows over positive variables, each with a term, and none that always holds."""
        self._simplify_waiting()
        yield from self._rows

    @property
    def clause_count(self) -> int:
        self._simplify_waiting()
        return sum(len(block) for blocks in self._clauses.values() for block in blocks)

    @property
    def row_count(self) -> int:
        return sum(len(rows.bounds) for rows in self.rows())

    def reserve(self, count: int) -> int:
        """The first of that many new variables."""
        if self.variable_count + count + 1 >= TRUE:
            raise InputError(
                "the formula needs over 2^31 variables, more than any solver reads; "
                "use --to opb --encoding compact"
            )
        self.variable_count += count
        return self.variable_count - count + 1

    def _wait_for(self, size: int) -> None:
        """Small additions are simplified together, since each call to numpy costs as much as many clauses."""
        self._waiting_size += size
        if self._waiting_size > _BATCH:
            self._simplify_waiting()

    def _simplify_waiting(self) -> None:
        while self._waiting_singly:
            width, literals = self._waiting_singly.popitem()
            self._waiting[width].append(np.array(literals, dtype=np.int32).reshape(-1, width))
        while self._waiting_rows:
            _, alike = self._waiting_rows.popitem()
            self._keep_rows(*(np.concatenate(part) for part in zip(*alike, strict=True)))
        waiting, self._waiting, self._waiting_size = self._waiting, defaultdict(list), 0
        for blocks in waiting.values():
            for block in in_batches(blocks[0] if len(blocks) == 1 else np.concatenate(blocks)):
                self._keep(block)

    def _keep_rows(self, weights: Numbers, literals: Literals, bounds: Numbers) -> None:
        # TRUE is 1, and a negated variable x is 1 - x.
        bounds = bounds - weights.sum(axis=1, where=(literals == TRUE) | (literals < 0) & (literals != FALSE))
        weights = np.where(abs(literals) == TRUE, 0, np.sign(literals) * weights)
        if (np.maximum(weights, 0).sum(axis=1) < bounds).any():
            self._contradict()
        needed = (np.minimum(weights, 0).sum(axis=1) < bounds) & weights.any(axis=1)
        if needed.any():
            if abs(weights).max() < TRUE:  # or the formula would take more memory than its file
                weights = weights.astype(np.int32)
            self._rows.append(
                Rows(weights[needed], np.where(weights, abs(literals), 0)[needed], bounds[needed])
            )

    def _contradict(self) -> None:
        """In place of the empty clause, which OPB cannot write."""
        self._clauses[1].append(self.variables(1) * np.array([[1], [-1]], dtype=np.int32))

    def _keep(self, block: Literals) -> None:
        columns = block.T.copy()
        satisfied = (columns == TRUE).any(axis=0)
        if len(columns) <= _WIDEST_CHECKED:
            for place in range(1, len(columns)):
                satisfied |= (columns[:place] == -columns[place]).any(axis=0)
                columns[place, (columns[:place] == columns[place]).any(axis=0)] = FALSE
        widths = (columns != FALSE).sum(axis=0)
        widths[satisfied] = -1
        for width in np.flatnonzero(np.bincount(widths + 1)[1:]).tolist():
            if width == 0:
                self._contradict()
                continue
            chosen = columns.T.compress(widths == width, axis=0)
            whole = width == len(columns)
            self._clauses[width].append(chosen if whole else chosen[chosen != FALSE].reshape(-1, width))


@cache
def _shares(count: int) -> NDArray[np.float64]:
    return np.array(Sampler().points(count))


def in_batches(block: _Block) -> Iterator[_Block]:
    """A few rows at a time, so that no temporary array grows with the formula."""
    step = _BATCH // max(block.shape[1], 1) + 1
    return (block[first : first + step] for first in range(0, len(block), step))
