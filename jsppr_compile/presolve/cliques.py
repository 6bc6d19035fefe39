"""Sets of operations of which no two can run at once."""

from collections.abc import Sequence
from itertools import accumulate, combinations, takewhile

from jsppr_compile.presolve.shop import Shop

# Past these the graph is too large to build, or to search for its heaviest clique.
MOST_MODES = 600
MOST_OPERATIONS_FOR_EXACT_CLIQUE = 100


class Exclusion:
    """Which modes cannot run at once, given the highest capacity of each resource up to a horizon."""

    def __init__(self, shop: Shop, horizon: int) -> None:
        self.shop = shop
        # For each resource that excludes some pair: its capacity, and each mode's first and last draw.
        self.tight: list[tuple[int, list[int], list[int]]] = []
        for resource in shop.resources:
            limit = max(shop.capacity[resource].during(0, max(horizon - 1, 0)))
            first = [shop.draw(m, resource) for m in range(len(shop.duration))]
            last = [shop.draw(m, resource, duration - 1) for m, duration in enumerate(shop.duration)]
            if max(first) + max(last) > limit:
                self.tight.append((limit, first, last))

    def by_resource(self, m: int, n: int) -> bool:
        """Whichever starts during the other adds its first draw to at least the other's last."""
        return any(min(first[m] + last[n], first[n] + last[m]) > limit for limit, first, last in self.tight)

    def between(self, o: int, q: int) -> bool:
        """For operations that take time in every mode."""
        shop = self.shop
        return shop.job[o] == shop.job[q] or all(
            shop.machine[m] == shop.machine[n] or self.by_resource(m, n)
            for m in shop.modes[o]
            for n in shop.modes[q]
        )

    def weight(self, o: int) -> float:
        """The least share of some resource that the operation takes."""
        return min(
            max((first[m] + last[m]) / max(limit, 1) for limit, first, last in self.tight)
            for m in self.shop.modes[o]
        )


def heavy_cliques(shop: Shop, horizon: int, queues: Sequence[list[int]]) -> list[list[int]]:
    """Long cliques of operations that share a machine or a job, or cannot share a resource.

    `queues` are the operations that each machine must run.
    """
    exclusion = Exclusion(shop, horizon)
    if not exclusion.tight:
        return list(queues)
    import networkx

    timed = sorted((o for o in range(shop.size) if shop.shortest[o]), key=exclusion.weight, reverse=True)
    modes_so_far = accumulate(len(shop.modes[o]) for o in timed)
    considered = timed[: sum(1 for _ in takewhile(MOST_MODES.__ge__, modes_so_far))]
    graph = networkx.Graph()
    graph.add_nodes_from((o, {"duration": shop.shortest[o]}) for o in considered)
    graph.add_edges_from((o, q) for o, q in combinations(considered, 2) if exclusion.between(o, q))

    def grown(seeds: list[int]) -> list[int]:
        clique: list[int] = []
        candidates = set(considered)
        for o in seeds + considered:
            if o in candidates:
                clique.append(o)
                candidates.intersection_update(graph[o])
        return clique

    cliques = [grown(seeds) for seeds in [[], *queues[:MOST_MODES]]]
    if len(considered) <= MOST_OPERATIONS_FOR_EXACT_CLIQUE:
        cliques.append(networkx.max_weight_clique(graph, weight="duration")[0])
    return cliques
