"""The clauses of the model and the learnt nogoods: storing, watching, propagating and forgetting them."""

from jsppr_compile.search.learning.kernel.state import (
    BY_CLAUSE,
    HEADER,
    LAST_USED,
    LBD,
    SIZE,
    VIEW_BITS,
    VIEW_MASK,
    State,
)
from jsppr_compile.search.learning.kernel.trail import bucket, is_false, is_true, negation, raise_bound
from jsppr_compile.search.native.memory import Ints

# A watch is three numbers: the value that falsifies the watched literal, the clause, and another literal
# of the clause that, when true, saves looking at it.
WATCH = 3
KEPT_LBD = 3
NOGOOD_GROWTH = 100


def watch(s: State, lit: int, clause: int, blocker: int) -> None:
    trigger = negation(lit)
    slot = bucket(s, trigger & VIEW_MASK, trigger >> VIEW_BITS)
    size = s.watch_size[slot]
    if size == s.watch_room[slot]:
        room = 2 * size + 4 * WATCH
        if s.watches_used + room > s.watches_room:
            return  # the lists are rebuilt before the next decision
        for offset in range(size):
            s.watches[s.watches_used + offset] = s.watches[s.watch_start[slot] + offset]
        s.watch_start[slot] = s.watches_used
        s.watch_room[slot] = room
        s.watches_used += room
    at = s.watch_start[slot] + size
    s.watches[at] = trigger >> VIEW_BITS
    s.watches[at + 1] = clause
    s.watches[at + 2] = blocker
    s.watch_size[slot] = size + WATCH


def store_learnt(s: State, lbd: int) -> int:
    clause = s.arena_used
    s.arena[clause + SIZE] = s.learnts
    s.arena[clause + LBD] = lbd
    s.arena[clause + LAST_USED] = s.conflicts
    for index in range(s.learnts):
        s.arena[clause + HEADER + index] = s.learnt[index]
    s.arena_used += HEADER + s.learnts
    s.nogoods += lbd > 0
    watch(s, s.learnt[0], clause, s.learnt[1])
    watch(s, s.learnt[1], clause, s.learnt[0])
    return clause


def propagate_clauses(s: State, view: int, old: int, new: int) -> bool:
    """Visits the clauses that watch a literal which the rise from `old` to `new` has made false."""
    arena = s.arena
    watches = s.watches
    slot = bucket(s, view, old + 1)
    last_slot = bucket(s, view, new)
    while slot <= last_slot:
        offset = 0
        s.work += 1 + (s.watch_size[slot] >> 1)
        while offset < s.watch_size[slot]:
            at = s.watch_start[slot] + offset
            offset += WATCH
            trigger = watches[at]
            if trigger > new or trigger <= old or is_true(s, watches[at + 2]):
                continue
            clause = watches[at + 1]
            first = clause + HEADER
            if arena[first] & VIEW_MASK == view ^ 1:
                arena[first], arena[first + 1] = arena[first + 1], arena[first]
            other = arena[first]
            watches[at + 2] = other
            if is_true(s, other):
                continue
            index = first + 2
            end = first + arena[clause + SIZE]
            while index < end and is_false(s, arena[index]):
                index += 1
            if index < end:
                arena[first + 1], arena[index] = arena[index], arena[first + 1]
                s.watch_size[slot] -= WATCH
                offset -= WATCH
                last = s.watch_start[slot] + s.watch_size[slot]
                watches[at] = watches[last]
                watches[at + 1] = watches[last + 1]
                watches[at + 2] = watches[last + 2]
                watch(s, arena[first + 1], clause, other)
            elif not raise_bound(s, other & VIEW_MASK, other >> VIEW_BITS, BY_CLAUSE, clause, 0):
                return False
        slot += 1
    return True


def needs_reduction(s: State) -> bool:
    return (
        s.nogoods > s.most_nogoods or 2 * s.arena_used > s.arena_room or 2 * s.watches_used > s.watches_room
    )


def add_clause(s: State, source: Ints, first: int, size: int, lbd: int) -> bool:
    """Before any decision, adds a clause without its false literals. False if that is all of them."""
    s.learnts = 0
    s.work += size
    for index in range(first, first + size):
        if is_true(s, source[index]):
            return True
        if not is_false(s, source[index]):
            s.learnt[s.learnts] = source[index]
            s.learnts += 1
    if s.learnts > 1:
        store_learnt(s, lbd)
    elif s.learnts == 1:
        return raise_bound(s, s.learnt[0] & VIEW_MASK, s.learnt[0] >> VIEW_BITS, BY_CLAUSE, 0, 0)
    return s.learnts > 0


def reduce_clauses(s: State) -> bool:
    """Before any decision, forgets the nogoods that have long been idle. False on a contradiction."""
    for slot in range(s.buckets):
        s.watch_size[slot] = s.watch_room[slot] = 0
    end = s.arena_used
    s.watches_used = s.arena_used = s.nogoods = 0
    clause = 0
    while clause < end:
        size = s.arena[clause + SIZE]
        lbd = s.arena[clause + LBD]
        last_used = s.arena[clause + LAST_USED]
        patience = s.most_nogoods * 4 if lbd <= KEPT_LBD else s.most_nogoods // 4
        roomy = 4 * s.arena_used < s.arena_room and 4 * s.watches_used < s.watches_room
        if lbd == 0 or (s.conflicts - last_used < patience and roomy):
            kept = s.arena_used
            if not add_clause(s, s.arena, clause + HEADER, size, lbd):
                return False
            if s.arena_used > kept:
                s.arena[kept + LAST_USED] = last_used
        clause += HEADER + size
    s.most_nogoods = max(s.most_nogoods + NOGOOD_GROWTH, s.nogoods + s.most_nogoods // 3)
    return True
