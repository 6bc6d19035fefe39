"""Propagates clauses by two watched literals, and forgets the lemmas that have long been of no use."""

from jsppr_compile.certify.prover.kernel.state import (
    BLOCKER,
    BY_CLAUSE,
    FORGOTTEN,
    LBD,
    LITERALS,
    NEXT,
    SEEN,
    SIZE,
    VIEW_BITS,
    VIEW_MASK,
    State,
)
from jsppr_compile.certify.prover.kernel.trail import assign, is_false, is_true, negation

# How many conflicts a lemma may go unused. The second part is divided by the square of its LBD.
LEAST_PATIENCE, PATIENCE = 1000, 100_000


def watch(s: State, clause: int, side: int) -> None:
    """A list of watches holds `2 * clause + side` for each."""
    waker = negation(s.clauses[clause + LITERALS + side])
    head = s.origin[waker & VIEW_MASK] + (waker >> VIEW_BITS)
    s.clauses[clause + NEXT + side] = s.watches[head]
    s.clauses[clause + NEXT + side + BLOCKER] = s.clauses[clause + LITERALS + 1 - side]
    s.watches[head] = 2 * clause + side


def propagate_clauses(s: State, event: int) -> bool:
    origin = s.origin[s.event_view[event]]
    s.work += 1 + (s.event_new[event] - s.event_old[event]) // 4
    for head in range(origin + s.event_old[event] + 1, origin + s.event_new[event] + 1):
        if s.watches[head] and not visit(s, head):
            return False
    return True


def visit(s: State, head: int) -> bool:
    """The clauses that watch a literal which has become false."""
    links, link = s.watches, head
    while links[link]:
        clause, side = links[link] >> 1, links[link] & 1
        own = clause + NEXT + side
        s.work += 2
        if s.clauses[clause + LBD] == FORGOTTEN:
            links[link] = s.clauses[own]
            continue
        other = s.clauses[clause + LITERALS + 1 - side]
        if not (is_true(s, s.clauses[own + BLOCKER]) or is_true(s, other)):
            place, end = clause + LITERALS + 2, clause + LITERALS + s.clauses[clause + SIZE]
            while place < end and is_false(s, s.clauses[place]):
                place += 1
            if place == end:
                if not assign(s, other, BY_CLAUSE, clause):
                    return False
            elif is_true(s, s.clauses[place]):
                s.clauses[own + BLOCKER] = s.clauses[place]
            else:
                watched = clause + LITERALS + side
                s.clauses[watched], s.clauses[place] = s.clauses[place], s.clauses[watched]
                links[link] = s.clauses[own]
                watch(s, clause, side)
                continue
        links, link = s.clauses, own
    return True


def forget_idle_lemmas(s: State) -> None:
    kept = 0
    for place in range(s.actives):
        lemma = s.active[place]
        lbd = s.clauses[lemma + LBD]
        if lbd > 2 and s.conflicts - s.clauses[lemma + SEEN] > LEAST_PATIENCE + PATIENCE // (lbd * lbd):
            s.clauses[lemma + LBD] = FORGOTTEN
        else:
            s.active[kept] = lemma
            kept += 1
    s.actives = kept
