"""`event` and `compact`: a limit is checked only when an operation starts and when the limit drops."""

from typing import NamedTuple

import numpy as np

from jsppr_compile.encode.boolean.binary_starts import BinaryStarts
from jsppr_compile.encode.boolean.capacity import SUMS_AT_ONCE, limit_sums
from jsppr_compile.encode.boolean.formula import Formula
from jsppr_compile.encode.boolean.instants import limit_at_instants, sums_sampled
from jsppr_compile.encode.boolean.ordered_starts import OrderedStarts
from jsppr_compile.encode.boolean.pairs import Overlaps
from jsppr_compile.encode.boolean.sequencing import keep_job_order, keep_machines_apart, keep_mode_domains
from jsppr_compile.encode.boolean.simplify import FALSE, TRUE, Literals
from jsppr_compile.encode.boolean.starts import Starts
from jsppr_compile.encode.ragged import Amounts, Numbers, changes, edges_of, numbers, ragged
from jsppr_compile.presolve.frame import Frame

_NO_MACHINE = -1
# In the sum at a start, two more ladders stand beside those of the machines.
_SHORTFALL, _OWN_EXTRA = -1, -2


class _Taken(NamedTuple):
    """In the sum at position `owner`, `ladder` reaches `level` if all the literals in `when` hold."""

    owner: Numbers
    ladder: Numbers
    level: Amounts
    when: list[Literals | int]


class _Others(NamedTuple):
    """Uses by other operations, which may have `begun` and not be `over` at the start at position `owner`."""

    owner: Numbers
    use: Numbers
    begun: Literals
    over: Literals


def encode(formula: Formula, frame: Frame) -> Starts:
    return _constrain(OrderedStarts(formula, frame))


def encode_compact(formula: Formula, frame: Frame) -> Starts:
    return _constrain(BinaryStarts(formula, frame))


def _constrain(starts: Starts) -> Starts:
    formula, shop = starts.formula, starts.frame.shop
    keep_mode_domains(starts)
    keep_job_order(starts)
    keep_machines_apart(starts)
    _Events(starts).limit_at_starts()
    for resource in formula.sampler.each(shop.resources):
        drops = numbers(shop.capacity[resource].drops(starts.frame.horizon))
        with formula.places(len(drops), sums_sampled(shop)) as places:
            limit_at_instants(starts, resource, drops[places])
    return starts


