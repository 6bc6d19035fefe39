"""Time-table propagation: each use keeps clear of the segments that have too little left for it."""

from jsppr_compile.search.learning.kernel.profile import forget_moved, note_moved, segment_at, update_parts
from jsppr_compile.search.learning.kernel.state import BY_TIMETABLE, State
from jsppr_compile.search.learning.kernel.trail import (
    because,
    because_it_holds,
    bound_before,
    earliest,
    event_of,
    holds,
    latest,
    raise_bound,
    rule_out,
)
from jsppr_compile.search.native.bisection import last_at_most

USE_BITS = 30


def is_too_low(s: State, use: int, segment: int) -> bool:
    """Leaves out what the use's own mode was counted for."""
    free, time = s.free[segment], s.segment_start[segment]
    if free >= s.use_level[use]:
        return False
    for own in range(s.stack_begin[use], s.stack_end[use]):
        if s.part_begin[own] <= time < s.part_end[own]:
            free += s.use_height[own]
    return free < s.use_level[use]


def push_later(s: State, o: int, use: int) -> bool:
    segment = segment_at(s, s.use_resource[use], earliest(s, o))
    while s.segment_start[segment] < earliest(s, o) + s.use_length[use]:
        s.work += 1
        if is_too_low(s, use, segment):
            begin, end = s.segment_start[segment], s.segment_start[segment + 1]
            if not raise_bound(s, 2 * o, min(end, latest(s, o) + 1), BY_TIMETABLE + use, begin, end):
                return False
        segment += 1
    return True


def push_earlier(s: State, o: int, use: int) -> bool:
    length, resource = s.use_length[use], s.use_resource[use]
    segment = segment_at(s, resource, latest(s, o) + length - 1)
    while segment >= s.first_segment[resource] and s.segment_start[segment + 1] > latest(s, o):
        s.work += 1
        if is_too_low(s, use, segment):
            begin, end = s.segment_start[segment], s.segment_start[segment + 1]
            if not raise_bound(s, 2 * o + 1, length - begin, BY_TIMETABLE + use, begin, end):
                return False
        segment -= 1
    return True


def check_open_mode(s: State, o: int, use: int) -> bool:
    """A mode is ruled out if the part that it would have does not fit."""
    begin, end = latest(s, o), earliest(s, o) + s.use_length[use]
    if begin >= end:
        return True
    segment = segment_at(s, s.use_resource[use], begin)
    while s.segment_start[segment] < end:
        s.work += 1
        if s.free[segment] < s.use_level[use]:
            time = max(begin, s.segment_start[segment])
            because(s, 2 * o + 1, -time)
            because(s, 2 * o, time + 1 - s.use_length[use])
            because_crowded(s, use, time, time, s.events)
            return rule_out(s, s.mode_view[s.use_mode[use]])
        segment += 1
    return True


def note_affected(s: State, resource: int) -> None:
    """The operations whose earliest or latest run meets the stretch in which less is free."""
    begin, end = s.grown_begin[resource], s.grown_end[resource]
    s.work += s.first_stack[resource + 1] - s.first_stack[resource]
    for index in range(s.first_stack[resource], s.first_stack[resource + 1]):
        use = s.stacks[index]
        o, first = s.mode_operation[s.use_mode[use]], begin - s.use_length[use]
        if earliest(s, o) == latest(s, o) and s.part_begin[use] < s.part_end[use]:
            continue
        if first < earliest(s, o) < end or first < latest(s, o) < end:
            note_moved(s, o)


def propagate_resources(s: State) -> bool:
    update_parts(s)
    for resource in range(s.resources):
        if s.grown_begin[resource] < s.grown_end[resource]:
            note_affected(s, resource)
    for index in range(s.moved_count):
        o = s.moved[index]
        for use in range(s.first_use[s.first_mode[o]], s.first_use[s.first_mode[o + 1]]):
            view = s.mode_view[s.use_mode[use]]
            if holds(s, view):
                if not (push_later(s, o, use) and push_earlier(s, o, use)):
                    return False
            elif not (holds(s, view ^ 1) or check_open_mode(s, o, use)):
                return False
    forget_moved(s)
    return True


def explain_timetable(s: State, event: int, value: int) -> None:
    """Names as short a stretch [first, last] as forces `value`, and enough others that cover it."""
    view, use = s.event_view[event], s.event_kind[event] - BY_TIMETABLE
    length, begin, end = s.use_length[use], s.event_cause[event], s.event_detail[event]
    if view & 1:
        first = min(length - value, end - 1)
        last = max(first, -s.event_old[event])
        because(s, view, -last)
    else:
        last = max(value - 1, begin)
        first = min(last, s.event_old[event] + length - 1)
        because(s, view, first - length + 1)
    because_it_holds(s, s.mode_view[s.use_mode[use]])
    because_crowded(s, use, first, last, event)


def list_covering(s: State, use: int, first: int, last: int, event: int) -> int:
    """Of each other operation, the highest use that covered the stretch before the event; newest first."""
    count, resource, o = 0, s.use_resource[use], s.mode_operation[s.use_mode[use]]
    s.work += s.first_stack[resource + 1] - s.first_stack[resource]
    for index in range(s.first_stack[resource], s.first_stack[resource + 1]):
        other = s.stacks[index]
        q, length = s.mode_operation[s.use_mode[other]], s.use_length[other]
        if latest(s, q) > first or earliest(s, q) + length <= last or q == o:
            continue
        start, chosen = bound_before(s, 2 * q, event), s.mode_view[s.use_mode[other]]
        if -bound_before(s, 2 * q + 1, event) > first or start + length <= last:
            continue
        if chosen != s.true_view and bound_before(s, chosen, event) < 1:
            continue
        while other + 1 < s.stack_end[other] and start + s.use_length[other + 1] > last:
            other += 1
        since = max(event_of(s, 2 * q + 1, -first), event_of(s, 2 * q, last - length + 1))
        entry, place = since + 1 << USE_BITS | other, count
        while place > 0 and s.covering[place - 1] < entry:
            s.covering[place] = s.covering[place - 1]
            place -= 1
        s.covering[place] = entry
        count += 1
    for index in range(count):
        s.covering[index] &= (1 << USE_BITS) - 1
    return count


def step_at(s: State, use: int, time: int) -> int:
    first = s.first_step[s.use_resource[use]]
    return last_at_most(s.step_start, first, s.first_step[s.use_resource[use] + 1] - first, time)


def because_covers(s: State, use: int, first: int, last: int) -> None:
    o = s.mode_operation[s.use_mode[use]]
    because(s, 2 * o + 1, -first)
    because(s, 2 * o, last + 1 - s.use_length[use])
    because_it_holds(s, s.mode_view[s.use_mode[use]])


def because_crowded(s: State, use: int, first: int, last: int, event: int) -> None:
    """Others leave too little in the stretch. While that stays so, the newest of them are left out."""
    excess = s.use_level[use] - s.step_capacity[step_at(s, use, first)] - 1
    if excess >= 0:
        return
    count = list_covering(s, use, first, last, event)
    for index in range(count):
        excess += s.use_level[s.covering[index]]
    for index in range(count):
        other = s.covering[index]
        bottom = s.stack_begin[other]
        while other >= bottom and s.use_height[other] <= excess:
            excess -= s.use_height[other]
            other -= 1
        if other >= bottom:
            because_covers(s, other, first, last)
