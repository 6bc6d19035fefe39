"""`slots`: order variables for the starts, and for each instant a variable for whatever may be running then.

A machine needs no clause for each pair and instant, so the size does not grow with the number of jobs.
"""

from typing import NamedTuple

import numpy as np

from jsppr_compile.encode.boolean.formula import BATCH, Formula
from jsppr_compile.encode.boolean.instants import covering, critical_instants, limit_at_instants, sums_sampled
from jsppr_compile.encode.boolean.ladders import members
from jsppr_compile.encode.boolean.ordered_starts import OrderedStarts
from jsppr_compile.encode.boolean.sequencing import keep_job_order, keep_machines_apart, keep_mode_domains
from jsppr_compile.encode.boolean.simplify import FALSE, TRUE, Literals, Rows
from jsppr_compile.encode.boolean.starts import Starts
from jsppr_compile.encode.boolean.tables import Stretches, Tables
from jsppr_compile.encode.ragged import Amounts, Mask, Numbers, changes, lasts, ragged
from jsppr_compile.presolve.frame import Frame
from jsppr_compile.presolve.ranges import merged

# Solvers like to branch on the order of a pair. Its clauses are thinned to about so many for each start time.
HINTS_A_START = 1.6

_NO_FAMILY = -1


class _Phases(NamedTuple):
    """Stretches of a mode's life, sorted by machine. Each begins `delay` after the start and lasts `length`.

    A phase is the whole run, a shorter use of a resource, or the setup for a `family` that might follow.
    """

    mode: Numbers
    delay: Numbers
    length: Numbers
    family: Numbers


def encode(formula: Formula, frame: Frame) -> Starts:
    starts, shop = OrderedStarts(formula, frame), frame.shop
    keep_mode_domains(starts)
    keep_job_order(starts)
    keep_machines_apart(starts.coarse(_hint_stride(starts)))
    linear = [resource for resource in shop.resources if _fits_a_row(starts, resource)]
    # Two modes can overlap, or break a setup, only if they do so when one of them starts.
    instants = [each for queue in frame.machines for m in queue for each in frame.mode_domains[m]]
    instants += [(time, time) for resource in linear for time in shop.capacity[resource].drops(frame.horizon)]
    with members(formula, merged(instants), sums_sampled(shop)) as times:
        _Slots(starts, linear).fill(times)
    for resource in formula.sampler.each([each for each in shop.resources if each not in linear]):
        with members(formula, critical_instants(frame, resource), sums_sampled(shop)) as times:
            limit_at_instants(starts, resource, times)
    return starts


def _hint_stride(starts: Starts) -> int:
    """From how many other modes may want a mode's machine at the same time, on average."""
    tables = starts.tables
    modes = tables.modes[tables.duration[tables.modes] > 0]
    o, machine = tables.operation[modes], tables.machine[modes]
    width = (tables.latest[o] - tables.earliest[o] + 1).astype(float)
    rivals = np.bincount(machine, width)[machine] / (starts.frame.horizon + 1)
    return max(2, round(np.average(rivals, weights=width) / HINTS_A_START)) if len(modes) else 1


def _fits_a_row(starts: Starts, resource: int) -> bool:
    uses = starts.tables.uses
    return 2 * int(uses.height[uses.resource == resource].sum()) < starts.formula.row_limit


