"""Energetic reasoning on one window of each resource: the work that must lie in it has to fit under it.

The window begins where the most capacity has gone to waste so far, and ends where the most will from then on.
"""

from jsppr_compile.search.learning.kernel.state import INFINITY, State
from jsppr_compile.search.learning.kernel.trail import (
    because,
    because_it_holds,
    earliest,
    holds,
    latest,
    rule_out,
)
from jsppr_compile.search.native.bisection import last_at_most


def area_before(s: State, resource: int, time: int) -> int:
    first = s.first_step[resource]
    step = last_at_most(s.step_start, first, s.first_step[resource + 1] - first, time)
    return s.step_area[step] + s.step_capacity[step] * (time - s.step_start[step])


def sort_edges(s: State, first: int, end: int, mirror: int) -> None:
    """Edge `2 * use` is its earliest start and the next its earliest end. In a mirror, time is negated."""
    for index in range(first, end):
        edge, place = s.edges[index], index
        use = edge >> 1
        time = (
            s.bound[2 * s.mode_operation[s.use_mode[use]] + mirror]
            + ((edge & 1) - mirror) * s.use_length[use]
        )
        while place > first and s.edge_time[place - 1] > time:
            s.edges[place], s.edge_time[place] = s.edges[place - 1], s.edge_time[place - 1]
            place -= 1
        s.edges[place], s.edge_time[place] = edge, time
        s.work += 4 + index - place


def most_wasteful(s: State, resource: int, mirror: int) -> int:
    """The time before which the capacity most exceeds all that could be drawn. In a mirror, after which."""
    first, end = s.first_edge[2 * resource + mirror], s.first_edge[2 * resource + mirror + 1]
    sort_edges(s, first, end, mirror)
    sign, now, height, drawn = 1 - 2 * mirror, s.edge_time[first], 0, 0
    most, when = -INFINITY, 0
    for index in range(first, end):
        use, time = s.edges[index] >> 1, s.edge_time[index]
        if holds(s, s.mode_view[s.use_mode[use]]):
            drawn += height * (time - now)
            now = time
            if s.edges[index] & 1:
                height -= s.use_height[use]
            else:
                height += s.use_height[use]
                waste = sign * area_before(s, resource, sign * time) - drawn
                if waste > most:
                    most, when = waste, sign * time
    return when


def inside(s: State, use: int, begin: int, end: int) -> int:
    """For how long the use lies in the window, wherever it starts."""
    o, length = s.mode_operation[s.use_mode[use]], s.use_length[use]
    if not holds(s, s.mode_view[s.use_mode[use]]):
        return 0
    return max(0, min(end - begin, length, earliest(s, o) + length - begin, end - latest(s, o)))


def because_of_starts(s: State, mirror: int) -> None:
    """Gives the bounds in `wanted` as reasons, but for those that follow from one along the job."""
    known = -INFINITY
    for index in range(s.size):
        o = s.size - 1 - index if mirror else index
        earlier = o if mirror else o - 1
        linked = earlier >= 0 and s.successor[earlier] < s.size
        known = known + s.link_gap[s.first_link[earlier]] if linked else -INFINITY
        if s.wanted[2 * o + mirror] > known:
            known = s.wanted[2 * o + mirror]
            because(s, 2 * o + mirror, known)


def check_energy(s: State, resource: int) -> bool:
    begin, end = most_wasteful(s, resource, 0), most_wasteful(s, resource, 1)
    if begin >= end:
        return True
    first, last = s.first_edge[2 * resource], s.first_edge[2 * resource + 1]
    excess = area_before(s, resource, begin) - area_before(s, resource, end) - 1
    for index in range(first, last):
        use = s.edges[index] >> 1
        excess += s.use_height[use] * inside(s, use, begin, end) if s.edges[index] & 1 else 0
    if excess < 0:
        return True
    for view in range(2 * s.size):
        s.wanted[view] = -INFINITY
    for index in range(first, last):
        use = s.edges[index] >> 1
        length = inside(s, use, begin, end) if s.edges[index] & 1 else 0
        if length * s.use_height[use] <= excess:
            excess -= length * s.use_height[use]
        else:
            view = 2 * s.mode_operation[s.use_mode[use]]
            s.wanted[view] = max(s.wanted[view], begin + length - s.use_length[use])
            s.wanted[view + 1] = max(s.wanted[view + 1], length - end)
            because_it_holds(s, s.mode_view[s.use_mode[use]])
    because_of_starts(s, 0)
    because_of_starts(s, 1)
    s.over_resource = 1
    return rule_out(s, s.true_view)
