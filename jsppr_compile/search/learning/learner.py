"""An exact search that learns clauses as a SAT solver does, without ever writing the formula down."""

from collections.abc import Sequence
from itertools import accumulate, combinations
from typing import Any, NamedTuple

from jsppr_compile.presolve.shop import Shop, Solution
from jsppr_compile.search.learning.kernel import state
from jsppr_compile.search.learning.kernel.state import INFINITY, NO_LITERAL, VIEW_BITS
from jsppr_compile.search.native.kernel import Kernel
from jsppr_compile.search.native.memory import float_zeros, ints, zeros

KERNEL = Kernel("jsppr_compile.search.learning.kernel.cdcl", "start", "search", "absorb", "shave")

MOST_OPERATIONS = 1000
MOST_PAIRS = 50_000
MOST_STEPS = 2000
# Beyond these a literal, or a sum of powers, would not fit in 64 bits.
LONGEST_HORIZON = 1 << 40
LARGEST_POWER = 1 << 50

MOST_EVENTS = 1 << 20
ARENA = 1 << 23
OUTBOX = 1 << 15
BUCKET_BITS = 6
FIRST_CLAUSES = 2000


class Style(NamedTuple):
    """How a learner branches: towards the best schedule, or else towards the tighter side."""

    guided: bool
    decay: float
    restart_unit: int


STEADY = Style(guided=True, decay=0.975, restart_unit=50)
RESTLESS = Style(guided=True, decay=0.92, restart_unit=25)
REFUTING = Style(guided=False, decay=0.975, restart_unit=100)


