"""Sets of operations of which no two can run at once."""

from itertools import combinations

from jsppr_compile.presolve.shop import Shop

# Past these the graph is too large to build, or to search for its heaviest clique.
MOST_OPERATIONS = 600
MOST_OPERATIONS_FOR_EXACT_CLIQUE = 100


def exclusive(shop: Shop, o: int, q: int, limit: int) -> bool:
    """Whichever starts during the other adds its peak to at least the other's nominal power."""
    return min(shop.peak_power[o] + shop.power[q], shop.peak_power[q] + shop.power[o]) > limit and bool(
        shop.duration[o] and shop.duration[q]
    )


def heavy_cliques(shop: Shop, limit: int) -> list[list[int]]:
    """Long cliques of operations that share a machine or a job, or cannot share `limit`."""
    if max(shop.peak_power) + max(shop.power) <= limit:
        return shop.machines  # power excludes no pair
    import networkx

    timed = [o for o in range(shop.size) if shop.duration[o]]
    considered = sorted(timed, key=lambda o: -shop.peak_power[o] - shop.power[o])[:MOST_OPERATIONS]
    graph = networkx.Graph()
    graph.add_nodes_from((o, {"duration": shop.duration[o]}) for o in considered)
    graph.add_edges_from(
        (o, q)
        for o, q in combinations(considered, 2)
        if shop.machine[o] == shop.machine[q] or shop.job[o] == shop.job[q] or exclusive(shop, o, q, limit)
    )

    def grown(seeds: list[int]) -> list[int]:
        clique: list[int] = []
        candidates = set(considered)
        for o in seeds + considered:
            if o in candidates:
                clique.append(o)
                candidates.intersection_update(graph[o])
        return clique

    cliques = [grown(seeds) for seeds in [[], *shop.machines[:MOST_OPERATIONS]]]
    if len(considered) <= MOST_OPERATIONS_FOR_EXACT_CLIQUE:
        cliques.append(networkx.max_weight_clique(graph, weight="duration")[0])
    return cliques
