"""Loops over pairs. While a model is only measured, they yield a sample, however many pairs there are."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence

from jsppr_compile.encode.sampling import Sampler
from jsppr_compile.presolve.frame import Frame

FIRSTS, SECONDS = 64, 8  # in a sample: first members of a pair, and partners of each

_Partners = tuple[int, Sequence[int], range]  # a member, its group, and the places of its partners there


def pairs_within(sampler: Sampler, groups: Iterable[Sequence[int]]) -> Iterator[tuple[int, int]]:
    """Each member of a group with each later one."""
    return _pairs(
        sampler, ((o, group, range(at + 1, len(group))) for group in groups for at, o in enumerate(group))
    )


def ordered_pairs(sampler: Sampler, count: int) -> Iterator[tuple[int, int]]:
    """Each number below `count` with each other one."""
    others = range(count - 1)
    return ((i, j + (j >= i)) for i, j in _pairs(sampler, ((i, others, others) for i in range(count))))


def pairs_that_may_meet(
    sampler: Sampler, frame: Frame, groups: Iterable[Iterable[int]], gap: int = 0
) -> Iterator[tuple[int, int]]:
    """Operations of one group that may overlap, or be less than `gap` apart. The higher number is first."""
    earliest, duration = frame.earliest, frame.shop.duration

    def partners(operations: Iterable[int]) -> Iterator[_Partners]:
        ordered = sorted(operations, key=earliest.__getitem__)
        for at, o in enumerate(ordered):
            end = frame.latest[o] + max(duration[m] for m in frame.modes[o]) + gap
            yield o, ordered, range(at + 1, bisect_left(ordered, end, key=earliest.__getitem__))

    every = (each for group in groups for each in partners(group))
    return ((max(o, q), min(o, q)) for o, q in _pairs(sampler, every))


def _pairs(sampler: Sampler, every: Iterable[_Partners]) -> Iterator[tuple[int, int]]:
    paired = [each for each in every if each[2]]
    for first, group, places in sampler.each(paired, FIRSTS, size=lambda each: len(each[2])):
        for place in sampler.each(places, SECONDS):
            yield first, group[place]
