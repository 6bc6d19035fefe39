"""All that the prover's kernel reads and writes.

Starts and Booleans are both integer variables. Variable `v` has two views: `2 * v` is its value, and
`2 * v + 1` is minus its value. A literal says that a view is at least some value.
"""

import ctypes

from jsppr_compile.search.native.memory import Floats, Ints, record

VIEW_BITS = 24
VIEW_MASK = (1 << VIEW_BITS) - 1
NEVER = 1 << 36  # later than any time

PAUSED, REFUTED, SATISFIED, OUT_OF_MEMORY = range(4)

# Why a bound rose.
DECIDED, BY_CLAUSE, BY_ARC, BY_BROKEN_ARC, BY_DRAW, BY_MISFIT = range(6)

# A clause in `clauses`. Its literals follow, the two that are watched first. Each watch has a NEXT field,
# and its blocker two further on. LAST_USE is the last lemma of the proof that needs the clause.
LAST_USE, LOG_BEGIN, LOG_END, LBD, SEEN, SIZE, NEXT = range(7)
BLOCKER, LITERALS = 2, NEXT + 4
FORGOTTEN = -1  # in place of an LBD

# A hint in `hints`, which also begins with LAST_USE. Its words follow.
SAME_HASH, LENGTH, WORDS = range(1, 4)


@record
class State(ctypes.Structure):
    starts: int  # the first variables
    variables: int
    first_bound: Ints
    bound: Ints
    origin: Ints  # plus a value, the place of a view's literal in `watches`

    # A precedence is two arcs: `2 * p` between the starts' values, and `2 * p + 1` between their negatives.
    arc_source: Ints
    arc_target: Ints
    arc_lag: Ints
    arc_condition: Ints
    first_woken: Ints  # for each view, the arcs that have it as source or condition
    woken: Ints

    # For each limit, its steps and its draws.
    limits: int
    first_step: Ints
    step_start: Ints
    step_value: Ints
    first_draw: Ints
    is_drawing: Ints  # for each view, whether it can change a profile

    # A peak stands on the draw before it, which is its partner, and adds its height to that one's level.
    draw_number: Ints
    draw_limit: Ints
    draw_view: Ints
    draw_chosen: Ints
    draw_length: Ints
    draw_level: Ints
    draw_height: Ints
    draw_partner: Ints

    # The profile. Edge `2 * d` is where draw `d` is sure to have begun, and `2 * d + 1` where it may end.
    stale: int
    edge_time: Ints
    edge_order: Ints
    segments: int
    segment_start: Ints
    segment_free: Ints
    covering: Ints
    covering_since: Ints

    # The trail: each event raises one bound.
    events: int
    propagated: int
    justified: int
    level: int
    level_start: Ints
    last_event: Ints
    event_view: Ints
    event_old: Ints
    event_new: Ints
    event_previous: Ints
    event_level: Ints
    event_kind: Ints
    event_cause: Ints
    event_begin: Ints
    event_end: Ints
    event_unit: Ints  # at level 0, the lemma that states it

    # Nothing is ever removed from these three, since the proof is traced back through them. The log lists
    # what each lemma follows from: the place of a clause, or minus the place of a hint.
    room: int
    clauses: Ints
    clauses_used: int
    hints: Ints
    hints_used: int
    log: Ints
    log_used: int
    hash_mask: int
    hashed: Ints
    watches: Ints
    first_lemma: int
    empty_lemma: int

    # Conflict analysis.
    conflicts: int
    reasons: int
    reason: Ints
    pending: int
    olders: int
    older: Ints
    marked: Ints
    needed: Ints
    level_seen: Ints

    # Branching. Nearby values of a start share a bucket.
    buckets: int
    bucket_shift: int
    first_bucket: Ints
    activity: Floats
    active_literal: Ints
    bump: float
    next_restart: int
    next_reduction: int
    actives: int
    active: Ints

    work: int
    output: Ints
