"""Branches on the literal that was most active in recent conflicts."""

from jsppr_compile.certify.prover.kernel.state import VIEW_BITS, VIEW_MASK, State
from jsppr_compile.certify.prover.kernel.trail import is_false, is_true, literal, negation

NO_DECISION = -1
DECAY = 0.96


def bump(s: State, lit: int) -> None:
    """For a literal that held in a conflict."""
    upward = negation(lit) if lit & 1 else lit
    view = upward & VIEW_MASK
    bucket = s.first_bucket[view >> 1] + ((upward >> VIEW_BITS) - s.first_bound[view] - 1 >> s.bucket_shift)
    s.activity[bucket] += s.bump
    s.active_literal[bucket] = lit


def decay(s: State) -> None:
    s.bump /= DECAY
    if s.bump > 1e60:
        for bucket in range(s.buckets):
            s.activity[bucket] = max(s.activity[bucket], 1e-100) / s.bump if s.activity[bucket] else 0.0
        s.bump = 1.0


def decision(s: State) -> int:
    """A Boolean as it was in its last conflict, and the wider side of a start's window."""
    best, most = NO_DECISION, 0.0
    s.work += s.buckets // 4
    for bucket in range(s.buckets):
        if s.activity[bucket] > most:
            lit = s.active_literal[bucket]
            if not (is_true(s, lit) or is_false(s, lit)):
                best, most = lit, s.activity[bucket]
    if best == NO_DECISION:
        return halving(s)
    view, value = best & VIEW_MASK, best >> VIEW_BITS
    if view < 2 * s.starts and value - s.bound[view] > 1 - s.bound[view ^ 1] - value:
        return negation(best)
    return best


def halving(s: State) -> int:
    """Of the narrowest open window, or else of any Boolean that is open."""
    best, least = NO_DECISION, 0
    for variable in range(s.variables):
        width = -s.bound[2 * variable] - s.bound[2 * variable + 1]
        if width and (least == 0 or (width < least and variable < s.starts)):
            best, least = literal(2 * variable, s.bound[2 * variable] + (width + 1) // 2), width
    return best
