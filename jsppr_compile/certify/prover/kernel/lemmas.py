"""Learns a lemma from a conflict. It follows by unit propagation from what is logged along the way."""

from jsppr_compile.certify.prover.kernel.arcs import explain_arc, explain_broken_arc
from jsppr_compile.certify.prover.kernel.branching import bump
from jsppr_compile.certify.prover.kernel.overloads import explain_overload
from jsppr_compile.certify.prover.kernel.proof import because, begin_clause, extend_clause, rely_on
from jsppr_compile.certify.prover.kernel.state import (
    BY_ARC,
    BY_BROKEN_ARC,
    BY_CLAUSE,
    DECIDED,
    LBD,
    LITERALS,
    SEEN,
    SIZE,
    VIEW_BITS,
    VIEW_MASK,
    State,
)
from jsppr_compile.certify.prover.kernel.trail import assign, backtrack, event_of, literal, negation
from jsppr_compile.certify.prover.kernel.watches import watch

MINIMISING_STEPS = 20


def explain(s: State, event: int, value: int) -> int:
    """Adds to the reasons some literals from before the event that raise its view to `value`.

    Returns the value that the clause behind it gives, which may be higher.
    """
    kind, cause = s.event_kind[event], s.event_cause[event]
    s.work += 16
    if kind == BY_CLAUSE:
        rely_on(s, cause)
        for place in range(cause + LITERALS, cause + LITERALS + s.clauses[cause + SIZE]):
            if s.clauses[place] & VIEW_MASK != s.event_view[event]:
                because(s, negation(s.clauses[place]))
        return s.event_new[event]
    if kind == BY_ARC:
        explain_arc(s, cause, value)
        return value
    if kind == BY_BROKEN_ARC:
        explain_broken_arc(s, event)
        return value
    return explain_overload(s, event, value)


def is_settled(s: State, event: int) -> bool:
    """Whether it needs no decision. If so, the log now has the unit that says it."""
    if event >= 0 and s.event_level[event] == 0:
        rely_on(s, s.event_unit[event])
    return event < 0 or s.event_level[event] == 0


def justify(s: State) -> None:
    """Makes a unit lemma of the next event of level 0."""
    event, log_begin = s.justified, s.log_used
    s.justified += 1
    if s.event_kind[event] == BY_CLAUSE and s.clauses[s.event_cause[event] + SIZE] == 1:
        s.event_unit[event] = s.event_cause[event]
        return
    s.reasons = 0
    explain(s, event, s.event_new[event])
    for place in range(s.reasons):
        is_settled(s, event_of(s, s.reason[place]))
    s.event_unit[event] = begin_clause(s, log_begin)
    extend_clause(s, s.event_unit[event], literal(s.event_view[event], s.event_new[event]))


def mark_reasons(s: State, level: int) -> None:
    for place in range(s.reasons):
        lit = s.reason[place]
        event = event_of(s, lit)
        if is_settled(s, event):
            continue
        if s.marked[event] == s.conflicts:
            s.needed[event] = max(s.needed[event], lit >> VIEW_BITS)
            continue
        s.marked[event], s.needed[event] = s.conflicts, lit >> VIEW_BITS
        if s.event_level[event] == level:
            bump(s, lit)
            s.pending += 1
        else:
            s.level_seen[s.event_level[event]] = s.conflicts
            s.older[s.olders] = event
            s.olders += 1
    s.reasons = 0


def learn(s: State) -> bool:
    """Goes back to where the lemma implies a literal. False if the lemma is the empty clause."""
    event, log_begin = s.events - 1, s.log_used
    opposite = s.event_view[event] ^ 1
    s.reasons = s.pending = s.olders = level = 0
    # Not the opposite bound itself: the CNF has a variable only for a time that one of its clauses names.
    because(s, literal(opposite, 1 - explain(s, event, 1 - s.bound[opposite])))
    # Weakened as they are, the reasons may all be older than the last decision.
    for place in range(s.reasons):
        cause = event_of(s, s.reason[place])
        level = max(level, s.event_level[cause] if cause >= 0 else 0)
    mark_reasons(s, level)
    if level == 0:
        s.empty_lemma = begin_clause(s, log_begin)
        return False
    while True:
        event -= 1
        if s.marked[event] == s.conflicts:
            if s.pending == 1:
                break
            s.pending -= 1
            s.marked[event] = 0
            if s.event_kind[event] == BY_CLAUSE:
                s.clauses[s.event_cause[event] + SEEN] = s.conflicts
            explain(s, event, s.needed[event])
            mark_reasons(s, level)
    minimise(s)
    add_lemma(s, event, log_begin)
    return True


def minimise(s: State) -> None:
    """Leaves in `older` the events that the lemma needs. The others follow from them."""
    kept = 0
    for place in range(s.olders):
        event, log_used = s.older[place], s.log_used
        if not is_redundant(s, event):
            s.log_used = log_used
            s.older[place], s.older[kept] = s.older[kept], event
            kept += 1
    # Only a literal that stays may stand in for a weaker one, or two could each be dropped for the other.
    for place in range(kept, s.olders):
        s.marked[s.older[place]] = 0
    s.olders = 0
    for place in range(kept):
        if not is_outdone(s, s.older[place]):
            s.older[s.olders] = s.older[place]
            s.olders += 1


def is_outdone(s: State, event: int) -> bool:
    later = s.last_event[s.event_view[event]]
    while later > event and s.marked[later] != s.conflicts:
        later = s.event_previous[later]
    return later > event


def is_redundant(s: State, event: int) -> bool:
    if s.event_kind[event] == DECIDED:
        return False
    s.reasons = steps = 0
    explain(s, event, s.needed[event])
    while s.reasons:
        s.reasons -= 1
        lit = s.reason[s.reasons]
        cause = event_of(s, lit)
        if is_settled(s, cause) or is_in_lemma(s, lit, event):
            continue
        steps += 1
        if s.event_kind[cause] == DECIDED or s.level_seen[s.event_level[cause]] != s.conflicts:
            return False
        if steps > MINIMISING_STEPS:
            return False
        explain(s, cause, lit >> VIEW_BITS)
    return True


def is_in_lemma(s: State, lit: int, before: int) -> bool:
    """Whether it, or a stronger literal, is marked at an event before that one."""
    event = s.last_event[lit & VIEW_MASK]
    while event >= 0 and s.event_new[event] >= lit >> VIEW_BITS:
        if event < before and s.marked[event] == s.conflicts and s.needed[event] >= lit >> VIEW_BITS:
            return True
        event = s.event_previous[event]
    return False


def add_lemma(s: State, asserting: int, log_begin: int) -> None:
    lemma, back, lbd = begin_clause(s, log_begin), 0, 1
    first = lemma + LITERALS
    extend_clause(s, lemma, negation(literal(s.event_view[asserting], s.needed[asserting])))
    for place in range(s.olders):
        event = s.older[place]
        level = s.event_level[event]
        lbd += s.level_seen[level] == s.conflicts
        s.level_seen[level] = 0
        extend_clause(s, lemma, negation(literal(s.event_view[event], s.needed[event])))
        if level > back:
            back, newest = level, first + place + 1
            s.clauses[first + 1], s.clauses[newest] = s.clauses[newest], s.clauses[first + 1]
    s.clauses[lemma + LBD], s.clauses[lemma + SEEN] = lbd, s.conflicts
    if s.olders:
        watch(s, lemma, 0)
        watch(s, lemma, 1)
        s.active[s.actives] = lemma
        s.actives += 1
    backtrack(s, back)
    assign(s, s.clauses[first], BY_CLAUSE, lemma)
