"""The data of the clause-learning search.

Variables are the starts, then the makespan, then one 0/1 order per pair of operations on a machine.
Variable `v` has two views: `2v` is itself and `2v + 1` its negative, so every bound is a lower bound.
A literal says `view >= value`, and is packed as `value << VIEW_BITS | view`.
"""

import ctypes

from jsppr_compile.search.native.memory import Floats, Ints, record

VIEW_BITS = 20
VIEW_MASK = (1 << VIEW_BITS) - 1
NO_LITERAL = VIEW_MASK
INFINITY = 1 << 62

# Why a bound rose. The comments say what `cause` and `detail` then hold.
DECIDED = 0
BY_CLAUSE = 1  # the clause
BY_DIFFERENCE = 2  # it follows the view `cause` at a distance; `detail` is the distance
BY_ORDER = 3  # the same, given an order: `detail` is the order's view
BY_WINDOWS = 4  # the other order of the pair does not fit
BY_NOMINAL = 5  # too little power for the operation from time `cause` to `detail`
BY_PEAK = 6  # the same for its peak

# A clause in the arena: these fields, then its literals. The first two literals are watched.
SIZE = 0
GLUE = 1
LAST_USED = 2
HEADER = 3

# How many explanations may be unfolded to show that a literal of a new clause is redundant.
MINIMISING_STEPS = 24

# What a call of `search` ends with.
PAUSED = 0
FOUND = 1
REFUTED = 2
TARGET_REFUTED = 3
OUT_OF_MEMORY = 4


@record
class Learner(ctypes.Structure):
    # The shop.
    size: int
    variables: int
    duration: Ints
    peak_duration: Ints
    power: Ints
    peak_power: Ints
    job: Ints
    step_start: Ints
    step_limit: Ints

    # Order view `w`, once true, puts `later[w]` after `earlier[w]`.
    earlier: Ints
    later: Ints
    # For each operation, the order views that put it before another.
    order_first: Ints
    order_views: Ints

    # Bounds, and the trail of events that raised them.
    bound: Ints
    last_event: Ints
    events: int
    most_events: int
    propagated: int
    event_view: Ints
    event_old: Ints
    event_new: Ints
    event_previous: Ints
    event_level: Ints
    event_kind: Ints
    event_cause: Ints
    event_detail: Ints
    level: int
    level_start: Ints
    power_stale: int

    # The literals of a view fall into buckets by value. Each bucket has a watch list and an activity.
    origin: Ints
    shift: int
    first_bucket: Ints
    buckets: int
    watch_start: Ints
    watch_size: Ints
    watch_room: Ints
    watches: Ints
    watches_used: int
    watches_room: int
    arena: Ints
    arena_used: int
    arena_room: int
    clauses: int
    most_clauses: int

    # The power that the compulsory parts leave: `free[i]` from `segment_start[i]` on.
    segments: int
    segment_start: Ints
    free: Ints
    change_time: Ints
    change_amount: Ints
    known_earliest: Ints
    known_latest: Ints

    # Conflict analysis.
    reason: Ints
    reasons: int
    needed: Ints
    marked: Ints
    verdict: Ints
    pending: int
    learnt: Ints
    learnts: int
    level_seen: Ints
    covering: Ints
    older: Ints

    # Branching.
    activity: Floats
    active_value: Ints
    bump: float
    decay: float
    guide: Ints
    guided: int
    target: int
    conflicts: int
    restart_at: int
    restarts: int
    restart_unit: int

    # Clauses on their way to or from other learners, each ended by NO_LITERAL.
    outbox: Ints
    outbox_used: int
    outbox_room: int
    inbox: Ints
