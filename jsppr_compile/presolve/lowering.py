"""From an `Instance` to a `Shop`. Nothing after this knows about peaks, halls or crews."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from itertools import accumulate, pairwise
from math import gcd

from jsppr_compile.presolve.ranges import merged
from jsppr_compile.presolve.setups import FIRST, NO_FAMILY, SetupTable
from jsppr_compile.presolve.shop import POWER, Shop, Use
from jsppr_compile.presolve.steps import Steps
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.parts import Alternative


def lower(instance: Instance) -> Shop:
    """The same optimum in the smallest numbers, without the resources that can never run short."""
    return _with_small_times(_with_small_amounts(lower_as_given(instance)))


def lower_as_given(instance: Instance) -> Shop:
    """The instance's own numbers."""
    operations = [operation for job in instance.jobs for operation in job]
    ways = [way for operation in operations for way in operation.ways]
    jobs = _consecutive(map(len, instance.jobs))
    release: list[int] = [0] * len(operations)
    deadline: list[int | None] = [None] * len(operations)
    for number, job in enumerate(jobs):
        release[job[0]], deadline[job[-1]] = instance.release(number), instance.deadline(number)
    named = dict.fromkeys(operation.family for operation in operations if operation.family is not None)
    families = {name: number for number, name in enumerate(named, NO_FAMILY + 1)}
    limits = [instance.limits, *(resource.limits for resource in instance.resources)]
    shop = Shop(
        instance=instance,
        jobs=jobs,
        modes=_consecutive(len(operation.ways) for operation in operations),
        release=release,
        deadline=deadline,
        machine=[way.machine for way in ways],
        duration=[way.duration for way in ways],
        family=[families.get(each.family or "", NO_FAMILY) for each in operations for _ in each.ways],
        uses=_uses(instance, ways),
        capacity=[Steps.of([(step.start, step.limit) for step in steps] or [(0, 0)]) for steps in limits],
        units=[1] * len(limits),
        setups={},
        uptime=_uptime(instance),
    )
    return replace(shop, setups=_setups(shop, families)) if instance.setups else shop


def _consecutive(lengths: Iterable[int]) -> list[range]:
    return [range(*ends) for ends in pairwise(accumulate(lengths, initial=0))]


def _uses(instance: Instance, ways: list[Alternative]) -> list[tuple[Use, ...]]:
    numbers = {resource.name: number for number, resource in enumerate(instance.resources, POWER + 1)}
    halls: defaultdict[int, list[int]] = defaultdict(list)
    for resource in instance.resources:
        for machine in resource.machines or ():
            halls[machine].append(numbers[resource.name])
    supply = [POWER] if instance.limits else []

    def of(way: Alternative) -> tuple[Use, ...]:
        drawn = [use for resource in supply + halls[way.machine] for use in _power(way, resource)]
        return (*drawn, *(Use(numbers[name], way.duration, amount, amount) for name, amount in way.uses))

    return [of(way) if way.duration else () for way in ways]


def _power(way: Alternative, resource: int) -> Iterator[Use]:
    """The one place where an operation's draw is split into rectangles."""
    peak = way.power + way.extra_power
    lasting = peak if way.peak_duration == way.duration else way.power
    if lasting:
        yield Use(resource, way.duration, lasting, lasting)
    if way.peak_duration and peak > lasting:
        yield Use(resource, way.peak_duration, peak - lasting, peak)


def _uptime(instance: Instance) -> dict[int, Steps]:
    stops: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    for each in instance.downtime:
        if each.start < each.end:
            stops[each.machine].append((each.start, each.end - 1))
    changes = {
        machine: [change for first, last in merged(stretches) for change in ((first, 0), (last + 1, 1))]
        for machine, stretches in stops.items()
    }
    return {machine: Steps.of(dict([(0, 1), *steps]).items()) for machine, steps in changes.items()}


def _setups(shop: Shop, families: dict[str, int]) -> dict[int, SetupTable]:
    """Only those that can occur: between families that the machine can run."""
    listed: defaultdict[int | None, SetupTable] = defaultdict(dict)
    for each in shop.instance.setups:
        before = FIRST if each.from_family is None else families.get(each.from_family)
        if before is not None and each.to_family in families:
            listed[each.machine][before, families[each.to_family]] = each.duration
    tables = {}
    for queue in shop.machines:
        machine, present = shop.machine[queue[0]], {FIRST, *(shop.family[m] for m in queue)}
        entries = (listed[None] | listed[machine]).items()
        if table := {pair: gap for pair, gap in entries if gap and present.issuperset(pair)}:
            tables[machine] = table
    return tables


def _with_small_amounts(shop: Shop) -> Shop:
    capacity, units = [Steps([0], [0])] * len(shop.capacity), [1] * len(shop.capacity)
    binding, distinct = set(), {use for uses in shop.uses for use in uses}
    for resource in shop.resources:
        # A limit above all that the machines can take at once is no different from that amount.
        if shop.capacity[resource].lowest < (most := shop.most(resource)):
            binding.add(resource)
            unit = units[resource] = gcd(*(use.height for use in distinct if use.resource == resource))
            steps = shop.capacity[resource]
            capacity[resource] = Steps.of((time, min(limit, most) // unit) for time, limit in steps)
    if binding == set(shop.resources) and max(units) == 1:
        return replace(shop, capacity=capacity)

    @cache
    def reduced(uses: tuple[Use, ...]) -> tuple[Use, ...]:
        return tuple(
            Use(r, length, height // units[r], level // units[r])
            for r, length, height, level in uses
            if r in binding
        )

    return replace(shop, uses=list(map(reduced, shop.uses)), capacity=capacity, units=units)


def _with_small_times(shop: Shop) -> Shop:
    """Every end is a whole unit, so a deadline can be rounded down to one."""
    unit = gcd(
        *shop.duration,
        *shop.release,
        *{use.length for uses in shop.uses for use in uses},
        *(time for steps in (*shop.capacity, *shop.uptime.values()) for time in steps.times),
        *(gap for table in shop.setups.values() for gap in table.values()),
    )
    if unit <= 1:
        return shop

    def scaled(steps: Steps) -> Steps:
        return Steps([time // unit for time in steps.times], steps.values)

    return replace(
        shop,
        release=[release // unit for release in shop.release],
        deadline=[None if deadline is None else deadline // unit for deadline in shop.deadline],
        duration=[duration // unit for duration in shop.duration],
        uses=[tuple(use._replace(length=use.length // unit) for use in uses) for uses in shop.uses],
        capacity=list(map(scaled, shop.capacity)),
        setups={k: {pair: gap // unit for pair, gap in table.items()} for k, table in shop.setups.items()},
        uptime={k: scaled(steps) for k, steps in shop.uptime.items()},
        time_unit=unit,
    )
