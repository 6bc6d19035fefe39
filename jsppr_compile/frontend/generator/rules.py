"""Adds the rules of real shops to a shop with power, so that it still has a schedule."""

from dataclasses import dataclass, fields, replace
from fractions import Fraction

from jsppr_compile.errors import InputError
from jsppr_compile.frontend import maxima
from jsppr_compile.frontend.generator.dice import Dice
from jsppr_compile.frontend.generator.dispatch import dispatched
from jsppr_compile.frontend.generator.power import largest_peak, least_length
from jsppr_compile.problem.instance import RULES, Instance
from jsppr_compile.problem.parts import Alternative, Downtime, LimitStep, Operation, Resource, Setup

ALTERNATIVE_PERCENT = (70, 150)  # of the first one's duration
CREW_SHIFTS = (3, 2)
CREW_USES = (0, 0, 1, 1, 1, 2)
HALL_PERCENT = (100, 120)  # of the largest peak in it
SETUP_PERCENT = (15, 30)  # of the mean duration. No setup is longer than two others: the triangle inequality
DOWNTIME_PERCENT = (50, 150)  # of the mean duration
DEADLINE_PERCENT = (110, 140)  # of the job's end in a known schedule


@dataclass(frozen=True)
class RuleOptions:
    """As `generate` takes them."""

    alternatives: int = 1
    resources: int = 0
    setups: int = 0
    releases: bool = False
    deadlines: bool = False
    downtime: int = 0

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            least = getattr(RuleOptions, field.name)
            if not isinstance(value, int) or value < least:
                kind = "true or false" if field.type is bool else f"a whole number of at least {least}"
                raise InputError(f"{field.name} must be {kind}, not {value!r}")

    @property
    def chosen(self) -> dict[str, int]:
        return {
            rule: getattr(self, rule) for rule in RULES if getattr(self, rule) != getattr(RuleOptions, rule)
        }


def with_rules(shop: Instance, seed: int, options: RuleOptions) -> Instance:
    """The name gets a tag for each option, so that different shops have different names."""
    name = shop.name
    for rule, (add, tag) in _STEPS.items():
        if count := options.chosen.get(rule):
            if rule in shop.rules:
                raise InputError(f"the shop has {rule} of its own: leave out --{rule}")
            shop = add(shop, int(count), Dice(seed, rule))
            name += "_" + tag.format(int(count))
    return shop if name == shop.name else replace(shop, name=name)


def _alternatives(shop: Instance, most: int, dice: Dice) -> Instance:
    """On other machines while there are any. Each takes about the same energy, so a faster one draws more."""
    maxima.require_count(most * shop.operation_count, "alternatives")
    peak = largest_peak(shop)

    def like(first: Operation, machine: int, duration: int) -> Alternative:
        speed = Fraction(first.duration, duration) if duration else Fraction(1)
        power = min(int(first.power * speed), peak)
        return Alternative(
            machine=machine,
            duration=duration,
            power=power,
            extra_power=min(first.extra_power, peak - power),
            peak_duration=min(first.peak_duration, duration),
            uses=first.uses,
        )

    def operation(first: Operation, count: int) -> Operation:
        ways = {first.machine: like(first, first.machine, first.duration)}
        while len(ways) < min(count, shop.machines):
            if (machine := dice.between(0, shop.machines - 1)) not in ways:
                ways[machine] = like(first, machine, dice.percent(first.duration, ALTERNATIVE_PERCENT))
        settings = [
            like(first, first.machine, dice.percent(first.duration, ALTERNATIVE_PERCENT))
            for _ in range(count - len(ways))
        ]
        return Operation(alternatives=(*ways.values(), *settings), family=first.family)

    jobs = tuple(
        tuple(operation(each, dice.between(1, most) if j or i else most) for i, each in enumerate(job))
        for j, job in enumerate(shop.jobs)
    )
    return replace(shop, jobs=jobs)


