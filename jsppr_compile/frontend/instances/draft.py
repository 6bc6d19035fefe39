"""What every layout is read into: an instance in the user's units, with the line of each value."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from jsppr_compile.errors import InputError
from jsppr_compile.frontend import maxima
from jsppr_compile.frontend.numbers import Number, decimals, ticks_text, to_ticks
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.parts import LimitStep, Operation


class DraftOperation(NamedTuple):
    machine: int
    duration: Number
    power: Number = 0
    extra_power: Number = 0
    peak_duration: Number = 0


class InputWarning(NamedTuple):
    """Shown once the file is read, or under --strict raised as an error."""

    cause: str
    line: int | None = None


@dataclass(kw_only=True)
class DraftLimit:
    steps: list[tuple[Number, Number]] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)  # "time" and "power", where headings name them
    warnings: list[InputWarning] = field(default_factory=list)

    def add(self, start: Number, limit: Number, line: int | None = None) -> None:
        if not self.steps and start != 0:
            raise InputError(
                f"the limit begins at time {start}: add a step that says what it is at 0", line=line
            )
        if self.steps and start <= self.steps[-1][0]:
            raise InputError(
                f"the limit's times are out of order: {start} comes after {self.steps[-1][0]}. "
                "Each step must start later than the one before",
                line=line,
            )
        self.steps.append((start, limit))
        maxima.require_count(len(self.steps), "steps of the limit", line)


@dataclass(kw_only=True)
class Draft:
    jobs: list[list[DraftOperation]]
    machines: int
    limit: DraftLimit = field(default_factory=DraftLimit)
    name: str | None = None
    job_names: tuple[str, ...] | None = None
    machine_names: tuple[str, ...] | None = None
    time_decimals: int = 0  # at least
    power_decimals: int = 0
    units: dict[str, str] = field(default_factory=dict)
    warnings: list[InputWarning] = field(default_factory=list)

    def instance(self, name: str) -> Instance:
        """Scales times, and powers, by the least power of ten that makes them all whole."""
        operations, steps = [each for job in self.jobs for each in job], self.limit.steps
        times = [time for each in operations for time in (each.duration, each.peak_duration)]
        powers = [power for each in operations for power in (each.power, each.extra_power)]
        time = max(self.time_decimals, _most_decimals(times + [start for start, _ in steps]))
        power = max(self.power_decimals, _most_decimals(powers + [limit for _, limit in steps]))

        def scaled(each: DraftOperation) -> Operation:
            return Operation(
                machine=each.machine,
                duration=to_ticks(each.duration, time),
                power=to_ticks(each.power, power),
                extra_power=to_ticks(each.extra_power, power),
                peak_duration=to_ticks(each.peak_duration, time),
            )

        return Instance(
            name=name,
            jobs=tuple(tuple(map(scaled, job)) for job in self.jobs),
            machines=self.machines,
            limits=tuple(
                LimitStep(start=to_ticks(start, time), limit=to_ticks(limit, power)) for start, limit in steps
            ),
            job_names=self.job_names,
            machine_names=self.machine_names,
            time_decimals=time,
            power_decimals=power,
        )


def amount(number: Number, what: str, line: int | None = None) -> Number:
    """A time or a power that is within the limits."""
    if number < 0:
        raise InputError(f"{what} is negative ({number}): it must be at least 0", line=line)
    if number > maxima.LARGEST_VALUE:
        raise InputError(
            f"{what} is {number}, above the most supported, {maxima.LARGEST_VALUE:,}: use a larger unit",
            line=line,
        )
    if decimals(number) > maxima.MOST_DECIMALS:
        raise InputError(
            f"{what} has more than {maxima.MOST_DECIMALS} decimals ({number}). Nothing is rounded for you: "
            "round it, or use a smaller unit",
            line=line,
        )
    return number


def require_peak_fits(peak_duration: Number, duration: Number, line: int | None = None) -> None:
    if peak_duration > duration:
        raise InputError(
            f"a peak of {peak_duration} is longer than its operation, which takes {duration}", line=line
        )


def require_exact(instance: Instance) -> None:
    """Many decimals beside large values need more digits than solvers, and JSON readers, hold."""
    if not instance.time_decimals and not instance.power_decimals:
        return
    operations = [each for job in instance.jobs for each in job]
    times = [each.duration for each in operations] + [step.start for step in instance.limits]
    powers = [each.power + each.extra_power for each in operations] + [step.limit for step in instance.limits]
    for what, values, places in (
        ("times", times, instance.time_decimals),
        ("powers", powers, instance.power_decimals),
    ):
        total = instance.safe_horizon if what == "times" else sum(values[: len(operations)])
        if places and (max(values) > maxima.MOST_TICKS or total >= maxima.MOST_TOTAL_TICKS):
            raise InputError(
                f"{what} with {places} decimals, beside {what} up to {ticks_text(max(values), places)}, "
                "need too many digits to stay exact: round them to fewer decimals"
            )


def _most_decimals(numbers: Iterable[Number]) -> int:
    return max(map(decimals, set(numbers)), default=0)
