"""An exact search that learns nogoods as a SAT solver does, without ever writing the formula down."""

from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from jsppr_compile.presolve.domains import Windows
from jsppr_compile.presolve.shop import Solution
from jsppr_compile.search.learning.kernel import state
from jsppr_compile.search.learning.kernel.state import INFINITY, NO_LITERAL
from jsppr_compile.search.learning.kernel.trail import literal
from jsppr_compile.search.learning.model import Model
from jsppr_compile.search.native import memory
from jsppr_compile.search.native.kernel import Kernel

KERNEL = Kernel(
    "jsppr_compile.search.learning.kernel.cdcl",
    "start",
    "settle",
    "search",
    "absorb",
    "follow_guide",
    "shave",
    "forget",
)

MOST_EVENTS = 1 << 20
ARENA = 1 << 23
OUTBOX = 1 << 15
BUCKET_BITS = 5
FIRST_NOGOODS = 2000
# A call of the kernel cannot be interrupted, so none does more than this: some hundredths of a second.
MOST_WORK_A_CALL = 10_000_000


class Branching(NamedTuple):
    """Towards the best solution if `guided`, and else towards the latest conflicts."""

    guided: bool
    decay: float
    restart_unit: int


GUIDED = Branching(guided=True, decay=0.975, restart_unit=50)
RAPID_RESTARTS = Branching(guided=True, decay=0.92, restart_unit=25)
FAIL_FIRST = Branching(guided=False, decay=0.96, restart_unit=100)


class Learner:
    """Looks for solutions that end by a horizon, which only ever shrinks. For one thread at a time."""

    def __init__(self, model: Model, horizon: int, branching: Branching = GUIDED) -> None:
        assert 0 <= horizon <= model.horizon
        self.model, self.shop = model, model.shop
        self.first_horizon = self.horizon = horizon
        self._branching = branching
        self._state = _initial_state(model, horizon, branching)
        self._model_clauses = self._state.inbox = memory.ints(model.arrays["inbox"])
        self._outcome = state.PAUSED
        self._call("start", len(model.arrays["inbox"]))

    @property
    def refuted(self) -> bool:
        return self._outcome == state.REFUTED

    @property
    def exhausted(self) -> bool:
        """It ran out of memory, or its bounds crept, and it has proved nothing."""
        return self._outcome == state.OUT_OF_MEMORY

    @property
    def conflicts(self) -> int:
        return self._state.conflicts

    @property
    def mean_lbd(self) -> float:
        """Of its latest nogoods. The lower it is, the nearer a proof tends to be."""
        return self._state.mean_lbd

    @property
    def work(self) -> int:
        return self._state.work

    @property
    def lower_bound(self) -> int:
        """No solution is shorter."""
        if self.refuted:
            return self.horizon + 1
        return 0 if self.exhausted else self._root_bound(2 * self.shop.size)

    def windows(self) -> Windows:
        """For a learner that is not refuted."""
        return Windows(
            earliest=[self._root_bound(2 * o) for o in range(self.shop.size)],
            latest=[-self._root_bound(2 * o + 1) for o in range(self.shop.size)],
            possible=[self._root_bound(view ^ 1) < 0 for view in self.model.mode_view],
        )

    def settle(self) -> None:
        """Only propagates."""
        self._call("settle", MOST_WORK_A_CALL)

    def shave(self, work: int, stopped: Callable[[], bool] = lambda: False) -> None:
        """Goes round the ends of the windows until none moves, or that much work is done."""
        end, views, idle = self.work + work, 2 * self.shop.size, 0
        self.tighten(self.horizon)
        self.settle()
        view = 0
        while idle < views and self.work < end and not (self.refuted or self.exhausted or stopped()):
            before = self._state.shaved
            self._state.work_limit = min(end, self.work + MOST_WORK_A_CALL)
            self._call("shave", view)
            view, idle = (view + 1) % views, idle + 1 if self._state.shaved == before else 0

    def search(self, work: int, target: int = INFINITY) -> Solution | None:
        """Stops at a solution, at a proof that none ends by `target`, or when the work is done."""
        if target != self._state.target:
            self._state.target = target
            self.tighten(self.horizon)
        self._call("search", min(work, MOST_WORK_A_CALL))
        if self._outcome != state.FOUND:
            return None
        return Solution(self._state.guide_start[: self.shop.size], self._state.guide_mode[: self.shop.size])

    def follow(self, solution: Solution) -> None:
        self._state.guide_start, self._state.guide_mode = map(memory.ints, solution)
        self._state.guided = self._branching.guided
        self._call("follow_guide")

    def tighten(self, horizon: int, nogoods: Sequence[int] = ()) -> None:
        """Restarts. `nogoods` were shared by learners of the same model, at this horizon or a longer one."""
        self.horizon = min(horizon, self.horizon)
        self._state.inbox = memory.ints(
            [literal(2 * self.shop.size + 1, -self.horizon), NO_LITERAL, *nogoods]
        )
        self._call("absorb", 2 + len(nogoods))

    def forget(self) -> None:
        """Makes it as good as new, with its first horizon."""
        self.horizon, self._outcome = self.first_horizon, state.PAUSED
        self._call("forget")
        self._state.inbox = self._model_clauses
        self._call("start", len(self.model.arrays["inbox"]))

    def share(self) -> list[int]:
        """The best of the nogoods learnt since the last call."""
        used, self._state.outbox_used = self._state.outbox_used, 0
        return self._state.outbox[:used]

    def _root_bound(self, view: int) -> int:
        s = self._state
        value, event = s.bound[view], s.last_event[view]
        while event >= 0 and s.event_level[event] > 0:
            value, event = s.event_old[event], s.event_previous[event]
        return value

    def _call(self, entry: str, argument: int = 0) -> None:
        if not (self.refuted or self.exhausted):
            self._outcome = KERNEL.call(entry, self._state, argument)


