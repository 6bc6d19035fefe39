"""The `event` encoding as a linear model: power is checked where an operation starts or the limit drops."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import partial
from itertools import pairwise

from jsppr_compile.encode.linear.ladder import Ladder, Range, Total, cut
from jsppr_compile.encode.linear.model import LinearModel, jobs_in_order, start
from jsppr_compile.presolve.frame import Frame


def encode(frame: Frame, *, decision: bool) -> LinearModel:
    model = jobs_in_order(frame, decision=decision)
    if not frame.refuted:
        events = _Events(frame, model)
        for o in range(frame.shop.size):
            events.place_in_time(o)
        for o, q in events.pairs_that_may_meet():
            events.place_against(o, q)
        events.keep_the_limit()
    return model


def size(frame: Frame) -> tuple[int, int, int]:
    """Columns, rows and terms, roughly, without building anything."""
    shop = frame.shop
    if frame.refuted:
        return shop.size + 1, 1, 1
    busy = [o for queue in shop.machines for o in queue]
    powered = [o for o in busy if shop.peak_power[o]]
    on_machines = sum(_meetings(frame, queue) for queue in shop.machines)
    across = _meetings(frame, powered) * (1 - 1 / max(len(shop.machines), 1))
    times = [time for time, _ in shop.steps]
    steps = sum(
        bisect_right(times, frame.latest[o]) - bisect_right(times, frame.earliest[o]) for o in powered
    )
    rungs = int(on_machines + 4 * across + 2 * steps)
    rows = int(2 * on_machines + 5 * across + 2 * steps) + 4 * shop.size
    return shop.size + 1 + rungs, rows, 5 * rungs + 2 * rows


def _meetings(frame: Frame, operations: list[int]) -> int:
    """How many pairs have windows that overlap."""
    ends = sorted(frame.latest[o] + frame.shop.duration[o] for o in operations)
    apart = sum(bisect_right(ends, frame.earliest[o]) for o in operations)
    return len(operations) * (len(operations) - 1) // 2 - apart


class _Events:
    def __init__(self, frame: Frame, model: LinearModel) -> None:
        self.frame, self.shop, self.model = frame, frame.shop, model
        shop = self.shop
        self.times = [time for time, _ in shop.steps]
        self.limits = [limit for _, limit in shop.steps]
        most = sum(max(shop.peak_power[o] for o in queue) for queue in shop.machines)
        # The draw less the limit, at each moment at which it could be positive.
        self.at_start = {
            o: Total(shop.peak_power[o])
            for o in range(shop.size)
            if shop.peak_power[o] and min(self._limits(frame.earliest[o], frame.latest[o])) < most
        }
        self.at_drop = {
            time: Total(-limit)
            for (_, before), (time, limit) in pairwise(shop.steps)
            if limit < min(before, most) and time < frame.horizon
        }
        self.drops = list(self.at_drop)

    def place_in_time(self, o: int) -> None:
        """Where `o` starts gives the limit that it meets, and what it draws at each drop."""
        shop, first, last = self.shop, self.frame.earliest[o], self.frame.latest[o]
        reach = slice(bisect_left(self.drops, first), bisect_left(self.drops, last + shop.duration[o]))
        drops = self.drops[reach] if shop.peak_power[o] else []
        ages = (1, *self._ends_of_phases(o))
        points = [time + 1 - age for time in drops for age in ages]
        if o in self.at_start:
            points += self.times[bisect_right(self.times, first) : bisect_right(self.times, last)]
        ranges = cut(self.frame.domains[o], points)
        if len(ranges) == 1 and not drops and o not in self.at_start:
            return
        ladder = Ladder(self.model, f"t_{o}", {start(o): 1}, ranges)
        if o in self.at_start:
            ladder.add_to(self.at_start[o], lambda begin: -shop.limit_at(begin))
        for time in drops:
            ladder.add_to(self.at_drop[time], partial(self._carried_into, time, o))

    def pairs_that_may_meet(self) -> Iterator[tuple[int, int]]:
        """Pairs of different jobs whose windows overlap, and that share a machine or both draw power."""
        shop, earliest, latest = self.shop, self.frame.earliest, self.frame.latest

        def overlapping(operations: list[int]) -> Iterator[tuple[int, int]]:
            ordered = sorted(operations, key=earliest.__getitem__)
            for position, o in enumerate(ordered):
                end = bisect_left(ordered, latest[o] + shop.duration[o], key=earliest.__getitem__)
                yield from (
                    (max(o, q), min(o, q)) for q in ordered[position + 1 : end] if shop.job[o] != shop.job[q]
                )

        for queue in shop.machines:
            yield from overlapping(queue)
        if self.at_start:
            powered = [o for o in range(shop.size) if shop.peak_power[o]]
            yield from ((o, q) for o, q in overlapping(powered) if shop.machine[o] != shop.machine[q])

    def place_against(self, o: int, q: int) -> None:
        """The lag `start[o] - start[q]` gives what each draws when the other starts.

        At a lag of 0 only `o`, the higher number, counts the other: among operations that start together,
        the highest then counts them all.
        """
        frame, shop = self.frame, self.shop
        lags = (frame.earliest[o] - frame.latest[q], frame.latest[o] - frame.earliest[q])
        if shop.machine[o] == shop.machine[q]:
            ranges = cut(
                [(lags[0], min(lags[1], -shop.duration[o])), (max(lags[0], shop.duration[q]), lags[1])], ()
            )
            Ladder(self.model, f"y_{o}_{q}", {start(o): 1, start(q): -1}, ranges)
            return
        points = [0] if o in self.at_start or q in self.at_start else []
        if o in self.at_start:
            points += self._ends_of_phases(q)
        if q in self.at_start:
            points += [1 - age for age in self._ends_of_phases(o)]
        if points:
            ranges = [lag for lag in cut([lags], points) if self._may_fit(o, q, lag)]
            ladder = Ladder(self.model, f"y_{o}_{q}", {start(o): 1, start(q): -1}, ranges)
            if o in self.at_start:
                ladder.add_to(self.at_start[o], partial(self._draw, q))
            if q in self.at_start:
                ladder.add_to(self.at_start[q], lambda lag: self._carried_into(0, o, lag))

    def keep_the_limit(self) -> None:
        for excess in (*self.at_start.values(), *self.at_drop.values()):
            self.model.require(excess.terms, "<=", -excess.constant)

    def _may_fit(self, o: int, q: int, lag: Range) -> bool:
        """Whether the later of the two can start beside the other at any time that this lag leaves it."""
        if lag[0] < 0:
            o, q, lag = q, o, (-lag[1], -lag[0])
        if o not in self.at_start:
            return True
        first, last = self.frame.earliest[q] + lag[0], self.frame.latest[q] + lag[1]
        need = self.shop.peak_power[o] + self._draw(q, lag[0])
        return any(
            max(self._limits(max(low, first), min(high, last))) >= need
            for low, high in self.frame.domains[o]
            if max(low, first) <= min(high, last)
        )

    def _draw(self, o: int, age: int) -> int:
        shop = self.shop
        if not 0 <= age < shop.duration[o]:
            return 0
        return shop.peak_power[o] if age < shop.peak_duration[o] else shop.power[o]

    def _carried_into(self, time: int, o: int, begin: int) -> int:
        """What `o` draws at `time`, if it began earlier. One that begins just then has a row of its own."""
        return self._draw(o, time - begin) if begin < time else 0

    def _ends_of_phases(self, o: int) -> tuple[int, ...]:
        shop = self.shop
        return (shop.peak_duration[o], shop.duration[o]) if shop.peak_duration[o] else (shop.duration[o],)

    def _limits(self, first: int, last: int) -> list[int]:
        return self.limits[bisect_right(self.times, first) - 1 : bisect_right(self.times, last)]
