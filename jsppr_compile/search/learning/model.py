"""A shop as the variables and constraints of lazy clause generation.

A link says that a job's next operation starts at least so long after this one. An operation has one for each
of its durations, and all but the shortest depend on a Boolean, "it takes at least this long".
An arc says that if two modes are both chosen and a Boolean orders their operations, the second starts at
least so long after the first. That is the one place where setups enter.
Dates and downtime are clauses over a mode and its start.
"""

from collections.abc import Iterator
from itertools import combinations, pairwise

from jsppr_compile.presolve.domains import mode_domains
from jsppr_compile.presolve.shop import Shop
from jsppr_compile.search.flat import offsets
from jsppr_compile.search.learning.kernel.state import NO_LITERAL, VIEW_MASK
from jsppr_compile.search.learning.kernel.trail import literal, negation

MOST_OPERATIONS = 1000
MOST_PAIRS = 60_000
MOST_CLAUSES = 200_000
MOST_MODES = 20_000
# Beyond these a literal, or a sum of draws, would not fit in 64 bits.
LONGEST_TIME = 1 << 43
LARGEST_AMOUNT = 1 << 50
LARGEST_AREA = 1 << 61


Arc = tuple[int, int, int, int]  # its mode, its target's mode, the view of their order, and its gap


def obstacle(shop: Shop, horizon: int) -> str | None:
    """Why clause learning cannot take the shop, or None if it can."""
    stops = sum(len(shop.uptime[k].during(0, horizon)) // 2 for k in shop.machine if k in shop.uptime)
    if shop.shortcut:
        return "its setups break the triangle inequality"
    if (
        max(horizon, *shop.duration, shop.longest_setup) > LONGEST_TIME
        or shop.largest_amount > LARGEST_AMOUNT
    ):
        return "its numbers are too large"
    if (
        shop.size > MOST_OPERATIONS
        or len(shop.duration) > MOST_MODES
        or sum(len(queue) * (len(queue) - 1) // 2 for queue in shop.machines) > MOST_PAIRS
        or sum(len(modes) ** 2 for modes in shop.modes) + stops > MOST_CLAUSES
    ):
        return "it is too large"
    return None


class Model:
    """For schedules that end by `horizon`. Learners that share one model can trade nogoods."""

    def __init__(self, shop: Shop, horizon: int) -> None:
        self.shop, self.horizon = shop, horizon
        self.true_view = 2 * (shop.size + 1)
        # For each variable, the operation whose mode or duration it decides, or -1.
        self.boolean_operation = [-1] * (shop.size + 2)
        self.mode_view = [
            self._boolean(o) if len(modes) > 1 else self.true_view
            for o, modes in enumerate(shop.modes)
            for _ in modes
        ]
        self.links = [self._links(o) for o in range(shop.size)]
        self.orders: dict[tuple[int, int], int] = {}  # for o < q, the view "o starts no later than q"
        self.arcs = list(self._machine_arcs())
        self.clauses = [*self._mode_clauses(), *self._domain_clauses()]
        assert 2 * len(self.boolean_operation) < VIEW_MASK
        self.has_energy = all(
            horizon * (shop.most(r) * shop.size + max(shop.capacity[r].values)) < LARGEST_AREA
            for r in shop.resources
        )
        self.costly = len(shop.machines) + self.has_energy * len(shop.resources)
        self.arrays = (
            self._operation_arrays() | self._arc_arrays() | self._machine_arrays() | self._use_arrays()
        )

    def _boolean(self, o: int = -1) -> int:
        self.boolean_operation.append(o)
        return 2 * (len(self.boolean_operation) - 1)

    def _links(self, o: int) -> list[tuple[int, int]]:
        """(view, gap), shortest first."""
        shortest, *longer = sorted({self.shop.duration[m] for m in self.shop.modes[o]})
        return [(self.true_view, shortest), *((self._boolean(o), duration) for duration in longer)]

    def _order(self, o: int, q: int) -> int:
        return self.orders.get((o, q)) or self.orders.setdefault((o, q), self._boolean())

    def _machine_arcs(self) -> Iterator[Arc]:
        """Each is followed by its reverse."""
        shop = self.shop
        for queue in shop.machines:
            setup = shop.setups.get(shop.machine[queue[0]], {}).get
            members = [
                (m, o := shop.operation[m], shop.job[o], shop.duration[m], shop.family[m]) for m in queue
            ]
            for (m, o, job, duration, family), (n, q, other_job, other_duration, other) in combinations(
                members, 2
            ):
                gap = setup((family, other), 0)
                if job != other_job or (gap and o != q):
                    order = self.true_view if job == other_job else self._order(o, q)
                    yield m, n, order, duration + gap
                    yield n, m, order ^ 1, other_duration + setup((other, family), 0)

    def _mode_clauses(self) -> Iterator[list[int]]:
        """Exactly one mode is chosen, and it decides the links."""
        for modes, links in zip(self.shop.modes, self.links, strict=True):
            if len(modes) == 1:
                continue
            chosen = {literal(self.mode_view[m], 1): self.shop.duration[m] for m in modes}
            yield list(chosen)
            yield from ([negation(one), negation(other)] for one, other in combinations(chosen, 2))
            for view, gap in links[1:]:
                long = literal(view, 1)
                yield [long, *(mode for mode, duration in chosen.items() if duration < gap)]
                for mode, duration in chosen.items():
                    yield [negation(mode), long if duration >= gap else negation(long)]

    def _domain_clauses(self) -> Iterator[list[int]]:
        domains = mode_domains(self.shop, self.horizon, resources=False)
        if domains is None:
            yield []
            return
        for o, view, domain in zip(self.shop.operation, self.mode_view, domains, strict=True):
            unchosen = negation(literal(view, 1))
            if not domain:
                yield [unchosen]
                continue
            yield [unchosen, literal(2 * o, domain[0][0])]
            yield [unchosen, literal(2 * o + 1, -domain[-1][1])]
            for (_, before), (after, _) in pairwise(domain):
                yield [unchosen, literal(2 * o + 1, -before), literal(2 * o, after)]

    def _operation_arrays(self) -> dict[str, list[int]]:
        shop = self.shop
        return {
            "successor": [o + 1 if o + 1 in job else shop.size for job in shop.jobs for o in job],
            "first_mode": offsets(map(len, shop.modes)),
            "mode_view": self.mode_view,
            "mode_operation": shop.operation,
            "duration": shop.duration,
            "boolean_operation": self.boolean_operation,
            "first_link": offsets(map(len, self.links)),
            "link_view": [view for links in self.links for view, _ in links],
            "link_gap": [gap for links in self.links for _, gap in links],
            "inbox": [each for clause in self.clauses for each in (*clause, NO_LITERAL)],
        }

    def _arc_arrays(self) -> dict[str, list[int]]:
        modes, targets, orders, gaps = (
            map(list, zip(*self.arcs, strict=True)) if self.arcs else ([], [], [], [])
        )
        first_arc, by_mode = _grouped(modes, len(self.mode_view))
        place = sorted(range(len(by_mode)), key=by_mode.__getitem__)
        modes, targets, orders, gaps = (
            [each[old] for old in by_mode] for each in (modes, targets, orders, gaps)
        )
        first_ordered, ordered = _grouped(orders, 2 * len(self.boolean_operation))
        return {
            "first_arc": first_arc,
            "arc_mode": modes,
            "arc_target": list(map(self.shop.operation.__getitem__, targets)),
            "arc_target_view": list(map(self.mode_view.__getitem__, targets)),
            "arc_order": orders,
            "arc_gap": gaps,
            "arc_reverse": [place[old ^ 1] for old in by_mode],
            "first_ordered_arc": first_ordered,
            "ordered_arcs": ordered,
        }

    def _machine_arrays(self) -> dict[str, list[int]]:
        """A mode that takes no time wakes a spare propagator."""
        queues = self.shop.machines
        number = {m: index for index, queue in enumerate(queues) for m in queue}
        return {
            "mode_machine": [number.get(m, self.costly) for m in range(len(self.mode_view))],
            "first_member": offsets(len(queue) for queue in queues for _ in range(2)),
            "members": [m for queue in queues for m in 2 * queue],
        }

    def _use_arrays(self) -> dict[str, list[int]]:
        """A stack is the uses of one resource by one mode. `stacks` lists their bottoms, by resource."""
        shop = self.shop
        number = {resource: index for index, resource in enumerate(shop.resources)}
        uses = [use for uses in shop.uses for use in uses]
        bottoms = [index for index, use in enumerate(uses) if use.height == use.level]
        spans = [span for span in pairwise([*bottoms, len(uses)]) for _ in range(*span)]
        first_stack, by_resource = _grouped([number[uses[each].resource] for each in bottoms], len(number))
        edges: list[list[int]] = [[] for _ in number]
        for index, use in enumerate(uses):
            edges[number[use.resource]] += 2 * index, 2 * index + 1
        steps = [shop.capacity[resource].stretches(self.horizon + 1) for resource in shop.resources]
        return {
            "first_use": offsets(map(len, shop.uses)),
            "use_resource": [number[use.resource] for use in uses],
            "use_mode": [m for m, own in enumerate(shop.uses) for _ in own],
            "use_length": [use.length for use in uses],
            "use_height": [use.height for use in uses],
            "use_level": [use.level for use in uses],
            "stack_begin": [begin for begin, _ in spans],
            "stack_end": [end for _, end in spans],
            "first_stack": first_stack,
            "stacks": [bottoms[index] for index in by_resource],
            "first_edge": offsets(len(own) for own in edges for _ in range(2)),
            "edges": [edge for own in edges for edge in 2 * own],
            "step_area": [
                area
                for own in steps
                for area in offsets(
                    self.has_energy * (end - start) * capacity for start, end, capacity in own[:-1]
                )
            ],
            "first_step": offsets(map(len, steps)),
            "step_start": [start for own in steps for start, _, _ in own],
            "step_capacity": [capacity for own in steps for _, _, capacity in own],
        }


def _grouped(keys: list[int], groups: int) -> tuple[list[int], list[int]]:
    """Where each group begins among the indices sorted by key, and those indices."""
    sizes = [0] * groups
    for key in keys:
        sizes[key] += 1
    return offsets(sizes), sorted(range(len(keys)), key=keys.__getitem__)
