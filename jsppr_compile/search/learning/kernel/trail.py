"""Literals, bounds, and the trail that lets them be undone and explained."""

from jsppr_compile.search.learning.kernel.state import DECIDED, VIEW_BITS, VIEW_MASK, Learner


def literal(view: int, value: int) -> int:
    return value << VIEW_BITS | view


def negation(lit: int) -> int:
    return (1 - (lit >> VIEW_BITS)) << VIEW_BITS | (lit & VIEW_MASK) ^ 1


def is_true(s: Learner, lit: int) -> bool:
    return s.bound[lit & VIEW_MASK] >= lit >> VIEW_BITS


def is_false(s: Learner, lit: int) -> bool:
    return -s.bound[(lit & VIEW_MASK) ^ 1] < lit >> VIEW_BITS


def bucket(s: Learner, view: int, value: int) -> int:
    return s.first_bucket[view] + (value - s.origin[view] >> s.shift)


def raise_bound(s: Learner, view: int, value: int, kind: int, cause: int, detail: int) -> bool:
    """False if the variable has no value left. The event then stays on the trail as the conflict."""
    event = s.events
    s.events += 1
    s.event_view[event] = view
    s.event_old[event] = s.bound[view]
    s.event_new[event] = value
    s.event_previous[event] = s.last_event[view]
    s.event_level[event] = s.level
    s.event_kind[event] = kind
    s.event_cause[event] = cause
    s.event_detail[event] = detail
    s.last_event[view] = event
    s.bound[view] = value
    return value <= -s.bound[view ^ 1] and s.events < s.most_events


def decide(s: Learner, lit: int) -> None:
    s.level_start[s.level] = s.events
    s.level += 1
    raise_bound(s, lit & VIEW_MASK, lit >> VIEW_BITS, DECIDED, 0, 0)


def backtrack(s: Learner, level: int) -> None:
    if s.level <= level:
        return
    kept = s.level_start[level]
    while s.events > kept:
        s.events -= 1
        view = s.event_view[s.events]
        s.bound[view] = s.event_old[s.events]
        s.last_event[view] = s.event_previous[s.events]
    s.propagated = kept
    s.level = level


def forget_root_events(s: Learner) -> None:
    """What holds before any decision needs no explanation."""
    for event in range(s.events):
        s.last_event[s.event_view[event]] = -1
    s.events = s.propagated = 0


def bound_before(s: Learner, view: int, event: int) -> int:
    value = s.bound[view]
    later = s.last_event[view]
    while later >= event:
        value = s.event_old[later]
        later = s.event_previous[later]
    return value


def event_of(s: Learner, view: int, value: int) -> int:
    """The event that made a true literal true, or -1 if it holds before any decision."""
    event = s.last_event[view]
    while event >= 0 and s.event_old[event] >= value:
        event = s.event_previous[event]
    return event


def because(s: Learner, view: int, value: int) -> None:
    s.reason[s.reasons] = literal(view, value)
    s.reasons += 1
