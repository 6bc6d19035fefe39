"""One operation at a time on each machine, with the setups between them."""

import numpy as np
from numpy.typing import ArrayLike

from jsppr_compile.encode.linear.batch import ONE, Batch, Sense
from jsppr_compile.encode.linear.ladder import Ladders, Ranges
from jsppr_compile.encode.linear.model import LinearModel
from jsppr_compile.encode.linear.operations import Operations
from jsppr_compile.encode.linear.pairs import pairs_that_may_meet
from jsppr_compile.encode.ragged import Mask, Numbers, changes


def keep_machines_apart(model: LinearModel, operations: Operations) -> None:
    """Under the triangle inequality, a setup holds between any two modes on a machine, neighbours or not."""
    frame, count = operations.frame, operations.mode_count
    queues = [np.unique(operations.operation[queue]) for queue in frame.machines]
    # For each operation, a bit for each machine that it may take.
    takes = np.zeros((-(-len(queues) // 64), frame.shop.size), dtype=np.uint64)
    before = np.zeros((len(takes), len(queues)), dtype=np.uint64)
    for number, queue in enumerate(queues):
        takes[number // 64, queue] |= np.uint64(1 << number % 64)
        before[number // 64, number + 1 :] |= np.uint64(1 << number % 64)

    def cost(o: Numbers, q: Numbers) -> Numbers:
        terms: Numbers = 6 + count[o] * count[q]
        return terms

    orders, ends = _Orders(model, operations), operations.latest_end + frame.shop.longest_setup
    for machine, o, q in pairs_that_may_meet(model, queues, operations.earliest, ends, cost):
        if frame.shop.flexible:  # two operations are ordered once, at the first machine that they share
            first = ~(takes[:, o] & takes[:, q] & before[:, machine]).any(axis=0)
            o, q = o[first], q[first]
        with model.batch() as batch:
            orders.order(batch, o, q)


class _Orders:
    def __init__(self, model: LinearModel, operations: Operations) -> None:
        self.model, self.operations = model, operations
        self.y, self.z = (model.names.plain(f"{y}_{o}" for o in range(len(model.start))) for y in "yz")

    def order(self, batch: Batch, o: Numbers, q: Numbers) -> None:
        """`o` is the higher number, so within a job it is the later one."""
        operations = self.operations
        pair, m, n = self._rivals(o, q)
        one_job = (operations.job[o] == operations.job[q])[pair]
        fixed = (operations.mode_count[o] * operations.mode_count[q] == 1)[pair]

        i = np.flatnonzero(one_job)
        i = i[operations.setup(n[i], m[i]) > 0]
        self._precedes(batch, pair[i], n[i], m[i], ONE, True)
        i = np.flatnonzero(~one_job & fixed)
        self._keep_lags_apart(batch, o, q, pair[i], m[i], n[i])
        i = np.flatnonzero(~one_job & ~fixed)
        self._either_precedes(batch, o, q, pair[i], m[i], n[i])

    def _rivals(self, o: Numbers, q: Numbers) -> tuple[Numbers, Numbers, Numbers]:
        """Each pair with each two of its modes that may clash."""
        operations, domains = self.operations, self.operations.mode_domains
        pair, m = operations.modes_of(o)
        i, n = operations.modes_of(q[pair])
        same = np.flatnonzero(operations.machine[m][i] == operations.machine[n])
        pair, m, n = pair[i[same]], m[i[same]], n[same]
        clash = (
            (np.minimum(operations.duration[m], operations.duration[n]) > 0)
            & (domains.last[m] + self._gap(m, n) > domains.first[n])
            & (domains.last[n] + self._gap(n, m) > domains.first[m])
        )
        return pair[clash], m[clash], n[clash]

    def _keep_lags_apart(
        self, batch: Batch, o: Numbers, q: Numbers, pair: Numbers, m: Numbers, n: Numbers
    ) -> None:
        model, (least, most) = self.model, self.operations.lags(o[pair], q[pair])
        low = _by_turns(least, np.maximum(least, self._gap(n, m)))
        high = _by_turns(np.minimum(most, -self._gap(m, n)), most)
        lags = Ranges(pair.repeat(2), low, high).at(np.flatnonzero(low <= high))
        ladders = Ladders(
            batch, np.arange(len(o)), lags, lambda i, k: model.names.suffixed(self.y[o[i]], q[i], k)
        )
        ladders.confine([(model.start[o], 1), (model.start[q], -1)], np.bincount(pair, minlength=len(o)) > 0)

    def _either_precedes(
        self, batch: Batch, o: Numbers, q: Numbers, pair: Numbers, m: Numbers, n: Numbers
    ) -> None:
        new = changes(pair)
        names = self.model.names.suffixed(self.z[o[pair[new]]], q[pair[new]])
        later = batch.binaries(pair[new], names)[new.cumsum() - 1]
        value = np.tile([True, False], len(pair))
        self._precedes(batch, pair.repeat(2), _by_turns(n, m), _by_turns(m, n), later.repeat(2), value)

    def _precedes(
        self, batch: Batch, pair: Numbers, m: Numbers, n: Numbers, binary: ArrayLike, value: Mask | bool
    ) -> None:
        """If both modes are chosen and the binary has that value. Each that fails loosens the row fully."""
        model, operations = self.model, self.operations
        o, q, gap = operations.operation[m], operations.operation[n], self._gap(m, n)
        big_m = gap - (operations.earliest[q] - operations.latest[o])
        conditions = [
            (binary, np.where(value, -big_m, big_m)),
            (model.chosen[m], -big_m),
            (model.chosen[n], -big_m),
        ]
        terms: list[tuple[ArrayLike, ArrayLike]] = [(model.start[q], 1), (model.start[o], -1), *conditions]
        batch.require(pair, terms, Sense.AT_LEAST, gap - big_m * (2 + value))

    def _gap(self, m: Numbers, n: Numbers) -> Numbers:
        """From the start of `m` to that of `n`, at least, if `m` is first."""
        return self.operations.duration[m] + self.operations.setup(m, n)


def _by_turns(first: Numbers, second: Numbers) -> Numbers:
    return np.column_stack([first, second]).ravel()
