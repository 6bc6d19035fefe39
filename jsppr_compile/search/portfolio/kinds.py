"""The kinds of search that `auto` runs on a shop."""

from functools import partial

from jsppr_compile.search.beam.beam import can_sweep
from jsppr_compile.search.portfolio import subsolvers
from jsppr_compile.search.portfolio.board import Board
from jsppr_compile.search.portfolio.turns import Kind

SECONDS_A_PAIR = 1e-5
MOST_BEAMS = 8


def kinds_for(board: Board, first: subsolvers.Subsolver, *, exact: bool) -> list[Kind]:
    """`first` is a local search that has already begun."""
    shop = board.shop
    kinds = [
        Kind(
            lambda number: subsolvers.search_locally(board, number) if number else first,
            grace=0.02,
            spent=0.005,
        ),
        Kind(partial(subsolvers.walk, board), grace=0.2),
    ]
    if can_sweep(shop):
        kinds.append(Kind(partial(subsolvers.sweep, board), grace=0.1, floor=0.25, most=MOST_BEAMS))
    if shop.resources:
        kinds.append(Kind(partial(subsolvers.bound_by_cliques, board), spent=1.0, floor=1, most=1))
    if shop.flexible:
        kinds.append(Kind(partial(subsolvers.bound_by_loads, board), spent=0.1, floor=1, most=1))
    if exact:
        modelling = SECONDS_A_PAIR * sum(len(queue) ** 2 / 2 for queue in shop.machines)
        kinds += [
            Kind(partial(subsolvers.learn, board), floor=1, exact=True, spent=modelling),
            Kind(partial(subsolvers.climb, board), floor=0.2, most=1, spent=0.05 + modelling),
            Kind(
                partial(subsolvers.search_neighbourhoods, board),
                grace=0.1 + 2 * modelling,
                spent=0.1 + 2 * modelling,
            ),
        ]
    return kinds