class _Events:
    def __init__(self, starts: Starts) -> None:
        self.starts, self.formula, self.shop = starts, starts.formula, starts.frame.shop
        tables = self.tables = starts.tables
        modes, uses = tables.modes, tables.uses
        self.first_use = edges_of(np.bincount(tables.operation[uses.mode], minlength=self.shop.size))
        self.takes = np.zeros((self.shop.size, len(self.shop.capacity)), dtype=np.bool_)
        self.takes[tables.operation[uses.mode], uses.resource] = True
        self.limits = {resource: tables.limits(resource) for resource in self.shop.resources}
        # The machine that an operation is sure to occupy, if there is one.
        machines = np.where(tables.duration[modes] > 0, tables.machine[modes], _NO_MACHINE)
        lowest, highest = (side.reduceat(machines, tables.first_mode) for side in (np.minimum, np.maximum))
        self.machine = np.where(lowest == highest, lowest, _NO_MACHINE)
        ends = tables.latest + np.maximum.reduceat(tables.duration[modes], tables.first_mode)
        self.overlaps = Overlaps(self.formula, np.flatnonzero(self.takes.any(axis=1)), tables.earliest, ends)

    def limit_at_starts(self) -> None:
        with self.formula.places(len(self.overlaps.members), sums_sampled(self.shop)) as places:
            for operations, owner, q in self.overlaps.batches(places, SUMS_AT_ONCE):
                others = self._relate(operations, owner, q)
                resources = np.flatnonzero(self.takes[operations].any(axis=0)).tolist()
                for resource in self.formula.sampler.each(resources):
                    self._limit(operations, resource, others)

    def _relate(self, operations: Numbers, owner: Numbers, q: Numbers) -> _Others:
        """How far each `q` has got in the uses that matter when the operation at `owner` starts."""
        tables, uses, o = self.tables, self.tables.uses, operations[owner]
        one_machine = (self.machine[o] == self.machine[q]) & (self.machine[o] != _NO_MACHINE)
        together = (tables.job[o] != tables.job[q]) & ~one_machine
        pair, k = ragged(np.where(together, self.first_use[q + 1] - self.first_use[q], 0))
        use = self.first_use[q[pair]] + k
        shared = self.takes[o[pair], uses.resource[use]]
        pair, use = pair[shared], use[shared]

        new_pair = changes(pair)
        begun = self._starts_first(q[pair[new_pair]], o[pair[new_pair]])[new_pair.cumsum() - 1]
        pair, use, begun = (each[begun != FALSE] for each in (pair, use, begun))

        new_length = changes(pair, uses.length[use])
        i = pair[new_length]
        over = self.starts.gap(q[i], o[i], uses.length[use[new_length]])
        shorter = np.where(changes(i), begun[new_length], np.roll(over, 1))
        self.formula.add(-over[over != TRUE], shorter[over != TRUE])
        over = over[new_length.cumsum() - 1]
        return _Others(*(each[over != TRUE] for each in (owner[pair], use, begun, over)))

    def _starts_first(self, q: Numbers, o: Numbers) -> Literals:
        """Of operations that start together, the one with the highest number counts the others."""
        lead = (q > o).astype(np.int64)
        never, always = self.starts.never_gap(q, o, lead), self.starts.always_gap(q, o, lead)
        first = np.where(never, np.int32(FALSE), np.int32(TRUE))
        unknown = ~(never | always)
        first[unknown] = self.overlaps.variables(q[unknown], o[unknown]) * (1 - 2 * lead[unknown])
        self.starts.require_gap(q, o, lead, first)
        return first

    def _limit(self, operations: Numbers, resource: int, others: _Others) -> None:
        uses, takes = self.tables.uses, self.takes[operations, resource]
        owner, use, begun, over = (each[uses.resource[others.use] == resource] for each in others)
        mode = uses.mode[use]
        running = [begun, -over, self.starts.chosen(mode)]
        drawn = _Taken(edges_of(takes)[owner], self.tables.machine[mode], uses.level[use], running)
        largest, shortfalls = self._shortfalls(operations[takes], resource)
        least, extras = self._own_draws(operations[takes], resource)

        parts = drawn, shortfalls, extras
        owner, ladder, level = (np.concatenate([part[field] for part in parts]) for field in range(3))
        rungs, _ = limit_sums(
            self.formula, owner, ladder, level, largest - least, np.ones(len(least), np.int64)
        )
        for part, first in zip(parts, edges_of(numbers(len(part.owner) for part in parts)), strict=False):
            self.formula.add(*(-literal for literal in part.when), rungs[first : first + len(part.owner)])

    def _own_draws(self, o: Numbers, resource: int) -> tuple[Amounts, _Taken]:
        """The least that each operation takes when it starts, and how much more each mode takes."""
        modes = [self.starts.frame.modes[each] for each in o.tolist()]
        counts, mode = numbers(map(len, modes)), numbers(m for each in modes for m in each)
        draw: Amounts = np.array([self.shop.draw(m, resource) for m in mode.tolist()], self.tables.amount)
        least, (owner, _) = np.minimum.reduceat(draw, edges_of(counts)[:-1]), ragged(counts)
        extra = draw - least[owner]
        owner, mode, extra = (each[extra > 0] for each in (owner, mode, extra))
        return least, _Taken(owner, np.full_like(owner, _OWN_EXTRA), extra, [self.starts.chosen(mode)])

    def _shortfalls(self, o: Numbers, resource: int) -> tuple[Amounts, _Taken]:
        """The largest limit at which each operation may start, and how far each other step falls short."""
        times, limits = self.limits[resource]
        first, last = (
            times.searchsorted(each[o], "right") - 1 for each in (self.tables.earliest, self.tables.latest)
        )
        owner, k = ragged(last - first + 1)
        step = first[owner] + k
        largest = np.maximum.reduceat(limits[step], np.flatnonzero(k == 0))
        shortfall = largest[owner] - limits[step]
        owner, step, shortfall = (each[shortfall > 0] for each in (owner, step, shortfall))
        begun = self.starts.at_least(o[owner], times[step])
        past = self.starts.at_least(o[owner], np.append(times, self.starts.frame.horizon + 1)[step + 1])
        i = begun != past
        return largest, _Taken(
            owner[i], np.full_like(owner[i], _SHORTFALL), shortfall[i], [begun[i], -past[i]]
        )
