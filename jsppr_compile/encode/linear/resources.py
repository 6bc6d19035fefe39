"""A draw never rises after its start, so a capacity can first be broken only at a start or at a drop."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache, lru_cache, partial
from typing import NamedTuple

from jsppr_compile.encode.linear.ladder import Ladder, Range, Total, confine, cut
from jsppr_compile.encode.linear.model import LinearModel, start
from jsppr_compile.encode.sampling import INNER
from jsppr_compile.presolve.frame import Frame

STEPS_PER_PIECE = 32  # of a window, while it is only measured
REMEMBERED_DRAWS = 1 << 16  # an operation is asked about the same few ages for each of its pairs


class _Demand(NamedTuple):
    """What an operation asks of a resource."""

    checked: bool  # whether the capacity can be broken at its start
    lengths: list[int]  # of the rectangles of all its modes: the ages at which its draw may fall
    alike: bool  # whether all its modes draw the same


class Checks:
    """For each resource and each moment at which it could be positive: the total draw less the capacity."""

    def __init__(self, model: LinearModel, frame: Frame) -> None:
        self.model, self.frame, self.shop = model, frame, frame.shop
        capacity, most = self.shop.capacity, {r: self.shop.most(r) for r in self.shop.resources}
        # Only the resources that can run short.
        self.most = {r: most[r] for r in most if min(capacity[r].during(0, frame.horizon)) < most[r]}
        self.drops = {
            r: [time for time in capacity[r].drops(frame.horizon) if capacity[r].at(time) < most[r]]
            for r in self.most
        }
        self.users = [o for o in range(self.shop.size) if self._resources(o)]
        self.demands = cache(self._demands)
        self.draw = lru_cache(REMEMBERED_DRAWS)(self.shop.draw)
        self.least_draw = lru_cache(REMEMBERED_DRAWS)(self._least_draw)
        self.at_start: defaultdict[tuple[int, int], Total] = defaultdict(Total)  # by resource and operation
        self.at_drop: defaultdict[tuple[int, int], Total] = defaultdict(Total)  # by resource and time

    def place_in_time(self, o: int) -> None:
        """The mode and the start of `o` give the capacity that it meets, and what it draws at each drop.

        This also holds each mode to its domain.
        """
        for window in self._pieces(o):
            ladders = [self._place_mode(m, window) for m in self.frame.modes[o]]
            if len(ladders) > 1 or ladders[0].rungs:
                confine(self.model, {start(o): 1}, *ladders)

    def place_against(self, o: int, q: int) -> None:
        """The lag `start[o] - start[q]` gives what each draws when the other starts.

        At a lag of 0 only `o`, the higher number, counts the other: among operations that start together,
        the highest then counts them all.
        """
        frame, of_o, of_q = self.frame, self.demands(o), self.demands(q)
        # For each resource that is checked at the one's start, the lags at which the other's draw changes.
        at_o = {r: [0, *of_q[r].lengths] for r in of_o if of_o[r].checked and r in of_q}
        at_q = {
            r: [0, *(1 - length for length in of_o[r].lengths)] for r in of_q if of_q[r].checked and r in of_o
        }
        if not (at_o or at_q) or self._never_meet(o, q):
            return
        lags = cut(
            [(frame.earliest[o] - frame.latest[q], frame.latest[o] - frame.earliest[q])],
            (lag for changes in (*at_o.values(), *at_q.values()) for lag in changes),
        )
        fitting = [
            (low, high)
            for low, high in lags
            if (self._may_fit(o, q, at_o, low, high) if low >= 0 else self._may_fit(q, o, at_q, -high, -low))
        ]
        ladder = Ladder(self.model, f"y_{o}_{q}", fitting)
        confine(self.model, {start(o): 1, start(q): -1}, ladder)
        for r, changes in at_o.items():
            self._count(r, o, q, ladder, self.draw, changes)
        for r, changes in at_q.items():
            self._count(r, q, o, ladder, partial(self._carried_into, 0), changes)

    def keep_capacities(self) -> None:
        for _, excess in sorted(self.at_start.items()):
            self.model.require(excess.terms, "<=", -excess.constant)
        for (r, time), drawn in sorted(self.at_drop.items()):
            self.model.require(drawn.terms, "<=", self.shop.capacity[r].at(time) - drawn.constant)

    def _place_mode(self, m: int, window: Range) -> Ladder:
        shop, o = self.shop, self.shop.operation[m]
        domain = _within(self.frame.mode_domains[m], *window)
        first, last = (domain[0][0], domain[-1][1]) if domain else window
        # The starts at which the capacity changes, and those at which the draw at some drop does.
        steps = {
            r: _between(shop.capacity[r].times, first + 1, last)
            for r, demand in self.demands(o).items()
            if demand.checked
        }
        drops = {
            (r, time): [time, *(time + 1 - use.length for use in uses)]
            for r in self.demands(o)
            if (uses := shop.uses_of(m, r))
            for time in _between(self.drops[r], first, last + uses[0].length - 1)
        }
        ranges = cut(domain, (point for each in (*steps.values(), *drops.values()) for point in each))
        foot = self.model.chosen.get(m)
        name = f"t_{o}" if foot is None else f"t_{o}_{m - shop.modes[o].start}"
        ladder = Ladder(self.model, name, ranges, foot)
        for r, changes in steps.items():
            ladder.add_to(self.at_start[r, o], partial(self._excess_alone, m, r), changes)
        for (r, time), changes in drops.items():
            ladder.add_to(self.at_drop[r, time], partial(self._carried_into, time, m, r), changes)
        return ladder

    def _count(
        self, r: int, o: int, q: int, ladder: Ladder, draw: Callable[[int, int, int], int], changes: list[int]
    ) -> None:
        """Adds to the check at the start of `o` what `q` draws then: `draw(mode, resource, lag)`."""
        model, shop, modes = self.model, self.shop, self.frame.modes[q]
        if self.demands(q)[r].alike:
            ladder.add_to(self.at_start[r, o], partial(draw, modes[0], r), changes)
            return
        highest = {n: shop.draw(n, r) for n in modes if shop.uses_of(n, r)}
        drawn = model.column(f"d_{r}_{o}_{q}", 0, max(highest.values()), integral=False)
        self.at_start[r, o].add(drawn, 1)
        for n, most in highest.items():
            ladder.add_to(in_mode := Total(), partial(draw, n, r), changes)
            model.require(in_mode.terms | {model.chosen[n]: most, drawn: -1}, "<=", most - in_mode.constant)

    def _may_fit(self, o: int, q: int, resources: Iterable[int], least_lag: int, most_lag: int) -> bool:
        """Whether `o` can start beside `q`, which started earlier, at any time that these lags leave it."""
        first, last = self.frame.earliest[q] + least_lag, self.frame.latest[q] + most_lag
        starts = _within(self.frame.domains[o], first, last)
        for r in resources:
            need, capacity = (
                self.least_draw(o, r, 0) + self.least_draw(q, r, least_lag),
                self.shop.capacity[r],
            )
            if not any(need <= capacity.lowest or need <= max(capacity.during(*each)) for each in starts):
                return False
        return True

    def _least_draw(self, o: int, r: int, age: int) -> int:
        return min(self.shop.draw(m, r, age) for m in self.frame.modes[o])

    def _never_meet(self, o: int, q: int) -> bool:
        shop, modes = self.shop, self.frame.modes
        return shop.job[o] == shop.job[q] or len({shop.machine[m] for m in modes[o] + modes[q]}) == 1

    def _excess_alone(self, m: int, r: int, begin: int) -> int:
        return self.shop.draw(m, r) - self.shop.capacity[r].at(begin)

    def _carried_into(self, time: int, m: int, r: int, begin: int) -> int:
        """What `m` draws at `time`, if it began earlier. One that begins just then has a check of its own."""
        return self.draw(m, r, time - begin) if begin < time else 0

    def _resources(self, o: int) -> set[int]:
        return {use.resource for m in self.frame.modes[o] for use in self.shop.uses[m]} & self.most.keys()

    def _demands(self, o: int) -> dict[int, _Demand]:
        frame, shop = self.frame, self.shop
        return {
            r: _Demand(
                min(shop.capacity[r].during(frame.earliest[o], frame.latest[o])) < self.most[r],
                [use.length for m in frame.modes[o] for use in shop.uses_of(m, r)],
                len({tuple(shop.uses_of(m, r)) for m in frame.modes[o]}) == 1,
            )
            for r in sorted(self._resources(o))
        }

    def _pieces(self, o: int) -> Iterable[Range]:
        """The window of `o`. One that spans many steps is measured by a few pieces of it."""
        window, sampler = (self.frame.earliest[o], self.frame.latest[o]), self.model.sampler
        if not sampler.measuring:
            return [window]
        steps = (_between(self.shop.capacity[r].times, *window) for r in self.demands(o))
        return sampler.each(
            cut([window], max(steps, key=len, default=[])[STEPS_PER_PIECE::STEPS_PER_PIECE]), INNER
        )


def _within(ranges: list[Range], first: int, last: int) -> list[Range]:
    return [(max(low, first), min(high, last)) for low, high in ranges if low <= last and first <= high]


def _between(times: list[int], first: int, last: int) -> list[int]:
    return times[bisect_left(times, first) : bisect_right(times, last)]
