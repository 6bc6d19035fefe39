"""Chooses the next decision: the literal most active in recent conflicts, set as in the best solution."""

from jsppr_compile.search.learning.kernel.state import NO_LITERAL, VIEW_BITS, VIEW_MASK, State
from jsppr_compile.search.learning.kernel.trail import (
    bucket,
    earliest,
    holds,
    is_false,
    is_true,
    latest,
    literal,
    negation,
)

LARGEST_BUMP = 1e100


def sift_up(s: State, slot: int) -> None:
    """Puts a bucket into the heap, or moves it to where its activity now belongs."""
    place = s.heap_place[slot]
    if place == 0:
        place = s.heap_size = s.heap_size + 1
    while place > 1 and s.activity[s.heap[place >> 1]] < s.activity[slot]:
        s.heap[place] = s.heap[place >> 1]
        s.heap_place[s.heap[place]] = place
        place >>= 1
    s.heap[place] = slot
    s.heap_place[slot] = place


def remove_top(s: State) -> None:
    top, slot, place = s.heap[1], s.heap[s.heap_size], 1
    s.heap_size -= 1
    while 2 * place <= s.heap_size:
        child = 2 * place
        if child < s.heap_size and s.activity[s.heap[child + 1]] > s.activity[s.heap[child]]:
            child += 1
        if s.activity[s.heap[child]] <= s.activity[slot]:
            break
        s.heap[place] = s.heap[child]
        s.heap_place[s.heap[place]] = place
        place = child
    s.heap[place] = slot
    s.heap_place[slot] = place
    s.heap_place[top] = 0
    s.work += 8


def restore_heap(s: State, level: int) -> None:
    while s.set_aside_count > s.level_set_aside[level]:
        s.set_aside_count -= 1
        sift_up(s, s.set_aside[s.set_aside_count])


def bump(s: State, lit: int, weight: float) -> None:
    """For a literal that held in a conflict."""
    variable = (lit & VIEW_MASK) >> 1
    if variable == s.size:
        return
    s.conflict_phase[variable] = 1 - (lit & 1)
    lit = negation(lit) if lit & 1 else lit
    slot = bucket(s, lit & VIEW_MASK, lit >> VIEW_BITS)
    s.activity[slot] += s.bump * weight * (s.bound_weight if variable < s.size else 1.0)
    s.active_literal[slot] = lit
    sift_up(s, slot)


def decay_activities(s: State) -> None:
    s.bump /= s.decay
    if s.bump > LARGEST_BUMP:
        for slot in range(s.buckets):
            s.activity[slot] = s.activity[slot] / LARGEST_BUMP if s.activity[slot] > 1.0 else 0.0
        s.bump /= LARGEST_BUMP


def choose(s: State) -> int:
    """NO_LITERAL once every start and every mode is fixed."""
    while s.heap_size > 0:
        slot = s.heap[1]
        lit = s.active_literal[slot]
        if not (is_true(s, lit) or is_false(s, lit)):
            return lit if is_preferred(s, lit & VIEW_MASK, lit >> VIEW_BITS) else negation(lit)
        remove_top(s)
        if s.set_aside_count < s.buckets:
            s.set_aside[s.set_aside_count] = slot
            s.set_aside_count += 1
    return first_open(s)


def chosen_mode(s: State, o: int) -> int:
    """-1 if there is none yet."""
    for m in range(s.first_mode[o], s.first_mode[o + 1]):
        if holds(s, s.mode_view[m]):
            return m
    return -1


def first_open(s: State) -> int:
    """For the operation that can start first: the guide's mode or the shortest, then its earliest start."""
    first = -1
    s.work += s.size
    for o in range(s.size):
        sooner = first < 0 or earliest(s, o) < earliest(s, first)
        if sooner and (earliest(s, o) < latest(s, o) or chosen_mode(s, o) < 0):
            first = o
    if first < 0:
        return NO_LITERAL
    if chosen_mode(s, first) >= 0:
        return literal(2 * first + 1, -earliest(s, first))
    best = s.guide_mode[first]
    if not s.guided or holds(s, s.mode_view[best] ^ 1):
        best = -1
        for m in range(s.first_mode[first], s.first_mode[first + 1]):
            if not holds(s, s.mode_view[m] ^ 1) and (best < 0 or s.duration[m] < s.duration[best]):
                best = m
    return literal(s.mode_view[best], 1)


def is_preferred(s: State, view: int, value: int) -> bool:
    """Without a guide: the wider side of a window, and a Boolean as it was in its last conflict."""
    variable = view >> 1
    if variable >= s.size:
        return (s.guide_phase[variable] if s.guided else s.conflict_phase[variable]) == 1
    if s.guided:
        return s.guide_start[variable] >= value
    return value - earliest(s, variable) < latest(s, variable) - value


def set_phases(s: State) -> None:
    """Every Boolean as it is in the guide."""
    for o in range(s.size):
        for link in range(s.first_link[o], s.first_link[o + 1]):
            s.guide_phase[s.link_view[link] >> 1] = s.duration[s.guide_mode[o]] >= s.link_gap[link]
        for m in range(s.first_mode[o], s.first_mode[o + 1]):
            s.guide_phase[s.mode_view[m] >> 1] = m == s.guide_mode[o]
            for arc in range(s.first_arc[m], s.first_arc[m + 1]):
                if s.arc_order[arc] & 1 == 0:
                    s.guide_phase[s.arc_order[arc] >> 1] = (
                        s.guide_start[o] <= s.guide_start[s.arc_target[arc]]
                    )
