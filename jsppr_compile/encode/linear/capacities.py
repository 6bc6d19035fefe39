"""The capacities of the resources that can run short, as arrays."""

import numpy as np

from jsppr_compile.encode.boolean.tables import Tables
from jsppr_compile.encode.linear.arrays import MOST_LISTS, Maxima, keyed
from jsppr_compile.encode.ragged import Mask, Numbers, changes, edges_of, numbers
from jsppr_compile.errors import InputError

# Only a step that begins at the horizon can be higher, and only an operation that takes no time meets it.
_HIGHEST = 2**60


class Capacities:
    """Here resource `r` is the shop's `resources[r]`. Steps and drops go by resource, then by time."""

    def __init__(self, tables: Tables) -> None:
        frame, shop = tables.frame, tables.frame.shop
        most = {r: shop.most(r) for r in shop.resources}
        self.resources = [r for r in most if min(shop.capacity[r].during(0, frame.horizon)) < most[r]]
        if len(self.resources) > MOST_LISTS:
            raise InputError(f"a linear model takes at most {MOST_LISTS} resources")
        steps = [shop.capacity[r].stretches(frame.horizon + 1) for r in self.resources]
        counts = numbers(map(len, steps))
        resource = np.arange(len(steps)).repeat(counts)
        self.time = numbers(step[0] for each in steps for step in each)
        self.value = numbers(min(step[2], _HIGHEST) for each in steps for step in each)
        self.lowest = np.minimum.reduceat(self.value, edges_of(counts)[:-1])
        self._keys, self._maxima = keyed(resource, self.time), Maxima(self.value, int(counts.max(initial=0)))

        short = self.value < numbers(map(most.__getitem__, self.resources))[resource]
        self._short_before = edges_of(short)
        falls = ~changes(resource) & (self.value < np.roll(self.value, 1))
        self.drops = np.flatnonzero(short & falls & (self.time < frame.horizon))  # as steps
        self._drop_keys = self._keys[self.drops]

    def step(self, r: Numbers, time: Numbers) -> Numbers:
        return self._keys.searchsorted(keyed(r, time), side="right") - 1

    def drops_before(self, r: Numbers, time: Numbers) -> Numbers:
        return self._drop_keys.searchsorted(keyed(r, time))

    def highest(self, r: Numbers, first: Numbers, last: Numbers) -> Numbers:
        return self._maxima.of(self.step(r, first), self.step(r, last))

    def can_run_short(self, r: Numbers, first: Numbers, last: Numbers) -> Mask:
        return self._short_before[self.step(r, last) + 1] > self._short_before[self.step(r, first)]