def can_learn(shop: Shop, horizon: int) -> bool:
    return (
        not shop.instance.rules
        and shop.size <= MOST_OPERATIONS
        and sum(len(queue) * (len(queue) - 1) // 2 for queue in shop.machines) <= MOST_PAIRS
        and len(shop.stretches(horizon)) <= MOST_STEPS
        and max(horizon, *shop.duration) <= LONGEST_HORIZON
        and max(*shop.peak_power, *(limit for _, limit in shop.steps)) <= LARGEST_POWER
    )


class Learner:
    """Looks for schedules that end by a horizon, which only ever shrinks. For one thread at a time."""

    def __init__(self, shop: Shop, horizon: int, style: Style = STEADY) -> None:
        self.shop = shop
        self.first_horizon = self.horizon = horizon
        self._style = style
        self._state = _initial_state(shop, horizon, style)
        self._outcome = state.PAUSED
        self._call("start")

    @property
    def refuted(self) -> bool:
        return self._outcome == state.REFUTED

    @property
    def exhausted(self) -> bool:
        """It ran out of memory, and has proved nothing."""
        return self._outcome == state.OUT_OF_MEMORY

    @property
    def conflicts(self) -> int:
        return self._state.conflicts

    @property
    def lower_bound(self) -> int:
        """No schedule is shorter."""
        if self.refuted:
            return self.horizon + 1
        return 0 if self.exhausted else self._state.bound[2 * self.shop.size]

    def windows(self) -> tuple[list[int], list[int]]:
        """The earliest and the latest starts."""
        bounds = self._state.bound[: 2 * self.shop.size]
        return bounds[::2], [-bound for bound in bounds[1::2]]

    def shave(self, probes: int) -> None:
        self._call("shave", probes)

    def search(self, conflicts: int, target: int = INFINITY) -> Solution | None:
        """Stops at a schedule, at a proof that none ends by `target`, or after so many conflicts."""
        self._state.target = target
        self._call("search", conflicts)
        return (
            self.shop.only_modes(self._state.guide[: self.shop.size])
            if self._outcome == state.FOUND
            else None
        )

    def follow(self, solution: Solution) -> None:
        self._state.guide = ints(solution.start)
        self._state.guided = self._style.guided

    def tighten(self, horizon: int, clauses: Sequence[int] = ()) -> None:
        """`clauses` were shared by learners of the same shop, at this horizon or a longer one."""
        self.horizon = min(horizon, self.horizon)
        makespan_at_most = -self.horizon << VIEW_BITS | 2 * self.shop.size + 1
        self._state.inbox = ints([makespan_at_most, NO_LITERAL, *clauses])
        self._call("absorb", 2 + len(clauses))

    def share(self) -> list[int]:
        """The best of the clauses learnt since the last call."""
        used, self._state.outbox_used = self._state.outbox_used, 0
        return self._state.outbox[:used]

    def _call(self, entry: str, argument: int = 0) -> None:
        if not (self.refuted or self.exhausted):
            self._outcome = KERNEL.call(entry, self._state, argument)


def _initial_state(shop: Shop, horizon: int, style: Style) -> state.Learner:
    size = shop.size
    pairs = [
        (o, q) for queue in shop.machines for o, q in combinations(queue, 2) if shop.job[o] != shop.job[q]
    ]
    views = 2 * (size + 1 + len(pairs))
    shift = max(0, horizon.bit_length() - BUCKET_BITS)
    first_bucket = [0, *accumulate([(horizon >> shift) + 1] * (2 * size + 2) + [1] * (2 * len(pairs)))]
    buckets = first_bucket[-1]
    steps = shop.stretches(horizon + 1)
    return state.Learner(
        size=size,
        variables=views // 2,
        duration=ints(shop.duration),
        peak_duration=ints(shop.peak_duration),
        power=ints(shop.power),
        peak_power=ints(shop.peak_power),
        job=ints([*shop.job, -1]),
        step_start=ints([*(start for start, _, _ in steps), INFINITY]),
        step_limit=ints(limit for _, _, limit in steps),
        bound=ints([0, -horizon] * (size + 1) + [0, -1] * len(pairs)),
        last_event=ints([-1] * views),
        most_events=MOST_EVENTS,
        origin=ints([1, 1 - horizon] * (size + 1) + [1, 0] * len(pairs)),
        shift=shift,
        first_bucket=ints(first_bucket),
        buckets=buckets,
        watches_room=ARENA,
        arena_room=ARENA,
        most_clauses=FIRST_CLAUSES,
        activity=float_zeros(buckets),
        bump=1.0,
        decay=style.decay,
        restart_unit=style.restart_unit,
        outbox_room=OUTBOX,
        **_order_fields(size, pairs),
        **_zeroed(MOST_EVENTS + views, "event_view event_old event_new event_previous event_level"),
        **_zeroed(MOST_EVENTS + views, "event_kind event_cause event_detail"),
        **_zeroed(MOST_EVENTS + views, "level_start level_seen needed marked older"),
        **_zeroed(buckets, "watch_start watch_size watch_room active_value"),
        **_zeroed(ARENA, "watches arena"),
        **_zeroed(3 * size + len(steps) + 2, "segment_start free change_time change_amount"),
        **_zeroed(size, "known_earliest known_latest covering guide"),
        **_zeroed((state.MINIMISING_STEPS + 2) * (views + 2), "reason learnt"),
        **_zeroed(OUTBOX, "outbox"),
    )


def _order_fields(size: int, pairs: list[tuple[int, int]]) -> dict[str, Any]:
    earlier, later = [0] * (2 * size + 2), [0] * (2 * size + 2)
    orders: list[list[int]] = [[] for _ in range(size)]
    for o, q in pairs:
        orders[o].append(len(earlier))
        orders[q].append(len(earlier) + 1)
        earlier += (o, q)
        later += (q, o)
    return {
        "earlier": ints(earlier),
        "later": ints(later),
        "order_first": ints(accumulate(map(len, orders), initial=0)),
        "order_views": ints(view for own in orders for view in own),
    }


def _zeroed(size: int, fields: str) -> dict[str, Any]:
    return {field: zeros(size) for field in fields.split()}
