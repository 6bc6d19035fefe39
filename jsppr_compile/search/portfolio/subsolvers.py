"""The searches of a portfolio. Each is a generator that works for some milliseconds per item."""

from collections.abc import Iterator

from jsppr_compile.presolve.bounds import clique_bound
from jsppr_compile.presolve.shop import Solution
from jsppr_compile.search.grasp.local_search import LocalSearch, left_justified
from jsppr_compile.search.greedy import greedy_solutions
from jsppr_compile.search.learning.learner import FAIL_FIRST, Branching, Learner
from jsppr_compile.search.portfolio.board import Board

Subsolver = Iterator[None]

PLACEMENTS_A_TURN = 50_000
PLACEMENTS_A_TURN_AN_OPERATION = 200
MOST_PLACEMENTS_A_TURN = 1_000_000
WORK_A_TURN = 2_000_000
# A learner sorts literals into buckets across its first horizon, so it starts afresh below this share of it.
OUTGROWN = 0.7


def construct_greedily(board: Board) -> Subsolver:
    for solution in greedy_solutions(board.shop, board.seed):
        board.offer(solution)
        yield


def search_locally(board: Board, number: int, *, follows: bool) -> Subsolver:
    """One that `follows` goes on from the board's solution whenever that is better than its own."""
    local = LocalSearch(board.prepared, board.seed * 1009 + number)
    turn = min(
        max(PLACEMENTS_A_TURN, PLACEMENTS_A_TURN_AN_OPERATION * board.shop.size), MOST_PLACEMENTS_A_TURN
    )
    local.run(1)
    while True:
        own, shared = local.makespan, board.makespan
        if own is not None and (shared is None or own < shared):
            board.offer(local.solution())
        elif follows and own != shared and board.best:
            local.follow(board.best)
        yield
        local.run(turn)


def learn(board: Board, branching: Branching) -> Subsolver:
    """Looks for a solution shorter than the best, until it has proved that there is none."""
    for learner in _up_to_date(board, branching):
        if board.best:
            learner.follow(board.best)
        _offer_justified(board, learner.search(WORK_A_TURN))
        yield


def climb(board: Board) -> Subsolver:
    """Refutes horizons just above the lower bound, in strides that grow while that is easy."""
    stride = 1
    for learner in _up_to_date(board, FAIL_FIRST):
        target = board.lower_bound + stride - 1
        _offer_justified(board, learner.search(WORK_A_TURN, target))
        stride = 2 * stride if learner.lower_bound > target else max(1, stride // 2)
        yield


def bound_by_cliques(board: Board) -> Subsolver:
    board.raise_bound(clique_bound(board.shop, max(board.cutoff, 0)), "bound")
    yield


def _offer_justified(board: Board, solution: Solution | None) -> None:
    board.offer(solution and left_justified(board.prepared, solution))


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
