"""The paper's randomised greedy construction (Algorithm 1)."""

import random
from bisect import bisect_right
from collections.abc import Iterator

from jsppr_compile.presolve.shop import Shop


def greedy_schedules(shop: Shop, seed: int) -> Iterator[list[int] | None]:
    """One construction after another. None stands for one in which an operation fitted nowhere."""
    generator = random.Random(seed)
    while True:
        yield _construct(shop, generator)


def _construct(shop: Shop, generator: random.Random) -> list[int] | None:
    starts = [0] * shop.size
    power = _Capacity(shop.steps)
    machines = {machine: _Capacity([(0, 1)]) for machine in set(shop.machine)}
    waiting = [(job[0], job[-1], 0) for job in shop.jobs]
    while waiting:
        pick = int(generator.random() * len(waiting))  # unlike randrange, the same in every Python
        o, last, ready = waiting[pick]
        duration, peak_duration = shop.duration[o], shop.peak_duration[o]
        machine = machines[shop.machine[o]]
        needs = [(machine, duration, 1), (power, duration, shop.power[o])]
        start = _earliest_start([*needs, (power, peak_duration, shop.peak_power[o])], ready)
        if start is None:
            return None
        for capacity, length, amount in [*needs, (power, peak_duration, shop.peak_power[o] - shop.power[o])]:
            capacity.take(start, length, amount)
        starts[o] = start
        if o < last:
            waiting[pick] = (o + 1, last, start + duration)
        else:
            waiting[pick] = waiting[-1]
            waiting.pop()
    return starts


class _Capacity:
    """What is left of a resource: `left[i]` from `times[i]` on."""

    def __init__(self, steps: list[tuple[int, int]]) -> None:
        self.times = [time for time, _ in steps]
        self.left = [amount for _, amount in steps]

    def earliest(self, start: int, length: int, amount: int) -> int | None:
        times, left = self.times, self.left
        index = bisect_right(times, start) - 1
        while length and amount and index < len(times) and times[index] < start + length:
            index += 1
            if left[index - 1] < amount:
                if index == len(times):
                    return None
                start = times[index]
        return start

    def take(self, start: int, length: int, amount: int) -> None:
        if length and amount:
            for index in range(self._split(start), self._split(start + length)):
                self.left[index] -= amount

    def _split(self, time: int) -> int:
        index = bisect_right(self.times, time)
        if self.times[index - 1] == time:
            return index - 1
        self.times.insert(index, time)
        self.left.insert(index, self.left[index - 1])
        return index


def _earliest_start(needs: list[tuple[_Capacity, int, int]], start: int) -> int | None:
    while True:
        before = start
        for capacity, length, amount in needs:
            found = capacity.earliest(start, length, amount)
            if found is None:
                return None
            start = found
        if start == before:
            return start
