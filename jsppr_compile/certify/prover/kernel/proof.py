"""Records what each lemma follows from, and traces the empty clause back to the little that it needs."""

from jsppr_compile.certify.prover.kernel.state import (
    LAST_USE,
    LENGTH,
    LITERALS,
    LOG_BEGIN,
    LOG_END,
    SAME_HASH,
    SIZE,
    WORDS,
    State,
)


def rely_on(s: State, antecedent: int) -> None:
    s.log[s.log_used] = antecedent
    s.log_used += s.log_used < s.room


def because(s: State, lit: int) -> None:
    s.reason[s.reasons] = lit
    s.reasons += 1


def begin_hint(s: State, kind: int, number: int, time: int) -> None:
    s.hints[s.hints_used + LENGTH] = 0
    extend_hint(s, kind)
    extend_hint(s, number)
    extend_hint(s, time)


def extend_hint(s: State, word: int) -> None:
    s.hints[s.hints_used + WORDS + s.hints[s.hints_used + LENGTH]] = word
    s.hints[s.hints_used + LENGTH] += 1


def rely_on_hint(s: State) -> None:
    """On the one that was begun, or on an equal one from before."""
    new, code = s.hints_used, 0
    end = WORDS + s.hints[new + LENGTH]
    for field in range(WORDS, end):
        code = (code * 1_000_003 + s.hints[new + field]) & 0xFF_FFFF_FFFF
    code = (code ^ code >> 20) & s.hash_mask
    hint = s.hashed[code]
    while hint:
        field = LENGTH
        while field < end and s.hints[hint + field] == s.hints[new + field]:
            field += 1
        if field == end:
            rely_on(s, -hint)
            return
        hint = s.hints[hint + SAME_HASH]
    if new < s.room:
        s.hints[new + LAST_USE] = 0
        s.hints[new + SAME_HASH] = s.hashed[code]
        s.hashed[code] = new
        s.hints_used += end
        rely_on(s, -new)


def is_full(s: State) -> bool:
    """If so, the last lemma may lack antecedents, and there is no proof."""
    return max(s.clauses_used, s.hints_used, s.log_used) >= s.room


def begin_clause(s: State, log_begin: int) -> int:
    """A clause without literals, which follows from the log since `log_begin`."""
    clause = s.clauses_used
    s.clauses[clause + LOG_BEGIN], s.clauses[clause + LOG_END] = log_begin, s.log_used
    s.clauses_used += LITERALS
    return clause


def extend_clause(s: State, clause: int, lit: int) -> None:
    s.clauses[s.clauses_used] = lit
    s.clauses_used += 1
    s.clauses[clause + SIZE] += 1


def trace(s: State, _: int) -> int:
    """Lists in `output` the lemmas of the proof, in order and with 0 for the others. Returns its length.

    Each lemma's part of the log is left with those antecedents that no later lemma needs.
    """
    lemmas, lemma = 0, s.first_lemma
    while lemma <= s.empty_lemma:
        s.output[lemmas] = lemma
        lemmas += 1
        lemma += LITERALS + s.clauses[lemma + SIZE]
    s.clauses[s.empty_lemma + LAST_USE] = s.empty_lemma
    for index in range(lemmas - 1, -1, -1):
        lemma = s.output[index]
        if not s.clauses[lemma + LAST_USE]:
            s.output[index] = 0
            continue
        kept = s.clauses[lemma + LOG_BEGIN]
        for place in range(kept, s.clauses[lemma + LOG_END]):
            antecedent = s.log[place]
            arena = s.hints if antecedent < 0 else s.clauses
            if not arena[abs(antecedent) + LAST_USE]:
                arena[abs(antecedent) + LAST_USE] = lemma
                s.log[kept] = antecedent
                kept += 1
        s.clauses[lemma + LOG_END] = kept
    return lemmas
