"""What each operation and each mode asks of the resources that can run short, as arrays."""

import numpy as np

from jsppr_compile.encode.linear.arrays import Maxima, edges_by, first_above, members
from jsppr_compile.encode.linear.capacities import Capacities
from jsppr_compile.encode.linear.ladder import Jumps
from jsppr_compile.encode.linear.model import LinearModel
from jsppr_compile.encode.linear.operations import Operations
from jsppr_compile.encode.ragged import Mask, Numbers, changes, edges_of, totals

NO_DRAW = 0


class Draws:
    """Functions of an operation's age, which fall to 0. `level[k]` holds until `length[k]`."""

    def __init__(self, edges: Numbers, length: Numbers, level: Numbers) -> None:
        self.edges, self.length, self.level = edges, length, level
        # Each has one more jump than levels: it rises at age 0.
        draw = np.arange(len(edges) - 1).repeat(np.diff(edges))
        self._jump_edges, ends = edges + np.arange(len(edges)), np.arange(len(length)) + draw + 1
        self._age, self._after = np.zeros((2, self._jump_edges[-1]), dtype=np.int64)
        self._age[ends], self._after[ends - 1] = length, level
        self._rise = np.diff(self._after, prepend=0)
        self.peak, self.longest = self._after[self._jump_edges[:-1]], self._age[self._jump_edges[1:] - 1]

    def at(self, draw: Numbers, age: Numbers) -> Numbers:
        k = first_above(self.length, self.edges[draw], self.edges[draw + 1], age)
        level: Numbers = self._after[k + draw]
        return level

    def jumps(self, draw: Numbers, backwards: Mask) -> Jumps:
        """Each as a function of its age, or else of its start, as seen from time 0.

        Backwards, it counts only if it began earlier. One that begins just then has a check of its own.
        """
        function, k = members(self._jump_edges, draw)
        mirrored, backwards = self._jump_edges[draw] + self._jump_edges[draw + 1] - 1, backwards[function]
        k = np.where(backwards, mirrored[function] - k, k)
        age, sign = self._age[k], 1 - 2 * backwards
        return Jumps(function, sign * (age - (backwards & (age > 0))), sign * self._rise[k])


class Demands:
    """A demand is an operation and a resource that one of its modes uses. They are numbered by resource.

    Demand `d` has the draws from `draw_edges[d]` until the next, one for each such mode.
    """

    def __init__(self, operations: Operations, capacities: Capacities) -> None:
        self._operations, self._capacities = operations, capacities
        uses, resources = operations.uses, np.array(capacities.resources, dtype=np.int64)
        scarce = np.flatnonzero(np.isin(uses.resource, resources))
        scarce = scarce[np.lexsort((uses.mode[scarce], uses.resource[scarce]))]
        mode, r = uses.mode[scarce], resources.searchsorted(uses.resource[scarce])
        firsts = np.flatnonzero(changes(r, mode))
        edges = np.concatenate([[0], firsts, [len(mode)]])  # the first is `NO_DRAW`
        self.draws = Draws(edges, uses.length[scarce], uses.level[scarce].astype(np.int64))
        mode, r = mode[firsts], r[firsts]
        self.mode = np.append(0, mode)  # of each draw
        self.draw_of = np.full((len(operations.operation), len(resources)), NO_DRAW, dtype=np.int32)
        self.draw_of[mode, r] = 1 + np.arange(len(mode))

        firsts = np.flatnonzero(changes(r, operations.operation[mode]))
        self.draw_edges = 1 + np.append(firsts, len(mode))
        o, r = self.operation, self.resource = operations.operation[mode[firsts]], r[firsts]
        self.of = np.full((len(operations.job), len(resources)), -1, dtype=np.int32)
        self.of[o, r] = np.arange(len(o))
        self.takes = self.of >= 0
        # Whether the capacity can be broken at the operation's start.
        self.checked = np.zeros_like(self.takes)
        self.checked[o, r] = capacities.can_run_short(r, operations.earliest[o], operations.latest[o])

        in_every_mode = np.diff(self.draw_edges) == operations.mode_count[o]
        self.alike = in_every_mode & self._draws_agree()  # whether all its modes draw the same
        self.least = self._least_draws(in_every_mode)
        domains = operations.domains
        demand, k = members(domains.edges, o)
        self._first_range = edges_by(demand, len(o))[:-1] - domains.edges[o]
        highest = capacities.highest(r[demand], domains.low[k], domains.high[k])
        self._highest = Maxima(highest, int(np.diff(domains.edges).max()))

    def may_start(self, demand: Numbers, need: Numbers, first: Numbers, last: Numbers) -> Mask:
        """Whether the operation has a start from `first` to `last` with a capacity of at least `need`."""
        capacities, domains, r = self._capacities, self._operations.domains, self.resource[demand]
        begin, end = domains.meeting(self.operation[demand], first, last)
        fits = (begin < end) & (need <= capacities.lowest[r])
        # The first and the last range of the domain may be cut off. Those between them are whole.
        for k, least_ranges in (begin, 1), (end - 1, 2):
            i = np.flatnonzero(~fits & (end - begin >= least_ranges))
            low, high = np.maximum(domains.low[k[i]], first[i]), np.minimum(domains.high[k[i]], last[i])
            fits[i] = need[i] <= capacities.highest(r[i], low, high)
        i = np.flatnonzero(~fits & (end - begin > 2))
        offset = self._first_range[demand[i]]
        fits[i] = need[i] <= self._highest.of(offset + begin[i] + 1, offset + end[i] - 2)
        return fits

    def _draws_agree(self) -> Mask:
        draws, counts = self.draws, np.diff(self.draws.edges[self.draw_edges])
        first = self.draw_edges[:-1].repeat(counts)  # for each level, the first draw of its demand
        draw, k = members(draws.edges, np.arange(len(self.mode)))
        twin = k - draws.edges[draw] + draws.edges[first]
        size = np.diff(draws.edges)
        differs = (
            (size[draw] != size[first])
            | (draws.length != draws.length[twin])
            | (draws.level != draws.level[twin])
        )
        agree: Mask = totals(differs, edges_of(counts)) == 0
        return agree

    def _least_draws(self, in_every_mode: Mask) -> Draws:
        """For each demand, the least that any of its modes draws."""
        edges = self.draws.edges[self.draw_edges]
        demand = np.arange(len(edges) - 1).repeat(np.diff(edges))
        length = self.draws.length[np.lexsort((self.draws.length, demand))]
        level = np.empty_like(length)
        for some in LinearModel.in_batches(np.diff(self.draw_edges)[demand]):
            i, draw = members(self.draw_edges, demand[some])
            level[some] = np.minimum.reduceat(
                self.draws.at(draw, length[some][i] - 1), np.flatnonzero(changes(i))
            )
        return Draws(edges, length, level * in_every_mode[demand])
