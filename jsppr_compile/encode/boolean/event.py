"""`event` and `compact`: a limit is checked only when an operation starts and when the limit drops."""

from collections import defaultdict
from functools import cache
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from jsppr_compile.encode.boolean.binary_starts import BinaryStarts
from jsppr_compile.encode.boolean.capacity import limit_sum
from jsppr_compile.encode.boolean.formula import FALSE, TRUE, Formula
from jsppr_compile.encode.boolean.instants import limit_at_instants, sums_sampled
from jsppr_compile.encode.boolean.ladder import negated
from jsppr_compile.encode.boolean.ordered_starts import OrderedStarts
from jsppr_compile.encode.boolean.pairs import Overlaps, overlapping_pairs
from jsppr_compile.encode.boolean.sequencing import keep_job_order, keep_machines_apart, keep_mode_domains
from jsppr_compile.encode.boolean.starts import Starts
from jsppr_compile.encode.sampling import INNER
from jsppr_compile.presolve.frame import Frame


class _Draw(NamedTuple):
    """Unless one of the literals holds, the operation takes `level` on the machine, for `length`."""

    operation: int
    machine: int
    length: int
    level: int
    unless: list[int]


# (level, literals): unless one of the literals holds, that much is taken when the operation starts.
_Taken = tuple[int, list[int]]


def encode(formula: Formula, frame: Frame) -> Starts:
    return _constrain(OrderedStarts(formula, frame))


def encode_compact(formula: Formula, frame: Frame) -> Starts:
    return _constrain(BinaryStarts(formula, frame))


def _constrain(starts: Starts) -> Starts:
    keep_mode_domains(starts)
    keep_job_order(starts)
    keep_machines_apart(starts)
    events = _Events(starts)
    events.relate_pairs()
    for resource in starts.each(starts.frame.shop.resources):
        events.limit_at_starts(resource)
        events.limit_at_drops(resource)
    starts.finish()
    return starts


