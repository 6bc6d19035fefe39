"""Ends at one stroke a cycle of deductions through a time-table, which would gain a few ticks a lap.

A use that was pushed to the end of another operation's compulsory part follows that operation as by an arc,
for as long as the rest of what crowds it out stays in place. So the cycle turns until the first such room is
used up, and its bound can be raised by that much at once.
"""

from jsppr_compile.search.learning.kernel.precedence import because_in_force
from jsppr_compile.search.learning.kernel.state import BY_ARC, BY_LINK, BY_TIMETABLE, State
from jsppr_compile.search.learning.kernel.timetable import because_covers, list_covering, step_at
from jsppr_compile.search.learning.kernel.trail import (
    because,
    because_it_holds,
    bound_before,
    deduce,
    event_of,
)

LONGEST_CYCLE = 32


def operation_using(s: State, use: int) -> int:
    return s.mode_operation[s.use_mode[use]]


def last_crowded(s: State, event: int) -> int:
    """The instant that the use was pushed just clear of."""
    return s.event_cause[event] if s.event_view[event] & 1 else s.event_new[event] - 1


def leader_of(s: State, event: int) -> int:
    """The use whose compulsory part stopped at that instant, or -1."""
    time = last_crowded(s, event)
    for index in range(list_covering(s, s.event_kind[event] - BY_TIMETABLE, time, time, event)):
        use, mirror = s.covering[index], s.event_view[event] & 1
        bound = bound_before(s, 2 * operation_using(s, use) + mirror, event)
        if bound == (-time if mirror else time + 1 - s.use_length[use]):
            return use
    return -1


def parent_of(s: State, event: int) -> int:
    """The event that it follows at a fixed distance, or -1."""
    kind, mirror = s.event_kind[event], s.event_view[event] & 1
    if BY_LINK <= kind <= BY_ARC:
        gap = s.link_gap[s.event_detail[event]] if kind == BY_LINK else s.arc_gap[s.event_detail[event]]
        view, value = s.event_cause[event], s.event_new[event] - gap
    else:
        leader = leader_of(s, event) if kind >= BY_TIMETABLE else -1
        if leader < 0:
            return -1
        view = 2 * operation_using(s, leader) + mirror
        value = bound_before(s, view, event)
    parent = event_of(s, view, value)
    return parent if parent >= 0 and s.event_new[parent] == value else -1


def stays_crowded(s: State, event: int, leader: int, room: int, explain: bool) -> bool:
    """Whether the others, with the leader, would keep the use out for `room` more ticks."""
    use, time = s.event_kind[event] - BY_TIMETABLE, last_crowded(s, event)
    first, last = (time - room, time) if s.event_view[event] & 1 else (time, time + room)
    step = step_at(s, use, time)
    if first < 0 or step_at(s, use, first) != step or step_at(s, use, last) != step:
        return False
    level = s.use_level[use] + s.use_level[leader]
    for index in range(list_covering(s, use, first, last, s.events)):
        other = s.covering[index]
        if operation_using(s, other) != operation_using(s, leader):
            level += s.use_level[other]
            if explain:
                because_covers(s, other, first, last)
    return level > s.step_capacity[step]


def room_for(s: State, event: int, most: int) -> int:
    """Gives the reasons for it too."""
    use, leader, time, low = (
        s.event_kind[event] - BY_TIMETABLE,
        leader_of(s, event),
        last_crowded(s, event),
        0,
    )
    while low < most:
        middle = low + most + 1 >> 1
        low, most = (middle, most) if stays_crowded(s, event, leader, middle, False) else (low, middle - 1)
    stays_crowded(s, event, leader, low, True)
    because_covers(s, leader, time, time)
    because_it_holds(s, s.mode_view[s.use_mode[use]])
    because(s, s.event_view[event], -time if s.event_view[event] & 1 else time + 1 - s.use_length[use])
    return low


def leap(s: State, event: int) -> bool:
    """If a time-table's deduction follows from an earlier bound of the same view."""
    view, origin, length = s.event_view[event], parent_of(s, event), 1
    while origin >= 0 and s.event_view[origin] != view and length < LONGEST_CYCLE:
        origin, length = parent_of(s, origin), length + 1
    if origin < 0 or s.event_view[origin] != view:
        return True
    value = s.event_new[event]
    room = 1 - s.bound[view ^ 1] - value
    while event != origin:
        if s.event_kind[event] >= BY_TIMETABLE:
            room = room_for(s, event, room)
        else:
            because_in_force(s, s.event_kind[event], s.event_detail[event])
        event = parent_of(s, event)
    if value + room > s.bound[view]:
        return deduce(s, view, value + room)
    s.reasons = 0
    return True


def leap_from(s: State, first: int) -> bool:
    """For each event that the last round of the time-tables added."""
    for event in range(first, s.events):
        if (
            s.event_kind[event] >= BY_TIMETABLE
            and s.last_event[s.event_view[event]] == event
            and not leap(s, event)
        ):
            return False
    return True
