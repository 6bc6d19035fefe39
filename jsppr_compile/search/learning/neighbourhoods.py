"""Large neighbourhood search: clause learning on what is left when most of a solution is kept."""

import random
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from jsppr_compile.presolve.shop import Solution
from jsppr_compile.search.learning.kernel.state import NO_LITERAL
from jsppr_compile.search.learning.kernel.trail import literal, truth
from jsppr_compile.search.learning.learner import RAPID_RESTARTS, Learner
from jsppr_compile.search.learning.model import Model

WORK_A_NEIGHBOURHOOD = 2_000_000
FIRST_SIZE = 25
GROWTH = 1.06


class Neighbourhoods:
    """Each kind grows while its neighbourhoods are searched to the end, and shrinks while they are not.

    What its learner proves holds only within a neighbourhood, so nothing but solutions leaves it.
    """

    def __init__(self, model: Model, horizon: int, seed: int) -> None:
        self.model, self.shop = model, model.shop
        self._learner = Learner(model, horizon, RAPID_RESTARTS)
        self._random = random.Random(seed)
        kinds = [self._stretch_of_time, self._some_jobs, self._some_machines]
        self._sizes = dict.fromkeys(kinds, float(FIRST_SIZE))

    def improve(self, solution: Solution, cutoff: int) -> Solution | None:
        """Searches one neighbourhood for a solution that ends by `cutoff`."""
        learner, kind = self._learner, self._random.choice(list(self._sizes))
        freed = set(kind(solution)[: round(self._sizes[kind])])
        learner.forget()
        learner.follow(solution)
        learner.tighten(cutoff, [each for kept in self._kept(solution, freed) for each in (kept, NO_LITERAL)])
        found = learner.search(WORK_A_NEIGHBOURHOOD)
        if not found:
            size = self._sizes[kind] * (GROWTH if learner.refuted else 1 / GROWTH)
            self._sizes[kind] = min(max(size, 2), self.shop.size)
        return found

    def _kept(self, solution: Solution, freed: set[int]) -> Iterator[int]:
        """The others keep their modes and their order on each machine."""
        shop, model, queues = self.shop, self.model, defaultdict(list)
        for o in sorted(set(range(shop.size)) - freed, key=solution.start.__getitem__):
            m = solution.mode[o]
            if shop.flexible:
                yield literal(model.mode_view[m], 1)
            if shop.duration[m]:
                queues[shop.machine[m]].append(o)
        for queue in queues.values():
            for o, q in pairwise(queue):
                if view := model.orders.get((o, q) if o < q else (q, o)):
                    yield literal(view ^ (o > q), truth(view ^ (o > q)))

    def _stretch_of_time(self, solution: Solution) -> list[int]:
        """Like the other kinds, it lists the operations in the order in which they are freed."""
        middle = self._random.choice(solution.start)
        return sorted(range(self.shop.size), key=lambda o: abs(solution.start[o] - middle))

    def _some_jobs(self, _: Solution) -> list[int]:
        return [o for job in self._random.sample(self.shop.jobs, len(self.shop.jobs)) for o in job]

    def _some_machines(self, solution: Solution) -> list[int]:
        rank = {machine: self._random.random() for machine in set(self.shop.machine)}
        return sorted(
            self._stretch_of_time(solution), key=lambda o: rank[self.shop.machine[solution.mode[o]]]
        )
