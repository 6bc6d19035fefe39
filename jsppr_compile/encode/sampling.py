"""Lets one encoder either build a model or measure it, so that an estimate cannot drift from the file.

An encoder takes each long loop through a `Sampler`. To build, that yields every item. To measure, it yields
a few, and while the loop's body runs, `weight` says how many items the present one stands for. The size of
the file is then the sum of what the writer makes of each constraint, times its weight.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from itertools import accumulate
from typing import TypeVar

Item = TypeVar("Item")

SAMPLE_SIZE = 24
_GOLDEN_RATIO = 0.6180339887
_UNCHANGED = nullcontext()


class Sampler:
    def __init__(self, *, measuring: bool = False) -> None:
        self.measuring = measuring
        self.weight = 1.0
        self._phase = 0.0

    def each(
        self, items: Sequence[Item], most: int = SAMPLE_SIZE, size: Callable[[Item], float] | None = None
    ) -> Iterable[Item]:
        """Use each item before asking for the next: the weight changes with it.

        `size` is positive and about proportional to an item's cost. With it, no large item is missed.
        """
        if not self.measuring or len(items) <= most:
            return items
        if size is None:
            return self._weighted(
                (items[place], len(items) / most) for place in self.spread(len(items), most)
            )
        ends = list(accumulate(map(size, items)))
        hits = Counter(bisect_right(ends, point * ends[-1]) for point in self.points(most))
        return self._weighted((items[at], n * ends[-1] / most / size(items[at])) for at, n in hits.items())

    def spread(self, total: int, count: int) -> list[int]:
        """One number from each of `count` equal parts of `range(total)`."""
        edges = [total * part // count for part in range(count + 1)]
        return [edges[part] + int(self._jitter() * (edges[part + 1] - edges[part])) for part in range(count)]

    def scaled(self, factor: float) -> AbstractContextManager[None]:
        """What is added inside counts so many times."""
        return _UNCHANGED if factor == 1 else self._weighing(self.weight * factor)

    @contextmanager
    def _weighing(self, weight: float) -> Iterator[None]:
        before, self.weight = self.weight, weight
        try:
            yield
        finally:
            self.weight = before

    def _weighted(self, sample: Iterable[tuple[Item, float]]) -> Iterator[Item]:
        for item, factor in sample:
            with self.scaled(factor):
                yield item

    def points(self, count: int) -> list[float]:
        """As `spread`, between 0 and 1."""
        return [(part + self._jitter()) / count for part in range(count)]

    def _jitter(self) -> float:
        """Repeatable, but unlike a fixed stride never in step with the length of the jobs."""
        self._phase = (self._phase + _GOLDEN_RATIO) % 1
        return self._phase
