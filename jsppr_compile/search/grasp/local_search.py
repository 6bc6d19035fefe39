"""GRASP x ELS: short schedules for shops of any size, with no proof.

Randomised greedy constructions each start an evolutionary local search: mutate several copies of the parent,
improve each, and go on from the best.
"""

from collections.abc import Iterator

from jsppr_compile.presolve.shop import Solution
from jsppr_compile.search.flat import INFINITY
from jsppr_compile.search.grasp.initial_state import Effort, initial_state
from jsppr_compile.search.native import memory
from jsppr_compile.search.native.kernel import Kernel
from jsppr_compile.search.prepared import Prepared

KERNEL = Kernel("jsppr_compile.search.grasp.kernel.els", "begin", "adopt", "evolve")

LARGEST_SMALL_SHOP = 80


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
    )


class LocalSearch:
    """The same seed and the same calls give the same schedules. For one thread at a time."""

    def __init__(self, prepared: Prepared, seed: int) -> None:
        self.shop = prepared.shop
        self._effort = _effort(self.shop.size)
        self._state = initial_state(prepared, self._effort, seed)
        self._steps = self._grasp()

    @property
    def makespan(self) -> int | None:
        makespan = self._state.best.makespan
        return makespan if makespan <= self.shop.safe_horizon else None

    @property
    def placements(self) -> int:
        return self._state.work

    def solution(self) -> Solution | None:
        best, size = self._state.best, self.shop.size
        return None if self.makespan is None else Solution(best.start[:size], best.mode[:size])

    def run(self, placements: int) -> None:
        """Goes on for at least so many placements of an operation."""
        goal = self.placements + placements
        while self.placements < goal:
            next(self._steps)

    def follow(self, solution: Solution) -> None:
        """Makes the parent of a solution that was found elsewhere, with every operation as early as can be.

        Only its modes and the order of its starts count, so it need not be feasible.
        """
        self._state.parent.order = memory.ints(sorted(range(self.shop.size), key=solution.start.__getitem__))
        self._state.parent.mode = memory.ints(solution.mode)
        KERNEL.call("adopt", self._state)

    def _grasp(self) -> Iterator[None]:
        while True:
            yield from self._construct()
            yield from self._evolve(self._effort.patience)

    def _construct(self) -> Iterator[None]:
        """The best of many, of which the first third have fresh weights."""
        self._state.parent.cost = INFINITY
        for count in range(self._effort.constructions):
            KERNEL.call("begin", self._state, 3 * count < self._effort.constructions)
            yield

    def _evolve(self, patience: int) -> Iterator[None]:
        record, stalled = self._state.parent.makespan, 0
        while stalled < patience:
            makespan = KERNEL.call("evolve", self._state, self._effort.children)
            record, stalled = min(record, makespan), 0 if makespan < record else stalled + 1
            yield


def placed(prepared: Prepared, solution: Solution) -> Solution | None:
    """In its modes and its order, each operation as early as can be. None if a deadline is then missed.

    Nothing in a feasible solution starts any later for it.
    """
    local = LocalSearch(prepared, 0)
    local.follow(solution)
    return local.solution()
