"""The paper's randomised greedy construction (Algorithm 1), in Python's own numbers."""

import random
from collections.abc import Iterator

from jsppr_compile.presolve.shop import Shop, Solution
from jsppr_compile.presolve.steps import Profile, Steps, earliest_fit


def greedy_solutions(shop: Shop, seed: int) -> Iterator[Solution | None]:
    """One construction after another. None stands for one in which an operation fitted nowhere in time."""
    generator = random.Random(seed)
    while True:
        yield _construct(shop, generator)


def _construct(shop: Shop, generator: random.Random) -> Solution | None:
    solution, floor = Solution([0] * shop.size, [0] * shop.size), Floor(shop)
    waiting = [(job[0], job[-1], shop.release[job[0]]) for job in shop.jobs]
    while waiting:
        pick = int(generator.random() * len(waiting))  # unlike randrange, the same in every Python
        o, last, ready = waiting[pick]
        starts = ((floor.earliest_start(m, ready), m) for m in shop.modes[o])
        runs = [(start + shop.duration[m], start, m) for start, m in starts if start is not None]
        if not runs:
            return None
        end, solution.start[o], solution.mode[o] = min(runs)
        if (deadline := shop.deadline[o]) is not None and end > deadline:
            return None
        floor.occupy(solution.mode[o], solution.start[o])
        if o < last:
            waiting[pick] = (o + 1, last, end)
        else:
            waiting[pick] = waiting[-1]
            waiting.pop()
    return solution


class Floor:
    """What is left of the machines and the resources. A machine with setups is filled from left to right."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.resources = list(map(Profile, shop.capacity))
        self.machines = {k: Profile(shop.uptime.get(k, Steps([0], [1]))) for k in set(shop.machine)}
        self.last: dict[int, tuple[int, int]] = {}  # a machine's latest mode, and its end

    def earliest_start(self, m: int, ready: int) -> int | None:
        shop, machine = self.shop, self.shop.machine[m]
        if not shop.duration[m]:
            return ready
        if machine in self.last:
            before, end = self.last[machine]
            ready = max(ready, end + shop.setup(before, m))
        else:
            ready = max(ready, shop.first_setup(m))
        needs = [(self.resources[r], length, level) for r, length, _, level in shop.uses[m]]
        return earliest_fit([(self.machines[machine], shop.duration[m], 1), *needs], ready)

    def occupy(self, m: int, start: int) -> None:
        shop, machine = self.shop, self.shop.machine[m]
        if not shop.duration[m]:
            return
        self.machines[machine].take(start, shop.duration[m], 1)
        for resource, length, height, _ in shop.uses[m]:
            self.resources[resource].take(start, length, height)
        if machine in shop.setups:
            self.last[machine] = m, start + shop.duration[m]
