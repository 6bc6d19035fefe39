"""The schedule that sets the horizon. Work is counted, not timed, so that one input gives one file."""

import time
from collections.abc import Callable, Iterator
from itertools import chain, islice

from jsppr_compile.presolve.shop import Shop, Solution
from jsppr_compile.search.beam.beam import Beam, can_sweep, widest
from jsppr_compile.search.beam.score import Weights
from jsppr_compile.search.flat import fits_in_words
from jsppr_compile.search.grasp.local_search import LocalSearch, placed
from jsppr_compile.search.greedy import greedy_solutions
from jsppr_compile.search.learning.learner import Learner
from jsppr_compile.search.learning.model import Model, obstacle
from jsppr_compile.search.prepared import Prepared
from jsppr_compile.search.tabu.relinking import Relinking

GREEDY_PLACEMENTS = 20_000
PLACEMENTS_AN_OPERATION = 5_000
MOST_PLACEMENTS = 6_000_000
WORK_AN_OPERATION = 500_000
MOST_WORK = 100_000_000
LEARNING_WORK = 60_000_000
MOST_IMPROVEMENTS = 200
LARGEST_SHOP_TO_LEARN = 150
# In rounds, so that a deadline and Ctrl-C are noticed.
PLACEMENTS_A_ROUND = 50_000
WORK_A_ROUND = 3_000_000


def best_greedy(shop: Shop, seed: int, deadline: float | None) -> Solution | None:
    """The paper's upper bound."""
    best = None
    for solution in islice(
        greedy_solutions(shop, seed), 1 + min(shop.size**2, GREEDY_PLACEMENTS // shop.size)
    ):
        if solution is not None and (best is None or shop.makespan(solution) < shop.makespan(best)):
            best = solution
        if is_past(deadline):
            break
    return best


def near_optimal(shop: Shop, lower_bound: int, seed: int, deadline: float | None) -> Solution | None:
    if lower_bound > shop.safe_horizon:
        return None
    if not fits_in_words(shop):
        return best_greedy(shop, seed, deadline)
    prepared, best = Prepared(shop, lower_bound), None

    def cutoff() -> int:
        return shop.safe_horizon if best is None else shop.makespan(best) - 1

    for found in chain(_walked(prepared, seed), _searched_locally(prepared, seed), _swept(prepared, cutoff)):
        best = found if found and shop.makespan(found) <= cutoff() else best
        if cutoff() < lower_bound or is_past(deadline):
            return best or best_greedy(shop, seed, deadline)
    return _improved_by_learning(prepared, best, deadline)


def _work_for(shop: Shop) -> int:
    """What the beam or the tabu search may spend."""
    return min(WORK_AN_OPERATION * shop.size, MOST_WORK, shop.size**5)


def _walked(prepared: Prepared, seed: int) -> Iterator[Solution | None]:
    """It gives up as soon as the rules that tabu search does not see spoil a solution."""
    relinking = Relinking(prepared, seed)
    walker = relinking.walker
    for is_walk_over in relinking.steps():
        spent = walker.work >= _work_for(prepared.shop)
        yield (solution := placed(prepared, walker.solution()) if is_walk_over or spent else None)
        if spent or (is_walk_over and not (solution and prepared.shop.makespan(solution) <= walker.makespan)):
            return


def _searched_locally(prepared: Prepared, seed: int) -> Iterator[Solution | None]:
    local, size = LocalSearch(prepared, seed), prepared.shop.size
    placements = min(PLACEMENTS_AN_OPERATION * size, MOST_PLACEMENTS, size**4)
    while local.placements < placements:
        local.run(min(placements, PLACEMENTS_A_ROUND))
        yield local.solution()


def _swept(prepared: Prepared, cutoff: Callable[[], int]) -> Iterator[Solution | None]:
    width, left = 1, _work_for(prepared.shop)
    while can_sweep(prepared.shop) and width <= widest(prepared):
        beam = Beam(prepared, Weights(), width, cutoff())
        while not beam.advance(WORK_A_ROUND) and beam.work < left:
            yield None
        yield beam.solution()
        width, left = 3 * width, left - beam.work
        if 3 * beam.work > left:
            return


def _improved_by_learning(
    prepared: Prepared, best: Solution | None, deadline: float | None
) -> Solution | None:
    """Any proof found on the way is dropped: a file leaves the proving to its solver."""
    shop = prepared.shop
    cutoff = shop.safe_horizon if best is None else shop.makespan(best) - 1
    if cutoff < prepared.lower_bound or shop.size > LARGEST_SHOP_TO_LEARN or obstacle(shop, cutoff):
        return best
    learner = Learner(Model(shop, cutoff), cutoff)
    for _ in range(MOST_IMPROVEMENTS + LEARNING_WORK // WORK_A_ROUND):
        if best is not None:
            learner.follow(best)
        if found := learner.search(WORK_A_ROUND):
            best = placed(prepared, found) or found
            learner.tighten(shop.makespan(best) - 1)
        spent = learner.work >= LEARNING_WORK or learner.exhausted or is_past(deadline)
        if spent or learner.refuted or learner.horizon < prepared.lower_bound:
            break
    return best


def is_past(deadline: float | None) -> bool:
    return deadline is not None and time.monotonic() > deadline
