"""The searches of a portfolio, as generators. Each item is some milliseconds of work.

Its value is what the search promises on this shop: about 1 if it suits it, and near 0 if it does not.
"""

from collections.abc import Iterator

from jsppr_compile.presolve.bounds import clique_bound
from jsppr_compile.presolve.load_bound import load_bound
from jsppr_compile.presolve.shop import Solution
from jsppr_compile.search.grasp.local_search import LocalSearch, placed
from jsppr_compile.search.greedy import greedy_solutions
from jsppr_compile.search.learning.learner import FAIL_FIRST, GUIDED, RAPID_RESTARTS, Branching, Learner
from jsppr_compile.search.portfolio.board import Board

Subsolver = Iterator[float]

PLACEMENTS_A_TURN = 50_000
PLACEMENTS_A_TURN_AN_OPERATION = 200
MOST_PLACEMENTS_A_TURN = 1_000_000
WORK_A_TURN = 2_000_000
# A learner sorts literals into buckets across its first horizon, so it starts afresh below this share of it.
OUTGROWN = 0.7
BRANCHINGS = (FAIL_FIRST, GUIDED, RAPID_RESTARTS)
LEAST_PROMISE = 0.02
# A heuristic that ends this far above the best makespan promises half as much.
NEAR = 0.02
# A proof is likely while nogoods have about this LBD or less.
LOW_LBD = 12
DEAR_CONFLICT = 60_000
NARROW_GAP = 0.005
FIRST_CLIMBS = 12


def construct_greedily(board: Board, _: int = 0) -> Subsolver:
    for solution in greedy_solutions(board.shop, board.seed):
        board.offer(solution)
        yield 1


def search_locally(
    board: Board, number: int, *, follows: bool = True, start: Solution | None = None
) -> Subsolver:
    """One that `follows` goes on from the board's solution whenever that is better than its own."""
    local = LocalSearch(board.prepared, _seed(board, number))
    turn = min(
        max(PLACEMENTS_A_TURN, PLACEMENTS_A_TURN_AN_OPERATION * board.shop.size), MOST_PLACEMENTS_A_TURN
    )
    local.run(1)
    if start:
        local.follow(start)
    while True:
        board.offer(local.solution())
        yield 1
        if follows and board.best and local.makespan != board.makespan:
            local.follow(board.best)
        local.run(turn)


def sweep(board: Board, number: int) -> Subsolver:
    from jsppr_compile.search.beam.widening import Widening

    widening = Widening(board.prepared, _seed(board, number), lambda: max(board.cutoff, 0), board.deadline)
    for solution in widening.steps():
        board.offer(solution)
        # A narrow beam is forgiven more.
        yield 2 * _promise(board, widening.shortest, NEAR * (0.4 + 8 / widening.width**0.5))


def walk(board: Board, number: int) -> Subsolver:
    """Tabu search sees only the machines, so its solutions are then placed under the other rules."""
    from jsppr_compile.search.tabu.relinking import Relinking

    relinking = Relinking(board.prepared, _seed(board, number))
    walker, shop, shortest, tried = relinking.walker, board.shop, None, None
    if board.best:
        relinking.follow(board.best)
    walker.aim_at(max(board.cutoff, 0))
    for is_walk_over in relinking.steps():
        # A long walk is heard on the way too, as long as placing its solutions loses nothing.
        if shortest is None or (walker.makespan < shortest and (is_walk_over or tried == shortest)):
            solution, tried = placed(board.prepared, walker.solution()), walker.makespan
            board.offer(solution)
            shortest = min(
                shop.makespan(solution) if solution else shop.safe_horizon, shortest or shop.safe_horizon
            )
        if is_walk_over:
            walker.aim_at(max(board.cutoff, 0))
        yield 2 * _promise(board, shortest, NEAR)


