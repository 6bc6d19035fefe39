"""Tabu search with path relinking, after Peng, Lü and Cheng (2015): walks start between two good solutions.

A weighted mean of two schedules' starts keeps every order on which they agree, so it lies between them.
"""

import random
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from jsppr_compile.presolve.shop import Solution
from jsppr_compile.search.prepared import Prepared
from jsppr_compile.search.tabu.walker import Walker

POPULATION = 8
FIRST_PATIENCE = 2000
PATIENCE_GROWTH = 2
STALE_WALKS = 30
# Two solutions are twins if their starts differ by less than this many durations on average.
NEAR = 0.2
WORK_A_STEP = 1_000_000


class Member(NamedTuple):
    makespan: int
    solution: Solution


class Relinking:
    """A population that has stopped improving is replaced, and the next one's walks are longer."""

    def __init__(self, prepared: Prepared, seed: int) -> None:
        self.prepared, self.shop = prepared, prepared.shop
        self.walker = Walker(prepared, seed)
        self._random = random.Random(seed)
        self._members: list[Member] = []
        self._given: Solution | None = None

    def follow(self, solution: Solution) -> None:
        """The next walk starts from it."""
        self._given = solution

    def steps(self) -> Iterator[bool]:
        """Each is True if it ended a walk."""
        patience = FIRST_PATIENCE
        while True:
            self._members, stale = [], 0
            while stale < STALE_WALKS:
                self.walker.begin(*self._origin(), patience)
                while not self.walker.walk(WORK_A_STEP, self.prepared.lower_bound):
                    yield False
                record = all(self.walker.makespan < each.makespan for each in self._members)
                stale = 0 if record else stale + 1
                self._admit(Member(self.walker.makespan, self.walker.solution()))
                yield True
            patience *= PATIENCE_GROWTH

    def _origin(self) -> tuple[list[float], list[int]]:
        draw, shop = self._random.random, self.shop
        if self._given:
            given, self._given = self._given, None
            return list(given.start), given.mode
        if len(self._members) < POPULATION:
            return (
                [rank for job in shop.jobs for rank in accumulate(draw() / len(job) for _ in job)],
                [min(modes, key=lambda m: shop.duration[m] * (1 + draw())) for modes in shop.modes],
            )
        (_, one), (_, other) = self._random.sample(self._members, 2)
        share = 0.3 + 0.4 * draw()
        return (
            [a + share * (b - a) for a, b in zip(one.start, other.start, strict=True)],
            [b if a != b and draw() < share else a for a, b in zip(one.mode, other.mode, strict=True)],
        )

    def _admit(self, new: Member) -> None:
        """It takes the place of a near twin, or else of the worst, unless that one is better."""
        near = NEAR * sum(self.shop.shortest)
        rivals = [each for each in self._members if _distance(each.solution, new.solution) < near]
        if not rivals and len(self._members) == POPULATION:
            rivals = [max(self._members, key=lambda each: each.makespan)]
        if all(new.makespan <= each.makespan for each in rivals):
            self._members = [*(each for each in self._members if each not in rivals), new]


def _distance(one: Solution, other: Solution) -> int:
    return sum(map(abs, map(int.__sub__, one.start, other.start)))
