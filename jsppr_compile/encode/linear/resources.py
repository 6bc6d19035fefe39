"""A draw never rises after its start, so a capacity can first be broken only at a start or at a drop."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from jsppr_compile.encode.linear.arrays import between, edges_by, members, stable_order
from jsppr_compile.encode.linear.batch import ONE, Batch, Sense, Terms
from jsppr_compile.encode.linear.capacities import Capacities
from jsppr_compile.encode.linear.demands import NO_DRAW, Demands
from jsppr_compile.encode.linear.ladder import Jumps, Ladders, Ranges, cut
from jsppr_compile.encode.linear.model import LinearModel
from jsppr_compile.encode.linear.operations import Operations
from jsppr_compile.encode.linear.pairs import pairs_that_may_meet
from jsppr_compile.encode.ragged import Mask, Numbers, changes

# While a model is only measured, a window that spans many steps is cut into pieces.
STEPS_PER_PIECE, SAMPLED_PIECES = 32, 128


class _Windows(NamedTuple):
    operation: Numbers
    first: Numbers
    last: Numbers
    rungs_before: Numbers  # about, in the earlier pieces of the window


class _Functions(NamedTuple):
    """Of the sums of ladders. Each is added to a row."""

    ladder: Numbers
    row: Numbers
    jumps: Jumps


class _Counts(NamedTuple):
    """At the start of one operation of a pair, the check of `demand` counts the `other` one's demand."""

    pair: Numbers
    at_lower: Mask
    demand: Numbers
    other: Numbers


