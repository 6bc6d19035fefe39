"""Step functions of time, and the earliest start at which rectangles fit under them."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise


@dataclass(frozen=True)
class Steps:
    """`values[i]` from `times[i]` on. The first time is 0, and the last value holds for ever."""

    times: list[int]
    values: list[int]

    @staticmethod
    def of(steps: Iterable[tuple[int, int]]) -> "Steps":
        """From (time, value) pairs. A step that changes nothing is left out."""
        changes = [next(same) for _, same in groupby(steps, key=lambda step: step[1])]
        return Steps([time for time, _ in changes], [value for _, value in changes])

    def __iter__(self) -> Iterator[tuple[int, int]]:
        return zip(self.times, self.values, strict=True)

    def __len__(self) -> int:
        return len(self.times)

    @cached_property
    def lowest(self) -> int:
        return min(self.values)

    def index(self, time: int) -> int:
        return bisect_right(self.times, time) - 1

    def at(self, time: int) -> int:
        return self.values[self.index(time)]

    def during(self, first: int, last: int) -> list[int]:
        """The values from time `first` to time `last`, both included."""
        return self.values[self.index(first) : self.index(last) + 1]

    def stretches(self, end: int, begin: int = 0) -> list[tuple[int, int, int]]:
        """(start, end, value) of each step, cut to the time from `begin` until `end`."""
        if begin >= end:
            return []
        inner = self.times[self.index(begin) + 1 : self.index(end - 1) + 1]
        return list(zip([begin, *inner], [*inner, end], self.during(begin, end - 1), strict=True))

    def drops(self, horizon: int) -> list[int]:
        """The times before the horizon at which the value falls."""
        return [time for (_, before), (time, value) in pairwise(self) if value < before and time < horizon]


class Profile(Steps):
    """What is left of a capacity while a schedule is being built."""

    def __init__(self, capacity: Steps) -> None:
        super().__init__(list(capacity.times), list(capacity.values))

    def take(self, start: int, length: int, height: int) -> None:
        for index in range(self._split(start), self._split(start + length)):
            self.values[index] -= height
        vars(self).pop("lowest", None)

    def _split(self, time: int) -> int:
        index = self.index(time)
        if self.times[index] == time:
            return index
        self.times.insert(index + 1, time)
        self.values.insert(index + 1, self.values[index])
        return index + 1


Need = tuple[Steps, int, int]  # for this length from the start, the steps must be at least this high


def earliest_fit(needs: Sequence[Need], start: int) -> int | None:
    """The first time from `start` on that meets every need, or None if there is none."""
    met = turn = 0
    while met < len(needs):
        steps, length, level = needs[turn]
        times, values, index = steps.times, steps.values, steps.index(start)
        while index < len(times) and times[index] < start + length:
            index += 1
            if values[index - 1] < level:
                if index == len(times):
                    return None
                start, met = times[index], 0
        met, turn = met + 1, (turn + 1) % len(needs)
    return start
