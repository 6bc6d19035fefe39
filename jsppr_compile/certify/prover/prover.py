"""Refutes a horizon, and gives the hints and the lemmas that the refutation needs."""

from collections.abc import Callable, Iterator

from jsppr_compile.certify import plain_3
from jsppr_compile.certify.prover.kernel import state
from jsppr_compile.certify.prover.kernel.state import LENGTH, LITERALS, LOG_BEGIN, LOG_END, SIZE, WORDS
from jsppr_compile.certify.prover.layout import Variables, fits_in_words, initial_state
from jsppr_compile.errors import WrongAnswerError
from jsppr_compile.problem.instance import Instance
from jsppr_compile.search.native.kernel import Kernel, build

KERNEL = Kernel("jsppr_compile.certify.prover.kernel.search", "start", "search", "trace")

# A call of the kernel cannot be interrupted, so none does more than this: some hundredths of a second.
WORK_A_CALL = 5_000_000


class Prover:
    """`pulse` is called now and then, and may raise to stop the work."""

    def __init__(self, instance: Instance, horizon: int, pulse: Callable[[], None] = lambda: None) -> None:
        self._formula, self._pulse = plain_3.Refutation(instance, horizon), pulse
        self._lemmas: list[int] = []

    def refute(self) -> bool:
        """False if the numbers are too large for it, or its memory is full."""
        clauses = []
        for count, clause in enumerate(self._formula.clauses()):
            clauses.append(clause)
            if count % 10_000 == 0:
                self._pulse()
        if not fits_in_words(self._formula):
            return False
        self._variables = Variables(self._formula)
        try:
            s = self._state = initial_state(self._formula, clauses, self._variables)
        except OSError:  # the address space is limited
            return False
        if not KERNEL.ready:
            build([KERNEL], stopped=lambda: bool(self._pulse()))
        outcome = KERNEL.call("start", s)
        while outcome == state.PAUSED:
            self._pulse()
            outcome = KERNEL.call("search", s, WORK_A_CALL)
        if outcome == state.SATISFIED:
            raise WrongAnswerError("the prover found a schedule, against the answer to be certified")
        if outcome == state.REFUTED:
            self._lemmas = list(filter(None, s.output[: KERNEL.call("trace", s)]))
        return outcome == state.REFUTED

    def hints(self) -> Iterator[plain_3.Hint]:
        for lemma in self._lemmas:
            self._pulse()
            yield from (self._hint(-each) for each in self._last_used_by(lemma) if each < 0)

    def proof(self) -> Iterator[bytes]:
        """As DRAT. Each lemma is deleted after its last use, which spares the checker most of its work."""
        lines: dict[int, str] = {}
        for lemma in self._lemmas:
            self._pulse()
            first = lemma + LITERALS
            literals = self._state.clauses[first : first + self._state.clauses[lemma + SIZE]]
            line = " ".join([*map(str, map(self._variables.dimacs, literals)), "0\n"])
            if len(literals) > 1:
                lines[lemma] = line
            spent = [each for each in self._last_used_by(lemma) if each in lines and literals]
            yield "".join([line, *(f"d {lines.pop(each)}" for each in spent)]).encode()

    def _last_used_by(self, lemma: int) -> list[int]:
        s = self._state
        return s.log[s.clauses[lemma + LOG_BEGIN] : s.clauses[lemma + LOG_END]]

    def _hint(self, place: int) -> list[int]:
        return self._state.hints[place + WORDS : place + WORDS + self._state.hints[place + LENGTH]]
