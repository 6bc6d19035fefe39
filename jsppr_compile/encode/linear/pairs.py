"""Pairs, a batch at a time. While a model is only measured they are a sample, however many there are."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from jsppr_compile.encode.linear.model import LinearModel
from jsppr_compile.encode.ragged import Numbers, edges_of, numbers

SAMPLED_PAIRS = 1024

Pairs = Iterator[tuple[Numbers, Numbers]]
# About how many terms each pair makes.
Cost = Callable[[Numbers, Numbers], Numbers]


def pairs_within(model: LinearModel, groups: Sequence[Sequence[int]], terms: int) -> Pairs:
    """Each member of a group with each later one."""
    every, sizes = numbers(o for group in groups for o in group), numbers(map(len, groups))
    for i, j in _with_later_ones(
        model, edges_of(sizes)[1:].repeat(sizes), lambda i, _: np.full_like(i, terms)
    ):
        yield every[i], every[j]


def ordered_pairs(model: LinearModel, count: int, terms: int) -> Pairs:
    """Each number below `count` with each other one."""
    for i, k in model.nested(np.full(count, count - 1), SAMPLED_PAIRS):
        for some in model.in_batches(np.full_like(i, terms)):
            yield i[some], k[some] + (k[some] >= i[some])


def pairs_that_may_meet(
    model: LinearModel, groups: Sequence[Numbers], begin: Numbers, end: Numbers, cost: Cost
) -> Iterator[tuple[Numbers, Numbers, Numbers]]:
    """A group's number, and two of its operations whose times overlap, the higher one first."""
    if not groups:
        return
    queues = [group[begin[group].argsort(kind="stable")] for group in groups]
    every, sizes = np.concatenate(queues), numbers(map(len, queues))
    group = np.arange(len(queues)).repeat(sizes)
    begun = np.concatenate([begin[queue].searchsorted(end[queue]) for queue in queues])
    for i, j in _with_later_ones(
        model, edges_of(sizes)[group] + begun, lambda i, j: cost(every[i], every[j])
    ):
        yield group[i], np.maximum(every[i], every[j]), np.minimum(every[i], every[j])


def _with_later_ones(model: LinearModel, ends: Numbers, cost: Cost) -> Pairs:
    """Each place `i` with each later one before `ends[i]`."""
    for i, k in model.nested(np.maximum(ends - np.arange(len(ends)) - 1, 0), SAMPLED_PAIRS):
        j = i + 1 + k
        for some in model.in_batches(cost(i, j)):
            yield i[some], j[some]
