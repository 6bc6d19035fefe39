"""A Boolean formula held in arrays: clauses, linear rows and an objective.

A literal is a variable's number, or its negative. `TRUE` and `FALSE` may stand wherever a literal does,
and are simplified away, so that an encoder needs no special case at the edge of a window.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from jsppr_compile.encode.boolean.simplify import (
    FALSE,
    TRUE,
    Literals,
    Rows,
    simplified_clauses,
    simplified_rows,
)
from jsppr_compile.encode.ragged import Mask, Numbers, edges_of, ragged
from jsppr_compile.encode.sampling import Sampler
from jsppr_compile.encode.spool import Spool, Ticket
from jsppr_compile.errors import InputError

# Below this, any two numbers can be added in 64 bits.
NUMBER_LIMIT = 2**62

PLACES = 64  # in the sample of an array
NESTED_PLACES = 512  # in the sample of a list of lists

BATCH = 1 << 16  # literals: enough to hide numpy's overhead, few enough to stay in the cache


class Formula:
    """`row_limit` is what the numbers of a linear row must add up to less than: 0 for clauses only.

    Inside, a block of clauses has a row for each place in the clause, since numpy is slow along short rows.
    """

    def __init__(self, row_limit: int = 0) -> None:
        self.row_limit = row_limit
        self.sampler = Sampler()
        self.variable_count = 0
        self.objective: tuple[Numbers, Literals] | None = None  # positive weights of variables, to minimise
        self._spool = Spool()
        self._clauses: defaultdict[int, list[Ticket]] = defaultdict(list)
        self._rows: list[list[Ticket]] = []
        self._waiting: defaultdict[int, list[Literals]] = defaultdict(list)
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

    def nested(self, counts: Numbers, most: int = BATCH // 2) -> Iterator[tuple[Numbers, Numbers]]:
        """Every `(i, k)` with `k` in `range(counts[i])`, a batch at a time, or else a sample of them."""
        if self.sampler.measuring and (total := counts.sum(dtype=np.float64)) > NESTED_PLACES:
            shares = _shares(NESTED_PLACES)
            owners = counts.cumsum(dtype=np.float64).searchsorted(shares * total, side="right")
            with self.sampler.scaled(total / NESTED_PLACES):
                yield owners, (shares * NESTED_PLACES % 1 * counts[owners]).astype(np.int64)
            return
        edges, step = edges_of(counts), max(most, 1)
        for first in range(0, edges[-1], step):
            low, high = edges.searchsorted([first + 1, min(first + step, edges[-1])]) - [1, 0]
            owners, offsets = ragged(np.diff(edges[low : high + 1].clip(first, first + step)))
            offsets[: edges[low + 1] - first] += first - edges[low]
            yield owners + low, offsets

    def variables(self, count: int) -> Literals:
        first = self.reserve(count)
        return np.arange(first, first + count, dtype=np.int32)

    def variable(self) -> int:
        return self.reserve(1)

    def literals(self, *, true: Mask, false: Mask) -> Literals:
        """A new variable for each position that is neither true nor false. False comes before true."""
        literals = np.where(false, np.int32(FALSE), np.int32(TRUE))
        unknown = ~(true | false)
        literals[unknown] = self.variables(int(np.count_nonzero(unknown)))
        return literals

    def reserve(self, count: int) -> int:
        """The first of that many new variables."""
        count = int(count)
        if self.variable_count + count + 1 >= TRUE:
            raise InputError(
                "the formula needs over 2^31 variables, more than any solver reads; "
                "use --to opb --encoding compact"
            )
        self.variable_count += count
        return self.variable_count - count + 1

    def add(self, *columns: ArrayLike) -> None:
        """One clause for each position of the columns, which broadcast against each other."""
        columns = tuple(each for each in columns if not isinstance(each, int) or each != FALSE) or (FALSE,)
        block = np.empty((len(columns), *np.broadcast(*columns).shape), dtype=np.int32)
        for place, column in enumerate(columns):
            block[place] = column
        self.add_clauses(block.reshape(len(columns), -1).T)

    def add_clauses(self, block: Literals) -> None:
        """One clause for each row. A clause of more than eight literals must not repeat a variable."""
        if len(block):
            self._waiting[block.shape[1]].append(block.T)
            self._wait_for(block.size)

    def add_rows(self, weights: ArrayLike, literals: Literals, bounds: ArrayLike) -> None:
        """`sum(weights * literals) >= bound` for each row of `literals`, which repeats no variable."""
        count, length = literals.shape
        flat = np.broadcast_to(np.asarray(weights, np.int64), literals.shape).ravel()
        self.add_flat_rows(Rows(flat, literals.ravel(), np.full(count, length), np.full(count, bounds)))

    def add_flat_rows(self, rows: Rows) -> None:
        if len(rows.bounds):
            self._waiting_rows[int(rows.lengths[0])].append(rows)
            self._wait_for(len(rows.literals))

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
            unused[np.abs(block.T, dtype=np.intp).ravel()] = False
        for rows in self.rows():
            unused[rows.literals.astype(np.intp)] = False
        if unused[1:].any():
            self.add(np.flatnonzero(unused[1:]) + 1, self.variable())

    def clauses(self) -> Iterator[Literals]:
        """Blocks of clauses of one width each, free of constants, tautologies and repeated literals."""
        self._simplify_waiting()
        for width in sorted(self._clauses):
            batch, size = [], 0
            for block in map(self._spool.get, self._clauses[width]):
                batch.append(block)
                if (size := size + block.size) > BATCH // 2:
                    yield _joined(batch).T
                    batch, size = [], 0
            if batch:
                yield _joined(batch).T

    def take_clauses(self) -> Iterator[Literals]:
        """As `clauses`, but forgets them: an incremental solver wants only what is new."""
        yield from self.clauses()
        self._clauses.clear()

    def rows(self) -> Iterator[Rows]:
        """Blocks of rows over positive variables, each with a term, and none that always holds."""
        self._simplify_waiting()
        for tickets in self._rows:
            yield Rows(*map(self._spool.get, tickets))

    @property
    def clause_count(self) -> int:
        self._simplify_waiting()
        return sum(ticket.shape[1] for tickets in self._clauses.values() for ticket in tickets)

    @property
    def row_count(self) -> int:
        self._simplify_waiting()
        return sum(bounds.shape[0] for *_, bounds in self._rows)

    def _wait_for(self, size: int) -> None:
        """Small additions are simplified together, since each call to numpy costs as much as many clauses."""
        self._waiting_size += size
        if self._waiting_size > BATCH:
            self._simplify_waiting()

    def _simplify_waiting(self) -> None:
        while self._waiting_rows:
            _, alike = self._waiting_rows.popitem()
            rows, possible = simplified_rows(Rows(*map(np.concatenate, zip(*alike, strict=True))))
            if not possible:
                self._contradict()
            if len(rows.bounds):
                self._rows.append([self._spool.put(np.asarray(each)) for each in rows])
        waiting, self._waiting, self._waiting_size = self._waiting, defaultdict(list), 0
        for width, blocks in waiting.items():
            whole = _joined(blocks)
            for some in in_batches(whole.shape[1], width):
                for block in simplified_clauses(whole[:, some]):
                    self._keep(block) if len(block) else self._contradict()

    def _keep(self, block: Literals) -> None:
        self._clauses[len(block)].append(self._spool.put(block))

    def _contradict(self) -> None:
        """In place of the empty clause, which OPB cannot write."""
        self._keep(self.variables(1) * np.array([[1, -1]], dtype=np.int32))


def _joined(blocks: list[Literals]) -> Literals:
    return blocks[0] if len(blocks) == 1 else np.concatenate(blocks, axis=1)


@cache
def _shares(count: int) -> NDArray[np.float64]:
    return np.array(Sampler().points(count))


def in_batches(count: int, width: int) -> Iterator[slice]:
    """A few of so many rows at a time, so that no temporary array grows with the formula."""
    step = 2 * BATCH // max(width, 1) + 1
    return (slice(first, first + step) for first in range(0, count, step))
