"""Conflict-driven search, and the entries of the kernel. Each stops when it has spent its work."""

from jsppr_compile.search.learning.kernel.branching import (
    bump,
    choose,
    chosen_mode,
    decay_activities,
    restore_heap,
    set_phases,
)
from jsppr_compile.search.learning.kernel.clauses import (
    add_clause,
    needs_reduction,
    propagate_clauses,
    reduce_clauses,
    store_learnt,
)
from jsppr_compile.search.learning.kernel.conflict import analyse, count_levels
from jsppr_compile.search.learning.kernel.costly import is_any_awake, propagate_costly, wake_costly
from jsppr_compile.search.learning.kernel.last_starter import stop_creeping
from jsppr_compile.search.learning.kernel.precedence import propagate_precedence
from jsppr_compile.search.learning.kernel.profile import forget_moved, note_moved, update_parts
from jsppr_compile.search.learning.kernel.state import (
    BY_CLAUSE,
    CONFLICT,
    CONSISTENT,
    CREEPING_ROUNDS,
    DECIDED,
    FOUND,
    INTERRUPTED,
    NO_LITERAL,
    OUT_OF_MEMORY,
    PAUSED,
    REFUTED,
    TARGET_REFUTED,
    VIEW_BITS,
    VIEW_MASK,
    State,
)
from jsppr_compile.search.learning.kernel.timetable import propagate_resources
from jsppr_compile.search.learning.kernel.trail import (
    earliest,
    forget_root_events,
    is_full,
    latest,
    literal,
    negation,
    raise_bound,
    undo_event,
)

SHARED_LBD = 4
NOGOOD_BUMP = 8.0


def decide(s: State, lit: int) -> None:
    s.level_start[s.level] = s.events
    s.level_set_aside[s.level] = s.set_aside_count
    s.level += 1
    raise_bound(s, lit & VIEW_MASK, lit >> VIEW_BITS, DECIDED, 0, 0)


def operation_of(s: State, view: int) -> int:
    """Whose start or mode it is, or -1."""
    return view >> 1 if view >> 1 < s.size else s.boolean_operation[view >> 1]


def backjump(s: State, level: int) -> None:
    """Propagation was complete at that level, so nothing is left to do there."""
    if s.level <= level:
        return
    while s.events > s.level_start[level]:
        o = operation_of(s, undo_event(s))
        if o >= 0 and s.resources > 0:
            note_moved(s, o)
    s.propagated = s.events
    s.level, s.rounds = level, 0
    update_parts(s)
    forget_moved(s)
    restore_heap(s, level)


def next_round(s: State) -> bool:
    first = s.events
    s.rounds += 1
    if s.moved_count == 0:
        return propagate_costly(s)
    return propagate_resources(s) and (s.rounds < CREEPING_ROUNDS or stop_creeping(s, first))


def propagate(s: State) -> int:
    """To a fixed point, cheapest first. After an interruption it goes on where it was."""
    s.reasons = 0
    while s.work < s.work_limit:
        s.work += 4
        if s.propagated < s.events:
            event = s.propagated
            s.propagated += 1
            view = s.event_view[event]
            o = operation_of(s, view)
            if o >= 0:
                wake_costly(s, o)
                if s.resources > 0:
                    note_moved(s, o)
            if s.last_event[view] == event and not propagate_precedence(s, view):
                return CONFLICT
            if not propagate_clauses(s, view, s.event_old[event], s.event_new[event]):
                return CONFLICT
            continue
        if s.level == 0:
            forget_root_events(s)
        if not next_round(s):
            return CONFLICT
        if s.propagated == s.events and not is_any_awake(s):
            s.rounds = 0
            return CONSISTENT
    return INTERRUPTED


def learn(s: State) -> bool:
    """False if the conflict holds whatever is decided."""
    s.conflicts += 1
    back = analyse(s)
    if back < 0:
        return False
    lbd = count_levels(s)
    s.mean_lbd += (lbd - s.mean_lbd) / min(s.conflicts, 1000)
    for index in range(s.learnts):
        bump(s, negation(s.learnt[index]), NOGOOD_BUMP / lbd)
    backjump(s, back)
    clause = store_learnt(s, lbd) if s.learnts > 1 else 0
    raise_bound(s, s.learnt[0] & VIEW_MASK, s.learnt[0] >> VIEW_BITS, BY_CLAUSE, clause, 0)
    if lbd <= SHARED_LBD and s.outbox_used + s.learnts < s.outbox_room:
        for index in range(s.learnts):
            s.outbox[s.outbox_used + index] = s.learnt[index]
        s.outbox[s.outbox_used + s.learnts] = NO_LITERAL
        s.outbox_used += s.learnts + 1
    decay_activities(s)
    return True


