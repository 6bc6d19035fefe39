"""`auto` and `grasp`: searches that run side by side in this process and share what they find."""

import time
from dataclasses import dataclass
from functools import partial
from itertools import islice

from jsppr_compile.driver import subsolvers
from jsppr_compile.driver.board import Board
from jsppr_compile.driver.context import Context, Ended
from jsppr_compile.errors import warn
from jsppr_compile.presolve.bounds import quick_bounds
from jsppr_compile.search.grasp.local_search import can_search
from jsppr_compile.search.kernels import KERNELS, affordable
from jsppr_compile.search.learning.learner import REFUTING, RESTLESS, STEADY, can_learn

# Up to this many operations a proof is likely, so clause learning gets most of the time.
PROVABLE_SIZE = 120
# Above this many, clause learning finds less than local search does in the same time.
IMPROVABLE_SIZE = 400
# Above this many, a first schedule comes before the bounds, which take a second.
HUGE_SIZE = 20_000
# Without a time limit, a search that can prove nothing stops after so many turns without a better schedule.
STALLED_TURNS = 2000
STYLES = (STEADY, RESTLESS, REFUTING)


@dataclass(eq=False)
class _Part:
    """`spent` is its seconds so far, divided by its `share`. It joins in after `delay` seconds."""

    subsolver: subsolvers.Subsolver
    share: float = 1.0
    delay: float = 0.0
    spent: float = 0.0


def run_auto(context: Context) -> Ended | None:
    board = _bounded(context)
    if context.over:
        return None
    if not _compiled(board):
        from jsppr_compile.driver.embedded import run_engine

        _take_turns(board, [_Part(islice(subsolvers.construct_greedily(board), 1 + 2000 // board.shop.size))])
        horizon = board.cutoff * board.shop.time_unit
        return None if context.over else run_engine("cpsat", context, horizon=horizon)
    first = subsolvers.search_locally(board, 0, follows=True)
    _take_turns(board, [_Part(islice(first, 2))])
    if board.shop.size > HUGE_SIZE and not context.over:
        board.raise_bound(max(quick_bounds(board.shop).values()), "bound")
    threads = [_parts(board, number, first) for number in range(context.threads)]
    board.run_side_by_side([partial(_take_turns, board, parts) for parts in threads])
    return None


def run_grasp(context: Context) -> Ended | None:
    board = _bounded(context)
    if context.over:
        return None
    if not can_search(board.shop):
        return Ended("failed", "grasp needs times and powers that fit in 64 bits")
    _build_kernels(board)
    searches = [subsolvers.search_locally(board, number, follows=False) for number in range(context.threads)]
    if context.deadline is None:
        searches = [_until_stalled(board, each) for each in searches]
    board.run_side_by_side([partial(_take_turns, board, [_Part(each)]) for each in searches])
    return None


def _bounded(context: Context) -> Board:
    board = Board(context)
    if board.shop.size <= HUGE_SIZE:
        board.raise_bound(max(quick_bounds(board.shop).values()), "bound")
    return board


def _parts(board: Board, number: int, first: subsolvers.Subsolver) -> list[_Part]:
    """What thread `number` does. The last one also works on the lower bound, once a quick end is unlikely."""
    size, last = board.shop.size, number == board.context.threads - 1
    local = first if number == 0 else subsolvers.search_locally(board, number, follows=number % 2 == 0)
    parts = [_Part(local, 0.05, delay=0.1) if size <= PROVABLE_SIZE else _Part(local)]
    if last:
        parts.append(_Part(subsolvers.bound_by_cliques(board), delay=2))
    if not can_learn(board.shop, board.cutoff):
        return parts
    if size <= PROVABLE_SIZE:
        parts.append(_Part(subsolvers.learn(board, STYLES[number % len(STYLES)])))
    elif size <= IMPROVABLE_SIZE:
        parts.append(_Part(subsolvers.learn(board, STYLES[1 - number % 2]), 2, delay=0.5))
    elif last:
        parts.append(_Part(subsolvers.learn(board, RESTLESS), 0.2, delay=2))
    if last:
        parts.append(_Part(subsolvers.climb(board), 0.15, delay=1))
    return parts


def _take_turns(board: Board, parts: list[_Part]) -> None:
    """Gives each turn to the part that is furthest behind its share of the time."""
    began = time.monotonic()
    while parts and not board.context.over:
        now = time.monotonic()
        part = min(parts, key=lambda each: (max(0.0, began + each.delay - now), each.spent))
        if next(part.subsolver, "done") == "done":
            parts.remove(part)
        part.spent += (time.monotonic() - now) / part.share


def _until_stalled(board: Board, subsolver: subsolvers.Subsolver) -> subsolvers.Subsolver:
    best, stalled = board.makespan, 0
    for _ in subsolver:
        best, stalled = board.makespan, stalled + 1 if board.makespan == best else 0
        if stalled > min(STALLED_TURNS, board.shop.size**2):
            return
        yield


def _compiled(board: Board) -> bool:
    if not can_search(board.shop):
        return False
    if not affordable(board.context.deadline):
        warn("no time to compile the fast searches, so CP-SAT runs instead; run 'jsppr-compile warm' once")
        return False
    _build_kernels(board)
    return True


def _build_kernels(board: Board) -> None:
    """Through the process runner, so that an interrupt stops the compiler too."""
    if missing := [kernel.build_command for kernel in KERNELS if not kernel.ready]:
        from jsppr_compile.process.runner import run_process

        _take_turns(board, [_Part(islice(subsolvers.construct_greedily(board), 1))])
        board.run_side_by_side([partial(run_process, each, stop=board.context.stop) for each in missing])