class _Slots:
    """A *slot* is a phase at an instant, and its literal is true if the phase covers that instant."""

    def __init__(self, starts: Starts, resources: list[int]) -> None:
        self.starts, self.formula, self.tables = starts, starts.formula, starts.tables
        self.phases = _phases(self.tables, resources)
        self.draws = [(*self.tables.limits(each), *self._draws(each)) for each in resources]

    def fill(self, instants: Numbers) -> None:
        phase, begin, end = self.tables.covered(self.phases.mode, self.phases.length)
        begin, end = (instants.searchsorted(each + self.phases.delay[phase]) for each in (begin, end))
        for some, position, present in covering(Stretches(phase, begin, end), len(instants), BATCH):
            order = position.argsort(kind="stable")
            self._constrain(instants[some][position[order]], present[order])

    def _constrain(self, time: Numbers, phase: Numbers) -> None:
        """The slots are sorted by time and machine. Only those that some constraint needs get a literal."""
        tables, formula = self.tables, self.formula
        mode, delay, length, family = (each[phase] for each in self.phases)
        place = changes(time, tables.machine[mode]).cumsum() - 1  # a machine at an instant
        runs = (family == _NO_FAMILY) & (length == tables.duration[mode])
        contested = runs & _several(place, tables.job[tables.operation[mode]], runs)
        pause = np.where(runs, tables.family[mode], family) + place * tables.families
        waits = runs & np.isin(pause, pause[family != _NO_FAMILY])
        delays = (family != _NO_FAMILY) & np.isin(pause, pause[waits])
        rows = [self._binding(time, place, phase, *draws) for draws in self.draws]

        needed = np.logical_or.reduce([contested, waits, *(terms for terms, _, _ in rows)])
        covers = self.starts.covers(mode, time - delay, length)
        certain = np.equal(covers[0], TRUE) & (covers[1] == TRUE) & (covers[2] == TRUE)
        slot = formula.literals(true=certain, false=~needed)
        # All the setups for one family share a literal: the machine is not ready for that family.
        pauses = np.unique(pause[waits])
        unready = formula.variables(len(pauses))
        slot[delays] = unready[pauses.searchsorted(pause[delays])]

        formula.add(*(-literal for literal in covers), np.where(needed | delays, slot, TRUE))
        formula.add(-unready[pauses.searchsorted(pause[waits])], -slot[waits])
        _at_most_one(formula, place[contested], slot[contested])
        for terms, heights, limits in rows:
            first = np.flatnonzero(changes(time[terms]))
            lengths = np.diff(first, append=len(heights))
            formula.add_flat_rows(Rows(-heights, slot[terms], lengths, -limits[first]))

    def _draws(self, resource: int) -> tuple[Amounts, Amounts]:
        """For each phase, its height in the resource, and the level that its mode then reaches."""
        shop, phases = self.starts.frame.shop, self.phases
        heights, levels = np.zeros((2, len(phases.mode)), dtype=np.int64)
        for i in np.flatnonzero(phases.family == _NO_FAMILY).tolist():
            for use in shop.uses_of(phases.mode[i], resource):
                if use.length == phases.length[i]:
                    heights[i], levels[i] = heights[i] + use.height, use.level
        return heights, levels

    def _binding(
        self,
        time: Numbers,
        place: Numbers,
        phase: Numbers,
        steps: Numbers,
        limits: Amounts,
        heights: Numbers,
        levels: Numbers,
    ) -> tuple[Mask, Numbers, Numbers]:
        """The slots that draw where the machines can exceed the limit, with their heights and limits."""
        first, instant = np.flatnonzero(changes(place)), changes(time)
        most = np.add.reduceat(np.maximum.reduceat(levels[phase], first), np.flatnonzero(instant[first]))
        limit, which = limits[steps.searchsorted(time[instant], side="right") - 1], instant.cumsum() - 1
        terms = (most > limit)[which] & (heights[phase] > 0)
        return terms, heights[phase[terms]], limit[which[terms]].astype(np.int64)


def _phases(tables: Tables, resources: list[int]) -> _Phases:
    modes, uses = tables.modes[tables.duration[tables.modes] > 0], tables.uses
    used = np.isin(uses.resource, resources)
    runs_and_uses = [np.append(modes, uses.mode[used]), np.append(tables.duration[modes], uses.length[used])]
    mode, length = np.unique(runs_and_uses, axis=1)
    own = mode, np.zeros_like(mode), length, np.full_like(mode, _NO_FAMILY)

    keys, gaps = tables.setups
    first = keys.searchsorted(tables.setup_key(modes))
    i, k = ragged(keys.searchsorted(tables.setup_key(modes) + tables.families) - first)
    setups = modes[i], tables.duration[modes[i]], gaps[first[i] + k], keys[first[i] + k] % tables.families

    phases = np.concatenate([own, setups], axis=1)
    return _Phases(*phases[:, tables.machine[phases[0]].argsort(kind="stable")])


def _several(group: Numbers, values: Numbers, counted: Mask) -> Mask:
    """For each position, whether the counted ones of its group differ in their values."""
    differs = changes(values[counted]) & ~changes(group[counted])
    return np.bincount(group[counted][differs], minlength=group[-1] + 1)[group] > 0


def _at_most_one(formula: Formula, group: Numbers, literals: Literals) -> None:
    """In each group. As clauses it is a ladder, whose rung says that this literal or an earlier one holds."""
    first = changes(group)
    if formula.row_limit:
        lengths = np.diff(np.flatnonzero(first), append=len(group))
        formula.add_flat_rows(Rows(np.full_like(group, -1), literals, lengths, np.full_like(lengths, -1)))
        return
    rungs = formula.literals(true=lasts(first), false=first)
    rungs[first] = literals[first]
    earlier = np.where(first, FALSE, np.roll(rungs, 1))
    formula.add(-literals, rungs)
    formula.add(-earlier, rungs)
    formula.add(-earlier, -literals)
