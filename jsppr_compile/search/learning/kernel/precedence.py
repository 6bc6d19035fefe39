"""Job order, the makespan, and the order of each pair on a machine."""

from jsppr_compile.search.learning.kernel.state import BY_DIFFERENCE, BY_ORDER, BY_WINDOWS, Learner
from jsppr_compile.search.learning.kernel.trail import because, bound_before, raise_bound


def follow(s: Learner, view: int, leader: int, distance: int) -> bool:
    value = s.bound[leader] + distance
    return value <= s.bound[view] or raise_bound(s, view, value, BY_DIFFERENCE, leader, distance)


def push_later(s: Learner, order: int) -> bool:
    o, q = s.earlier[order], s.later[order]
    value = s.bound[2 * o] + s.duration[o]
    return value <= s.bound[2 * q] or raise_bound(s, 2 * q, value, BY_ORDER, 2 * o, order)


def push_earlier(s: Learner, order: int) -> bool:
    o, q = s.earlier[order], s.later[order]
    value = s.bound[2 * q + 1] + s.duration[o]
    return value <= s.bound[2 * o + 1] or raise_bound(s, 2 * o + 1, value, BY_ORDER, 2 * q + 1, order)


def is_true_order(s: Learner, order: int) -> bool:
    """An order variable is 0 or 1, so view `2v` is true at 1 and view `2v + 1` at 0."""
    return s.bound[order] + (order & 1) > 0


def check_room(s: Learner, order: int) -> bool:
    """Takes the other order if, in this one, the earlier operation could not end in time."""
    o, q = s.earlier[order], s.later[order]
    if is_true_order(s, order ^ 1) or s.bound[2 * o] + s.duration[o] <= -s.bound[2 * q + 1]:
        return True
    return raise_bound(s, order ^ 1, order & 1, BY_WINDOWS, 0, 0)


def propagate_earliest_start(s: Learner, o: int) -> bool:
    successor = o + 1 if s.job[o + 1] == s.job[o] else s.size
    if not follow(s, 2 * successor, 2 * o, s.duration[o]):
        return False
    for index in range(s.order_first[o], s.order_first[o + 1]):
        order = s.order_views[index]
        if not (push_later(s, order) if is_true_order(s, order) else check_room(s, order)):
            return False
    return True


def propagate_latest_start(s: Learner, q: int) -> bool:
    if q > 0 and s.job[q - 1] == s.job[q] and not follow(s, 2 * q - 1, 2 * q + 1, s.duration[q - 1]):
        return False
    for index in range(s.order_first[q], s.order_first[q + 1]):
        order = s.order_views[index] ^ 1
        if not (push_earlier(s, order) if is_true_order(s, order) else check_room(s, order)):
            return False
    return True


def propagate_precedence(s: Learner, view: int) -> bool:
    variable = view >> 1
    if variable > s.size:
        return push_later(s, view) and push_earlier(s, view)
    if variable < s.size:
        return propagate_latest_start(s, variable) if view & 1 else propagate_earliest_start(s, variable)
    if view & 1:
        for o in range(s.size):
            if s.job[o + 1] != s.job[o] and not follow(s, 2 * o + 1, view, s.duration[o]):
                return False
    return True


def explain_order(s: Learner, event: int, value: int) -> None:
    order = s.event_detail[event]
    because(s, order, 1 - (order & 1))
    because(s, s.event_cause[event], value - s.duration[s.earlier[order]])


def explain_windows(s: Learner, event: int) -> None:
    """`o` cannot end by the latest start of `q`. The slack between them goes half to each."""
    refuted = s.event_view[event] ^ 1
    o, q = s.earlier[refuted], s.later[refuted]
    earliest = bound_before(s, 2 * o, event)
    slack = earliest + s.duration[o] + bound_before(s, 2 * q + 1, event) - 1
    earliest -= slack >> 1
    because(s, 2 * o, earliest)
    because(s, 2 * q + 1, 1 - earliest - s.duration[o])
