"""What a node leaves of the resources from its time on. It is built once for all the node's children."""

from jsppr_compile.search.beam.kernel.nodes import machine_word
from jsppr_compile.search.beam.kernel.state import DISCOUNT_POINTS, INDEX_BITS, INDEX_MASK, State
from jsppr_compile.search.flat import INFINITY
from jsppr_compile.search.native.bisection import last_at_most


def resume(s: State, node: int, now: int) -> None:
    shop, count = s.shop, 0
    step = last_at_most(shop.step_start, 0, shop.steps, now)
    for resource in range(shop.resources):
        s.free[resource] = shop.step_capacity[step * shop.resources + resource]
    for machine in range(shop.machines):
        word = s.rows[machine_word(s, node, machine)]
        end, m = word >> INDEX_BITS, (word & INDEX_MASK) - 1
        if end <= now:
            continue
        for use in range(shop.first_use[m], shop.first_use[m + 1]):
            until, place = end - shop.duration[m] + shop.use_length[use], count
            if until <= now:
                continue
            s.free[shop.use_resource[use]] -= shop.use_height[use]
            while place > 0 and s.run_end[place - 1] > until:
                s.run_end[place], s.run_use[place] = s.run_end[place - 1], s.run_use[place - 1]
                place -= 1
            s.run_end[place], s.run_use[place] = until, use
            count += 1
    s.run_end[count] = INFINITY
    s.running, s.next_run, s.next_step, s.segments = count, 0, step + 1, 1
    s.time[0], s.time[1] = now, min(s.run_end[0], shop.step_start[step + 1])
    s.segment_step[0], s.valued_at[0] = step, -1
    s.work += shop.machines + 4 * count


def extend(s: State) -> None:
    """By one segment."""
    shop, segment, resources = s.shop, s.segments, s.shop.resources
    time, row = s.time[segment], segment * resources
    changes = shop.step_start[s.next_step] == time
    for resource in range(resources):
        s.free[row + resource] = s.free[row - resources + resource]
        if changes:
            at = s.next_step * resources + resource
            s.free[row + resource] += shop.step_capacity[at] - shop.step_capacity[at - resources]
    s.next_step += changes
    while s.run_end[s.next_run] == time:
        use = s.run_use[s.next_run]
        s.free[row + shop.use_resource[use]] += shop.use_height[use]
        s.next_run += 1
    s.time[segment + 1] = min(s.run_end[s.next_run], shop.step_start[s.next_step])
    s.segment_step[segment], s.valued_at[segment] = s.next_step - 1, -1
    s.segments += 1
    s.work += 2


def segment_at(s: State, time: int) -> int:
    segment = 0
    while s.time[segment + 1] <= time:
        segment += 1
        if segment == s.segments:
            extend(s)
    return segment


def first_room(s: State, m: int, start: int, latest: int) -> int:
    """The first time from `start` on at which mode `m` has its resources, or some time after `latest`."""
    shop = s.shop
    duration, resources, first_use, end_use = (
        shop.duration[m],
        shop.resources,
        shop.first_use[m],
        shop.first_use[m + 1],
    )
    segment = segment_at(s, start)
    while start <= latest:
        blocked, use = False, first_use
        while use < end_use:
            short = s.free[segment * resources + shop.use_resource[use]] < shop.use_level[use]
            blocked |= short & (s.time[segment] < start + shop.use_length[use])
            use += 1
        # Until a capacity changes, what is free can only grow.
        if not blocked and shop.step_start[s.segment_step[segment] + 1] >= start + duration:
            break
        segment += 1
        if blocked:
            start = s.time[segment]
        elif s.time[segment] >= start + duration:
            break
        if segment == s.segments:
            extend(s)
    s.work += 2 + segment
    return start


def worth_of_rest(s: State, left: int) -> float:
    """Of a unit draw that goes on for so long: it is not yet drawn, but it keeps the profile full."""
    return s.discount[int(min(left * s.discount_scale, DISCOUNT_POINTS - 1.0))] - left


def value_at(s: State, node: int, segment: int, time: int) -> float:
    """The part of a child's score that depends on its start. Also sets `room_left` for its segment."""
    if s.valued_at[segment] != time:
        step = s.segment_step[segment]
        area = s.area_before[step] + s.area_rate[step] * (time - s.shop.step_start[step])
        value, room = -area - s.machine_rates * time, s.area_until_cutoff - area
        run = s.running - 1
        while run >= 0 and s.run_end[run] > time:
            value += s.use_rate[s.run_use[run]] * worth_of_rest(s, s.run_end[run] - time)
            room -= s.use_rate[s.run_use[run]] * (s.run_end[run] - time)
            run -= 1
        for index in range(s.priced_machines):
            left = (s.rows[machine_word(s, node, s.priced_machine[index])] >> INDEX_BITS) - time
            if left > 0:
                value += s.machine_rate[index] * worth_of_rest(s, left)
        s.valued_at[segment], s.value[segment], s.room_left[segment] = time, value, room
        s.work += s.running + s.priced_machines
    return s.value[segment]
