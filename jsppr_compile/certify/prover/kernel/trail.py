"""Literals, and the trail of the bounds that have risen."""

from jsppr_compile.certify.prover.kernel.state import VIEW_BITS, VIEW_MASK, State


def literal(view: int, value: int) -> int:
    return value << VIEW_BITS | view


def negation(lit: int) -> int:
    return literal(lit & VIEW_MASK ^ 1, 1 - (lit >> VIEW_BITS))


def is_true(s: State, lit: int) -> bool:
    return s.bound[lit & VIEW_MASK] >= lit >> VIEW_BITS


def is_false(s: State, lit: int) -> bool:
    return -s.bound[lit & VIEW_MASK ^ 1] < lit >> VIEW_BITS


def assign(s: State, lit: int, kind: int, cause: int) -> bool:
    """For a literal that is not true yet. False on a conflict, which is then the last event."""
    view, event = lit & VIEW_MASK, s.events
    s.events += 1
    s.event_view[event] = view
    s.event_old[event] = s.bound[view]
    s.event_new[event] = s.bound[view] = lit >> VIEW_BITS
    s.event_previous[event] = s.last_event[view]
    s.last_event[view] = event
    s.event_level[event] = s.level
    s.event_kind[event] = kind
    s.event_cause[event] = cause
    s.stale |= s.is_drawing[view]
    return s.bound[view] + s.bound[view ^ 1] <= 0


def event_of(s: State, lit: int) -> int:
    """The one that made a literal true, or -1 if it always was."""
    event = s.last_event[lit & VIEW_MASK]
    while event >= 0 and s.event_old[event] >= lit >> VIEW_BITS:
        event = s.event_previous[event]
    return event


def bound_before(s: State, view: int, event: int) -> int:
    value, earlier = s.bound[view], s.last_event[view]
    while earlier >= event:
        value, earlier = s.event_old[earlier], s.event_previous[earlier]
    return value


def backtrack(s: State, level: int) -> None:
    if level < s.level:
        while s.events > s.level_start[level + 1]:
            s.events -= 1
            s.bound[s.event_view[s.events]] = s.event_old[s.events]
            s.last_event[s.event_view[s.events]] = s.event_previous[s.events]
        s.level, s.propagated, s.stale = level, s.events, 0
