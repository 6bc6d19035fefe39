"""The instance as the algorithms want it: operations numbered in one run, numbers as small as can be."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, groupby, pairwise
from math import gcd

from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.parts import Operation
from jsppr_compile.problem.schedule import Schedule

Step = tuple[int, int]  # (start, limit)


@dataclass(frozen=True, kw_only=True)
class Shop:
    """Operation `o` draws `peak_power[o]` for `peak_duration[o]`, then `power[o]` until `duration[o]`.

    `peak_power[o]` is always the draw at the start: `power[o]` without a peak, and 0 at duration 0.
    `steps` is never empty: a shop without a limit has no power and the single step (0, 0).
    One unit of time here is `time_unit` ticks of the instance, and one of power is `power_unit`.
    """

    instance: Instance
    jobs: list[range]
    machine: list[int]
    duration: list[int]
    peak_duration: list[int]
    power: list[int]
    peak_power: list[int]
    steps: list[Step]
    time_unit: int = 1
    power_unit: int = 1

    @staticmethod
    def as_given(instance: Instance) -> "Shop":
        """The instance's own numbers, for the paper's models and for proofs."""
        operations = [operation for job in instance.jobs for operation in job]
        if not instance.limits:
            operations = [Operation(machine=each.machine, duration=each.duration) for each in operations]
        power = [each.power if each.duration else 0 for each in operations]
        return Shop(
            instance=instance,
            jobs=[range(*ends) for ends in pairwise(accumulate(map(len, instance.jobs), initial=0))],
            machine=[each.machine for each in operations],
            duration=[each.duration for each in operations],
            peak_duration=[each.peak_duration for each in operations],
            power=power,
            peak_power=[
                nominal + (each.extra_power if each.peak_duration else 0)
                for each, nominal in zip(operations, power, strict=True)
            ],
            steps=_changes((step.start, step.limit) for step in instance.limits) or [(0, 0)],
        )

    @staticmethod
    def of(instance: Instance) -> "Shop":
        """The same optimum in smaller numbers. Here a peak is higher than, and ends before, the rest."""
        return Shop.as_given(instance)._with_proper_peaks()._with_small_powers()._with_small_times()

    @property
    def size(self) -> int:
        return len(self.duration)

    @cached_property
    def job(self) -> list[int]:
        return [number for number, job in enumerate(self.jobs) for _ in job]

    @cached_property
    def machines(self) -> list[list[int]]:
        """For each machine in use, the operations that take time on it."""
        queues: dict[int, list[int]] = {}
        for o, machine in enumerate(self.machine):
            if self.duration[o]:
                queues.setdefault(machine, []).append(o)
        return [queues[machine] for machine in sorted(queues)]

    @cached_property
    def safe_horizon(self) -> int:
        return self.instance.safe_horizon // self.time_unit

    @cached_property
    def lowest_limit(self) -> int:
        return min(limit for _, limit in self.steps)

    def limit_at(self, time: int) -> int:
        return self.steps[bisect_right(self.steps, time, key=lambda step: step[0]) - 1][1]

    def stretches(self, horizon: int) -> list[tuple[int, int, int]]:
        """(start, end, limit) of each step, cut off at the horizon."""
        ends = [start for start, _ in self.steps[1:]] + [horizon]
        return [
            (start, min(end, horizon), limit)
            for (start, limit), end in zip(self.steps, ends, strict=True)
            if start < horizon
        ]

    def energy(self, o: int) -> int:
        return self.power[o] * self.duration[o] + (self.peak_power[o] - self.power[o]) * self.peak_duration[o]

    def makespan(self, starts: Sequence[int]) -> int:
        return max(starts[job[-1]] + self.duration[job[-1]] for job in self.jobs)

    def schedule(self, starts: Sequence[int]) -> Schedule:
        """One start per operation, in this shop's units, as a schedule of the instance."""
        return Schedule(
            starts=tuple(tuple(int(starts[o]) * self.time_unit for o in job) for job in self.jobs)
        )

    def starts(self, schedule: Schedule) -> list[int]:
        """Rounding down keeps a schedule feasible, since every duration and step is a whole unit."""
        return [start // self.time_unit for job in schedule.starts for start in job]

    def _with_proper_peaks(self) -> "Shop":
        power, peak_duration = list(self.power), list(self.peak_duration)
        for o, peak in enumerate(self.peak_power):
            if peak_duration[o] == self.duration[o] or peak == power[o]:
                power[o], peak_duration[o] = peak, 0
        return replace(self, power=power, peak_duration=peak_duration)

    def _with_small_powers(self) -> "Shop":
        # A limit above all that the machines can draw at once is no different from that draw.
        most = sum(max(self.peak_power[o] for o in queue) for queue in self.machines)
        if all(limit >= most for _, limit in self.steps):
            nothing = [0] * self.size
            return replace(self, power=nothing, peak_power=nothing, peak_duration=nothing, steps=[(0, 0)])
        unit = gcd(*self.power, *self.peak_power)
        return replace(
            self,
            power=[power // unit for power in self.power],
            peak_power=[power // unit for power in self.peak_power],
            steps=_changes((start, min(limit, most) // unit) for start, limit in self.steps),
            power_unit=unit,
        )

    def _with_small_times(self) -> "Shop":
        unit = gcd(*self.duration, *self.peak_duration, *(start for start, _ in self.steps)) or 1
        return replace(
            self,
            duration=[duration // unit for duration in self.duration],
            peak_duration=[duration // unit for duration in self.peak_duration],
            steps=[(start // unit, limit) for start, limit in self.steps],
            time_unit=unit,
        )


def _changes(steps: Iterable[Step]) -> list[Step]:
    return [next(same) for _, same in groupby(steps, key=lambda step: step[1])]
