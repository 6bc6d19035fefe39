"""Generalised totalizers over ladders, in which sums that nothing above can tell apart share a literal.

Many are built at once. A value is held as a *key*: the value plus its sum's origin. The origins lie so far
apart that one sorted array holds a node of every totalizer, and one search serves them all.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from jsppr_compile.encode.boolean.simplify import FALSE, TRUE, Literals
from jsppr_compile.encode.boolean.sums import Sums, Template
from jsppr_compile.encode.ragged import Amounts, Mask, Numbers, changes, edges_of, ragged, spaced

# A totalizer propagates fully but grows with the square of the limit. Past this, an adder is far smaller.
MOST_PAIRS = 6000


@dataclass(frozen=True)
class _Node:
    """The values of a partial sum, which rise from 0 and stay within the limit."""

    keys: Amounts
    edges: Numbers  # where each sum's keys begin
    ladders: range
    parts: "tuple[_Node, _Node] | None" = None

    @property
    def counts(self) -> Numbers:
        return np.diff(self.edges)

    @property
    def owner(self) -> Numbers:
        return np.arange(len(self.edges) - 1).repeat(self.counts)


class _Counter(NamedTuple):
    """Each rung is true if the partial sum reaches its key. The last of each sum is FALSE."""

    keys: Amounts
    rungs: Literals

    def reached(self, keys: Amounts) -> Numbers:
        places: Numbers = self.keys.searchsorted(keys, side="right") - 1
        return places


class Totalizers:
    """For sums with the same number of ladders, two or more. Write them only if all are `small`."""

    def __init__(self, sums: Sums) -> None:
        count, ladders, span = len(sums.limits), int(sums.ladder_counts[0]), 2 * int(sums.limits.max()) + 2
        self._origin = spaced(count, span)
        kind = self._origin.dtype
        self._limit = self._origin + sums.limits.astype(kind)
        self._rung_keys = self._origin[sums.owner] + sums.level.astype(kind)
        self._ladder = (sums.lowest.cumsum() - 1) % ladders
        self._pairs = np.zeros(count, dtype=np.int64)
        self._halves = self._split(range(ladders))

    @property
    def small(self) -> Mask:
        return self._pairs <= MOST_PAIRS

    def write(self, template: Template) -> Literals:
        """Gives the literal of each of the sums' rungs.

        The root needs no clause: one ladder shares out the limit. The left half climbs it, and the right
        descends it.
        """
        self._template, self._rungs = template, np.zeros(len(self._ladder), dtype=np.int32)
        left, right = self._halves
        owner = left.owner
        room = self._limit[owner] - (left.keys - self._origin[owner])
        too_large = right.keys.searchsorted(room, side="right")
        shares = changes(too_large)
        rungs = self._new_ladder(left, shares, np.ones(int(shares.sum()), dtype=np.bool_))
        self._count(left, self._counter(left.keys[shares], rungs))

        owner, too_large = owner[shares], too_large[shares]
        exists = too_large < right.edges[owner + 1]
        keys = np.concatenate([self._origin, right.keys[too_large[exists]]])
        self._count(right, self._counter(keys, np.append(np.full(len(self._origin), TRUE), -rungs[exists])))
        return self._rungs

    def _split(self, ladders: range) -> tuple[_Node, _Node]:
        half = len(ladders) // 2
        return self._node(ladders[:half]), self._node(ladders[half:])

    def _node(self, ladders: range) -> _Node:
        if len(ladders) == 1:
            parts = None
            keys = np.sort(np.concatenate([self._origin, self._rung_keys[self._ladder == ladders[0]]]))
        else:
            left, right = parts = self._split(ladders)
            self._pairs += left.counts * right.counts
            # A sum that has grown too large goes on with its value 0 alone.
            owner, _, _, keys = self._added(left, right, np.where(self.small, left.counts * right.counts, 1))
            keys = np.sort(keys[keys <= self._limit[owner]])
            keys = keys[changes(keys)]
        return _Node(keys, np.append(keys.searchsorted(self._origin), len(keys)), ladders, parts)

    def _added(self, left: _Node, right: _Node, pairs: Numbers) -> tuple[Numbers, Numbers, Numbers, Amounts]:
        """For each sum's first so many pairs of values: the sum, the places of the two, and their total."""
        owner, k = ragged(pairs)
        i, j = np.divmod(k, right.counts[owner])
        i, j = i + left.edges[owner], j + right.edges[owner]
        return owner, i, j, left.keys[i] + (right.keys - self._origin[right.owner])[j]

    def _count(self, node: _Node, counter: _Counter) -> None:
        """Makes the counter's rungs true as the node's value reaches them."""
        if node.parts is None:
            own = self._ladder == node.ladders[0]
            self._rungs[own] = counter.rungs[counter.reached(self._rung_keys[own])]
            return
        left, right = node.parts
        owner, i, j, keys = self._added(left, right, left.counts * right.counts)
        reached = counter.reached(keys)

        # A pair needs a clause only if it reaches higher than both of the pairs just below it.
        first_i, first_j = i == left.edges[owner], j == right.edges[owner]
        rises_with_i = ~first_i & (reached > reached[np.arange(len(i)) - right.counts[owner]])
        rises_with_j = ~first_j & (reached > np.roll(reached, 1))
        needed = (rises_with_i | first_i) & (rises_with_j | first_j) & ~(first_i & first_j)

        literals = []
        for part, places, rises in ((left, i, rises_with_i), (right, j, rises_with_j)):
            # Values of one part that reach the same rungs, whatever the other part is, count as one.
            distinct = np.zeros(len(part.keys), dtype=np.bool_)
            distinct[part.edges[:-1]] = distinct[places[rises]] = True
            possible = counter.rungs[counter.reached(part.keys[distinct])] != FALSE
            rungs = self._new_ladder(part, distinct, possible)
            literals.append(rungs[edges_of(distinct)[places[needed] + 1] - 1])
            self._count(part, self._counter(part.keys[distinct], rungs))
        self._template.add(-literals[0], -literals[1], counter.rungs[reached[needed]])

    def _new_ladder(self, node: _Node, values: Mask, possible: Mask) -> Literals:
        """A rung for each of these values. That of 0 always holds, and an impossible one never does."""
        owner = node.owner[values]
        lowest = changes(owner)
        varies = possible & ~lowest
        rungs = np.where(lowest, np.int32(TRUE), np.int32(FALSE))
        rungs[varies] = self._template.variables(owner[varies])
        upper = rungs[varies & np.roll(varies, 1)]
        self._template.add(-upper, upper - 1)
        return rungs

    def _counter(self, keys: Amounts, rungs: Literals) -> _Counter:
        """Sorted, and closed by a rung for anything past the limit."""
        keys = np.concatenate([keys, self._limit + 1])
        order = keys.argsort(kind="stable")
        return _Counter(keys[order], np.append(rungs, np.full(len(self._limit), FALSE))[order])