def _resources(shop: Instance, count: int, dice: Dice) -> Instance:
    """Crews, which change shift when the power limit changes, and halls, by turns."""
    maxima.require_count(count * max(shop.operation_count, len(shop.limits)), "uses and steps of resources")
    resources = []
    for index in range(count):
        if index % 2:
            machines = set(dice.order(shop.machines)[: (shop.machines + 1) // 2])
            ways = (way for job in shop.jobs for each in job for way in each.ways if way.machine in machines)
            peak = max((way.power + way.extra_power for way in ways), default=0)
            limit = LimitStep(start=0, limit=dice.percent(peak, HALL_PERCENT))
            resources.append(
                Resource(name=f"hall {index // 2 + 1}", machines=tuple(machines), limits=(limit,))
            )
        else:
            shifts = (
                LimitStep(start=step.start, limit=CREW_SHIFTS[shift % 2])
                for shift, step in enumerate(shop.limits)
            )
            resources.append(Resource(name=f"crew {index // 2 + 1}", limits=tuple(shifts)))

    def staffed(operation: Operation) -> Operation:
        uses = tuple((crew.name, CREW_USES[dice.between(0, len(CREW_USES) - 1)]) for crew in resources[::2])
        if not operation.alternatives:
            return replace(operation, uses=uses)
        ways = tuple(replace(way, uses=uses) for way in operation.alternatives)
        return Operation(alternatives=ways, family=operation.family)

    return replace(
        shop, jobs=tuple(tuple(map(staffed, job)) for job in shop.jobs), resources=tuple(resources)
    )


def _setups(shop: Instance, count: int, dice: Dice) -> Instance:
    """The jobs are dealt out evenly to the families. Within a family there is no setup."""
    if count > len(shop.jobs):
        raise InputError(f"each job has one family, so setups may be at most {len(shop.jobs)}, not {count}")
    maxima.require_count(count * count, "setups")
    families = [f"F{index + 1}" for index in range(count)]
    jobs = tuple(
        tuple(replace(each, family=families[place % count]) for each in job)
        for job, place in zip(shop.jobs, dice.order(len(shop.jobs)), strict=True)
    )
    mean = _mean_duration(shop)
    setups = tuple(
        Setup(from_family=before, to_family=after, duration=dice.percent(mean, SETUP_PERCENT))
        for before in (None, *families)
        for after in families
        if before != after
    )
    return replace(shop, jobs=jobs, setups=setups)


def _releases(shop: Instance, _: int, dice: Dice) -> Instance:
    latest = max(1, _length(shop) // 3)
    return replace(shop, releases=tuple(dice.between(1, latest) for _ in shop.jobs))


def _downtime(shop: Instance, count: int, dice: Dice) -> Instance:
    maxima.require_count(count * shop.machines, "stretches of downtime")
    length, mean = _length(shop), _mean_duration(shop)
    stretches = tuple(
        Downtime(machine=machine, start=start, end=start + dice.percent(mean, DOWNTIME_PERCENT))
        for machine in range(shop.machines)
        for start in sorted(dice.between(0, length) for _ in range(count))
    )
    return replace(shop, downtime=stretches)


def _deadlines(shop: Instance, _: int, dice: Dice) -> Instance:
    """Half of the jobs get one, a little after their end in a schedule that keeps every other rule."""
    schedule = dispatched(shop, sorted(dice.order(len(shop.jobs)), key=shop.release))
    ends = [starts[-1] + job[-1].duration for starts, job in zip(schedule.starts, shop.jobs, strict=True)]
    due = set(dice.order(len(ends))[: (len(ends) + 1) // 2])
    dates = (dice.percent(end, DEADLINE_PERCENT) if job in due else None for job, end in enumerate(ends))
    return replace(shop, deadlines=tuple(dates))


def _length(shop: Instance) -> int:
    return least_length(shop, largest_peak(shop))


def _mean_duration(shop: Instance) -> Fraction:
    return Fraction(sum(each.duration for job in shop.jobs for each in job), shop.operation_count)


# Deadlines come last, since they depend on all the others.
_STEPS = {
    "alternatives": (_alternatives, "a{}"),
    "resources": (_resources, "r{}"),
    "setups": (_setups, "s{}"),
    "releases": (_releases, "rel"),
    "downtime": (_downtime, "d{}"),
    "deadlines": (_deadlines, "due"),
}