def search_neighbourhoods(board: Board, number: int) -> Subsolver:
    from jsppr_compile.search.learning.neighbourhoods import Neighbourhoods

    while board.best is None:
        yield LEAST_PROMISE
    model, shop, current = board.model(), board.shop, board.best
    neighbourhoods = Neighbourhoods(model, min(model.horizon, shop.makespan(current)), _seed(board, number))
    while True:
        current = min(current, board.best, key=shop.makespan)
        if found := neighbourhoods.step(current):
            current = placed(board.prepared, found) or found
            board.offer(current)
        yield 1


def learn(board: Board, number: int) -> Subsolver:
    """Looks for a solution shorter than the best, until it has proved that there is none."""
    for learner in _up_to_date(board, BRANCHINGS[number % len(BRANCHINGS)]):
        if board.best:
            learner.follow(board.best)
        _offer_justified(board, learner.search(WORK_A_TURN))
        hope = _hope_of_proof(board, learner)
        yield max(2 * LEAST_PROMISE, 4 * hope + 12 * hope**12)


def climb(board: Board, _: int = 0) -> Subsolver:
    """Refutes horizons just above the lower bound, in strides that grow while that is easy."""
    stride = 1
    for learner in _up_to_date(board, FAIL_FIRST):
        target = board.lower_bound + stride - 1
        _offer_justified(board, learner.search(WORK_A_TURN, target))
        stride = 2 * stride if learner.lower_bound > target else max(1, stride // 2)
        board.climbs += 1
        yield 1 if board.climbs < FIRST_CLIMBS else 0.2


def bound_by_cliques(board: Board, _: int = 0) -> Subsolver:
    board.raise_bound(clique_bound(board.shop, max(board.cutoff, 0)), "bound")
    yield from ()


def bound_by_loads(board: Board, _: int = 0) -> Subsolver:
    board.raise_bound(load_bound(board.shop), "bound")
    yield from ()


def _seed(board: Board, number: int) -> int:
    return board.seed * 1009 + number


def _promise(board: Board, makespan: int | None, near: float) -> float:
    if not makespan:
        return 0.2
    behind = makespan / (board.makespan or makespan) - 1
    return max(LEAST_PROMISE, 1 / (1 + (behind / near) ** 2))


def _hope_of_proof(board: Board, learner: Learner) -> float:
    """Little if nogoods are weak or dear, or if even horizons far below the best cannot be refuted."""
    gap = max(1, board.cutoff + 1 - board.plain_bound)
    closed = (board.lower_bound - board.plain_bound) / gap
    progress = max(2 * closed, 1 - board.climbs / FIRST_CLIMBS, NARROW_GAP * board.cutoff / gap)
    cost = learner.work / (learner.conflicts + 100)
    return min(1, progress) / (1 + (learner.mean_lbd / LOW_LBD) ** 6) / (1 + (cost / DEAR_CONFLICT) ** 2)


def _offer_justified(board: Board, solution: Solution | None) -> None:
    """Left to itself, clause learning would close each gap in a schedule a tick at a time."""
    board.offer(solution and (placed(board.prepared, solution) or solution))


def _up_to_date(board: Board, branching: Branching) -> Iterator[Learner]:
    """Gives a learner for each turn, and between turns trades bounds and nogoods with the board."""
    model, mailbox = board.model(), board.open_mailbox()
    learner = None
    while True:
        # Nogoods first: those of a shorter horizon than the one read would prove too much.
        nogoods = board.exchange(mailbox, learner.share() if learner else [])
        cutoff = board.cutoff
        if cutoff < board.lower_bound:
            return
        if learner is None or (cutoff < OUTGROWN * learner.first_horizon and not learner.refuted):
            learner = Learner(model, cutoff, branching)
        learner.tighten(cutoff, nogoods)
        board.raise_bound(learner.lower_bound, "solver")
        if learner.exhausted:
            board.close_mailbox(mailbox)
            return
        if not learner.refuted:
            yield learner
