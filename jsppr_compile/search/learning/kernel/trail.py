"""Literals, bounds, and the trail that lets them be undone and explained."""

from jsppr_compile.search.learning.kernel.state import (
    BY_STORED_REASON,
    MOST_ROUNDS,
    VIEW_BITS,
    VIEW_MASK,
    State,
)


def literal(view: int, value: int) -> int:
    return value << VIEW_BITS | view


def negation(lit: int) -> int:
    return (1 - (lit >> VIEW_BITS)) << VIEW_BITS | (lit & VIEW_MASK) ^ 1


def is_true(s: State, lit: int) -> bool:
    return s.bound[lit & VIEW_MASK] >= lit >> VIEW_BITS


def is_false(s: State, lit: int) -> bool:
    return -s.bound[(lit & VIEW_MASK) ^ 1] < lit >> VIEW_BITS


def truth(view: int) -> int:
    """The value at which a Boolean's view holds."""
    return 1 - (view & 1)


def holds(s: State, view: int) -> bool:
    return s.bound[view] + (view & 1) > 0


def earliest(s: State, o: int) -> int:
    return s.bound[2 * o]


def latest(s: State, o: int) -> int:
    return -s.bound[2 * o + 1]


def bucket(s: State, view: int, value: int) -> int:
    return s.first_bucket[view] + (value - s.origin[view] >> s.shift)


def is_full(s: State) -> bool:
    return s.events >= s.most_events or s.stored_used >= s.most_events or s.rounds > MOST_ROUNDS


def raise_bound(s: State, view: int, value: int, kind: int, cause: int, detail: int) -> bool:
    """False if the trail is full, or the variable has no value left: the event is then the conflict."""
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
    s.event_depth[event] = 0
    s.last_event[view] = event
    s.bound[view] = value
    return value <= -s.bound[view ^ 1] and not is_full(s)


def because(s: State, view: int, value: int) -> None:
    s.reason[s.reasons] = literal(view, value)
    s.reasons += 1


def because_it_holds(s: State, view: int) -> None:
    if view != s.true_view:
        because(s, view, truth(view))


def deduce(s: State, view: int, value: int) -> bool:
    """Raises a bound for the reasons given since the last deduction. For those that are rare."""
    first, count = s.stored_used, s.reasons
    for index in range(count):
        s.stored[first + index] = s.reason[index]
    s.stored_used += count
    s.work += count
    s.reasons = 0
    return raise_bound(s, view, value, BY_STORED_REASON, first, count)


def rule_out(s: State, view: int) -> bool:
    """Deduces that a Boolean's view does not hold. For the true constant, that is a conflict."""
    return deduce(s, view ^ 1, truth(view ^ 1))


def undo_event(s: State) -> int:
    """Returns its view."""
    s.events -= 1
    view = s.event_view[s.events]
    s.bound[view] = s.event_old[s.events]
    s.last_event[view] = s.event_previous[s.events]
    if s.event_kind[s.events] == BY_STORED_REASON:
        s.stored_used = s.event_cause[s.events]
    return view


def forget_root_events(s: State) -> None:
    """What holds before any decision needs no explanation."""
    for event in range(s.events):
        s.last_event[s.event_view[event]] = -1
    s.events = s.propagated = s.stored_used = s.set_aside_count = 0


def bound_before(s: State, view: int, event: int) -> int:
    value = s.bound[view]
    later = s.last_event[view]
    while later >= event:
        value = s.event_old[later]
        later = s.event_previous[later]
    return value


def event_of(s: State, view: int, value: int) -> int:
    """The event that made a true literal true, or -1 if it holds before any decision."""
    event = s.last_event[view]
    while event >= 0 and s.event_old[event] >= value:
        event = s.event_previous[event]
    return event
