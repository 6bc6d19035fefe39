"""The pairs whose windows overlap, found without looking at all pairs."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate

from jsppr_compile.encode.sampling import INNER, Sampler


class Overlaps:
    """Among some modes or operations, of which `i` may last from `begin[i]` until `end[i]`."""

    def __init__(self, members: Iterable[int], begin: Sequence[int], end: Sequence[int]) -> None:
        self.begin, self.end = begin, end
        self.members = sorted(members, key=begin.__getitem__)
        self._reach = list(accumulate((end[i] for i in self.members), max))

    def before(self, place: int) -> list[int]:
        """The members that come before the one at this place, and overlap it."""
        begin = self.begin[self.members[place]]
        return [i for i in self.members[bisect_right(self._reach, begin) : place] if self.end[i] > begin]

    def beside(self, j: int) -> list[int]:
        """All the others that overlap `j`."""
        first = bisect_right(self._reach, self.begin[j])
        end = bisect_right(self.members, self.end[j] - 1, key=self.begin.__getitem__)
        return [i for i in self.members[first:end] if i != j and self.end[i] > self.begin[j]]


def overlapping_pairs(
    sampler: Sampler, groups: Sequence[Overlaps], cost: Callable[[int], float]
) -> Iterator[tuple[int, int]]:
    """Within each group, and with the lower number first."""
    places = [(group, place) for group in groups for place in range(1, len(group.members))]
    for group, place in sampler.each(places, size=lambda at: at[1] * cost(at[0].members[at[1]])):
        j = group.members[place]
        for i in sampler.each(group.before(place), INNER):
            yield min(i, j), max(i, j)
