"""Lazy clause generation, with only such deductions as are one clause of `plain_3` each."""

from jsppr_compile.certify.prover.kernel.arcs import propagate_arcs
from jsppr_compile.certify.prover.kernel.branching import NO_DECISION, decay, decision
from jsppr_compile.certify.prover.kernel.lemmas import justify, learn
from jsppr_compile.certify.prover.kernel.overloads import propagate_limit
from jsppr_compile.certify.prover.kernel.proof import is_full, trace
from jsppr_compile.certify.prover.kernel.state import (
    BY_CLAUSE,
    DECIDED,
    LITERALS,
    OUT_OF_MEMORY,
    PAUSED,
    REFUTED,
    SATISFIED,
    SIZE,
    State,
)
from jsppr_compile.certify.prover.kernel.trail import assign, backtrack, is_true
from jsppr_compile.certify.prover.kernel.watches import forget_idle_lemmas, propagate_clauses, watch

__all__ = ["search", "start", "trace"]

RESTART_INTERVAL, REDUCTION_INTERVAL = 100, 500


def start(s: State, _: int) -> int:
    """Takes in the formula's own clauses, none of which is empty, and every arc."""
    clause = 1
    while clause < s.first_lemma:
        if s.clauses[clause + SIZE] > 1:
            watch(s, clause, 0)
            watch(s, clause, 1)
        else:
            unit = s.clauses[clause + LITERALS]
            if not (is_true(s, unit) or assign(s, unit, BY_CLAUSE, clause)):
                return resolve_conflict(s)
        clause += LITERALS + s.clauses[clause + SIZE]
    for view in range(2 * s.variables):
        if not propagate_arcs(s, view):
            return resolve_conflict(s)
    return PAUSED


def search(s: State, work: int) -> int:
    s.work = 0
    while s.work < work:
        if is_full(s):
            return OUT_OF_MEMORY
        if not propagate(s):
            outcome = resolve_conflict(s)
            if outcome != PAUSED:
                return outcome
        elif s.propagated < s.events or s.stale:
            continue
        elif s.level == 0 and s.justified < s.events:
            justify(s)
        elif s.conflicts >= s.next_restart:
            s.next_restart = s.conflicts + RESTART_INTERVAL
            backtrack(s, 0)
        else:
            lit = decision(s)
            if lit == NO_DECISION:
                return SATISFIED
            s.level += 1
            s.level_start[s.level] = s.events
            assign(s, lit, DECIDED, 0)
    return PAUSED


def propagate(s: State) -> bool:
    """One step: the next event, or else the limits, which cost more. False on a conflict."""
    if s.propagated < s.events:
        event = s.propagated
        s.propagated += 1
        view = s.event_view[event]
        return propagate_clauses(s, event) and (s.last_event[view] != event or propagate_arcs(s, view))
    if s.stale:
        s.stale = 0
        for limit in range(s.limits):
            if not propagate_limit(s, limit):
                return False
    return True


def resolve_conflict(s: State) -> int:
    while s.level == 0 and s.justified < s.events - 1:
        justify(s)
        if is_full(s):
            return OUT_OF_MEMORY
    s.conflicts += 1
    if not learn(s):
        return OUT_OF_MEMORY if is_full(s) else REFUTED
    decay(s)
    if s.conflicts % REDUCTION_INTERVAL == 0:
        forget_idle_lemmas(s)
    return PAUSED
