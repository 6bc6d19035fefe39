"""Of the operations that all run at some instant, one starts last, and draws its most on top of the others.

Where several cannot be that one, a time-table pushes each before the others in turn, a few ticks a lap,
across a window of any width. This rule takes them to the end of that road at once.
"""

from jsppr_compile.search.learning.kernel.state import BY_TIMETABLE, State
from jsppr_compile.search.learning.kernel.timetable import because_covers, list_covering, step_at
from jsppr_compile.search.learning.kernel.trail import deduce, earliest, latest


def is_too_high(s: State, use: int, spare: int) -> bool:
    return s.use_level[s.stack_end[use] - 1] - s.use_level[use] > spare


def start_before_others(s: State, event: int) -> bool:
    """For an operation that a time-table has pushed earlier than an instant at which it still runs."""
    use, time = s.stack_begin[s.event_kind[event] - BY_TIMETABLE], s.event_cause[event]
    o, step = s.event_view[event] >> 1, step_at(s, use, time)
    if earliest(s, o) + s.use_length[use] <= time:
        return True
    while use + 1 < s.stack_end[use] and earliest(s, o) + s.use_length[use + 1] > time:
        use += 1
    count = list_covering(s, use, time, time, s.events) + 1
    s.covering[count - 1], spare = use, s.step_capacity[step]
    for index in range(count):
        spare -= s.use_level[s.covering[index]]

    # From here on, all that could be last have started, and the capacity is what it is at the instant.
    since = s.step_start[step]
    for index in range(count):
        if not is_too_high(s, s.covering[index], spare):
            since = max(since, latest(s, s.mode_operation[s.use_mode[s.covering[index]]]))
    if latest(s, o) < since or not is_too_high(s, use, spare):
        return True
    for index in range(count):
        other = s.covering[index]
        because_covers(s, other, time if is_too_high(s, other, spare) else since, time)
    return deduce(s, 2 * o + 1, 1 - since)


def stop_creeping(s: State, first: int) -> bool:
    """For the events that the last round of the time-tables added."""
    for event in range(first, s.events):
        if (
            s.event_view[event] & 1
            and s.event_kind[event] >= BY_TIMETABLE
            and not start_before_others(s, event)
        ):
            return False
    return True
