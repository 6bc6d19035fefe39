"""Divides the threads' time between the searches."""

import time
from dataclasses import dataclass
from functools import partial

from jsppr_compile.search.learning.learner import FAIL_FIRST, GUIDED, RAPID_RESTARTS
from jsppr_compile.search.portfolio import subsolvers
from jsppr_compile.search.portfolio.board import Board

PROVABLE_SIZE = 120
IMPROVABLE_SIZE = 400
# A search that can prove nothing has stalled after so many turns without a better solution.
STALLED_TURNS = 2000
BRANCHINGS = (GUIDED, RAPID_RESTARTS, FAIL_FIRST)


@dataclass(eq=False)
class Part:
    """`spent` is its seconds so far, divided by its `share`. It joins in after `delay` seconds."""

    subsolver: subsolvers.Subsolver
    share: float = 1.0
    delay: float = 0.0
    spent: float = 0.0
    exact: bool = False


def run_portfolio(
    board: Board, threads: int, first: subsolvers.Subsolver, *, exact: bool, patient: bool
) -> None:
    parts = [_parts(board, number, threads, first, exact) for number in range(threads)]
    board.run_side_by_side([partial(take_turns, board, each, patient=patient) for each in parts])


def _parts(board: Board, number: int, threads: int, first: subsolvers.Subsolver, exact: bool) -> list[Part]:
    size, last = board.shop.size, number == threads - 1
    local = first if number == 0 else subsolvers.search_locally(board, number, follows=number % 2 == 0)
    parts = [Part(local, 0.05, delay=0.1) if exact and size <= PROVABLE_SIZE else Part(local)]
    if last:
        parts.append(Part(subsolvers.bound_by_cliques(board), delay=2))
    if not exact:
        return parts
    if size <= PROVABLE_SIZE:
        parts.append(Part(subsolvers.learn(board, BRANCHINGS[number % len(BRANCHINGS)]), exact=True))
    elif size <= IMPROVABLE_SIZE:
        parts.append(Part(subsolvers.learn(board, BRANCHINGS[1 - number % 2]), 2, delay=0.5, exact=True))
    else:
        parts.append(Part(subsolvers.learn(board, RAPID_RESTARTS), 0.2, delay=2, exact=True))
    if last:
        parts.append(Part(subsolvers.climb(board), 0.15, delay=1))
    return parts


def take_turns(board: Board, parts: list[Part], *, patient: bool = True) -> None:
    """Unless `patient`, it stops when it stalls with no exact search among the parts."""
    began, best, stalled = time.monotonic(), board.makespan, 0
    while parts and not board.over:
        now = time.monotonic()
        part = min(parts, key=lambda each: (max(0.0, began + each.delay - now), each.spent))
        if next(part.subsolver, "done") == "done":
            parts.remove(part)
        part.spent += (time.monotonic() - now) / part.share
        best, stalled = board.makespan, stalled + 1 if board.makespan == best else 0
        if stalled > min(STALLED_TURNS, board.shop.size**2) and not (patient or any(p.exact for p in parts)):
            return
