"""Time-tabling: keeps each draw clear of the times at which the others are sure to leave too little."""

from jsppr_compile.certify.plain_3 import OVERLOAD
from jsppr_compile.certify.prover.kernel.arcs import roundest
from jsppr_compile.certify.prover.kernel.proof import because, begin_hint, extend_hint, rely_on_hint
from jsppr_compile.certify.prover.kernel.state import BY_DRAW, BY_MISFIT, NEVER, State
from jsppr_compile.certify.prover.kernel.trail import (
    assign,
    bound_before,
    event_of,
    is_false,
    is_true,
    literal,
    negation,
)
from jsppr_compile.search.native.bisection import last_at_most


def propagate_limit(s: State, limit: int) -> bool:
    sort_edges(s, limit)
    least_free = build_profile(s, limit)
    for draw in range(s.first_draw[limit], s.first_draw[limit + 1]):
        if s.draw_level[draw] <= least_free or is_false(s, s.draw_chosen[draw]):
            continue
        if not is_true(s, s.draw_chosen[draw]):
            rule_out(s, draw)
            continue
        may_move = s.bound[s.draw_view[draw]] + s.bound[s.draw_view[draw] + 1] < 0
        if (may_move or least_free < 0) and not (push_later(s, draw) and push_earlier(s, draw)):
            return False
    return True


def sort_edges(s: State, limit: int) -> None:
    """By insertion, since they move little from one call to the next."""
    first, end = s.first_draw[limit], s.first_draw[limit + 1]
    s.work += 8 * (end - first)
    for draw in range(first, end):
        begin = -s.bound[s.draw_view[draw] + 1]
        finish = s.bound[s.draw_view[draw]] + s.draw_length[draw]
        s.edge_time[2 * draw] = begin
        s.edge_time[2 * draw + 1] = max(begin, finish) if is_true(s, s.draw_chosen[draw]) else begin
    for place in range(2 * first + 1, 2 * end):
        edge, gap = s.edge_order[place], place
        while gap > 2 * first and s.edge_time[s.edge_order[gap - 1]] > s.edge_time[edge]:
            s.edge_order[gap] = s.edge_order[gap - 1]
            gap -= 1
        s.edge_order[gap] = edge
        s.work += place - gap


def build_profile(s: State, limit: int) -> int:
    """Returns the least that is free in any segment."""
    step, place, drawn, least = s.first_step[limit], 2 * s.first_draw[limit], 0, 1 << 62
    end = 2 * s.first_draw[limit + 1]
    time = s.segments = 0
    while time < NEVER:
        step += s.step_start[step + 1] <= time
        following = s.step_start[step + 1]
        while place < end:
            edge = s.edge_order[place]
            if s.edge_time[edge] != s.edge_time[edge ^ 1]:
                if s.edge_time[edge] > time:
                    following = min(following, s.edge_time[edge])
                    break
                drawn += -s.draw_height[edge >> 1] if edge & 1 else s.draw_height[edge >> 1]
            place += 1
        s.segment_start[s.segments] = time
        s.segment_free[s.segments] = s.step_value[step] - drawn
        least = min(least, s.step_value[step] - drawn)
        s.segments += 1
        time = following
    s.segment_start[s.segments] = NEVER
    s.work += s.segments
    return least


def is_too_full(s: State, segment: int, draw: int) -> bool:
    lack, time, partner = (
        s.draw_level[draw] - s.segment_free[segment],
        s.segment_start[segment],
        s.draw_partner[draw],
    )
    if lack <= 0:
        return False
    if s.edge_time[2 * draw] <= time < s.edge_time[2 * draw + 1]:
        lack -= s.draw_height[draw]
    if partner >= 0 and s.edge_time[2 * partner] <= time < s.edge_time[2 * partner + 1]:
        lack -= s.draw_height[partner]
    return lack > 0


def assign_at(s: State, lit: int, kind: int, draw: int, segment: int) -> bool:
    s.event_begin[s.events], s.event_end[s.events] = s.segment_start[segment], s.segment_start[segment + 1]
    return assign(s, lit, kind, draw)


def push_later(s: State, draw: int) -> bool:
    view = s.draw_view[draw]
    segment = last_at_most(s.segment_start, 0, s.segments, s.bound[view])
    while s.segment_start[segment] < s.bound[view] + s.draw_length[draw]:
        clear = literal(view, s.segment_start[segment + 1])
        if is_too_full(s, segment, draw) and not assign_at(s, clear, BY_DRAW, draw, segment):
            return False
        segment += 1
    return True


