"""A bound for shops with alternatives: the makespan is at least any weighted mean of the machines' loads.

Under given weights each operation adds at least its cheapest mode. The best weights are the dual of the
linear programme that assigns operations to machines, and multiplicative updates come close to them.
"""

from collections import Counter
from math import exp

from jsppr_compile.presolve.domains import earliest_runs
from jsppr_compile.presolve.shop import Shop

MOST_ROUNDS = 300
MOST_ROUNDS_TIMES_MODES = 400_000
SCALE = 1 << 30


def load_bound(shop: Shop) -> int:
    """Every bound is worked out in whole numbers, so rounding can only cost strength."""
    if not shop.flexible or not shop.machines:
        return 0
    head, _ = earliest_runs(shop)
    idle = {}
    for queue in shop.machines:
        operations = [shop.operation[m] for m in queue]
        idle[shop.machine[queue[0]]] = min(head[o] for o in operations) + min(
            shop.tail[o] for o in operations
        )
    timed = (modes for modes, shortest in zip(shop.modes, shop.shortest, strict=True) if shortest)
    choices = Counter(tuple((shop.machine[m], shop.duration[m]) for m in modes) for modes in timed)
    weights, bound = dict.fromkeys(idle, SCALE), 0
    for done in range(min(MOST_ROUNDS, 1 + MOST_ROUNDS_TIMES_MODES // len(shop.duration))):
        loads = dict(idle)
        for ways, count in choices.items():
            _, machine, duration = min([(weights[k] * duration, k, duration) for k, duration in ways])
            loads[machine] += count * duration
        total, highest = sum(weights.values()), max(1, *loads.values())
        mean = -(-sum(weights[k] * load for k, load in loads.items()) // total)
        bound, step = max(bound, mean), 1 / (1 + done / 4)
        changed = {k: weights[k] * exp(step * (load - mean) / highest) for k, load in loads.items()}
        scale = SCALE / max(changed.values())
        weights = {k: 1 + int(scale * each) for k, each in changed.items()}
    return bound
