"""What makes a partial schedule promising. Scores are in the time for which the whole supply would be used.

The core is waste: the area under the capacities until now, less what was drawn. To it come credits for having
started the operations that would be awkward at the end.
"""

from math import exp
from typing import Any, NamedTuple

from jsppr_compile.search.beam.kernel.state import DISCOUNT_POINTS
from jsppr_compile.search.native import memory
from jsppr_compile.search.prepared import Prepared

DISCOUNT_RANGE = 5  # in time constants
LEAST_PRICED_PRESSURE = 0.05


class Weights(NamedTuple):
    """Relative to the mean duration and the mean draw, so none depends on the shop's units."""

    fullness: float = 1.7  # for what running operations will soon draw
    foresight: float = 0.085  # how soon that is
    start: float = 0.01  # for each operation, since each leaves a hole when its draw falls
    height: float = 0.035  # for the square of its first draw
    fall: float = 0.023  # for how far its draw falls
    bulk: float = 0.017  # for its duration times the square of its last draw
    job: float = 0.13  # against the squares of the jobs' remaining work
    load: float = 0.009  # against the squares of the machines' remaining work
    bottleneck: float = 0.4  # against idle time on the busiest machines
    deadline: float = 1.0  # how far a deadline before the end counts as more work for its job
    energy: float = 0.7  # against a mode's energy beyond the least
    slowness: float = 0.2  # against a mode's duration beyond the least
    setup: float = 0.08  # against time in setups


def score_fields(prepared: Prepared, weights: Weights) -> dict[str, Any]:
    """The kernel's part of the score."""
    shop, flat, demand = prepared.shop, prepared.flat, prepared.demand
    work = sum(shop.shortest) or 1
    duration, draw = work / shop.size, sum(shop.least(demand.energy)) / work or 1 / flat.machines
    mean_job, span = work / flat.jobs, max(demand.span, 1)
    pressures = [min(1, demand.loads[k] / span) ** 6 for k in sorted(demand.loads)]
    rates = {
        k: weights.bottleneck * draw * each
        for k, each in enumerate(pressures)
        if each > LEAST_PRICED_PRESSURE
    }
    foresight = weights.foresight * duration

    def soon(length: float) -> float:
        return weights.fullness * foresight * (1 - exp(-length / foresight))

    credit, opening = [], []
    for m, (o, uses) in enumerate(zip(shop.operation, shop.uses, strict=True)):
        first, last, own = demand.first_draw[m] / draw, demand.last_draw[m] / draw, shop.shortest[o]
        deadline = shop.deadline[shop.jobs[shop.job[o]][-1]]
        left = own + shop.tail[o] + (0 if deadline is None else weights.deadline * max(0, span - deadline))
        awkwardness = (
            duration * (weights.start + weights.height * first * first + weights.fall * (first - last))
            + weights.bulk * own * last * last
            + weights.job * own * (2 * left - own) / mean_job
            - weights.slowness * demand.extra_time[m]
        )
        rate = rates.get(flat.machine[m], 0)
        useful = demand.energy[m] - weights.energy * demand.extra_energy[m] + rate * own
        draws = [(rate, shop.duration[m]), *((demand.worth[u.resource] * u.height, u.length) for u in uses)]
        credit.append(useful + draw * awkwardness)
        opening.append(sum(height * (soon(length) - length) for height, length in draws))

    scale = DISCOUNT_POINTS / (DISCOUNT_RANGE * foresight)
    return {
        "credit": memory.floats(credit),
        "opening": memory.floats(opening),
        "use_rate": memory.floats(
            demand.worth[use.resource] * use.height for uses in shop.uses for use in uses
        ),
        "priced_machines": len(rates),
        "priced_machine": memory.ints(rates),
        "machine_rate": memory.floats(rates.values()),
        "machine_rates": sum(rates.values()),
        "discount": memory.floats(soon((point + 0.5) / scale) for point in range(DISCOUNT_POINTS)),
        "discount_scale": scale,
        "load_price": weights.load * draw / mean_job,
        "setup_price": weights.setup * draw,
    }
