"""The schedule that sets the horizon. Work is counted, not timed, so that one input gives one file."""

import time
from itertools import islice

from jsppr_compile.presolve.shop import Shop, Solution
from jsppr_compile.search.grasp.local_search import LocalSearch, can_search
from jsppr_compile.search.greedy import greedy_solutions
from jsppr_compile.search.learning.learner import Learner, can_learn

GREEDY_PLACEMENTS = 20_000
PLACEMENTS_AN_OPERATION = 10_000
MOST_PLACEMENTS = 20_000_000
# In rounds, so that a deadline is noticed.
PLACEMENTS_A_ROUND = 50_000
ROUNDS = 20
CONFLICTS_A_ROUND_TIMES_SIZE = 16_000
LARGEST_SHOP_TO_LEARN = 150


def best_greedy(shop: Shop, seed: int, deadline: float | None) -> Solution | None:
    """The paper's upper bound."""
    best = None
    for solution in islice(
        greedy_solutions(shop, seed), 1 + min(shop.size**2, GREEDY_PLACEMENTS // shop.size)
    ):
        if solution is not None and (best is None or shop.makespan(solution) < shop.makespan(best)):
            best = solution
        if _past(deadline):
            break
    return best


def near_optimal(shop: Shop, lower_bound: int, seed: int, deadline: float | None) -> Solution | None:
    if lower_bound > shop.safe_horizon:
        return None
    if not can_search(shop):
        return best_greedy(shop, seed, deadline)
    local = LocalSearch(shop, seed)
    placements = min(PLACEMENTS_AN_OPERATION * shop.size, MOST_PLACEMENTS, shop.size**4)
    while True:
        local.run(min(placements, PLACEMENTS_A_ROUND))
        if local.placements >= placements or local.makespan == lower_bound or _past(deadline):
            break
    return _improved_by_learning(shop, local.solution(), lower_bound, deadline)


def _improved_by_learning(
    shop: Shop, best: Solution | None, lower_bound: int, deadline: float | None
) -> Solution | None:
    """Any proof found on the way is dropped: a file leaves the proving to its solver."""
    cutoff = shop.safe_horizon if best is None else shop.makespan(best) - 1
    if cutoff < lower_bound or shop.size > LARGEST_SHOP_TO_LEARN or not can_learn(shop, cutoff):
        return best
    learner = Learner(shop, cutoff)
    conflicts = CONFLICTS_A_ROUND_TIMES_SIZE // shop.size
    for _ in range(10 * ROUNDS):
        if best is not None:
            learner.follow(best)
        if found := learner.search(conflicts):
            best = found
            learner.tighten(shop.makespan(best) - 1)
        spent = learner.conflicts >= ROUNDS * conflicts or learner.exhausted or _past(deadline)
        if spent or learner.refuted or learner.horizon < lower_bound:
            break
    return best


def _past(deadline: float | None) -> bool:
    return deadline is not None and time.monotonic() > deadline
