"""The data of lazy clause generation.

Variables are the starts, the makespan, a constant that is true, and then the Booleans of `model.py`.
Variable `v` has two views: `2v` is itself and `2v + 1` its negative, so every bound is a lower bound.
A literal says `view >= value`, and is packed as `value << VIEW_BITS | view`. A Boolean is 0 or 1, so its
view `2v` holds at 1 and its view `2v + 1` at 0.
"""

import ctypes

from jsppr_compile.search.native.memory import Floats, Ints, record

VIEW_BITS = 18
VIEW_MASK = (1 << VIEW_BITS) - 1
NO_LITERAL = VIEW_MASK
INFINITY = 1 << 62

# Why a bound rose. The comments say what `cause` and `detail` then hold.
DECIDED = 0
BY_CLAUSE = 1  # the clause
BY_STORED_REASON = 2  # where its literals are in `stored`, and how many they are
BY_LINK = 3  # the view that it follows in its job, and the link
BY_ARC = 4  # the view that it follows in a pair, and the arc
BY_NO_ROOM = 5  # the arc that does not fit the windows, twice
BY_TIMETABLE = 6  # plus the number of a use: the start and the end of a segment too low for it

# A clause in the arena: these fields, then its literals. The first two literals are watched.
SIZE = 0
LBD = 1  # among how many decision levels its literals were; 0 for a clause of the model
LAST_USED = 2
HEADER = 3

# How many explanations may be unfolded to show that a literal of a nogood is redundant.
MINIMISING_STEPS = 24

# After so many rounds bounds are taken to creep, and after the most the search gives up.
CREEPING_ROUNDS = 8
MOST_ROUNDS = 4000

# What propagation ends with.
CONSISTENT = 0
CONFLICT = 1
INTERRUPTED = 2

# What an entry of the kernel ends with.
PAUSED = 0
FOUND = 1
REFUTED = 2
TARGET_REFUTED = 3
OUT_OF_MEMORY = 4


@record
class State(ctypes.Structure):
    # The model; see `model.py`.
    size: int
    true_view: int
    successor: Ints
    first_mode: Ints
    mode_view: Ints
    mode_operation: Ints
    duration: Ints
    boolean_operation: Ints
    first_link: Ints
    link_view: Ints
    link_gap: Ints
    first_arc: Ints
    arc_mode: Ints
    arc_target: Ints
    arc_target_view: Ints
    arc_order: Ints
    arc_gap: Ints
    arc_reverse: Ints
    first_ordered_arc: Ints
    ordered_arcs: Ints
    first_use: Ints
    use_resource: Ints
    use_mode: Ints
    use_length: Ints
    use_height: Ints
    use_level: Ints
    stack_begin: Ints
    stack_end: Ints
    resources: int
    first_stack: Ints
    stacks: Ints
    first_step: Ints
    step_start: Ints
    step_capacity: Ints

    # Bounds, and the trail of events that raised them.
    views: int
    first_bound: Ints
    bound: Ints
    last_event: Ints
    events: int
    most_events: int
    propagated: int
    rounds: int  # of the slower propagators, since the last decision or fixed point
    event_view: Ints
    event_old: Ints
    event_new: Ints
    event_previous: Ints
    event_level: Ints
    event_kind: Ints
    event_cause: Ints
    event_detail: Ints
    event_parent: Ints  # the event that it follows by a link or an arc
    event_depth: Ints  # the length of that chain
    stored: Ints
    stored_used: int
    level: int
    level_start: Ints

    # About one unit for each arc, watch or segment that is looked at.
    work: int
    work_limit: int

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
    nogoods: int
    most_nogoods: int

    # The time-table of each resource, from `first_segment` on: `free[i]` from `segment_start[i]`.
    first_segment: Ints
    segments: Ints
    segment_start: Ints
    free: Ints
    holders: Ints  # how many compulsory parts and steps begin or end there
    part_begin: Ints
    part_end: Ints
    grown_begin: Ints
    grown_end: Ints
    is_moved: Ints
    moved: Ints
    moved_count: int

    # Edge-finding. Each machine lists its modes twice, sorted for each direction of time.
    machines: int
    mode_machine: Ints
    first_member: Ints
    members: Ints
    task_mode: Ints
    task_begin: Ints
    task_end: Ints
    task_work: Ints
    task_completion: Ints
    task_last: Ints

    # Energy. Each resource lists the edges of its uses twice, likewise.
    step_area: Ints
    first_edge: Ints
    edges: Ints
    edge_time: Ints
    wanted: Ints
    over_resource: int

    # For each machine, and then each resource unless its areas are too large for 64 bits.
    costly: int
    awake: Ints
    misses: Ints
    rest: Ints

    # Conflict analysis.
    reason: Ints
    reasons: int
    needed: Ints
    marked: Ints
    pending: int
    learnt: Ints
    learnts: int
    level_seen: Ints
    covering: Ints
    older: Ints

    # Branching: a heap of buckets by activity, and those taken from it because they were decided.
    activity: Floats
    active_literal: Ints
    bump: float
    bound_weight: float
    decay: float
    heap: Ints
    heap_size: int
    heap_place: Ints  # 0 if it is not in the heap, whose places count from 1
    set_aside: Ints
    set_aside_count: int
    level_set_aside: Ints
    guide_start: Ints
    guide_mode: Ints
    guide_phase: Ints
    conflict_phase: Ints
    guided: int
    target: int
    conflicts: int
    mean_lbd: float
    restart_at: int
    restarts: int
    restart_unit: int
    shaved: int

    # Clauses on their way to or from other learners, each ended by NO_LITERAL.
    outbox: Ints
    outbox_used: int
    outbox_room: int
    inbox: Ints