def luby(index: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, ... for an index from 1."""
    while True:
        power = 1
        while 2 * power - 1 < index:
            power *= 2
        if 2 * power - 1 == index:
            return power
        index -= power - 1


def dead_end(s: State) -> int:
    return OUT_OF_MEMORY if is_full(s) else REFUTED


def search(s: State, work: int) -> int:
    """Looks for a solution that ends by `s.target`. One that is found becomes the guide."""
    s.work_limit = s.work + work
    while True:
        outcome = propagate(s)
        if outcome == INTERRUPTED:
            return PAUSED
        if outcome == CONFLICT:
            if s.level == 0 or is_full(s) or not learn(s):
                return dead_end(s)
        elif s.level > 0 and (s.conflicts >= s.restart_at or needs_reduction(s)):
            if s.conflicts >= s.restart_at:
                s.restarts += 1
                s.restart_at = s.conflicts + s.restart_unit * luby(s.restarts)
            backjump(s, 0)
        elif needs_reduction(s):
            if not reduce_clauses(s):
                return dead_end(s)
        elif latest(s, s.size) > s.target:
            if earliest(s, s.size) > s.target:
                backjump(s, 0)
                return TARGET_REFUTED
            decide(s, literal(2 * s.size + 1, -s.target))
        else:
            lit = choose(s)
            if lit == NO_LITERAL:
                for o in range(s.size):
                    s.guide_start[o], s.guide_mode[o] = earliest(s, o), chosen_mode(s, o)
                set_phases(s)
                backjump(s, 0)
                return FOUND
            decide(s, lit)


def follow_guide(s: State, _: int) -> int:
    set_phases(s)
    return PAUSED


def add_inbox(s: State, length: int, lbd: int) -> bool:
    """A nogood is left out when there is no room for it. False on a contradiction."""
    begin = 0
    for end in range(length):
        if s.inbox[end] == NO_LITERAL:
            wanted = lbd == 0 or end - begin == 1 or not needs_reduction(s)
            if wanted and not add_clause(s, s.inbox, begin, end - begin, lbd):
                return False
            begin = end + 1
    return True


def absorb(s: State, length: int) -> int:
    """Restarts, and adds the nogoods in the first `length` places of the inbox."""
    backjump(s, 0)
    return PAUSED if add_inbox(s, length, SHARED_LBD) else dead_end(s)


def start(s: State, length: int) -> int:
    """Queues every bound to be propagated, and adds the model's clauses from the inbox."""
    for view in range(2 * s.size + 2):
        if not raise_bound(s, view, s.bound[view], DECIDED, 0, 0):
            return dead_end(s)
    return PAUSED if add_inbox(s, length, 0) else dead_end(s)


def forget(s: State, _: int) -> int:
    """Goes back to before `start`, as if nothing had been given or learnt."""
    backjump(s, 0)
    forget_root_events(s)
    for view in range(s.views):
        s.bound[view] = s.first_bound[view]
    for o in range(s.size if s.resources > 0 else 0):
        note_moved(s, o)
    for slot in range(s.buckets):
        s.watch_size[slot] = s.watch_room[slot] = s.heap_place[slot] = 0
        s.activity[slot] = 0.0
    s.watches_used = s.arena_used = s.nogoods = s.heap_size = s.outbox_used = s.restarts = s.rounds = 0
    s.restart_at = s.conflicts + s.restart_unit
    s.work += s.buckets
    return PAUSED


def settle(s: State, work: int) -> int:
    """Only propagates."""
    s.work_limit = s.work + work
    return dead_end(s) if propagate(s) == CONFLICT else PAUSED


def shave(s: State, view: int) -> int:
    """Cuts from one end of a window what propagation alone refutes, finding the cut by doubling."""
    width = 1
    while width > 0:
        outcome = propagate(s)
        if outcome != CONSISTENT:
            return dead_end(s) if outcome == CONFLICT else PAUSED
        value, refuted = s.bound[view] + width, False
        if value <= -s.bound[view ^ 1]:
            decide(s, literal(view ^ 1, 1 - value))
            refuted = propagate(s) == CONFLICT and not is_full(s)
            backjump(s, 0)
        if refuted:
            s.shaved += 1
            raise_bound(s, view, value, DECIDED, 0, 0)
        width = 2 * width if refuted else width >> 1
    return PAUSED
