"""Turns a conflict into a nogood with one literal of the latest level (first unique implication point)."""

from jsppr_compile.search.learning.kernel.branching import bump
from jsppr_compile.search.learning.kernel.precedence import explain_precedence
from jsppr_compile.search.learning.kernel.state import (
    BY_CLAUSE,
    BY_STORED_REASON,
    BY_TIMETABLE,
    DECIDED,
    HEADER,
    LAST_USED,
    MINIMISING_STEPS,
    SIZE,
    VIEW_BITS,
    VIEW_MASK,
    State,
)
from jsppr_compile.search.learning.kernel.timetable import explain_timetable
from jsppr_compile.search.learning.kernel.trail import because, event_of, literal, negation

# A bound on a start is a worse decision than an order, unless the conflict is over a resource.
BOUND_WEIGHT, RESOURCE_BOUND_WEIGHT = 0.3, 2.0


def explain(s: State, event: int, value: int) -> None:
    """Appends to `s.reason` literals that held before the event and force its view up to `value`."""
    kind = s.event_kind[event]
    if kind == BY_CLAUSE:
        clause = s.event_cause[event]
        for index in range(clause + HEADER, clause + HEADER + s.arena[clause + SIZE]):
            if s.arena[index] & VIEW_MASK != s.event_view[event]:
                s.reason[s.reasons] = negation(s.arena[index])
                s.reasons += 1
    elif kind == BY_STORED_REASON:
        for index in range(s.event_cause[event], s.event_cause[event] + s.event_detail[event]):
            s.reason[s.reasons] = s.stored[index]
            s.reasons += 1
    elif kind < BY_TIMETABLE:
        explain_precedence(s, event, value)
    else:
        explain_timetable(s, event, value)


def mark_reasons(s: State) -> None:
    """Marks the event behind each reason, with the value that is needed of it."""
    s.work += 4 * s.reasons
    for index in range(s.reasons):
        view, value = s.reason[index] & VIEW_MASK, s.reason[index] >> VIEW_BITS
        event = event_of(s, view, value)
        if event < 0:
            continue
        if s.marked[event] == s.conflicts:
            s.needed[event] = max(s.needed[event], value)
            continue
        s.marked[event] = s.conflicts
        s.needed[event] = value
        if s.event_level[event] == s.level:
            bump(s, s.reason[index], 1.0)
            s.pending += 1
        else:
            s.older[s.learnts] = event
            s.learnts += 1
    s.reasons = 0


def resolve(s: State, event: int, value: int) -> None:
    if s.event_kind[event] == BY_CLAUSE:
        s.arena[s.event_cause[event] + LAST_USED] = s.conflicts
    elif s.event_kind[event] >= BY_TIMETABLE:
        s.bound_weight = RESOURCE_BOUND_WEIGHT
    explain(s, event, value)
    mark_reasons(s)


def is_covered(s: State, view: int, value: int, before: int) -> bool:
    """Whether a literal follows from one of the clause that is older than the event `before`."""
    event = s.last_event[view]
    while event >= 0 and s.event_new[event] >= value:
        if event < before and s.marked[event] == s.conflicts and s.needed[event] >= value:
            return True
        if s.event_old[event] < value:
            return False
        event = s.event_previous[event]
    return True


def is_redundant(s: State, event: int) -> bool:
    """Whether a few steps of explanation lead from this literal of the clause to older ones alone."""
    if s.event_kind[event] == DECIDED:
        return False
    s.reasons = 0
    explain(s, event, s.needed[event])
    steps = 0
    while s.reasons > 0:
        s.reasons -= 1
        view, value = s.reason[s.reasons] & VIEW_MASK, s.reason[s.reasons] >> VIEW_BITS
        if is_covered(s, view, value, event):
            continue
        cause = event_of(s, view, value)
        steps += 1
        s.work += 8
        if s.event_kind[cause] == DECIDED or s.level_seen[s.event_level[cause]] != s.conflicts:
            return False
        if steps > MINIMISING_STEPS:
            return False
        explain(s, cause, value)
    return True


def drop_redundant(s: State, count: int) -> int:
    """Keeps at the front of `s.older` the events that the clause needs, and returns how many they are."""
    for index in range(count):
        s.level_seen[s.event_level[s.older[index]]] = s.conflicts
    kept = 0
    for index in range(count):
        if not is_redundant(s, s.older[index]):
            s.older[kept], s.older[index] = s.older[index], s.older[kept]
            kept += 1
    for index in range(kept, count):
        s.marked[s.older[index]] = 0
    return kept


def is_superseded(s: State, event: int) -> bool:
    """Whether the clause has a stronger literal of the same view."""
    later = s.last_event[s.event_view[event]]
    while later > event:
        if s.marked[later] == s.conflicts:
            return True
        later = s.event_previous[later]
    return False


def lower_to_latest_level(s: State) -> None:
    """Makes the latest level among the marked events the current one, and its events the pending ones."""
    s.level = kept = 0
    for index in range(s.learnts):
        s.level = max(s.level, s.event_level[s.older[index]])
    for index in range(s.learnts):
        if s.event_level[s.older[index]] < s.level:
            s.older[kept] = s.older[index]
            kept += 1
    s.pending = s.learnts - kept
    s.learnts = kept


def analyse(s: State) -> int:
    """Fills `s.learnt` from the conflict at the top of the trail, and returns the level to go back to.

    The first literal is the one that the clause then implies, and the second is of that level.
    If the conflict rests on no decision at all, the result is -1.
    """
    event = s.events - 1
    view = s.event_view[event]
    opposite = s.bound[view ^ 1]
    s.pending = s.learnts = s.reasons = 0
    s.bound_weight, s.over_resource = RESOURCE_BOUND_WEIGHT if s.over_resource else BOUND_WEIGHT, 0
    because(s, view ^ 1, opposite)
    resolve(s, event, 1 - opposite)
    if s.pending == 0:
        # A late conflict: its reasons all held at earlier levels, where no propagator was woken by them.
        if s.learnts == 0:
            return -1
        lower_to_latest_level(s)
    while True:
        event -= 1
        if s.marked[event] != s.conflicts:
            continue
        if s.pending == 1:
            break
        s.pending -= 1
        s.marked[event] = 0
        resolve(s, event, s.needed[event])

    older = drop_redundant(s, s.learnts)
    s.learnt[0] = negation(literal(s.event_view[event], s.needed[event]))
    s.learnts = 1
    back = 0
    for index in range(older):
        event = s.older[index]
        if is_superseded(s, event):
            continue
        s.learnt[s.learnts] = negation(literal(s.event_view[event], s.needed[event]))
        if s.event_level[event] > back:
            back = s.event_level[event]
            s.learnt[1], s.learnt[s.learnts] = s.learnt[s.learnts], s.learnt[1]
        s.learnts += 1
    return back


def count_levels(s: State) -> int:
    """The LBD of the nogood."""
    lbd = 0
    for index in range(s.learnts):
        lit = negation(s.learnt[index])
        level = s.event_level[event_of(s, lit & VIEW_MASK, lit >> VIEW_BITS)]
        if s.level_seen[level] != -s.conflicts:
            s.level_seen[level] = -s.conflicts
            lbd += 1
    return lbd
