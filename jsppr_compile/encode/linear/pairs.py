"""Loops over pairs. While a model is only measured, they yield a sample, however many pairs there are."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from jsppr_compile.encode.sampling import Sampler
from jsppr_compile.presolve.frame import Frame

FIRSTS, SECONDS = 64, 8  # in a sample: first members of a pair, and partners of each


class _Partners(NamedTuple):
    """`first` is paired with the members at these places."""

    first: int
    members: Sequence[int]
    places: range
    group: int = 0


def pairs_within(sampler: Sampler, groups: Iterable[Sequence[int]]) -> Iterator[tuple[int, int]]:
    """Each member of a group with each later one."""
    every = (_Partners(o, group, range(at + 1, len(group))) for group in groups for at, o in enumerate(group))
    return ((o, q) for _, o, q in _pairs(sampler, every))


def ordered_pairs(sampler: Sampler, count: int) -> Iterator[tuple[int, int]]:
    """Each number below `count` with each other one."""
    others = range(count - 1)
    every = (_Partners(i, others, others) for i in range(count))
    return ((i, j + (j >= i)) for _, i, j in _pairs(sampler, every))


def pairs_that_may_meet(
    sampler: Sampler, frame: Frame, groups: Iterable[Iterable[int]], gap: int = 0
) -> Iterator[tuple[int, int, int]]:
    """A group's number, and two of its operations that may come closer than `gap`, the higher one first."""
    earliest, duration = frame.earliest, frame.shop.duration
    ends = [
        last + max(duration[m] for m in modes) + gap
        for last, modes in zip(frame.latest, frame.modes, strict=True)
    ]
    queues = (sorted(group, key=earliest.__getitem__) for group in groups)
    every = (
        _Partners(o, queue, range(at + 1, bisect_left(queue, ends[o], key=earliest.__getitem__)), number)
        for number, queue in enumerate(queues)
        for at, o in enumerate(queue)
    )
    return ((group, max(o, q), min(o, q)) for group, o, q in _pairs(sampler, every))


def _pairs(sampler: Sampler, every: Iterable[_Partners]) -> Iterator[tuple[int, int, int]]:
    paired = [each for each in every if each.places]
    for first, members, places, group in sampler.each(paired, FIRSTS, size=lambda each: len(each.places)):
        for place in sampler.each(places, SECONDS):
            yield group, first, members[place]
