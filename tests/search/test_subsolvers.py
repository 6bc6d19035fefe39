"""The searches of the portfolio, each alone on a board."""

from collections import Counter
from itertools import count, islice
from types import SimpleNamespace

import pytest

from jsppr_compile import generate, solve, verify
from jsppr_compile.presolve.bounds import lower_bounds
from jsppr_compile.presolve.lowering import lower
from jsppr_compile.search.learning.kernel.state import NO_LITERAL
from jsppr_compile.search.learning.kernel.trail import literal, negation
from jsppr_compile.search.portfolio import subsolvers, turns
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
            # With no schedule left to find, any nogood holds, and so do two that contradict each other.
            first = literal(0, 1)
            exchange([], [first, NO_LITERAL, negation(first), NO_LITERAL])
        return exchange(mailbox, nogoods)

    monkeypatch.setattr(board, "exchange", overtaken)
    for _ in subsolvers.learn(board, 0):
        pass
    assert board.lower_bound == result.makespan


@pytest.mark.parametrize("subsolver", ["sweep", "walk", "search_neighbourhoods"])
@pytest.mark.parametrize("seed", range(3))
def test_each_heuristic_offers_only_feasible_schedules_and_claims_no_bound(subsolver, seed):
    instance = generate(
        jobs=8, machines=4, seed=seed, alternatives=3, resources=2, setups=3, releases=True, downtime=1
    )
    board = board_for(instance)
    next(subsolvers.construct_greedily(board))
    greedy = board.makespan
    assert all(promise > 0 for promise in islice(getattr(subsolvers, subsolver)(board, 0), 25))
    assert board.makespan < greedy or subsolver == "walk"
    assert board.lower_bound == 0


def test_a_local_search_goes_on_from_the_start_that_it_is_given():
    result, board = solve(INSTANCE), board_for(INSTANCE)
    start = board.shop.solution(result.schedule)
    next(subsolvers.search_locally(board, 0, follows=False, start=start))
    assert board.makespan == result.makespan


def test_a_heuristic_that_does_not_suit_the_shop_promises_little():
    def promise_of_tabu_search(tightness):
        board = board_for(generate(jobs=15, machines=8, seed=1, tightness=tightness))
        list(islice(subsolvers.sweep(board, 0), 6))
        return list(islice(subsolvers.walk(board, 0), 10))[-1]

    assert promise_of_tabu_search(1.3) < 0.5 < 1.5 < promise_of_tabu_search(0.05)


def test_turns_go_to_what_promises_and_pays(monkeypatch):
    board, clock, taken = board_for(INSTANCE), count(), Counter()
    monkeypatch.setattr(turns.time, "monotonic", lambda: next(clock) / 100)

    def kind(name, promise, pays):
        def subsolver(_):
            while taken.total() < 300:
                taken[name] += 1
                board.raise_bound(taken[name] if pays else 0, "bound")
                yield promise

        return turns.Kind(subsolver)

    turns.Turns(board, [kind("paying", 1, True), kind("idle", 1, False), kind("unsuited", 0.02, False)]).run()
    assert taken["paying"] > 3 * taken["idle"] > 9 * taken["unsuited"] > 0
