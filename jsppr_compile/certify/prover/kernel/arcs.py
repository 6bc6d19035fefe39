"""Propagates the precedences, and explains each deduction by the one clause that gives it."""

from jsppr_compile.certify.plain_3 import PRECEDENCE
from jsppr_compile.certify.prover.kernel.proof import because, begin_hint, rely_on_hint
from jsppr_compile.certify.prover.kernel.state import BY_ARC, BY_BROKEN_ARC, State
from jsppr_compile.certify.prover.kernel.trail import (
    assign,
    bound_before,
    is_false,
    is_true,
    literal,
    negation,
)


def propagate_arcs(s: State, view: int) -> bool:
    s.work += s.first_woken[view + 1] - s.first_woken[view]
    for place in range(s.first_woken[view], s.first_woken[view + 1]):
        arc = s.woken[place]
        pushed = literal(s.arc_target[arc], s.bound[s.arc_source[arc]] + s.arc_lag[arc])
        if is_true(s, pushed):
            continue
        condition = s.arc_condition[arc]
        if is_true(s, condition):
            if not assign(s, pushed, BY_ARC, arc):
                return False
        elif is_false(s, pushed) and not is_false(s, condition):
            assign(s, negation(condition), BY_BROKEN_ARC, arc)
    return True


def rely_on_arc(s: State, arc: int, value: int) -> None:
    """On its clause for when the source is at least `value`."""
    begin_hint(s, PRECEDENCE, arc >> 1, 1 - value - s.arc_lag[arc] if arc & 1 else value)
    rely_on_hint(s)
    because(s, literal(s.arc_source[arc], value))


def explain_arc(s: State, arc: int, value: int) -> None:
    rely_on_arc(s, arc, value - s.arc_lag[arc])
    because(s, s.arc_condition[arc])


def explain_broken_arc(s: State, event: int) -> None:
    arc = s.event_cause[event]
    opposite, lag = s.arc_target[arc] ^ 1, s.arc_lag[arc]
    value = roundest(1 - lag - bound_before(s, opposite, event), bound_before(s, s.arc_source[arc], event))
    rely_on_arc(s, arc, value)
    because(s, literal(opposite, 1 - value - lag))


def roundest(low: int, high: int) -> int:
    """The number between them with most factors of 2, so that many explanations share a clause."""
    step = 1
    while step < 1024 and high & -2 * step >= low:
        step *= 2
    return high & -step
