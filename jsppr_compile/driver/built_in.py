"""`auto` and `grasp`: runs our own solver in this process, and tells the referee what it finds."""

import time
from functools import partial
from itertools import islice

from jsppr_compile.driver.context import Context, Ended
from jsppr_compile.errors import warn
from jsppr_compile.presolve.bounds import quick_bounds
from jsppr_compile.presolve.lowering import lower
from jsppr_compile.presolve.shop import Shop, Solution
from jsppr_compile.problem.result import Evidence
from jsppr_compile.search import kernels
from jsppr_compile.search.flat import fits_in_words
from jsppr_compile.search.learning.model import MOST_OPERATIONS, obstacle
from jsppr_compile.search.portfolio import subsolvers
from jsppr_compile.search.portfolio.board import Board
from jsppr_compile.search.portfolio.kinds import kinds_for
from jsppr_compile.search.portfolio.turns import Kind, Turns

# Above this many operations, a first schedule comes before the bounds, which take a second.
HUGE_SIZE = 20_000
# Of the time that is left, what the heuristics may take when CP-SAT is to follow.
HEURISTICS_SHARE = 0.5


class _Caller:
    def __init__(self, context: Context, shop: Shop) -> None:
        self.context, self.shop = context, shop
        self.pause_at = float("inf")

    def found(self, solution: Solution) -> None:
        self.context.referee.offer(self.shop.schedule(solution))

    def proved(self, bound: int, evidence: Evidence) -> None:
        self.context.referee.raise_bound(bound * self.shop.time_unit, evidence)

    def is_over(self) -> bool:
        return self.context.over or time.monotonic() > self.pause_at


def run_auto(context: Context) -> Ended | None:
    board, caller = _bounded(context)
    if context.over:
        return None
    if not _compiled(context, board):
        _run_briefly(board, subsolvers.construct_greedily(board), 1 + 2000 // board.shop.size)
        if not context.over and (ended := _hand_to_cpsat(context, board)).ending == "failed":
            _warn_of_no_proof(str(ended.message))
        return None
    first = subsolvers.search_locally(board, 0)
    _run_briefly(board, first, 1)
    if board.shop.size > HUGE_SIZE and not context.over:
        board.raise_bound(max(quick_bounds(board.shop).values()), "bound")
    if context.over:
        return None

    def run(*, exact: bool, patient: bool) -> None:
        Turns(board, kinds_for(board, first, exact=exact), patient=patient).run(context.threads)

    hindrance, remaining = obstacle(board.shop, board.cutoff), context.remaining()
    if hindrance and board.shop.size <= MOST_OPERATIONS and remaining is not None:
        caller.pause_at = board.deadline = time.monotonic() + HEURISTICS_SHARE * remaining
    if board.shop.size > MOST_OPERATIONS:
        _warn_of_no_proof(f"the shop has more than {MOST_OPERATIONS:,} operations")
        run(exact=False, patient=remaining is not None)
        return None
    run(exact=not hindrance, patient=False)
    caller.pause_at, board.deadline = float("inf"), context.deadline
    if not context.over and (ended := _hand_to_cpsat(context, board)).ending == "failed":
        _warn_of_no_proof(f"{hindrance or 'clause learning gave up'}, and {ended.message}")
        run(exact=False, patient=remaining is not None)
    return None


def run_grasp(context: Context) -> Ended | None:
    board, _ = _bounded(context)
    if context.over:
        return None
    if not fits_in_words(board.shop):
        return Ended("failed", "grasp needs times and powers that fit in 64 bits")
    kind = Kind(partial(subsolvers.search_locally, board, follows=False, start=board.best))
    _build_kernels(context, board)
    Turns(board, [kind], patient=context.deadline is not None).run(context.threads)
    return None


def _bounded(context: Context) -> tuple[Board, _Caller]:
    shop = lower(context.instance)
    caller = _Caller(context, shop)
    horizon = None if context.horizon is None else context.horizon // shop.time_unit
    board = Board(shop, caller, horizon=horizon, deadline=context.deadline, seed=context.seed)
    if (schedule := context.referee.schedule) is not None:
        board.offer(shop.solution(schedule))
    if shop.size <= HUGE_SIZE:
        board.raise_bound(max(quick_bounds(shop).values()), "bound")
    return board, caller


def _run_briefly(board: Board, subsolver: subsolvers.Subsolver, turns: int) -> None:
    Turns(board, [Kind(lambda _: islice(subsolver, turns))]).run()


def _hand_to_cpsat(context: Context, board: Board) -> Ended:
    from jsppr_compile.compiler.analysis import unshaved_frame
    from jsppr_compile.driver.embedded import run_engine

    horizon = board.horizon_with_best
    frame = unshaved_frame(board.shop, horizon, board.lower_bound, board.best)
    return run_engine("cpsat", context, horizon=horizon * board.shop.time_unit, frame=frame)


def _warn_of_no_proof(cause: str) -> None:
    warn(f"there is no exact search, since {cause}; only a lower bound can prove a schedule optimal")


def _compiled(context: Context, board: Board) -> bool:
    if not fits_in_words(board.shop):
        return False
    if not kernels.affordable(context.deadline):
        warn("no time to compile the fast searches, so CP-SAT runs instead; run 'jsppr-compile warm' once")
        return False
    _build_kernels(context, board)
    return True


def _build_kernels(context: Context, board: Board) -> None:
    """A greedy schedule comes first, in case the compiler is interrupted."""
    if not kernels.are_ready():
        _run_briefly(board, subsolvers.construct_greedily(board), 1)
        kernels.build_all(lambda: context.over)
