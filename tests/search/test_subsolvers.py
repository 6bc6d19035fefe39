"""The searches of the portfolio, each alone on a board."""

from types import SimpleNamespace

from jsppr_compile import generate, solve, verify
from jsppr_compile.presolve.bounds import lower_bounds
from jsppr_compile.presolve.lowering import lower
from jsppr_compile.search.learning.learner import GUIDED, Learner
from jsppr_compile.search.portfolio import subsolvers
from jsppr_compile.search.portfolio.board import Board

INSTANCE = generate(jobs=6, machines=4, seed=3)


def board_for(instance):
    shop = lower(instance)

    def found(solution):
        assert verify(instance, shop.schedule(solution)).feasible

    return Board(shop, SimpleNamespace(found=found, proved=lambda *_: None, is_over=lambda: False))


def test_climbing_alone_reaches_the_optimum_from_below():
    best, board = solve(INSTANCE).makespan, board_for(INSTANCE)
    assert max(lower_bounds(board.shop).values()) < best
    for _ in subsolvers.climb(board):
        assert board.lower_bound <= best
    assert board.lower_bound == board.makespan == best


def test_nogoods_of_a_shorter_horizon_are_not_held_against_a_longer_one(monkeypatch):
    """Another thread finds the optimum and posts its refutation, just as this one fetches its mail."""
    result, board = solve(INSTANCE), board_for(INSTANCE)
    optimal, exchange = board.shop.solution(result.schedule), board.exchange

    def overtaken(mailbox, nogoods):
        if board.best is None:
            board.offer(optimal)
            other = Learner(board.model(), board.cutoff)
            while not other.refuted:
                other.search(10**5)
                exchange([], other.share())
        return exchange(mailbox, nogoods)

    monkeypatch.setattr(board, "exchange", overtaken)
    for _ in subsolvers.learn(board, GUIDED):
        pass
    assert board.lower_bound == result.makespan