class _Events:
    def __init__(self, starts: Starts) -> None:
        self.starts, self.formula, self.frame = starts, starts.formula, starts.frame
        self.shop = shop = starts.frame.shop
        modes = self.frame.modes
        self.resources = [frozenset(use.resource for m in each for use in shop.uses[m]) for each in modes]
        self._lengths, self._draws = cache(self._list_lengths), cache(self._list_draws)
        # The machine that an operation is sure to occupy, if there is one.
        places = ({shop.machine[m] if shop.duration[m] else None for m in each} for each in modes)
        self.machine = [each.pop() if len(each) == 1 else None for each in places]
        ends = [
            last + max(shop.duration[m] for m in each)
            for last, each in zip(self.frame.latest, modes, strict=True)
        ]
        self.overlaps = Overlaps(
            (o for o in range(shop.size) if self.resources[o]), self.frame.earliest, ends
        )
        # (q, o, length) -> two literals. If both are false, `q` began less than `length` before `o` starts.
        self.not_running: dict[tuple[int, int, int], list[int]] = {}

    def relate_pairs(self) -> None:
        for o, q in overlapping_pairs(self.formula.sampler, [self.overlaps], self.starts.cost):
            if self._may_run_together(o, q) and not self.resources[o].isdisjoint(self.resources[q]):
                self._relate(o, q)

    def limit_at_starts(self, resource: int) -> None:
        users = [o for o in range(self.shop.size) if resource in self.resources[o]]
        for o in self.starts.each(users, sums_sampled(self.shop)):
            self._limit_at_start(o, resource)

    def limit_at_drops(self, resource: int) -> None:
        drops = np.array(self.shop.capacity[resource].drops(self.frame.horizon), dtype=np.int64)
        with self.formula.places(len(drops), sums_sampled(self.shop)) as places:
            limit_at_instants(self.starts, resource, drops[places])

    def _may_run_together(self, o: int, q: int) -> bool:
        same_machine = self.machine[o] is not None and self.machine[o] == self.machine[q]
        return self.shop.job[o] != self.shop.job[q] and not same_machine

    def _relate(self, o: int, q: int) -> None:
        """Of operations that start together, the one with the highest number, `q`, counts the others."""
        o_first, shared = self.starts.order(o, q, 0, 1), self.resources[o] & self.resources[q]
        for earlier, later, first in ((o, q, o_first), (q, o, -o_first)):
            shorter = first
            for length in self._lengths(earlier, shared) if first != FALSE else ():
                if (over := self.starts.gap(earlier, later, length)) != TRUE:
                    self.not_running[earlier, later, length] = [-first, over]
                    self.formula.add_one(-over, shorter)
                shorter = over

    def _list_lengths(self, o: int, resources: frozenset[int]) -> list[int]:
        uses = (use for m in self.frame.modes[o] for use in self.shop.uses[m])
        return sorted({use.length for use in uses if use.resource in resources})

    def _list_draws(self, o: int, resource: int) -> list[_Draw]:
        return [
            _Draw(o, self.shop.machine[m], length, level, negated(self.starts.chosen(m)))
            for m in self.frame.modes[o]
            for used, length, _, level in reversed(self.shop.uses[m])
            if used == resource
        ]

    def _limit_at_start(self, o: int, resource: int) -> None:
        draws = self._draws_at_start(o, resource)
        largest, shortfalls = self._shortfalls(o, resource)
        least, extras = self._own_draw(o, resource)
        levels = [sorted({draw.level for draw in each}) for each in draws.values()]
        levels += [sorted({level for level, _ in taken}) for taken in (shortfalls, extras)]
        found = iter(limit_sum(self.formula, levels, largest - least)[0].tolist())
        *by_machine, of_shortfall, of_extra = [{level: next(found) for level in ladder} for ladder in levels]
        rungs = dict(zip(draws, by_machine, strict=True))

        flat = [(draw, rungs[machine][draw.level]) for machine, each in draws.items() for draw in each]
        with self.formula.places(len(flat), INNER) as places:
            some = (flat[place] for place in places.tolist())
            self._add([[*self._not_drawn(draw, o), rung] for draw, rung in some])
        self._add([[*unless, of_shortfall[level]] for level, unless in shortfalls])
        self._add([[*unless, of_extra[level]] for level, unless in extras])

    def _add(self, clauses: list[list[int]]) -> None:
        if clauses:
            self.formula.add_clauses(np.array([*zip_longest(*clauses, fillvalue=FALSE)], dtype=np.int32).T)

    def _draws_at_start(self, o: int, resource: int) -> dict[int, list[_Draw]]:
        """By machine, those of other operations that may have begun and may still last."""
        earliest, latest = self.frame.earliest, self.frame.latest
        draws = defaultdict(list)
        for q in self.overlaps.beside(o):
            if earliest[q] + (q > o) <= latest[o] and self._may_run_together(o, q):
                for draw in self._draws(q, resource):
                    if latest[q] + draw.length > earliest[o]:
                        draws[draw.machine].append(draw)
        return draws

    def _not_drawn(self, draw: _Draw, o: int) -> list[int]:
        """The other operation starts later, or this use is over, or it runs in another mode."""
        q = draw.operation
        if (q, o, draw.length) not in self.not_running:  # the pair was not in the sample
            with self.formula.sampler.scaled(0):
                self._relate(min(o, q), max(o, q))
        return self.not_running[q, o, draw.length] + draw.unless

    def _own_draw(self, o: int, resource: int) -> tuple[int, list[_Taken]]:
        """The least that `o` takes when it starts, and how much more each mode takes."""
        draws = {m: self.shop.draw(m, resource) for m in self.frame.modes[o]}
        least = min(draws.values())
        return least, [
            (draw - least, negated(self.starts.chosen(m))) for m, draw in draws.items() if draw > least
        ]

    def _shortfalls(self, o: int, resource: int) -> tuple[int, list[_Taken]]:
        """The largest limit at which `o` may start, and by how much each other step falls short of it."""
        steps = self.shop.capacity[resource].stretches(self.frame.latest[o] + 1, self.frame.earliest[o])
        begun = [*self.starts.at_least(o, [begin for begin, _, _ in steps]).tolist(), FALSE]
        largest = max(limit for _, _, limit in steps)
        return largest, [
            (largest - limit, [-begun[step], begun[step + 1]])
            for step, (_, _, limit) in enumerate(steps)
            if limit < largest and begun[step] != begun[step + 1]
        ]
