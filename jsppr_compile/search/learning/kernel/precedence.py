"""Differences between starts: the links along a job, and the arcs that order a pair of modes."""

from jsppr_compile.search.learning.kernel.state import BY_ARC, BY_LINK, BY_NO_ROOM, State
from jsppr_compile.search.learning.kernel.trail import (
    because,
    because_it_holds,
    bound_before,
    earliest,
    holds,
    latest,
    raise_bound,
    rule_out,
    truth,
)

# A chain of differences is searched for a cycle each time that it has grown by this many, a power of two.
CYCLE_CHECK_PERIOD = 16


def because_in_force(s: State, kind: int, edge: int) -> None:
    if kind == BY_LINK:
        because_it_holds(s, s.link_view[edge])
    else:
        because_it_holds(s, s.arc_order[edge])
        because_it_holds(s, s.mode_view[s.arc_mode[edge]])
        because_it_holds(s, s.arc_target_view[edge])


def check_cycle(s: State, event: int) -> bool:
    """A bound that raised itself would go on, a lap at a time, across a window of any width."""
    origin = s.event_parent[event]
    while s.event_view[origin] != s.event_view[event]:
        s.work += 1
        if s.event_depth[origin] == 0:
            return True
        origin = s.event_parent[origin]
    while event != origin:
        because_in_force(s, s.event_kind[event], s.event_detail[event])
        event = s.event_parent[event]
    return rule_out(s, s.true_view)


def follow(s: State, view: int, leader: int, gap: int, kind: int, edge: int) -> bool:
    value = s.bound[leader] + gap
    if value <= s.bound[view]:
        return True
    event, parent = s.events, s.last_event[leader]
    if not raise_bound(s, view, value, kind, leader, edge):
        return False
    if parent < 0:
        return True
    s.event_parent[event] = parent
    s.event_depth[event] = s.event_depth[parent] + 1
    return s.event_depth[event] & CYCLE_CHECK_PERIOD - 1 != 0 or check_cycle(s, event)


def separate(s: State, o: int, q: int, gap: int, kind: int, edge: int) -> bool:
    return follow(s, 2 * q, 2 * o, gap, kind, edge) and follow(s, 2 * o + 1, 2 * q + 1, gap, kind, edge)


def because_no_room(s: State, o: int, q: int, gap: int, event: int) -> None:
    """Before the event, `q` could not start `gap` after `o`. The slack between them goes half to each."""
    start = bound_before(s, 2 * o, event)
    start -= start + gap + bound_before(s, 2 * q + 1, event) - 1 >> 1
    because(s, 2 * o, start)
    because(s, 2 * q + 1, 1 - start - gap)


def propagate_links(s: State, o: int) -> bool:
    q = s.successor[o]
    for link in range(s.first_link[o + 1] - 1, s.first_link[o] - 1, -1):
        view, gap = s.link_view[link], s.link_gap[link]
        if holds(s, view):
            return separate(s, o, q, gap, BY_LINK, link)
        if earliest(s, o) + gap > latest(s, q) and not holds(s, view ^ 1):
            because_no_room(s, o, q, gap, s.events)
            if not rule_out(s, view):
                return False
    return True


def revise(s: State, o: int, arc: int) -> bool:
    """An arc from `o` is in force if both modes are chosen and its order holds."""
    q, gap, order = s.arc_target[arc], s.arc_gap[arc], s.arc_order[arc]
    own, other = s.mode_view[s.arc_mode[arc]], s.arc_target_view[arc]
    fits = earliest(s, o) + gap <= latest(s, q)
    if holds(s, own) and holds(s, other):
        if holds(s, order):
            return separate(s, o, q, gap, BY_ARC, arc)
        return fits or raise_bound(s, order ^ 1, truth(order ^ 1), BY_NO_ROOM, arc, arc)

    chosen, open_mode = (own, other) if holds(s, own) else (other, own)
    if fits or not holds(s, chosen) or holds(s, open_mode ^ 1):
        return True
    reverse_gap = s.arc_gap[s.arc_reverse[arc]]
    if earliest(s, q) + reverse_gap > latest(s, o):
        because_no_room(s, q, o, reverse_gap, s.events)
    elif holds(s, order):
        because_it_holds(s, order)
    else:
        return True
    because_no_room(s, o, q, gap, s.events)
    because_it_holds(s, chosen)
    return rule_out(s, open_mode)


def propagate_earliest_start(s: State, o: int) -> bool:
    if not propagate_links(s, o):
        return False
    for m in range(s.first_mode[o], s.first_mode[o + 1]):
        if holds(s, s.mode_view[m] ^ 1):
            continue
        s.work += s.first_arc[m + 1] - s.first_arc[m]
        for arc in range(s.first_arc[m], s.first_arc[m + 1]):
            q, order = s.arc_target[arc], s.arc_order[arc]
            reach = earliest(s, o) + s.arc_gap[arc]
            if reach <= earliest(s, q) or holds(s, order ^ 1):
                continue
            if (reach > latest(s, q) or holds(s, order)) and not revise(s, o, arc):
                return False
    return True


def propagate_latest_start(s: State, q: int) -> bool:
    if q > 0 and s.successor[q - 1] == q and not propagate_links(s, q - 1):
        return False
    for m in range(s.first_mode[q], s.first_mode[q + 1]):
        if holds(s, s.mode_view[m] ^ 1):
            continue
        s.work += s.first_arc[m + 1] - s.first_arc[m]
        for outward in range(s.first_arc[m], s.first_arc[m + 1]):
            if holds(s, s.arc_order[outward]):
                continue
            o, arc = s.arc_target[outward], s.arc_reverse[outward]
            reach = latest(s, q) - s.arc_gap[arc]
            if reach >= latest(s, o):
                continue
            if (reach < earliest(s, o) or holds(s, s.arc_order[arc])) and not revise(s, o, arc):
                return False
    return True


def propagate_precedence(s: State, view: int) -> bool:
    variable = view >> 1
    if variable < s.size:
        return propagate_latest_start(s, variable) if view & 1 else propagate_earliest_start(s, variable)
    if variable == s.size:
        s.work += s.size
        for o in range(s.size if view & 1 else 0):
            if s.successor[o] == s.size and not propagate_links(s, o):
                return False
        return True
    o = s.boolean_operation[variable]
    if o >= 0:
        return view & 1 == 1 or (propagate_earliest_start(s, o) and propagate_latest_start(s, o))
    for index in range(s.first_ordered_arc[view], s.first_ordered_arc[view + 1]):
        arc = s.ordered_arcs[index]
        if not revise(s, s.mode_operation[s.arc_mode[arc]], arc):
            return False
    return True


def explain_precedence(s: State, event: int, value: int) -> None:
    kind, edge = s.event_kind[event], s.event_detail[event]
    if kind == BY_NO_ROOM:
        m = s.arc_mode[edge]
        because_no_room(s, s.mode_operation[m], s.arc_target[edge], s.arc_gap[edge], event)
        because_it_holds(s, s.mode_view[m])
        because_it_holds(s, s.arc_target_view[edge])
    else:
        because_in_force(s, kind, edge)
        because(s, s.event_cause[event], value - (s.link_gap[edge] if kind == BY_LINK else s.arc_gap[edge]))
