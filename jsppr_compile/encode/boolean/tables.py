"""A frame as arrays, for encoders that handle many operations at once."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from jsppr_compile.encode.ragged import Amounts, Numbers, amount_type, edges_of, numbers, ragged
from jsppr_compile.presolve.frame import Frame
from jsppr_compile.presolve.setups import FIRST


class Uses(NamedTuple):
    """Those of the modes that remain, by operation and then by rising length."""

    mode: Numbers
    resource: Numbers
    length: Numbers
    height: Amounts
    level: Amounts


class Stretches(NamedTuple):
    """For each, the item that it belongs to, its first instant, and the instant after its last."""

    item: Numbers
    begin: Numbers
    end: Numbers


class Tables:
    """Named as in `Shop` and `Frame`. Machines are renumbered from 0, and `modes` are those that remain."""

    def __init__(self, frame: Frame) -> None:
        self.frame, shop = frame, frame.shop
        self.job, self.earliest, self.latest = map(numbers, (shop.job, frame.earliest, frame.latest))
        self.operation, self.family = numbers(shop.operation), numbers(shop.family)
        # Only a mode that no schedule uses can be longer than the horizon.
        self.duration = numbers(min(each, frame.horizon) for each in shop.duration)
        self._machines = {machine: number for number, machine in enumerate(sorted(set(shop.machine)))}
        self.machine = numbers(map(self._machines.__getitem__, shop.machine))
        self.machines = len(self._machines)
        self.families = int(self.family.max()) + 1
        self.modes = numbers(m for modes in frame.modes for m in modes)
        self.first_mode = edges_of(numbers(map(len, frame.modes)))[:-1]
        # Enough for any sum of draws and a limit.
        self.amount = amount_type(2 * shop.largest_amount * (len(shop.duration) + 2))

    @cached_property
    def uses(self) -> Uses:
        shop = self.frame.shop
        listed = [(m, *use) for m in self.modes.tolist() for use in reversed(shop.uses[m])]
        table: Amounts = np.array(listed, dtype=self.amount).reshape(-1, 5)
        mode, resource, length = table[:, :3].astype(np.int64).T
        order = np.lexsort((length, self.operation[mode]))
        return Uses(mode[order], resource[order], length[order], table[order, 3], table[order, 4])

    @cached_property
    def setups(self) -> tuple[Numbers, Numbers]:
        """Sorted keys, of a machine and two families, and their gaps, which are cut off at the horizon."""
        gaps = {
            (self._machines[machine] * self.families + before) * self.families + after: gap
            for machine, table in self.frame.shop.setups.items()
            for (before, after), gap in table.items()
            if before != FIRST and gap and max(before, after) < self.families
        }
        keys = sorted(gaps)
        return numbers(keys), numbers(min(gaps[key], self.frame.horizon) for key in keys)

    def setup(self, m: Numbers, n: Numbers) -> Numbers:
        """The gap from the end of each mode `m` to the start of `n`, on their machine."""
        keys, gaps = self.setups
        if not len(keys):
            return np.zeros_like(m)
        wanted = self.setup_key(m) + self.family[n]
        found = keys.searchsorted(wanted).clip(max=len(keys) - 1)
        return np.where(keys[found] == wanted, gaps[found], 0)

    def setup_key(self, m: Numbers) -> Numbers:
        """Add a family, for the setup from each mode to that family."""
        return (self.machine[m] * self.families + self.family[m]) * self.families

    def limits(self, resource: int) -> tuple[Numbers, Amounts]:
        """When each step of a capacity begins, up to the horizon, and its value."""
        steps = self.frame.shop.capacity[resource].stretches(self.frame.horizon + 1)
        return numbers(step[0] for step in steps), np.array([step[2] for step in steps], dtype=self.amount)

    def covered(self, modes: Numbers, lengths: Numbers) -> Stretches:
        """The instants that each item may cover, if it lasts so long from the start of its mode."""
        edges, low, high = self._mode_ranges
        item, k = ragged(edges[modes + 1] - edges[modes])
        which = edges[modes[item]] + k
        begin, end = low[which], high[which] + lengths[item]
        apart = (k == 0) | (begin > np.roll(end, 1))
        return Stretches(item[apart], begin[apart], end[np.roll(apart, -1)])

    @cached_property
    def _mode_ranges(self) -> tuple[Numbers, Numbers, Numbers]:
        domains = self.frame.mode_domains
        low, high = (numbers(ends[side] for domain in domains for ends in domain) for side in (0, 1))
        return edges_of(numbers(map(len, domains))), low, high
