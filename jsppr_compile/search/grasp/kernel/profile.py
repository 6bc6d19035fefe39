"""The resources and the machines that are left over time, as events, so that a long horizon costs nothing."""

from jsppr_compile.search.flat import after_downtime
from jsppr_compile.search.grasp.kernel.state import State
from jsppr_compile.search.native.bisection import last_at_most


def clear_profile(s: State, since: int) -> None:
    """The bare capacities from `since` on. Later steps are appended only when a placement reaches them."""
    s.next_step = last_at_most(s.shop.step_start, 0, s.shop.steps, since)
    s.segments = s.cursor = 0
    s.time[0] = since
    reach(s, since)


def reach(s: State, time: int) -> None:
    resources = s.shop.resources
    while s.time[s.segments] <= time:
        for resource in range(resources):
            s.free[s.segments * resources + resource] = s.shop.step_capacity[
                s.next_step * resources + resource
            ]
        s.busy[s.segments] = 0
        s.segments += 1
        s.next_step += 1
        s.time[s.segments] = s.shop.step_start[s.next_step]


def seek(s: State, time: int) -> int:
    """The segment that holds `time`. It is seldom far from the last one asked for."""
    reach(s, time)
    segment = s.cursor
    if s.time[max(segment - 16, 0)] > time or s.time[min(segment + 16, s.segments)] <= time:
        segment = last_at_most(s.time, 0, s.segments, time)
    while s.time[segment] > time:
        segment -= 1
    while s.time[segment + 1] <= time:
        segment += 1
    return segment


def first_room(s: State, m: int, start: int) -> int:
    shop = s.shop
    duration, bit, resources = shop.duration[m], s.machine_bit[m], shop.resources
    first_use, end_use = shop.first_use[m], shop.first_use[m + 1]
    segment = first = seek(s, start)
    while s.time[segment] < start + duration:
        if segment == s.segments:
            reach(s, s.time[segment])
        blocked, use = s.busy[segment] & bit != 0, first_use
        while use < end_use and not blocked:
            short = s.free[segment * resources + shop.use_resource[use]] < shop.use_level[use]
            blocked = short & (s.time[segment] < start + shop.use_length[use])
            use += 1
        segment += 1
        if blocked:
            start, first = s.time[segment], segment
    s.cursor = first
    return start


def earliest_start(s: State, m: int, since: int) -> int:
    """The first time from `since` on at which mode `m` has its job, its machine and its resources."""
    shop = s.shop
    o, machine = shop.operation[m], shop.machine[m]
    start = max(since, shop.release[o])
    if o > 0 and shop.job[o - 1] == shop.job[o]:
        start = max(start, s.trial.start[o - 1] + shop.duration[s.trial.mode[o - 1]])
    if shop.duration[m] == 0:
        return start
    if s.machine_bit[m] == 0:
        start = max(
            start, s.machine_ready[machine] + shop.setup[s.machine_row[machine] + shop.setup_column[m]]
        )
    while True:
        room = first_room(s, m, start)
        start = after_downtime(shop, m, room)
        if start == room:
            return start


def split(s: State, segment: int, time: int) -> None:
    resources, index = s.shop.resources, s.segments
    while index > segment:
        s.time[index + 1] = s.time[index]
        s.busy[index] = s.busy[index - 1]
        index -= 1
    index = s.segments * resources
    while index > segment * resources:
        index -= 1
        s.free[index + resources] = s.free[index]
    s.time[segment + 1] = time
    s.segments += 1


def cut_at(s: State, segment: int, time: int) -> int:
    """Makes a segment start at `time`, which is not before `segment`, and returns it."""
    reach(s, time)
    while s.time[segment + 1] <= time:
        segment += 1
    if s.time[segment] == time:
        return segment
    split(s, segment, time)
    return segment + 1


def occupy(s: State, m: int, start: int) -> None:
    """Books the machine and the resources, from the start of the profile on."""
    shop = s.shop
    end, begin, machine = start + shop.duration[m], max(start, s.time[0]), shop.machine[m]
    if end == start:
        return
    if end > s.machine_ready[machine]:
        s.machine_ready[machine], s.machine_row[machine] = end, shop.setup_row[m]
    if end <= begin:
        return
    segment = first = cut_at(s, seek(s, begin), begin)
    last = cut_at(s, first, end)
    while segment < last:
        s.busy[segment] |= s.machine_bit[m]
        segment += 1
    for use in range(shop.first_use[m], shop.first_use[m + 1]):
        segment, until = first, start + shop.use_length[use]
        if begin < until < end:
            cut_at(s, first, until)
        while s.time[segment] < until:
            s.free[segment * shop.resources + shop.use_resource[use]] -= shop.use_height[use]
            segment += 1


def resume_at(s: State, first: int) -> int:
    """Makes the shop as it is when the operation before `first` starts, and returns that time."""
    shop, current = s.shop, s.current
    since = current.start[current.order[first - 1]] if first > 0 else 0
    clear_profile(s, since)
    for machine in range(shop.machines):
        s.machine_ready[machine], s.machine_row[machine] = 0, shop.first_setup_row[machine]
    position = first - 1
    while (
        position >= 0 and current.start[current.order[position]] + shop.longest + shop.longest_setup > since
    ):
        o = current.order[position]
        if current.start[o] + shop.duration[current.mode[o]] + shop.longest_setup > since:
            occupy(s, current.mode[o], current.start[o])
        position -= 1
    s.work += 2 + (shop.machines + first - position >> 3)
    return since
