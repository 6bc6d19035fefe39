"""The power limit, by time-tabling.

Whatever its start, an operation runs from its latest start to its earliest end. These compulsory parts
leave a profile of free power, and an operation keeps clear of the segments that have too little for it.
"""

from jsppr_compile.search.learning.kernel.state import BY_NOMINAL, BY_PEAK, INFINITY, Learner
from jsppr_compile.search.learning.kernel.trail import because, bound_before, event_of, raise_bound
from jsppr_compile.search.native.bisection import last_at_most


def insert_change(s: Learner, count: int, time: int, amount: int) -> int:
    index = count
    while index > 0 and s.change_time[index - 1] > time:
        s.change_time[index] = s.change_time[index - 1]
        s.change_amount[index] = s.change_amount[index - 1]
        index -= 1
    s.change_time[index] = time
    s.change_amount[index] = amount
    return count + 1


def build_profile(s: Learner) -> bool:
    """Returns whether the compulsory parts alone break the limit."""
    changes = 0
    for o in range(s.size):
        earliest = s.known_earliest[o] = s.bound[2 * o]
        latest = s.known_latest[o] = -s.bound[2 * o + 1]
        if latest >= earliest + s.duration[o] or s.peak_power[o] == 0:
            continue
        if latest < earliest + s.peak_duration[o]:
            changes = insert_change(s, changes, latest, s.peak_power[o])
            changes = insert_change(s, changes, earliest + s.peak_duration[o], s.power[o] - s.peak_power[o])
        else:
            changes = insert_change(s, changes, latest, s.power[o])
        changes = insert_change(s, changes, earliest + s.duration[o], -s.power[o])
    s.change_time[changes] = INFINITY

    overloaded = False
    segments = change = step = draw = time = 0
    while time < INFINITY:
        while s.change_time[change] == time:
            draw += s.change_amount[change]
            change += 1
        if s.step_start[step + 1] == time:
            step += 1
        s.segment_start[segments] = time
        s.free[segments] = s.step_limit[step] - draw
        overloaded |= draw > s.step_limit[step]
        segments += 1
        time = min(s.change_time[change], s.step_start[step + 1])
    s.segment_start[segments] = INFINITY
    s.segments = segments
    return overloaded


def segment_at(s: Learner, time: int) -> int:
    return last_at_most(s.segment_start, s.segments, time)


def free_for(s: Learner, o: int, segment: int) -> int:
    """The free power in a segment, leaving out what `o` itself was counted for."""
    time = s.segment_start[segment]
    if time < s.known_latest[o] or time >= s.known_earliest[o] + s.duration[o]:
        return s.free[segment]
    return s.free[segment] + (
        s.peak_power[o] if time < s.known_earliest[o] + s.peak_duration[o] else s.power[o]
    )


def push_start_right(s: Learner, o: int) -> bool:
    segment = segment_at(s, s.bound[2 * o])
    while s.segment_start[segment] < s.bound[2 * o] + s.duration[o]:
        if s.free[segment] < s.peak_power[o]:
            free = free_for(s, o, segment)
            begin, end = s.segment_start[segment], min(s.segment_start[segment + 1], 1 - s.bound[2 * o + 1])
            in_peak = max(begin, s.bound[2 * o]) < s.bound[2 * o] + s.peak_duration[o]
            if free < s.power[o] or (in_peak and free < s.peak_power[o]):
                kind = BY_NOMINAL if free < s.power[o] else BY_PEAK
                if not raise_bound(s, 2 * o, end, kind, begin, s.segment_start[segment + 1]):
                    return False
        segment += 1
    return True


def push_start_left(s: Learner, o: int) -> bool:
    view = 2 * o + 1
    segment = segment_at(s, s.duration[o] - s.bound[view] - 1)
    while segment >= 0 and s.segment_start[segment + 1] > -s.bound[view]:
        begin, end = s.segment_start[segment], s.segment_start[segment + 1]
        if s.free[segment] < s.peak_power[o] and begin < s.duration[o] - s.bound[view]:
            free = free_for(s, o, segment)
            if free < s.power[o]:
                if not raise_bound(s, view, s.duration[o] - begin, BY_NOMINAL, begin, end):
                    return False
            elif free < s.peak_power[o] and begin < s.peak_duration[o] - s.bound[view]:
                if not raise_bound(s, view, s.peak_duration[o] - begin, BY_PEAK, begin, end):
                    return False
                # The rest of the operation now lies on segments that were passed already.
                segment = segment_at(s, s.duration[o] - s.bound[view] - 1) + 1
        segment -= 1
    return True


def propagate_power(s: Learner) -> bool:
    overloaded = build_profile(s)
    for o in range(s.size):
        fixed = s.known_earliest[o] == s.known_latest[o]
        if s.peak_power[o] == 0 or (fixed and not overloaded):
            continue
        if not (push_start_right(s, o) and push_start_left(s, o)):
            return False
    return True


def explain_power(s: Learner, event: int, value: int) -> None:
    """Names as short a stretch [first, last] as forces `value`, and enough operations that cover it."""
    view = s.event_view[event]
    o = view >> 1
    peak = s.event_kind[event] == BY_PEAK
    length = s.peak_duration[o] if peak else s.duration[o]
    begin, end = s.event_cause[event], s.event_detail[event]
    if view & 1:
        first = min(length - value, end - 1)
        last = max(first, -s.event_old[event])
        because(s, view, -last)
    else:
        last = max(value - 1, begin)
        first = min(last, s.event_old[event] + length - 1)
        because(s, view, first - length + 1)

    step = 0
    while s.step_start[step + 1] <= first:
        step += 1
    excess = (s.peak_power[o] if peak else s.power[o]) - s.step_limit[step] - 1
    if excess < 0:
        explain_crowding(s, event, first, last, excess)


def explain_crowding(s: Learner, event: int, first: int, last: int, excess: int) -> None:
    """Others cover the stretch. While the limit stays broken, the latest to have done so are left out."""
    count = 0
    for q in range(s.size):
        if (
            -s.bound[2 * q + 1] > first
            or s.bound[2 * q] + s.duration[q] <= last
            or q == s.event_view[event] >> 1
        ):
            continue
        earliest = bound_before(s, 2 * q, event)
        if -bound_before(s, 2 * q + 1, event) > first or earliest + s.duration[q] <= last:
            continue
        peaking = earliest + s.peak_duration[q] > last
        excess += s.peak_power[q] if peaking else s.power[q]
        since = max(event_of(s, 2 * q + 1, -first), event_of(s, 2 * q, last - s.duration[q] + 1))
        entry = (since + 1) * 2 * s.size + 2 * q + peaking
        index = count
        while index > 0 and s.covering[index - 1] < entry:
            s.covering[index] = s.covering[index - 1]
            index -= 1
        s.covering[index] = entry
        count += 1

    for index in range(count):
        q = s.covering[index] % (2 * s.size) >> 1
        peaking = s.covering[index] & 1 == 1
        draw = s.peak_power[q] if peaking else s.power[q]
        if draw <= excess:
            excess -= draw
            continue
        if draw - s.power[q] <= excess:
            excess -= draw - s.power[q]
            peaking = False
        because(s, 2 * q + 1, -first)
        because(s, 2 * q, last + 1 - (s.peak_duration[q] if peaking else s.duration[q]))
