"""Chooses the next decision: the literal most active in recent conflicts, set as in the best schedule."""

from jsppr_compile.search.learning.kernel.state import NO_LITERAL, VIEW_BITS, VIEW_MASK, Learner
from jsppr_compile.search.learning.kernel.trail import bucket, literal, negation

LARGEST_BUMP = 1e100


def bump(s: Learner, view: int, value: int) -> None:
    if view & 1:
        view, value = view ^ 1, 1 - value
    slot = bucket(s, view, value)
    s.activity[slot] += s.bump
    s.active_value[slot] = value


def decay_activities(s: Learner) -> None:
    s.bump /= s.decay
    if s.bump > LARGEST_BUMP:
        for slot in range(s.buckets):
            s.activity[slot] = s.activity[slot] / LARGEST_BUMP if s.activity[slot] > 1.0 else 0.0
        s.bump /= LARGEST_BUMP


def choose(s: Learner) -> int:
    """NO_LITERAL once every start is fixed."""
    best, best_activity = NO_LITERAL, 0.0
    for variable in range(s.size + 1, s.variables):
        view = 2 * variable
        activity = s.activity[s.first_bucket[view]]
        if activity > best_activity and s.bound[view] + s.bound[view + 1] < 0:
            best, best_activity = literal(view, 1), activity
    first = -1
    for o in range(s.size):
        earliest, latest = s.bound[2 * o], -s.bound[2 * o + 1]
        if earliest == latest:
            continue
        if first < 0 or earliest < s.bound[2 * first]:
            first = o
        for slot in range(bucket(s, 2 * o, earliest + 1), bucket(s, 2 * o, latest) + 1):
            if s.activity[slot] > best_activity and earliest < s.active_value[slot] <= latest:
                best, best_activity = literal(2 * o, s.active_value[slot]), s.activity[slot]
    if first < 0:
        return NO_LITERAL
    if best == NO_LITERAL:
        return literal(2 * first + 1, -s.bound[2 * first])
    return best if is_preferred(s, best & VIEW_MASK, best >> VIEW_BITS) else negation(best)


def is_preferred(s: Learner, view: int, value: int) -> bool:
    """Without a guide, the tighter side: it fails sooner, which suits a proof."""
    if view > 2 * s.size:
        o, q = s.earlier[view], s.later[view]
        if s.guided:
            return s.guide[o] < s.guide[q]
        slack = -s.bound[2 * q + 1] - s.bound[2 * o] - s.duration[o]
        other_slack = -s.bound[2 * o + 1] - s.bound[2 * q] - s.duration[q]
        return slack <= other_slack
    if s.guided:
        return s.guide[view >> 1] >= value
    return value - s.bound[view] >= -s.bound[view + 1] - value