def _initial_state(model: Model, horizon: int, branching: Branching) -> state.State:
    size, variables, ints = model.shop.size, len(model.boolean_operation), memory.ints
    views, booleans, uses = 2 * variables, variables - size - 1, len(model.arrays["use_mode"])
    shift = max(0, horizon.bit_length() - BUCKET_BITS)
    first_bucket = [0, *accumulate([(horizon >> shift) + 1] * (2 * size + 2) + [1] * (2 * booleans))]
    buckets = first_bucket[-1]
    # The model's own clauses must stay within the quarter of each arena that survives a reduction.
    arena = ARENA + 16 * len(model.arrays["inbox"])
    watches = ARENA + 256 * len(model.clauses)
    bounds = [0, -horizon] * (size + 1) + [1, -1] + [0, -1] * (booleans - 1)
    longest_reason = views + uses + 8 * size + 8
    return state.State(
        **{name: ints(values) for name, values in model.arrays.items()},
        size=size,
        true_view=model.true_view,
        resources=len(model.shop.resources),
        views=views,
        costly=model.costly,
        first_bound=ints(bounds),
        bound=ints(bounds),
        machines=len(model.shop.machines),
        last_event=ints([-1] * views),
        most_events=MOST_EVENTS,
        origin=ints([1, 1 - horizon] * (size + 1) + [1, 0] * booleans),
        shift=shift,
        first_bucket=ints(first_bucket),
        buckets=buckets,
        watches=memory.zeros(watches),
        watches_room=watches,
        arena=memory.zeros(arena),
        arena_room=arena,
        most_nogoods=FIRST_NOGOODS,
        activity=memory.float_zeros(buckets),
        bump=1.0,
        decay=branching.decay,
        restart_unit=branching.restart_unit,
        target=INFINITY,
        outbox_room=OUTBOX,
        **_empty_profiles(model),
        **memory.zeroed(MOST_EVENTS + views, "event_view event_old event_new event_previous event_level"),
        **memory.zeroed(MOST_EVENTS + views, "event_kind event_cause event_detail event_parent event_depth"),
        **memory.zeroed(MOST_EVENTS + views, "level_start level_set_aside level_seen needed marked older"),
        **memory.zeroed(MOST_EVENTS + longest_reason, "stored"),
        **memory.zeroed(buckets + 1, "watch_start watch_size watch_room"),
        **memory.zeroed(buckets + 1, "active_literal heap heap_place set_aside"),
        **memory.zeroed(uses, "part_begin part_end covering"),
        **memory.zeroed(len(model.shop.resources), "grown_begin grown_end"),
        **memory.zeroed(size, "is_moved moved guide_start guide_mode"),
        **memory.zeroed(model.costly + 1, "awake misses rest"),
        **memory.zeroed(4 * uses + views, "edge_time wanted"),
        **memory.zeroed(
            len(model.mode_view), "task_mode task_begin task_end task_work task_completion task_last"
        ),
        **memory.zeroed(variables, "guide_phase conflict_phase"),
        **memory.zeroed((state.MINIMISING_STEPS + 2) * longest_reason, "reason learnt"),
        **memory.zeroed(OUTBOX, "outbox"),
    )


def _empty_profiles(model: Model) -> dict[str, Any]:
    """Each resource's steps, then room for both ends of every compulsory part."""
    arrays = model.arrays
    fields: dict[str, list[int]] = {
        name: [] for name in ("first_segment", "segments", "segment_start", "free")
    }
    for resource, (first, end) in enumerate(pairwise(arrays["first_step"])):
        room = [INFINITY] * (2 * arrays["use_resource"].count(resource) + 3)
        fields["first_segment"].append(len(fields["free"]))
        fields["segments"].append(end - first)
        fields["segment_start"] += arrays["step_start"][first:end] + room
        fields["free"] += arrays["step_capacity"][first:end] + room
    fields["holders"] = [1] * len(fields["free"])
    return {name: memory.ints(values) for name, values in fields.items()}
