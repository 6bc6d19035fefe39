"""One sweep of the beam through time."""

import random
from itertools import accumulate
from typing import Any

from jsppr_compile.presolve.shop import Shop, Solution
from jsppr_compile.search.beam.kernel import state
from jsppr_compile.search.beam.kernel.state import BUCKETS, HEADER, INDEX_BITS
from jsppr_compile.search.beam.score import Weights, score_fields
from jsppr_compile.search.flat import INFINITY
from jsppr_compile.search.native import memory
from jsppr_compile.search.native.bisection import last_at_most
from jsppr_compile.search.native.kernel import Kernel
from jsppr_compile.search.prepared import Prepared

KERNEL = Kernel("jsppr_compile.search.beam.kernel.sweep", "begin", "advance")

BUCKETS_A_DURATION = 50
NODE_WORDS = 6_000_000
NODES_A_WIDTH = 40
MOST_STEPS = 1_500_000
ROUNDING = 1e-10
GREATEST_WIDTH = 10_000


def can_sweep(shop: Shop) -> bool:
    """Whether a time and an index fit in one word, and a node for each bucket in memory."""
    roomy = 2 * BUCKETS * (len(shop.jobs) + 2 * len(shop.machines)) <= NODE_WORDS
    return roomy and len(shop.duration) < state.INDEX_MASK and shop.safe_horizon < INFINITY >> INDEX_BITS + 1


def widest(prepared: Prepared) -> int:
    """What the memory allows."""
    return max(1, min(GREATEST_WIDTH, NODE_WORDS // (_row_size(prepared) * NODES_A_WIDTH // 4)))


class Beam:
    """Looks for a solution that ends by `cutoff`. Its width may be lowered, or raised again, on the way."""

    def __init__(self, prepared: Prepared, weights: Weights, width: int, cutoff: int) -> None:
        self.shop = prepared.shop
        self._state = _initial_state(prepared, weights, width, cutoff)
        KERNEL.call("begin", self._state)

    @property
    def work(self) -> int:
        return self._state.work

    @property
    def now(self) -> float:
        return self._state.bucket_time

    def set_width(self, width: int) -> None:
        self._state.width = max(1, min(width, self._state.room // 2))

    def advance(self, work: int) -> bool:
        """Whether it has reached the end."""
        return KERNEL.call("advance", self._state, work) == state.FINISHED

    def solution(self) -> Solution | None:
        s, size = self._state, self.shop.size
        return None if s.best_makespan < 0 else Solution(s.best_start[:size], s.best_mode[:size])


def _row_size(prepared: Prepared) -> int:
    return HEADER + prepared.flat.jobs + 2 * prepared.flat.machines


def _areas(prepared: Prepared) -> dict[str, Any]:
    """For each step, the worth of all its capacities, and of all the area before it."""
    flat, worth = prepared.flat, list(prepared.demand.worth.values())
    rates = [
        sum(each * flat.step_capacity[step * len(worth) + resource] for resource, each in enumerate(worth))
        for step in range(flat.steps)
    ]
    areas = (
        rate * (flat.step_start[step + 1] - flat.step_start[step]) for step, rate in enumerate(rates[:-1])
    )
    return {"area_rate": memory.floats(rates), "area_before": memory.floats(accumulate(areas, initial=0.0))}


def _initial_state(prepared: Prepared, weights: Weights, width: int, cutoff: int) -> state.State:
    shop, flat, row_size = prepared.shop, prepared.flat, _row_size(prepared)
    load, loads = [0] * flat.modes, [0] * flat.machines
    for o, modes in enumerate(shop.modes):
        if len(set(shop.machine[modes.start : modes.stop])) == 1:
            load[modes.start : modes.stop] = [shop.shortest[o]] * len(modes)
            loads[flat.machine[modes.start]] += shop.shortest[o]
    most_nodes = max(2 * BUCKETS, min(NODE_WORDS // row_size, 2 * BUCKETS * width))
    rows = memory.zeros(most_nodes * row_size)
    jobs = [shop.release[job.start] << INDEX_BITS | job.start for job in shop.jobs]
    for index, word in enumerate([0, 0, 0, 0, 1, *jobs, *(word for each in loads for word in (0, each))]):
        rows[index] = word
    room, running = 2 * width + 1, flat.machines * max(map(len, shop.uses))
    segments, table = running + flat.steps + 2, 1 << (8 * width).bit_length()
    most_steps, draw = MOST_STEPS + 2 * shop.size, random.Random(0).random
    energy, node_energy = shop.least(prepared.demand.energy), memory.float_zeros(most_nodes)
    node_energy[0] = sum(energy)
    areas, step = prepared.once(_areas), last_at_most(flat.step_start, 0, flat.steps, cutoff)
    area = areas["area_before"][step] + areas["area_rate"][step] * (cutoff - flat.step_start[step])
    return state.State(
        node_energy=node_energy,
        least_energy=memory.floats(energy),
        area_until_cutoff=area * (1 + ROUNDING),
        room_left=memory.float_zeros(segments),
        shop=flat,
        width=width,
        cutoff=cutoff,
        operation_key=memory.ints(int(draw() * 2**42) for _ in range(shop.size)),
        load=memory.ints(load),
        rows=rows,
        row_size=row_size,
        node_credit=memory.float_zeros(most_nodes),
        nodes_used=1,
        most_nodes=most_nodes,
        free_node=-1,
        steps_used=1,
        most_steps=most_steps,
        room=room,
        quantum=max(1.0, sum(shop.shortest) / shop.size / BUCKETS_A_DURATION),
        filled=memory.zeros(BUCKETS),
        threshold=memory.floats([state.LOWEST_SCORE] * BUCKETS),
        soonest=memory.ints([INFINITY] * BUCKETS),
        child_score=memory.float_zeros((BUCKETS + 1) * room),
        table=memory.zeros(table),
        table_mask=table - 1,
        ranked=memory.float_zeros(room),
        free=memory.zeros(segments * flat.resources),
        value=memory.float_zeros(segments),
        candidate_move=memory.zeros(flat.modes),
        best_makespan=-1,
        **areas,
        **score_fields(prepared, weights),
        **memory.zeroed(most_steps, "step_before step_move step_holders"),
        **memory.zeroed((BUCKETS + 1) * room, "child_key child_parent child_move"),
        **memory.zeroed(running + 1, "run_end run_use"),
        **memory.zeroed(segments, "time segment_step valued_at"),
        **memory.zeroed(shop.size, "best_start best_mode"),
    )
