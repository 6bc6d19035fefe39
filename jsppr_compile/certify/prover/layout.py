"""The rules of a formula as the arrays that the kernel reads."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import chain

from jsppr_compile.certify.clauses import TRUE, Clause, Start
from jsppr_compile.certify.plain_3 import Refutation
from jsppr_compile.certify.prover.kernel import state
from jsppr_compile.certify.prover.kernel.lemmas import MINIMISING_STEPS
from jsppr_compile.certify.prover.kernel.state import LITERALS, NEVER, SIZE, VIEW_BITS, VIEW_MASK
from jsppr_compile.certify.prover.kernel.trail import literal, negation
from jsppr_compile.search.flat import offsets
from jsppr_compile.search.native import memory

ROOM = 1 << 27  # words in each of the three arenas
MOST_DRAWN = 1 << 60
HASH_BITS = 18
BUCKET_BITS = 5


class Variables:
    """The kernel has one variable for each start, where the CNF has one for each of its times."""

    def __init__(self, formula: Refutation) -> None:
        # A due date is a start too, with a single time.
        starts = {id(start): start for start in (*formula.starts, *(p.later for p in formula.precedences))}
        self.starts = list(starts.values())
        self._views = {key: 2 * number for number, key in enumerate(starts)}
        # Each variable's range, and the CNF's variable for its first value but one.
        self.ranges = [start.times for start in self.starts]
        self.firsts = [start.first for start in self.starts]
        taken = sorted((s.first, s.first + len(s.times) - 1) for s in self.starts if len(s.times) > 1)
        boolean = TRUE
        for begin, end in (*taken, (formula.variables + 1, 0)):
            self.firsts += range(boolean, begin)
            boolean = end
        self.ranges += [range(1, 2) if first == TRUE else range(2) for first in self.firsts[len(starts) :]]
        self._true = literal(2 * len(starts), 1)
        self._by_first = sorted((first, v) for v, first in enumerate(self.firsts) if len(self.ranges[v]) > 1)

    def view(self, start: Start) -> int:
        return self._views[id(start)]

    def literal(self, dimacs: int) -> int:
        if dimacs < 0:
            return negation(self.literal(-dimacs))
        if dimacs == TRUE:
            return self._true
        first, variable = self._by_first[bisect_right(self._by_first, (dimacs + 1,)) - 1]
        return literal(2 * variable, self.ranges[variable][dimacs - first + 1])

    def dimacs(self, lit: int) -> int:
        if lit & 1:
            return -self.dimacs(negation(lit))
        variable = (lit & VIEW_MASK) >> 1
        return self.firsts[variable] + (lit >> VIEW_BITS) - self.ranges[variable].start - 1


def fits_in_words(formula: Refutation) -> bool:
    drawn = sum(draw.level for limit in formula.limits for draw in limit.draws)
    variables = formula.variables - sum(len(start.times) - 2 for start in formula.starts)
    return 8 * formula.horizon < NEVER and drawn < MOST_DRAWN and 4 * variables < VIEW_MASK


def initial_state(formula: Refutation, clauses: list[Clause], variables: Variables) -> state.State:
    """`clauses` are all that the formula has without hints."""
    ranges, views = variables.ranges, 2 * len(variables.ranges)
    bounds = [bound for values in ranges for bound in (values[0], -values[-1])]
    heads = offsets(len(values) for values in ranges for _ in range(2))
    shift = max(0, formula.horizon.bit_length() - BUCKET_BITS)
    first_bucket = offsets((len(values) >> shift) + 1 for values in ranges)
    draws = _draws(formula, variables)
    edges, events = 2 * len(draws["draw_view"]), formula.variables + 1
    longest_reason = views + 2 * edges + 4
    drawing = {view for start in draws["draw_view"] for view in (start, start + 1)}
    drawing.update(chosen & VIEW_MASK for chosen in draws["draw_chosen"])
    arrays: dict[str, Sequence[int]] = {
        **draws,
        **_arcs(formula, variables),
        "first_bound": bounds,
        "bound": bounds,
        "origin": [head - bound for head, bound in zip(heads, bounds, strict=False)],
        "first_step": offsets(len(limit.changes) + 1 for limit in formula.limits),
        "step_start": [min(time, NEVER) for limit in formula.limits for time in (*limit.changes, NEVER)],
        "step_value": [min(value, MOST_DRAWN) for limit in formula.limits for value in (*limit.values, 0)],
        "is_drawing": [view in drawing for view in range(views)],
        "edge_order": range(edges),
        "last_event": [-1] * views,
        "first_bucket": first_bucket,
    }
    words = [0]
    for clause in clauses:
        header = [0] * LITERALS
        header[SIZE] = len(clause)
        words += *header, *map(variables.literal, clause)
    room = ROOM + len(words)
    # The clause or hint that fills an arena is written whole.
    size = room + LITERALS + longest_reason
    arena = memory.zeros(size)
    arena[: len(words)] = words
    return state.State(
        **{name: memory.ints(values) for name, values in arrays.items()},
        starts=len(variables.starts),
        variables=len(ranges),
        limits=len(formula.limits),
        stale=1,
        room=room,
        clauses=arena,
        clauses_used=len(words),
        first_lemma=len(words),
        hints_used=1,
        hash_mask=(1 << HASH_BITS) - 1,
        hashed=memory.zeros(1 << HASH_BITS),
        watches=memory.zeros(heads[-1]),
        reason=memory.zeros((MINIMISING_STEPS + 2) * longest_reason),
        buckets=first_bucket[-1],
        bucket_shift=shift,
        activity=memory.float_zeros(first_bucket[-1]),
        active_literal=memory.zeros(first_bucket[-1]),
        bump=1.0,
        **memory.zeroed(size, "hints log"),
        **memory.zeroed(size // LITERALS, "active output"),
        **memory.zeroed(edges, "edge_time covering covering_since"),
        **memory.zeroed(edges + len(arrays["step_start"]) + 1, "segment_start segment_free"),
        **memory.zeroed(events, "event_view event_old event_new event_previous event_level event_kind"),
        **memory.zeroed(events, "event_cause event_begin event_end event_unit"),
        **memory.zeroed(events, "level_start level_seen older marked needed"),
    )


def _arcs(formula: Refutation, variables: Variables) -> dict[str, list[int]]:
    arcs: list[tuple[int, int, int, int]] = []
    for earlier, later, lag, condition in formula.precedences:
        source, target, lit = variables.view(earlier), variables.view(later), variables.literal(condition)
        lag = min(lag, formula.horizon + 1)
        arcs += (source, target, lag, lit), (target + 1, source + 1, lag, lit)
    woken: list[list[int]] = [[] for _ in range(2 * len(variables.ranges))]
    for arc, (source, _, _, lit) in enumerate(arcs):
        woken[source].append(arc)
        woken[lit & VIEW_MASK].append(arc)
    return {
        **_columns("arc_source arc_target arc_lag arc_condition", arcs),
        "first_woken": offsets(map(len, woken)),
        "woken": list(chain.from_iterable(woken)),
    }


def _draws(formula: Refutation, variables: Variables) -> dict[str, list[int]]:
    rows: list[list[int]] = []
    first_draw = [0]
    for limit_number, limit in enumerate(formula.limits):
        for number, (start, chosen, length, level) in enumerate(limit.draws):
            below = limit.draws[number - 1]
            is_peak = number > 0 and below.start is start and below.chosen == chosen
            height, partner = (level - below.level, len(rows) - 1) if is_peak else (level, -1)
            if height:
                if is_peak:
                    rows[-1][-1] = len(rows)
                view, lit = variables.view(start), variables.literal(chosen)
                lasts = min(length, formula.horizon + 1)
                rows.append([number, limit_number, view, lit, lasts, level, height, partner])
        first_draw.append(len(rows))
    names = "draw_number draw_limit draw_view draw_chosen draw_length draw_level draw_height draw_partner"
    return {**_columns(names, rows), "first_draw": first_draw}


def _columns(names: str, rows: Sequence[Sequence[int]]) -> dict[str, list[int]]:
    return {name: [row[column] for row in rows] for column, name in enumerate(names.split())}
