"""What the compulsory parts leave of each resource, kept up to date as bounds move.

Whatever its start, a use of a chosen mode lasts from the latest start to the earliest end. Every end of
such a part and every step of the capacity begins a segment, so the same parts cover all of a segment.
"""

from jsppr_compile.search.learning.kernel.state import INFINITY, State
from jsppr_compile.search.learning.kernel.trail import earliest, holds, latest
from jsppr_compile.search.native.bisection import last_at_most


def segment_at(s: State, resource: int, time: int) -> int:
    return last_at_most(s.segment_start, s.first_segment[resource], s.segments[resource], time)


def hold(s: State, resource: int, time: int) -> int:
    """Makes a segment start at `time`, and returns it."""
    segment = segment_at(s, resource, time)
    if s.segment_start[segment] < time:
        end = s.first_segment[resource] + s.segments[resource]
        for index in range(end, segment, -1):
            s.segment_start[index + 1] = s.segment_start[index]
            s.holders[index + 1] = s.holders[index]
            s.free[index] = s.free[index - 1]
        s.work += end - segment >> 2
        s.segments[resource] += 1
        segment += 1
        s.segment_start[segment] = time
        s.holders[segment] = 0
    s.holders[segment] += 1
    return segment


def let_go(s: State, resource: int, segment: int) -> None:
    s.holders[segment] -= 1
    if s.holders[segment] == 0:
        s.segments[resource] -= 1
        end = s.first_segment[resource] + s.segments[resource]
        for index in range(segment, end + 1):
            s.segment_start[index] = s.segment_start[index + 1]
            s.holders[index] = s.holders[index + 1]
            s.free[index] = s.free[index + 1]
        s.work += end - segment >> 2


def change_free(s: State, resource: int, first: int, end: int, amount: int) -> None:
    for segment in range(first, end):
        s.free[segment] += amount
    s.work += end - first
    if amount < 0:
        s.grown_begin[resource] = min(s.grown_begin[resource], s.segment_start[first])
        s.grown_end[resource] = max(s.grown_end[resource], s.segment_start[end])


def move_edge(s: State, resource: int, old: int, new: int, gain: int) -> None:
    """Moves one end of a part. Moving it later adds `gain` to what is free between."""
    if old != new:
        target = hold(s, resource, new)
        source = segment_at(s, resource, old)
        change_free(s, resource, min(source, target), max(source, target), gain if old < new else -gain)
        let_go(s, resource, source)


def set_part(s: State, use: int, begin: int, end: int) -> None:
    resource, height = s.use_resource[use], s.use_height[use]
    old_begin, old_end = s.part_begin[use], s.part_end[use]
    if begin < end and old_begin < old_end:
        move_edge(s, resource, old_begin, begin, height)
        move_edge(s, resource, old_end, end, -height)
    elif begin < end:
        first = hold(s, resource, begin)
        change_free(s, resource, first, hold(s, resource, end), -height)
    elif old_begin < old_end:
        first, last = segment_at(s, resource, old_begin), segment_at(s, resource, old_end)
        change_free(s, resource, first, last, height)
        let_go(s, resource, last)
        let_go(s, resource, first)
    s.part_begin[use], s.part_end[use] = begin, end


def note_moved(s: State, o: int) -> None:
    if not s.is_moved[o]:
        s.is_moved[o] = 1
        s.moved[s.moved_count] = o
        s.moved_count += 1


def update_parts(s: State) -> None:
    """For the operations that moved. Notes for each resource the stretch in which less is now free."""
    for resource in range(s.resources):
        s.grown_begin[resource], s.grown_end[resource] = INFINITY, 0
    for index in range(s.moved_count):
        o = s.moved[index]
        for use in range(s.first_use[s.first_mode[o]], s.first_use[s.first_mode[o + 1]]):
            chosen = holds(s, s.mode_view[s.use_mode[use]])
            set_part(s, use, latest(s, o), earliest(s, o) + s.use_length[use] if chosen else 0)


def forget_moved(s: State) -> None:
    for index in range(s.moved_count):
        s.is_moved[s.moved[index]] = 0
    s.moved_count = 0
