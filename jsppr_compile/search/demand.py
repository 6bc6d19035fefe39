"""How hard each mode presses on the machines and the resources, in measures that have no unit but time."""

from collections import defaultdict

from jsppr_compile.presolve.shop import Shop


class Demand:
    """`span` is a rough makespan. A resource counts for more the nearer its own work comes to filling it."""

    def __init__(self, shop: Shop, span: int) -> None:
        self.span = span
        self.loads: dict[int, float] = defaultdict(float)
        for m, o in enumerate(shop.operation):
            self.loads[shop.machine[m]] += shop.shortest[o] / len(shop.modes[o])
        self.worth = _worth(shop, max(span, 1))

        # For each mode, as shares of the whole supply. Energy is the time for which it would use all of that.
        self.energy, self.first_draw, self.last_draw = [], [], []
        for duration, uses in zip(shop.duration, shop.uses, strict=True):
            energy = first = last = 0.0
            for resource, length, height, _ in uses:
                share = self.worth[resource] * height
                energy += share * length
                first += share
                last += share * (length == duration)
            self.energy.append(energy)
            self.first_draw.append(first)
            self.last_draw.append(last)

        # Beyond the least of its operation's modes.
        least = shop.least(self.energy)
        self.extra_energy = [self.energy[m] - least[o] for m, o in enumerate(shop.operation)]
        self.extra_time = [shop.duration[m] - shop.shortest[o] for m, o in enumerate(shop.operation)]


def _worth(shop: Shop, span: int) -> dict[int, float]:
    """For each resource, the share of the whole supply that one unit of it is."""
    areas, pressures = {}, {}
    for resource in shop.resources:
        steps = shop.capacity[resource].stretches(span)
        areas[resource] = sum((end - start) * capacity for start, end, capacity in steps) or 1
        work = sum(shop.least([shop.energy(m, resource) for m in range(len(shop.duration))]))
        pressures[resource] = min(work / areas[resource], 2) ** 4
    total = sum(pressures.values()) or 1
    return {resource: pressures[resource] / total * span / areas[resource] for resource in shop.resources}