class Checks:
    """For each resource and each moment at which it could be positive: the total draw less the capacity."""

    def __init__(self, model: LinearModel, operations: Operations) -> None:
        self.model, self.operations = model, operations
        self.capacities = capacities = Capacities(operations)
        self.demands = Demands(operations, capacities)
        sides = np.append(np.zeros_like(self.demands.operation), capacities.value[capacities.drops])
        self.at_start, self.at_drop = np.split(
            model.sums(Sense.AT_MOST, sides), [len(self.demands.operation)]
        )

    def place_in_time(self) -> None:
        """The mode and the start of an operation give the capacity that it meets, and its draw at each drop.

        This also holds each mode to its domain.
        """
        shop, chosen = self.operations.frame.shop, self.model.chosen.tolist()
        stems = self.model.names.plain(
            f"t_{o}" if chosen[m] == ONE else f"t_{o}_{m - shop.modes[o].start}"
            for m, o in enumerate(shop.operation)
        )
        for windows in self._windows():
            with self.model.batch() as batch:
                self._place(batch, windows, stems)

    def place_against_each_other(self) -> None:
        """The lag `start[o] - start[q]` gives what each draws when the other starts.

        At a lag of 0 only `o`, the higher number, counts the other: among operations that start together,
        the highest then counts them all.
        """
        model, operations, demands = self.model, self.operations, self.demands
        machines = operations.machine[operations.modes]
        lowest, highest = (
            side.reduceat(machines, operations.first_mode) for side in (np.minimum, np.maximum)
        )
        machine = np.where(lowest == highest, lowest, -1 - np.arange(len(lowest)))  # if it is sure
        levels = np.zeros_like(machine)
        np.add.at(levels, demands.operation, np.diff(demands.draws.edges[demands.draw_edges]))
        y = model.names.plain(f"y_{o}" for o in range(len(machine)))
        checks = zip(demands.resource.tolist(), demands.operation.tolist(), strict=True)
        d = model.names.plain(f"d_{self.capacities.resources[r]}_{o}" for r, o in checks)

        def cost(o: Numbers, q: Numbers) -> Numbers:
            terms: Numbers = 4 * (levels[o] + levels[q]) + len(self.capacities.resources) // 16
            return terms

        users = [np.flatnonzero(levels)]
        for _, o, q in pairs_that_may_meet(model, users, operations.earliest, operations.latest_end, cost):
            together = (operations.job[o] != operations.job[q]) & (machine[o] != machine[q])
            with model.batch() as batch:
                self._place_against(batch, o[together], q[together], y, d)

    def _place(self, batch: Batch, windows: _Windows, stems: Numbers) -> None:
        model, operations, domains = self.model, self.operations, self.operations.mode_domains
        owner, m = operations.modes_of(windows.operation)
        first = np.maximum(domains.first[m], windows.first[owner])
        last = np.minimum(domains.last[m], windows.last[owner])
        ladder, k = between(*domains.meeting(m, first, last))
        domain = Ranges(
            ladder, np.maximum(domains.low[k], first[ladder]), np.minimum(domains.high[k], last[ladder])
        )
        functions = self._excess_alone(m, first, last), self._drawn_at_drops(m, first, last)
        ranges = cut(
            domain,
            np.concatenate([each.ladder[each.jumps.function] for each in functions]),
            np.concatenate([each.jumps.point for each in functions]),
        )

        def name(ladder: Numbers, rung: Numbers) -> Numbers:
            return model.names.suffixed(stems[m[ladder]], windows.rungs_before[owner[ladder]] + rung)

        ladders = Ladders(batch, owner, ranges, name, model.chosen[m])
        several = np.bincount(owner[ranges.ladder], minlength=len(windows.operation)) > 1
        ladders.confine([(model.start[windows.operation], 1)], several)
        for ladder, row, jumps in functions:
            function, column, coefficient = ladders.linear(ladder, jumps)
            batch.add(row[function], column, coefficient)

    def _excess_alone(self, m: Numbers, first: Numbers, last: Numbers) -> _Functions:
        """What each mode draws at its start, less the capacity then."""
        capacities, demands, o = self.capacities, self.demands, self.operations.operation[m]
        ladder, r = demands.checked[o].nonzero()
        function, step = between(capacities.step(r, first[ladder]), capacities.step(r, last[ladder]) + 1)
        peak = demands.draws.peak[demands.draw_of[m[ladder], r]]
        before = np.where(changes(function), peak[function], capacities.value[step - 1])
        jumps = Jumps(function, capacities.time[step], before - capacities.value[step])
        return _Functions(ladder, self.at_start[demands.of[o[ladder], r]], jumps)

    def _drawn_at_drops(self, m: Numbers, first: Numbers, last: Numbers) -> _Functions:
        capacities, demands = self.capacities, self.demands
        ladder, r = (demands.draw_of[m] != NO_DRAW).nonzero()
        draw = demands.draw_of[m[ladder], r].astype(np.int64)
        ends = first[ladder], last[ladder] + demands.draws.longest[draw]
        i, drop = between(*(capacities.drops_before(r, time) for time in ends))
        function, point, rise = demands.draws.jumps(draw[i], np.ones(len(i), dtype=np.bool_))
        time = capacities.time[capacities.drops[drop]]
        return _Functions(ladder[i], self.at_drop[drop], Jumps(function, time[function] + point, rise))

    def _place_against(self, batch: Batch, o: Numbers, q: Numbers, y: Numbers, d: Numbers) -> None:
        model, demands, pairs = self.model, self.demands, np.arange(len(o))
        counts = self._counts(o, q)
        # If all modes of the other operation draw the same, its first stands for them.
        first = demands.draw_edges[counts.other]
        count, draw = between(
            first, np.where(demands.alike[counts.other], first + 1, demands.draw_edges[counts.other + 1])
        )
        pair, jumps = counts.pair[count], demands.draws.jumps(draw, counts.at_lower[count])

        related = np.bincount(counts.pair, minlength=len(o)) > 0
        lags = cut(Ranges(pairs, *self.operations.lags(o, q)).at(related), pair[jumps.function], jumps.point)
        lags = lags.at(np.flatnonzero(self._may_fit(lags, counts, len(o))))
        ladders = Ladders(batch, pairs, lags, lambda i, rung: model.names.suffixed(y[o[i]], q[i], rung))
        ladders.confine([(model.start[o], 1), (model.start[q], -1)], related)
        self._count(batch, counts, count, draw, ladders.linear(pair, jumps), d)

    def _counts(self, o: Numbers, q: Numbers) -> _Counts:
        demands, both = self.demands, np.column_stack([o, q])
        checked, taken = demands.checked.take(both, axis=0), demands.takes.take(both[:, ::-1], axis=0)
        start, r = np.divmod(np.flatnonzero(checked & taken), len(self.capacities.resources))
        demand, other = (demands.of[both.ravel()[each], r].astype(np.int64) for each in (start, start ^ 1))
        return _Counts(start >> 1, start & 1 == 1, demand, other)

    def _may_fit(self, lags: Ranges, counts: _Counts, pairs: int) -> Mask:
        """Whether the later of two can start beside the earlier, at any time that these lags leave it."""
        operations, demands = self.operations, self.demands
        lower_is_later = lags.low < 0
        i, count = members(
            edges_by(2 * counts.pair + counts.at_lower, 2 * pairs), 2 * lags.ladder + lower_is_later
        )
        least_lag, most_lag = np.maximum(lags.low, -lags.high)[i], np.maximum(lags.high, -lags.low)[i]
        later, earlier = counts.demand[count], counts.other[count]
        need = demands.least.peak[later] + demands.least.at(earlier, least_lag)
        q = demands.operation[earlier]
        fits = np.ones_like(lower_is_later)
        first, last = operations.earliest[q] + least_lag, operations.latest[q] + most_lag
        fits[i[~demands.may_start(later, need, first, last)]] = False
        return fits

    def _count(
        self, batch: Batch, counts: _Counts, count: Numbers, draw: Numbers, drawn: Terms, d: Numbers
    ) -> None:
        """Adds to each check what the other operation draws then: `drawn`, for each `draw` of each `count`.

        If that depends on its mode, it adds a column that is at least what the chosen one draws.
        """
        model, demands = self.model, self.demands
        rows, unlike = self.at_start[counts.demand], ~demands.alike[counts.other]
        if not unlike.any():
            batch.add(rows[count[drawn.row]], drawn.column, drawn.coefficient)
            return
        i, j = np.flatnonzero(unlike), np.flatnonzero(unlike[count])
        peak, new = demands.draws.peak[draw[j]], changes(count[j])
        names = model.names.suffixed(d[counts.demand[i]], demands.operation[counts.other[i]])
        amount = batch.columns(
            counts.pair[i], names, np.maximum.reduceat(peak, np.flatnonzero(new)), integral=False
        )
        targets = rows[count]
        targets[j] = batch.rows(counts.pair[count[j]], Sense.AT_MOST, peak)
        terms = drawn._replace(row=targets[drawn.row]), Terms(rows[i], amount, np.ones_like(i))
        by_count = stable_order(np.append(count[drawn.row], i))
        batch.add(*(np.append(*field)[by_count] for field in zip(*terms, strict=True)))
        batch.add(targets[j], model.chosen[demands.mode[draw[j]]], peak)
        batch.add(targets[j], amount[new.cumsum() - 1], -1)

    def _windows(self) -> Iterator[_Windows]:
        model, operations, times = self.model, self.operations, np.unique(np.append(0, self.capacities.time))
        begin, end, reach = (
            times.searchsorted(each, side="right")
            for each in (operations.earliest, operations.latest, operations.latest_end)
        )
        steps = end - begin + 1
        pieces = 1 + steps // STEPS_PER_PIECE * model.sampler.measuring
        cuts = steps // pieces + reach - end + np.diff(operations.domains.edges) // pieces
        terms = 8 * cuts * operations.mode_count * np.maximum(self.demands.takes.sum(axis=1), 1)
        for o, k in model.nested(pieces, SAMPLED_PIECES):
            before, until = k * steps[o] // pieces[o], (k + 1) * steps[o] // pieces[o]
            first = np.maximum(times[begin[o] - 1 + before], operations.earliest[o])
            last = np.where(
                until < steps[o], times.take(begin[o] - 1 + until, mode="clip") - 1, operations.latest[o]
            )
            for some in model.in_batches(terms[o]):
                yield _Windows(o[some], first[some], last[some], before[some])
