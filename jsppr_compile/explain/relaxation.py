"""The constraints that an explanation can name, and the instance that has only some of them."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from jsppr_compile.presolve.setups import FIRST, SetupTable
from jsppr_compile.presolve.shop import POWER, Shop
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.parts import LimitStep, Setup

Kind = Literal["setups", "limit", "downtime", "release", "deadline"]


class Constraint(NamedTuple):
    """`number` is the machine of setups, the resource of a limit, the index of downtime, or else the job.

    A limit holds only from `start` until `end`, and an `end` of None is for ever.
    """

    kind: Kind
    number: int
    start: int = 0
    end: int | None = None


def constraints_on(shop: Shop, jobs: Sequence[int]) -> list[Constraint]:
    """All that can hold up these jobs."""
    instance = shop.instance
    modes = [m for job in jobs for o in shop.jobs[job] for m in shop.modes[o] if shop.duration[m]]
    machines = {shop.machine[m] for m in modes}
    resources = {use.resource for m in modes for use in shop.uses[m]}
    stops = [
        n for n, each in enumerate(instance.downtime) if each.machine in machines and each.start < each.end
    ]
    return [
        *(Constraint("setups", machine) for machine in sorted(machines & shop.setups.keys())),
        *(Constraint("limit", resource) for resource in sorted(resources)),
        *(Constraint("downtime", number) for number in stops),
        *(Constraint("release", job) for job in jobs if instance.release(job)),
        *(Constraint("deadline", job) for job in jobs if instance.deadline(job) is not None),
    ]


def restricted(shop: Shop, jobs: Sequence[int], constraints: Collection[Constraint]) -> Instance:
    """These jobs under these constraints. Job order and the machines always hold."""
    instance = shop.instance
    kept = {(each.kind, each.number): each for each in constraints}
    limits = [_limit(shop, r, kept.get(("limit", r))) for r in range(len(shop.capacity))]
    tables = {
        each.number: setups_among(shop, each.number, jobs) for each in constraints if each.kind == "setups"
    }
    return replace(
        instance,
        jobs=tuple(instance.jobs[job] for job in jobs),
        job_names=None,
        limits=limits[POWER] if ("limit", POWER) in kept else (),
        resources=tuple(
            replace(each, limits=limits[r]) for r, each in enumerate(instance.resources, POWER + 1)
        ),
        setups=named_setups(shop, tables),
        releases=tuple(instance.release(job) if ("release", job) in kept else 0 for job in jobs),
        deadlines=tuple(instance.deadline(job) if ("deadline", job) in kept else None for job in jobs),
        downtime=tuple(each for n, each in enumerate(instance.downtime) if ("downtime", n) in kept),
    )


def setups_among(shop: Shop, machine: int, jobs: Collection[int]) -> SetupTable:
    """Those between families that these jobs can bring to the machine."""
    return _among(shop.setups[machine], {FIRST, *_shortest_runs(shop, machine, set(jobs))})


def bridged_setups(
    shop: Shop, machine: int, jobs: Collection[int], in_time: Callable[[], bool]
) -> SetupTable:
    """Each is cut to the quickest way through operations of the other jobs (Floyd and Warshall).

    Whatever the other jobs do, these gaps remain. Out of time, none is claimed.
    """
    table = shop.setups[machine]
    bridges = _shortest_runs(shop, machine, set(range(len(shop.jobs))).difference(jobs))
    for middle, duration in bridges.items():
        if not in_time():
            return {}
        table = {
            (a, c): min(gap, table.get((a, middle), 0) + duration + table.get((middle, c), 0))
            for (a, c), gap in table.items()
        }
    return _among(table, {FIRST, *_shortest_runs(shop, machine, set(jobs))})


def named_setups(shop: Shop, tables: dict[int, SetupTable]) -> tuple[Setup, ...]:
    """From the table of each machine."""
    if not tables:
        return ()
    operations = (operation for job in shop.instance.jobs for operation in job)
    names = {
        shop.family[modes.start]: each.family or ""
        for modes, each in zip(shop.modes, operations, strict=True)
    }
    return tuple(
        Setup(machine=machine, from_family=None if a == FIRST else names[a], to_family=names[c], duration=gap)
        for machine, table in tables.items()
        for (a, c), gap in table.items()
    )


def _among(table: SetupTable, families: set[int]) -> SetupTable:
    return {pair: gap for pair, gap in table.items() if families.issuperset(pair)}


def _shortest_runs(shop: Shop, machine: int, jobs: set[int]) -> dict[int, int]:
    """For each family that these jobs can bring to the machine, its least duration there."""
    queue = next(queue for queue in shop.machines if shop.machine[queue[0]] == machine)
    modes = sorted((m for m in queue if shop.job[shop.operation[m]] in jobs), key=shop.duration.__getitem__)
    return {shop.family[m]: shop.duration[m] for m in reversed(modes)}


def _limit(shop: Shop, resource: int, kept: Constraint | None) -> tuple[LimitStep, ...]:
    """Where it does not hold, it is all that the machines can take at once."""
    ample = shop.most(resource)
    steps = {0: ample}
    if kept:
        end = shop.safe_horizon + 1 if kept.end is None else kept.end
        steps |= {start: limit for start, _, limit in shop.capacity[resource].stretches(end, kept.start)}
        steps |= {} if kept.end is None else {kept.end: ample}
    return tuple(LimitStep(start=start, limit=limit) for start, limit in steps.items())
