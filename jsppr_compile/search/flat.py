"""The lowered shop as the arrays that the heuristics' kernels read."""

import ctypes
from collections.abc import Iterable
from itertools import accumulate

from jsppr_compile.presolve.setups import FIRST
from jsppr_compile.presolve.shop import Shop
from jsppr_compile.search.native import memory
from jsppr_compile.search.native.bisection import last_at_most
from jsppr_compile.search.native.memory import Ints, record

INFINITY = 1 << 62


@record
class FlatShop(ctypes.Structure):
    """Machines and resources are numbered without gaps."""

    size: int
    jobs: int
    modes: int
    machines: int
    resources: int
    safe_horizon: int
    longest: int
    longest_setup: int
    job_first: Ints

    # For each operation. `due` is the latest end that lets its job meet its deadline.
    job: Ints
    first_mode: Ints
    release: Ints
    due: Ints
    shortest: Ints
    tail: Ints

    # For each mode. The setup between two is at the row of the first plus the column of the second.
    operation: Ints
    machine: Ints
    duration: Ints
    first_use: Ints
    setup_row: Ints
    setup_column: Ints

    use_resource: Ints
    use_length: Ints
    use_height: Ints
    use_level: Ints

    # For each machine. Row 0 has no setups, and belongs to the machines that have none.
    first_setup_row: Ints
    setup: Ints
    first_stop: Ints
    stop_start: Ints
    stop_end: Ints

    # The steps of all resources together, each a row of capacities. The last begins past the safe horizon,
    # and has room for any mode, so that an operation that misses its last chance still has a start.
    steps: int
    step_start: Ints
    step_capacity: Ints


def after_downtime(shop: FlatShop, m: int, start: int) -> int:
    """The first time from `start` on at which the machine stays up for the whole of mode `m`."""
    first, end = shop.first_stop[shop.machine[m]], shop.first_stop[shop.machine[m] + 1]
    if first == end:
        return start
    stop = last_at_most(shop.stop_start, first, end - first, start)
    while stop < end and shop.stop_start[stop] < start + shop.duration[m]:
        start = max(start, shop.stop_end[stop])
        stop += 1
    return start


def fits_in_words(shop: Shop) -> bool:
    """Whether the sums that the kernels form, such as the lateness of all jobs, fit in 64 bits."""
    return max(16 * len(shop.jobs) * shop.safe_horizon, 16 * shop.largest_amount) < INFINITY


def offsets(lengths: Iterable[int]) -> list[int]:
    return list(accumulate(lengths, initial=0))


def flatten(shop: Shop) -> FlatShop:
    machines = {machine: number for number, machine in enumerate(sorted(set(shop.machine)))}
    resources = {resource: number for number, resource in enumerate(shop.resources)}
    uses = [use for uses in shop.uses for use in uses]
    deadlines = [shop.deadline[job[-1]] for job in shop.jobs for _ in job]
    arrays = {
        "job_first": offsets(map(len, shop.jobs)),
        "job": shop.job,
        "first_mode": offsets(map(len, shop.modes)),
        "release": shop.release,
        "due": [
            INFINITY if deadline is None else min(deadline, shop.safe_horizon) - tail
            for deadline, tail in zip(deadlines, shop.tail, strict=True)
        ],
        "shortest": shop.shortest,
        "tail": shop.tail,
        "operation": shop.operation,
        "machine": [machines[each] for each in shop.machine],
        "duration": shop.duration,
        "first_use": offsets(map(len, shop.uses)),
        "use_resource": [resources[use.resource] for use in uses],
        "use_length": [use.length for use in uses],
        "use_height": [use.height for use in uses],
        "use_level": [use.level for use in uses],
        **_steps(shop),
        **_stops(shop, machines),
    }
    return FlatShop(
        size=shop.size,
        jobs=len(shop.jobs),
        modes=len(shop.duration),
        machines=len(machines),
        resources=len(resources),
        safe_horizon=shop.safe_horizon,
        longest=max(shop.duration),
        longest_setup=shop.longest_setup,
        steps=len(arrays["step_start"]) - 1,
        **{name: memory.ints(values) for name, values in arrays.items()},
        **_setups(shop, machines),
    )


def _steps(shop: Shop) -> dict[str, list[int]]:
    capacities = [shop.capacity[resource] for resource in shop.resources]
    times = sorted({0}.union(*(steps.times for steps in capacities)))
    room = {resource: shop.capacity[resource].values[-1] for resource in shop.resources}
    for resource, _, _, level in {use for uses in shop.uses for use in uses}:
        room[resource] = max(room[resource], level)
    return {
        "step_start": [*times, shop.safe_horizon + 1, INFINITY],
        "step_capacity": [*(steps.at(time) for time in times for steps in capacities), *room.values()],
    }


def _stops(shop: Shop, machines: dict[int, int]) -> dict[str, list[int]]:
    stops = [
        [each for each in shop.uptime[k].stretches(INFINITY) if not each[2]] if k in shop.uptime else []
        for k in machines
    ]
    return {
        "first_stop": offsets(map(len, stops)),
        "stop_start": [start for own in stops for start, _, _ in own],
        "stop_end": [end for own in stops for _, end, _ in own],
    }


def _setups(shop: Shop, machines: dict[int, int]) -> dict[str, Ints]:
    """A machine's table has a row and a column for each family that it lists, and a spare one of each."""
    rows: dict[tuple[int, int], int] = {}
    columns: dict[tuple[int, int], int] = {}
    spare_rows, used = {}, 1
    for k, table in shop.setups.items():
        befores, afters = map(set, zip(*table, strict=True))
        columns |= {(k, family): column for column, family in enumerate(afters, 1)}
        rows |= {(k, family): used + row * (len(afters) + 1) for row, family in enumerate(befores, 1)}
        spare_rows[k] = used
        used += (len(befores) + 1) * (len(afters) + 1)
    setup = memory.zeros(used)
    for k, table in shop.setups.items():
        for (before, after), gap in table.items():
            setup[rows[k, before] + columns[k, after]] = gap
    keys = list(zip(shop.machine, shop.family, strict=True))
    return {
        "setup": setup,
        "setup_row": memory.ints(rows.get(key) or spare_rows.get(key[0], 0) for key in keys),
        "setup_column": memory.ints(columns.get(key, 0) for key in keys),
        "first_setup_row": memory.ints(rows.get((k, FIRST)) or spare_rows.get(k, 0) for k in machines),
    }
