"""GRASP x ELS: short schedules for shops of any size, with no proof.

Randomised greedy constructions each start an evolutionary local search: mutate several copies of the parent,
improve each, and go on from the best.
"""

import random
from collections.abc import Iterator

from jsppr_compile.presolve.shop import Shop, Solution
from jsppr_compile.search.grasp.kernel.state import INFINITY
from jsppr_compile.search.grasp.setup import Effort, initial_state, random_beam
from jsppr_compile.search.native.kernel import Kernel
from jsppr_compile.search.native.memory import ints

KERNEL = Kernel("jsppr_compile.search.grasp.kernel.els", "begin", "begin_widely", "adopt", "evolve")

# Times and powers must fit in 64 bits.
LARGEST = 1 << 60
LARGEST_SMALL_SHOP = 80
NARROWEST_BEAM = 20


def can_search(shop: Shop) -> bool:
    return (
        not shop.instance.rules
        and max(shop.safe_horizon, *shop.peak_power, *(limit for _, limit in shop.steps)) < LARGEST
    )


def _effort(size: int) -> Effort:
    """Small shops gain most from moves, and large ones from building the end of the schedule anew."""
    if size <= LARGEST_SMALL_SHOP:
        moves = min(size, 40) * size
        return Effort(
            constructions=2 * size,
            children=3,
            moves=moves,
            reach=30,
            temperature=0.15,
            rebuild_percent=40,
            patience=4,
            beam_steps=40_000_000,
        )
    children = 5 if size < 5000 else 2
    return Effort(
        constructions=300,
        children=children,
        moves=min(size // 8, 40),
        reach=24,
        temperature=0,
        rebuild_percent=100,
        patience=300,
        beam_steps=200_000_000,
    )


class LocalSearch:
    """The same seed and the same calls give the same schedules. For one thread at a time."""

    def __init__(self, shop: Shop, seed: int) -> None:
        self.shop = shop
        self._effort = _effort(shop.size)
        self._state = initial_state(shop, self._effort, seed)
        self._draw = random.Random(seed).random
        self._steps = self._grasp()

    @property
    def makespan(self) -> int | None:
        makespan = self._state.best.makespan
        return makespan if makespan <= self.shop.safe_horizon else None

    @property
    def placements(self) -> int:
        return self._state.work

    def solution(self) -> Solution | None:
        return (
            None if self.makespan is None else self.shop.only_modes(self._state.best.start[: self.shop.size])
        )

    def run(self, placements: int) -> None:
        """Goes on for at least so many placements of an operation."""
        goal = self.placements + placements
        while self.placements < goal:
            next(self._steps)

    def follow(self, solution: Solution) -> None:
        """Makes a schedule that was found elsewhere the parent."""
        self._state.parent.order = ints(sorted(range(self.shop.size), key=solution.start.__getitem__))
        KERNEL.call("adopt", self._state)

    def _grasp(self) -> Iterator[None]:
        size = self.shop.size
        steps_a_node = len(self.shop.jobs) * size * (size + len(self.shop.steps) // 4)
        width = min(self._effort.beam_steps // steps_a_node, 2 * size**2)
        while True:
            yield from self._construct()
            yield from self._evolve(self._effort.patience)
            if width >= NARROWEST_BEAM:
                yield from self._construct_widely(width)
                yield from self._evolve(1 + self._effort.patience // 4)

    def _construct(self) -> Iterator[None]:
        """The best of many, of which the first third are of a fresh taste."""
        self._state.parent.cost = INFINITY
        for count in range(self._effort.constructions):
            KERNEL.call("begin", self._state, 3 * count < self._effort.constructions)
            yield

    def _construct_widely(self, width: int) -> Iterator[None]:
        cutoff = min(self._state.best.makespan - 1, self.shop.safe_horizon)
        self._state.beam = random_beam(self.shop, width, cutoff, self._draw)
        KERNEL.call("begin_widely", self._state, width)
        yield

    def _evolve(self, patience: int) -> Iterator[None]:
        record, stalled = self._state.parent.makespan, 0
        while stalled < patience:
            makespan = KERNEL.call("evolve", self._state, self._effort.children)
            record, stalled = min(record, makespan), 0 if makespan < record else stalled + 1
            yield
