"""The entries of the kernel: search, shaving, and taking in what other searches found."""

from jsppr_compile.search.learning.kernel.branching import choose, decay_activities
from jsppr_compile.search.learning.kernel.clauses import (
    adopt,
    needs_reduction,
    propagate_clauses,
    reduce_clauses,
    store_learnt,
)
from jsppr_compile.search.learning.kernel.conflict import analyse, count_levels
from jsppr_compile.search.learning.kernel.precedence import propagate_precedence
from jsppr_compile.search.learning.kernel.state import (
    BY_CLAUSE,
    DECIDED,
    FOUND,
    NO_LITERAL,
    OUT_OF_MEMORY,
    PAUSED,
    REFUTED,
    TARGET_REFUTED,
    VIEW_BITS,
    VIEW_MASK,
    Learner,
)
from jsppr_compile.search.learning.kernel.timetable import propagate_power
from jsppr_compile.search.learning.kernel.trail import (
    backtrack,
    decide,
    forget_root_events,
    literal,
    raise_bound,
)

SHARED_GLUE = 4


def propagate(s: Learner) -> bool:
    """To a fixed point, cheapest first. False on a conflict."""
    while True:
        while s.propagated < s.events:
            event = s.propagated
            s.propagated += 1
            view = s.event_view[event]
            if s.last_event[view] == event and not propagate_precedence(s, view):
                return False
            if not propagate_clauses(s, view, s.event_old[event], s.event_new[event]):
                return False
            if view < 2 * s.size:
                s.power_stale = 1
        if s.level == 0:
            forget_root_events(s)
        if not s.power_stale:
            return True
        s.power_stale = 0
        if not propagate_power(s):
            return False


def learn(s: Learner) -> bool:
    """False if the conflict holds whatever is decided."""
    s.conflicts += 1
    back = analyse(s)
    if back < 0:
        return False
    glue = count_levels(s)
    backtrack(s, back)
    clause = store_learnt(s, glue) if s.learnts > 1 else 0
    raise_bound(s, s.learnt[0] & VIEW_MASK, s.learnt[0] >> VIEW_BITS, BY_CLAUSE, clause, 0)
    if glue <= SHARED_GLUE and s.outbox_used + s.learnts < s.outbox_room:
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


def dead_end(s: Learner) -> int:
    return OUT_OF_MEMORY if s.events >= s.most_events else REFUTED


def search(s: Learner, conflicts: int) -> int:
    """Looks for a schedule that ends by `s.target`. One that is found becomes the guide."""
    pause_at = s.conflicts + conflicts
    while True:
        if not propagate(s):
            if s.level == 0 or s.events >= s.most_events or not learn(s):
                return dead_end(s)
        elif s.level > 0 and (s.conflicts >= min(s.restart_at, pause_at) or needs_reduction(s)):
            if s.conflicts >= s.restart_at:
                s.restarts += 1
                s.restart_at = s.conflicts + s.restart_unit * luby(s.restarts)
            backtrack(s, 0)
        elif needs_reduction(s):
            if not reduce_clauses(s):
                return dead_end(s)
        elif s.conflicts >= pause_at:
            return PAUSED
        elif -s.bound[2 * s.size + 1] > s.target:
            if s.bound[2 * s.size] > s.target:
                return TARGET_REFUTED
            decide(s, literal(2 * s.size + 1, -s.target))
        else:
            lit = choose(s)
            if lit == NO_LITERAL:
                for o in range(s.size):
                    s.guide[o] = s.bound[2 * o]
                backtrack(s, 0)
                return FOUND
            decide(s, lit)


def absorb(s: Learner, length: int) -> int:
    """Adds the clauses in the first `length` places of the inbox."""
    begin = 0
    for end in range(length):
        if s.inbox[end] == NO_LITERAL:
            if (end - begin == 1 or not needs_reduction(s)) and not adopt(
                s, begin, end - begin, SHARED_GLUE, True
            ):
                return dead_end(s)
            begin = end + 1
    return PAUSED


def start(s: Learner, _: int) -> int:
    """Propagates every bound once."""
    s.power_stale = 1
    for view in range(2 * s.size + 2):
        if not (propagate_precedence(s, view) and propagate(s)):
            return dead_end(s)
    return PAUSED


def shave(s: Learner, probes: int) -> int:
    """Cuts from the ends of each window what propagation alone refutes, finding the cut by doubling."""
    changed = True
    while changed and probes > 0:
        changed = False
        for view in range(2 * s.size):
            width = 1
            while width > 0 and probes > 0:
                value = s.bound[view] + width
                consistent = True
                if value <= -s.bound[view ^ 1]:
                    probes -= 1
                    decide(s, literal(view ^ 1, 1 - value))
                    consistent = propagate(s) or s.events >= s.most_events
                    backtrack(s, 0)
                if consistent:
                    width >>= 1
                    continue
                if not (raise_bound(s, view, value, DECIDED, 0, 0) and propagate(s)):
                    return dead_end(s)
                changed = True
                width *= 2
    return PAUSED
