"""Large neighbourhood search: clause learning on what is left when most of a solution is kept."""

import random
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise, takewhile

from jsppr_compile.presolve.shop import Solution
from jsppr_compile.search.learning.kernel.state import NO_LITERAL
from jsppr_compile.search.learning.kernel.trail import literal, truth
from jsppr_compile.search.learning.learner import RAPID_RESTARTS, Learner
from jsppr_compile.search.learning.model import Model

WORK_A_NEIGHBOURHOOD = 2_000_000
FIRST_SIZE = 25
GROWTH = 1.06
SIDEWAYS_SHARE = 0.3


@dataclass
class _Kind:
    """`listed` gives the operations in the order in which they are freed."""

    listed: Callable[[Solution], list[int]]
    pins: bool = False
    size: float = FIRST_SIZE
    reward: float = 1.0


class Neighbourhoods:
    """Each kind grows while its neighbourhoods are searched to the end, and shrinks while they are not.

    What its learner proves holds only within a neighbourhood, so nothing but solutions leaves it.
    """

    def __init__(self, model: Model, horizon: int, seed: int) -> None:
        self.model, self.shop = model, model.shop
        self._learner = Learner(model, horizon, RAPID_RESTARTS)
        self._random = random.Random(seed)
        self._kinds = [_Kind(self._stretch_of_time), _Kind(self._some_jobs), _Kind(self._some_machines)]
        if self.shop.resources:
            self._kinds += [
                _Kind(self._stretch_of_time, pins=True),
                _Kind(self._the_end, pins=True),
                _Kind(self._the_start),
            ]

    def step(self, solution: Solution) -> Solution | None:
        """Searches one neighbourhood for a shorter solution, or now and then for another as short."""
        learner, sideways = self._learner, self._random.random() < SIDEWAYS_SHARE
        (kind,) = self._random.choices(self._kinds, [0.2 + each.reward for each in self._kinds])
        freed = set(kind.listed(solution)[: round(kind.size * (0.7 if sideways else 1))])
        kept = [each for lit in self._kept(solution, freed, pins=kind.pins) for each in (lit, NO_LITERAL)]
        learner.forget()
        learner.follow(self._shaken(solution, freed) if sideways else solution)
        learner.tighten(self.shop.makespan(solution) - (not sideways), kept)
        learner.settle()
        found = learner.search(WORK_A_NEIGHBOURHOOD)
        if not sideways:
            kind.reward = 0.97 * kind.reward + bool(found)
        if not (found or sideways):
            kind.size = min(max(kind.size * (GROWTH if learner.refuted else 1 / GROWTH), 2), self.shop.size)
        return found

    def _kept(self, solution: Solution, freed: set[int], *, pins: bool) -> Iterator[int]:
        """The others keep their modes and their order on each machine. `pins` fixes those that come first."""
        shop, model, queues = self.shop, self.model, defaultdict(list)
        order = sorted(range(shop.size), key=solution.start.__getitem__)
        for o in takewhile(lambda o: pins and o not in freed, order):
            yield literal(2 * o, solution.start[o])
            yield literal(2 * o + 1, -solution.start[o])
        for o in order:
            if o not in freed:
                m = solution.mode[o]
                if shop.flexible:
                    yield literal(model.mode_view[m], 1)
                if shop.duration[m]:
                    queues[shop.machine[m]].append(o)
        for queue in queues.values():
            for o, q in pairwise(queue):
                if view := model.orders.get((o, q) if o < q else (q, o)):
                    yield literal(view ^ (o > q), truth(view ^ (o > q)))

    def _shaken(self, solution: Solution, freed: set[int]) -> Solution:
        """Only a guide, so it need not be feasible."""
        start, mode, starts = list(solution.start), list(solution.mode), [solution.start[o] for o in freed]
        for o in freed:
            start[o] = self._random.choice(starts)
            if self._random.random() < 0.3:
                mode[o] = self._random.choice(self.shop.modes[o])
        return Solution(start, mode)

    def _stretch_of_time(self, solution: Solution) -> list[int]:
        middle = self._random.choice(solution.start)
        return sorted(range(self.shop.size), key=lambda o: abs(solution.start[o] - middle))

    def _the_start(self, solution: Solution) -> list[int]:
        return sorted(range(self.shop.size), key=solution.start.__getitem__)

    def _the_end(self, solution: Solution) -> list[int]:
        return self._the_start(solution)[::-1]

    def _some_jobs(self, _: Solution) -> list[int]:
        return [o for job in self._random.sample(self.shop.jobs, len(self.shop.jobs)) for o in job]

    def _some_machines(self, solution: Solution) -> list[int]:
        rank = {machine: self._random.random() for machine in set(self.shop.machine)}
        return sorted(
            self._stretch_of_time(solution), key=lambda o: rank[self.shop.machine[solution.mode[o]]]
        )
