"""The data of each model in `models/`, by the names that it declares. A set of numbers is its `Ranges`."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from jsppr_compile.encode.cumulative import cumulatives
from jsppr_compile.encode.phases import least_phases, paper_phases
from jsppr_compile.presolve.frame import Frame
from jsppr_compile.presolve.ranges import Ranges
from jsppr_compile.presolve.shop import POWER


class Sparse(NamedTuple):
    """A list of numbers that are 0 but for the `entries`, which are by place."""

    length: int
    entries: dict[int, int]


Value = int | Sequence[int] | Sequence[Ranges] | Sparse
Data = dict[str, Value]


def model_data(frame: Frame, encoding: str, *, decision: bool) -> Data:
    shop = frame.shop
    return {
        "operations": shop.size,
        "job": shop.job,
        **(_modes_and_resources(frame) if encoding == "multimode" else _one_limit(frame, encoding)),
        "lower_bound": frame.horizon + 1 if frame.refuted else frame.lower_bound,
        "horizon": frame.horizon,
        "time_unit": shop.time_unit,
        "decision": decision,
    }


def _one_limit(frame: Frame, encoding: str) -> Data:
    """For a shop with one mode for each operation, and no resource but the power."""
    shop, stretches = frame.shop, frame.shop.capacity[POWER].stretches(frame.horizon)
    phases = paper_phases(frame) if encoding == "paper" else [least_phases(shop, each) for each in shop.modes]
    return {
        "machine": shop.machine,
        "duration": shop.duration,
        "peak_duration": [each.peak_duration for each in phases],
        "power": [each.power for each in phases],
        "extra_power": [each.extra_power for each in phases],
        "window": frame.domains,
        "steps": len(stretches),
        "step_start": [start for start, _, _ in stretches],
        "step_length": [end - start for start, end, _ in stretches],
        "step_limit": [limit for _, _, limit in stretches],
    }


def _modes_and_resources(frame: Frame) -> Data:
    """Only the modes that have a start left. MiniZinc counts from 1."""
    shop = frame.shop
    modes = [m for left in frame.modes for m in sorted(left, key=shop.duration.__getitem__)]
    number = {m: place for place, m in enumerate(modes, 1)}
    resources = cumulatives(frame, "stacked")
    tasks = [task for resource in resources for task in resource.tasks]
    dummies = [dummy for resource in resources for dummy in resource.dummies]
    return {
        "modes": len(modes),
        "operation": [1 + shop.operation[m] for m in modes],
        "alternative": [m - shop.modes[shop.operation[m]].start for m in modes],
        "machine": [shop.machine[m] for m in modes],
        "duration": [shop.duration[m] for m in modes],
        "window": [frame.mode_domains[m] for m in modes],
        **_setups(frame, modes),
        "resources": len(resources),
        "capacity": [resource.capacity for resource in resources],
        "tasks": _consecutive(len(resource.tasks) for resource in resources),
        "task_mode": [number[task.mode] for task in tasks],
        "task_length": [task.length for task in tasks],
        "task_height": [task.height for task in tasks],
        "dummies": _consecutive(len(resource.dummies) for resource in resources),
        "dummy_start": [dummy.start for dummy in dummies],
        "dummy_length": [dummy.length for dummy in dummies],
        "dummy_height": [dummy.height for dummy in dummies],
    }


def _setups(frame: Frame, modes: list[int]) -> Data:
    """Each machine has a square table. The first is a single 0, for all machines without setups."""
    shop, length, entries = frame.shop, 1, {}
    row, column = dict.fromkeys(modes, 1), dict.fromkeys(modes, 0)
    for queue in frame.machines:
        if (table := shop.setups.get(shop.machine[queue[0]])) is None:
            continue
        named = {family for pair in table for family in pair}
        places: dict[int | None, int] = {}  # families that no setup names are one
        for m in queue:
            column[m] = places.setdefault(shop.family[m] if shop.family[m] in named else None, len(places))
        row |= {m: 1 + length + column[m] * len(places) for m in queue}
        for (before, after), time in table.items():
            if before in places and after in places:
                entries[length + places[before] * len(places) + places[after]] = time
        length += len(places) ** 2
    return {
        "setup_time": Sparse(length, entries),
        "setup_row": [*row.values()],
        "setup_column": [*column.values()],
    }


def _consecutive(counts: Iterable[int]) -> list[Ranges]:
    return [[(first, end - 1)] for first, end in pairwise(accumulate(counts, initial=1))]
