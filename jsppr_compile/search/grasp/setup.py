"""Sets up the data that the local search's kernel works on."""

from collections.abc import Callable
from itertools import accumulate
from typing import NamedTuple

from jsppr_compile.presolve.shop import Shop
from jsppr_compile.search.grasp.kernel.state import FEATURES, INFINITY, Beam, Searcher, Solution
from jsppr_compile.search.native.memory import float_zeros, floats, ints, zeros
from jsppr_compile.search.native.randomness import seeded

MACHINE_BITS = 63
# What an earlier mean start is worth beside the makespan: by energy, and by time on the busiest machines.
ENERGY_WEIGHT, BOTTLENECK_WEIGHT = 1.5, 1.0


class Effort(NamedTuple):
    """How the search spends its work. `temperature` is in mean durations, and `reach` in places."""

    constructions: int
    children: int
    moves: int
    reach: int
    temperature: float
    rebuild_percent: int
    patience: int  # generations without a shorter schedule before a new start
    beam_steps: int  # a beam takes about width x jobs x operations^2 steps


def initial_state(shop: Shop, effort: Effort, seed: int) -> Searcher:
    size, segments = shop.size, 3 * shop.size + len(shop.steps) + 3
    machine, loads = _machines_and_loads(shop)
    # An operation that misses its last chance goes past the safe horizon, so that every order has a cost.
    steps = [*shop.steps, (shop.safe_horizon + 1, max(shop.steps[-1][1], *shop.peak_power))]
    pressure = _shares([load**8 for load in loads])
    shares = zip(_energy_shares(shop), _time_shares(shop, machine, loads, pressure), strict=True)
    trial, current, parent, best_child, best = (
        Solution(
            order=ints(range(size)),
            start=zeros(size),
            makespan=INFINITY,
            cost=INFINITY,
            taste=float_zeros(FEATURES + 1),
        )
        for _ in range(5)
    )
    return Searcher(
        size=size,
        jobs=len(shop.jobs),
        machines=len(loads),
        job=ints(shop.job),
        job_first=ints([*(job.start for job in shop.jobs), size]),
        machine=ints(machine),
        machine_bit=ints(1 << each if each < MACHINE_BITS else 0 for each in machine),
        duration=ints(shop.duration),
        peak_duration=ints(shop.peak_duration),
        power=ints(shop.power),
        peak_power=ints(shop.peak_power),
        tail=ints(shop.tail),
        longest=max(shop.duration),
        steps=len(steps),
        step_start=ints([*(start for start, _ in steps), INFINITY]),
        step_limit=ints(limit for _, limit in steps),
        time=zeros(segments),
        free=zeros(segments),
        busy=zeros(segments),
        machine_ready=zeros(len(loads)),
        features=floats(value for row in zip(*_features(shop), strict=True) for value in row),
        urgency=float_zeros(size),
        next_of_job=zeros(size),
        front=zeros(size),
        front_start=zeros(size),
        weight=floats(ENERGY_WEIGHT * energy + BOTTLENECK_WEIGHT * time for energy, time in shares),
        carried=zeros(size),
        moves=effort.moves,
        reach=effort.reach,
        temperature=effort.temperature * sum(shop.duration) / size,
        rebuild_percent=effort.rebuild_percent,
        trial=trial,
        current=current,
        parent=parent,
        best_child=best_child,
        best=best,
        generator=seeded(seed),
    )


def random_beam(shop: Shop, width: int, cutoff: int, draw: Callable[[], float]) -> Beam:
    """What counts as progress towards `cutoff` differs between shops, so each beam weighs it by chance.

    Time on the machines and area under the limit are spent, and each operation earns its share of them.
    """
    machine, loads = _machines_and_loads(shop)
    area = sum((end - start) * limit for start, end, limit in shop.stretches(cutoff))
    by_energy = (0.15 + 0.6 * draw()) if area else 0.0
    focus, hardness = int(12 * draw()), draw() < 0.3
    pressure = [(1 - by_energy) * share for share in _shares([load**focus for load in loads])]
    energy = _shares(
        [shop.energy(o, 0) * (shop.peak_power[o] + shop.power[o]) ** hardness for o in range(shop.size)]
    )
    earned, by_tail = cutoff * (0.9 + 0.2 * draw()), 0.04 * draw()
    shares = zip(_time_shares(shop, machine, loads, pressure), energy, shop.tail, strict=True)
    children = width * len(shop.jobs)
    return Beam(
        cutoff=cutoff,
        machine_weight=floats(pressure),
        energy_weight=by_energy * cutoff / max(area, 1),
        credit=floats(earned * (time + by_energy * work) + by_tail * tail for time, work, tail in shares),
        noise=0.15 * draw() * sum(loads) / shop.size,
        operation_key=ints(int(draw() * 2**50) for _ in range(shop.size)),
        job_key=ints(int(draw() * 2**50) for _ in shop.jobs),
        rows=zeros(4 * children),
        node_credit=float_zeros(2 * width),
        node_key=zeros(2 * width),
        history=zeros(width * shop.size),
        child_key=zeros(children),
        child_score=float_zeros(children),
        child_parent=zeros(children),
        child_operation=zeros(children),
        child_start=zeros(children),
        table=zeros(2 * children + 1),
        slots=2 * children + 1,
        head=zeros(len(loads)),
        load=zeros(len(loads)),
        tail=zeros(len(loads)),
    )


def _machines_and_loads(shop: Shop) -> tuple[list[int], list[int]]:
    """Each operation's machine, numbered without gaps, and the work on each machine."""
    numbers = {machine: number for number, machine in enumerate(sorted(set(shop.machine)))}
    machine, loads = [numbers[each] for each in shop.machine], [0] * len(numbers)
    for number, duration in zip(machine, shop.duration, strict=True):
        loads[number] += duration
    return machine, loads


def _features(shop: Shop) -> list[list[float]]:
    """What may make an operation urgent, each scaled to a time: the rest of its job, and its own size."""
    longest, highest, total = max(shop.duration), max(shop.peak_power) or 1, sum(shop.duration)
    height = [peak / highest for peak in shop.peak_power]
    return [
        [tail / 4 for tail in shop.tail],
        _later_in_job(shop, [share * total / 4 for share in _energy_shares(shop)]),
        _later_in_job(shop, [each * each * each * longest for each in height]),
        [2 * longest * power / highest for power in shop.power],
        [2 * longest * each * each for each in height],
        [duration / 2 for duration in shop.duration],
    ]


def _later_in_job(shop: Shop, values: list[float]) -> list[float]:
    later: list[float] = []
    for job in shop.jobs:
        later += reversed(list(accumulate((values[o] for o in job[:0:-1]), initial=0.0)))
    return later


def _energy_shares(shop: Shop) -> list[float]:
    return _shares([shop.energy(o, 0) for o in range(shop.size)])


def _time_shares(shop: Shop, machine: list[int], loads: list[int], weights: list[float]) -> list[float]:
    """Divides each machine's weight among its operations, by duration."""
    return [
        weights[k] * duration / max(loads[k], 1) for k, duration in zip(machine, shop.duration, strict=True)
    ]


def _shares(values: list[int]) -> list[float]:
    total = sum(values) or 1
    return [value / total for value in values]