def push_earlier(s: State, draw: int) -> bool:
    view, length = s.draw_view[draw] + 1, s.draw_length[draw]
    segment = last_at_most(s.segment_start, 0, s.segments, length - 1 - s.bound[view])
    while segment >= 0 and s.segment_start[segment + 1] > -s.bound[view]:
        clear = literal(view, length - s.segment_start[segment])
        if is_too_full(s, segment, draw) and not assign_at(s, clear, BY_DRAW, draw, segment):
            return False
        segment -= 1
    return True


def rule_out(s: State, draw: int) -> None:
    """An alternative that would be sure to overload."""
    begin, end = -s.bound[s.draw_view[draw] + 1], s.bound[s.draw_view[draw]] + s.draw_length[draw]
    segment = last_at_most(s.segment_start, 0, s.segments, begin)
    while max(begin, s.segment_start[segment]) < end:
        if is_too_full(s, segment, draw):
            assign_at(s, negation(s.draw_chosen[draw]), BY_MISFIT, draw, segment)
            return
        segment += 1


def explain_overload(s: State, event: int, value: int) -> int:
    """By as short a stretch of the segment as will do. Returns the value that this gives."""
    draw = s.event_cause[event]
    view, length = s.draw_view[draw], s.draw_length[draw]
    # The draw touches the segment from `first` to `last` unless the event's literal holds.
    first, last = bound_before(s, view, event) + length - 1, -bound_before(s, view + 1, event)
    if s.event_view[event] == view:
        last = value - 1
    elif s.event_view[event] == view + 1:
        first = length - value
    first, last = min(first, s.event_end[event] - 1), max(last, s.event_begin[event])
    if last < first:
        first = last = roundest(last, first)
    if s.event_view[event] != view + 1:
        because(s, literal(view, first - length + 1))
    if s.event_view[event] != view:
        because(s, literal(view + 1, -last))
    if s.event_kind[event] == BY_DRAW:
        because(s, s.draw_chosen[draw])

    begin_hint(s, OVERLOAD, s.draw_limit[draw], first)
    extend_hint(s, last)
    extend_hint(s, s.draw_number[draw])
    count = choose_covering(s, event, first, last)
    for place in range(count):
        other = s.covering[place]
        if other >= 0 and not (place + 1 < count and s.covering[place + 1] == s.draw_partner[other] >= 0):
            extend_hint(s, s.draw_number[other])
            because(s, s.draw_chosen[other])
            because(s, literal(s.draw_view[other], last - s.draw_length[other] + 1))
            because(s, literal(s.draw_view[other] + 1, -first))
    rely_on_hint(s)
    if s.event_kind[event] == BY_MISFIT:
        return value
    return last + 1 if s.event_view[event] == view else length - first


def choose_covering(s: State, event: int, first: int, last: int) -> int:
    """Lists the other draws that lasted from `first` to `last`, with -1 for those that can be spared."""
    draw, count = s.event_cause[event], 0
    limit = s.draw_limit[draw]
    steps = s.first_step[limit + 1] - s.first_step[limit]
    spare = (
        s.draw_level[draw] - 1 - s.step_value[last_at_most(s.step_start, s.first_step[limit], steps, first)]
    )
    s.work += s.first_draw[limit + 1] - s.first_draw[limit]
    for other in range(s.first_draw[limit], s.first_draw[limit + 1]):
        view, chosen = s.draw_view[other], s.draw_chosen[other]
        begun, lasts = literal(view + 1, -first), literal(view, last - s.draw_length[other] + 1)
        if is_true(s, begun) and is_true(s, lasts) and is_true(s, chosen) and view != s.draw_view[draw]:
            since = max(event_of(s, begun), event_of(s, lasts), event_of(s, chosen))
            if since < event:
                s.covering[count], s.covering_since[count] = other, since
                count += 1
                spare += s.draw_height[other]
    # The latest go first, since they would lead to most further steps. A peak goes before what it stands on.
    while True:
        latest = -1
        for place in range(count):
            other = s.covering[place]
            if other < 0 or s.draw_height[other] > spare:
                continue
            bears_peak = place + 1 < count and s.covering[place + 1] == s.draw_partner[other] >= 0
            if not bears_peak and (latest < 0 or s.covering_since[place] > s.covering_since[latest]):
                latest = place
        if latest < 0:
            return count
        spare -= s.draw_height[s.covering[latest]]
        s.covering[latest] = -1
