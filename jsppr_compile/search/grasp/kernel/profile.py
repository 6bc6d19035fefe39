"""The power and the machines that are left over time, kept as events so that a long horizon costs nothing."""

from jsppr_compile.search.grasp.kernel.state import Searcher
from jsppr_compile.search.native.bisection import last_at_most


def clear_profile(s: Searcher, since: int) -> None:
    """The bare limit from `since` on. Later steps are appended only when a placement reaches them."""
    step = last_at_most(s.step_start, s.steps, since)
    s.time[0] = since
    s.free[0] = s.step_limit[step]
    s.busy[0] = 0
    s.time[1] = s.step_start[step + 1]
    s.segments = 1
    s.next_step = step + 1
    s.cursor = 0


def reach(s: Searcher, time: int) -> None:
    while s.time[s.segments] <= time:
        s.free[s.segments] = s.step_limit[s.next_step]
        s.busy[s.segments] = 0
        s.segments += 1
        s.next_step += 1
        s.time[s.segments] = s.step_start[s.next_step]


def seek(s: Searcher, time: int) -> int:
    """The segment that holds `time`. It is seldom far from the last one asked for."""
    reach(s, time)
    segment = s.cursor
    if s.time[max(segment - 16, 0)] > time or s.time[min(segment + 16, s.segments)] <= time:
        segment = last_at_most(s.time, s.segments, time)
    while s.time[segment] > time:
        segment -= 1
    while s.time[segment + 1] <= time:
        segment += 1
    return segment


def earliest_fit(s: Searcher, o: int, start: int) -> int:
    """The first time from `start` on at which `o` has its power and its machine."""
    if s.duration[o] == 0:
        return start
    segment = first = seek(s, start)
    while s.time[segment] < start + s.duration[o]:
        if segment == s.segments:
            reach(s, s.time[segment])
        needed = s.peak_power[o] if s.time[segment] < start + s.peak_duration[o] else s.power[o]
        if s.free[segment] < needed or s.busy[segment] & s.machine_bit[o]:
            start, first = s.time[segment + 1], segment + 1
        segment += 1
    s.cursor = first
    return start


def take(s: Searcher, segment: int, until: int, amount: int, bit: int) -> int:
    """Draws `amount` from the start of a segment to `until`. Returns the segment that starts there."""
    while s.time[segment + 1] <= until:
        s.free[segment] -= amount
        s.busy[segment] |= bit
        segment += 1
        if segment == s.segments:
            reach(s, s.time[segment])
    if s.time[segment] < until:
        split(s, segment, until)
        s.free[segment] -= amount
        s.busy[segment] |= bit
        segment += 1
    return segment


def split(s: Searcher, segment: int, time: int) -> None:
    index = s.segments
    while index > segment:
        s.time[index + 1] = s.time[index]
        s.free[index] = s.free[index - 1]
        s.busy[index] = s.busy[index - 1]
        index -= 1
    s.time[segment + 1] = time
    s.segments += 1


def occupy(s: Searcher, o: int, start: int) -> None:
    """Books the machine and the power, from the start of the profile on."""
    end = start + s.duration[o]
    if end == start:
        return
    s.machine_ready[s.machine[o]] = max(end, s.machine_ready[s.machine[o]])
    begin = max(start, s.time[0])
    segment = seek(s, begin)
    if s.time[segment] < begin:
        split(s, segment, begin)
        segment += 1
    segment = take(s, segment, start + s.peak_duration[o], s.peak_power[o], s.machine_bit[o])
    take(s, segment, end, s.power[o], s.machine_bit[o])


def ready_time(s: Searcher, o: int, since: int) -> int:
    """When the job of `o`, and a machine without a bit, are free in the trial."""
    if o > 0 and s.job[o - 1] == s.job[o]:
        since = max(since, s.trial.start[o - 1] + s.duration[o - 1])
    return max(since, s.machine_ready[s.machine[o]]) if s.duration[o] > 0 and s.machine_bit[o] == 0 else since


def resume_at(s: Searcher, first: int) -> int:
    """Sets the shop up as it is when the operation before `first` starts, and returns that time."""
    current = s.current
    since = current.start[current.order[first - 1]] if first > 0 else 0
    clear_profile(s, since)
    for machine in range(s.machines):
        s.machine_ready[machine] = 0
    position = first - 1
    while position >= 0 and current.start[current.order[position]] + s.longest > since:
        o = current.order[position]
        if current.start[o] + s.duration[o] > since:
            occupy(s, o, current.start[o])
        position -= 1
    s.work += 2 + (s.machines + first - position >> 3)
    return since
