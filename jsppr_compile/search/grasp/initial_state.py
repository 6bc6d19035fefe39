"""The data that the local search's kernel starts from."""

from itertools import accumulate
from typing import Any, NamedTuple

from jsppr_compile.presolve.shop import Shop
from jsppr_compile.search.demand import Demand
from jsppr_compile.search.flat import INFINITY
from jsppr_compile.search.grasp.kernel import state
from jsppr_compile.search.native import memory
from jsppr_compile.search.native.randomness import seeded
from jsppr_compile.search.prepared import Prepared

MACHINE_BITS = 63
# What an earlier mean start is worth beside the makespan: by energy, and by time on the busiest machines.
ENERGY_WEIGHT, BOTTLENECK_WEIGHT = 1.5, 1.0
MODE_WEIGHT = 0.5


class Effort(NamedTuple):
    """How the search spends its work. `temperature` is in mean durations, and `reach` in places."""

    constructions: int
    children: int
    moves: int
    reach: int
    temperature: float
    rebuild_percent: int
    patience: int  # generations without a shorter schedule before a new start


def initial_state(prepared: Prepared, effort: Effort, seed: int) -> state.State:
    shop, flat = prepared.shop, prepared.flat
    size, segments = shop.size, 2 * shop.size + flat.first_use[flat.modes] + flat.steps + 3
    plans = {
        name: state.Plan(
            order=memory.ints(range(size)),
            start=memory.zeros(size),
            mode=memory.ints(modes.start for modes in shop.modes),
            makespan=INFINITY,
            cost=INFINITY,
            weights=memory.float_zeros(state.WEIGHTS),
        )
        for name in ("trial", "current", "parent", "best_child", "best")
    }
    return state.State(
        shop=flat,
        free=memory.zeros(segments * flat.resources),
        urgency=memory.float_zeros(flat.modes),
        mode_start=memory.zeros(flat.modes),
        moves=effort.moves,
        reach=effort.reach,
        temperature=effort.temperature * sum(shop.shortest) / size,
        rebuild_percent=effort.rebuild_percent,
        generator=seeded(seed),
        **plans,
        **prepared.once(_constants),
        **memory.zeroed(segments, "time busy"),
        **memory.zeroed(flat.machines, "machine_ready machine_row"),
        **memory.zeroed(size, "next_of_job front carried"),
    )


def _constants(prepared: Prepared) -> dict[str, Any]:
    shop, flat, demand = prepared.shop, prepared.flat, prepared.demand
    bits = [1 << k if k < MACHINE_BITS and not flat.first_setup_row[k] else 0 for k in range(flat.machines)]
    waste = zip(demand.extra_time, demand.extra_energy, strict=True)
    return {
        "machine_bit": memory.ints(bits[k] for k in flat.machine[: flat.modes]),
        "features": memory.floats(
            value for row in zip(*_features(shop, demand), strict=True) for value in row
        ),
        "opening_order": memory.ints(
            sorted(range(flat.jobs), key=lambda j: _opening_rank(shop, shop.jobs[j]))
        ),
        "start_cost": memory.floats(_start_costs(shop, demand)),
        "mode_cost": memory.floats(MODE_WEIGHT * (time / flat.machines + energy) for time, energy in waste),
    }


def _opening_rank(shop: Shop, job: range) -> tuple[int, int]:
    deadline = shop.deadline[job[-1]]
    return shop.release[job[0]], INFINITY if deadline is None else deadline


def _start_costs(shop: Shop, demand: Demand) -> list[float]:
    pressure = {k: (load / (max(demand.loads.values()) or 1)) ** 8 for k, load in demand.loads.items()}
    time = [
        pressure[k] * duration / (demand.loads[k] or 1)
        for k, duration in zip(shop.machine, shop.duration, strict=True)
    ]
    by_energy, by_time = _shares(shop.least(demand.energy)), _shares(shop.least(time))
    return [ENERGY_WEIGHT * a + BOTTLENECK_WEIGHT * b for a, b in zip(by_energy, by_time, strict=True)]


def _features(shop: Shop, demand: Demand) -> list[list[float]]:
    """For each mode, as times: the rest of its job, its own size, its deadline, and what it wastes."""
    longest, total = max(shop.duration), sum(shop.shortest)
    highest = max(demand.first_draw) or 1
    height, lasting = (
        [each / highest for each in shop.least(draws)] for draws in (demand.first_draw, demand.last_draw)
    )
    deadlines = [shop.deadline[job[-1]] for job in shop.jobs for _ in job]
    by_operation = [
        [tail / 4 for tail in shop.tail],
        _later_in_job(shop, [share * total / 4 for share in _shares(shop.least(demand.energy))]),
        _later_in_job(shop, [each * each * each * longest for each in height]),
        [2 * longest * each for each in lasting],
        [2 * longest * each * each for each in height],
        [duration / 2 for duration in shop.shortest],
        [0 if each is None else max(0, 1.5 * demand.span - each) for each in deadlines],
    ]
    return [
        *([values[o] for o in shop.operation] if shop.flexible else values for values in by_operation),
        [-2 * each for each in demand.extra_time],
        [-len(demand.loads) * each for each in demand.extra_energy],
    ]


def _later_in_job(shop: Shop, values: list[float]) -> list[float]:
    later: list[float] = []
    for job in shop.jobs:
        later += reversed(list(accumulate((values[o] for o in job[:0:-1]), initial=0.0)))
    return later


def _shares(values: list[float]) -> list[float]:
    total = sum(values) or 1
    return [value / total for value in values]
