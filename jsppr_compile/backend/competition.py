"""The `s`, `o` and `v` lines of the SAT, MaxSAT and PB competitions. Every other line is noise."""

import re
from collections.abc import Iterable, Iterator

from jsppr_compile.backend.assignment import Assignment, cut_off, foreign, wrong_length
from jsppr_compile.backend.claims import Bound, Claim, Optimal, Remark, Unsatisfiable
from jsppr_compile.emit.manifest import Manifest
from jsppr_compile.errors import InputError

_STATUS = re.compile(
    r"s\s+(SATISFIABLE|UNSATISFIABLE|OPTIMUM|OPTIMAL|UNKNOWN|UNSUPPORTED|INDETERMINATE|TIMELIMIT)(?:\s+FOUND)?",
    re.IGNORECASE,
)
_OBJECTIVE = re.compile(r"o\s+([+-]?[0-9]{1,30})(?:\.0*)?(?:\s.*)?", re.IGNORECASE)
_BITS = re.compile(r"[01\s]+")
_LITERALS = re.compile(r"(?:[-~]?x?[0-9]{1,18}+(?:\s++|$))*+", re.IGNORECASE)
_AS_INTEGERS = str.maketrans("~", "-", "xX")
_ECHOED_HEADER = re.compile(r"c (?:found|parsed) 'p cnf (\d+) \d+' header")
_SOLVED = ("SATISFIABLE", "OPTIMUM", "OPTIMAL")


def recognises(line: str) -> bool:
    """A solver that is stopped early may have printed only comments."""
    text = line.strip()
    match text.split(maxsplit=1):
        case ["c", *_]:
            return True
        case ["s", word] if word.isupper():
            return True
        case ["v" | "V", values]:
            return bool(_BITS.fullmatch(values) or _LITERALS.fullmatch(values))
    return bool(_STATUS.fullmatch(text) or _OBJECTIVE.fullmatch(text))


def read_claims(lines: Iterable[str], manifest: Manifest) -> Iterator[Claim]:
    log = _Log(manifest)
    for number, line in enumerate(lines, 1):
        try:
            yield from log.read(line)
        except InputError as error:
            raise InputError(error.cause, line=number) from None
    yield from log.end()


class _Model(Assignment):
    """One run of `v` lines. It is whole once it closes with 0, or gives every variable a value."""

    def __init__(self, manifest: Manifest) -> None:
        super().__init__(manifest)
        self.bits: list[str] = []
        self.bit_count = 0
        self.lines = 0
        self.broken = False
        self.reported = False

    @property
    def size(self) -> int:
        return self.bit_count or len(self.literals)

    def short_makespan(self) -> int | None:
        """RoundingSat leaves out the last few variables. What it does print may still be a schedule."""
        given = len(self.literals)
        lacks_a_tail = 2 * given >= self.count and max(map(abs, self.literals), default=0) == given
        return self.makespan(self.solution()) if lacks_a_tail and not self.broken else None


class _Log:
    def __init__(self, manifest: Manifest) -> None:
        self.manifest = manifest
        self.model = _Model(manifest)
        self.status: str | None = None
        self.objective: int | None = None
        self.models = 0
        self.last_is_cut = False
        self.short_makespan: int | None = None  # of the last model, if it left variables out
        self.too_short: InputError | None = None

    def read(self, line: str) -> Iterator[Claim]:
        text, whole = line.strip(), line.endswith("\n")
        if text[:1] in ("v", "V") and text[1:2].isspace():
            yield from self._values(text[2:].lstrip(), whole)
        elif found := _STATUS.fullmatch(text):
            self.status = found[1].upper()
            yield from self._close(finished=self.status in _SOLVED)
            if self.status == "UNSATISFIABLE":
                yield Unsatisfiable()
        elif found := _OBJECTIVE.fullmatch(text):
            yield from self._close(finished=True)
            self.objective = int(found[1]) if whole else None
        elif text.startswith("s mip "):
            raise foreign("it is a solution file of GLPK")
        elif (found := _ECHOED_HEADER.match(text)) and int(found[1]) != self.model.count:
            raise foreign(f"the solver read {found[1]} variables, and the artifact has {self.model.count}")

    def end(self) -> Iterator[Claim]:
        # Of several lines, the last may be lost whole. A single one that has its line end is all there was.
        single = self.model.lines == 1 and self.manifest.options.format != "cnf"
        yield from self._close(finished=self.status in _SOLVED and single)
        proved = self.status in ("OPTIMUM", "OPTIMAL")
        if self.too_short and not self.models:
            raise self.too_short
        if self.last_is_cut:
            return
        if self.models:
            # A short model may also be a cut one, so only the objective can show that it is the optimum.
            if proved and self.short_makespan in (None, self.objective):
                yield Optimal(self.objective)
        elif self.status in _SOLVED or self.objective is not None:
            if proved and self.objective is not None:
                yield Bound(self.objective)
            yield Remark("the solver found a solution, but printed no 'v' line with its values")
        elif self.status == "UNSUPPORTED":
            yield Remark("the solver does not support this file")

    def _values(self, text: str, whole: bool) -> Iterator[Claim]:
        model = self.model
        if not model.literals and self.manifest.options.format != "cnf" and _BITS.fullmatch(text):
            # "v 1 0" fits both styles: it is bits as long as there are variables for them.
            count = model.bit_count + len("".join(text.split()))
            if count <= model.count:
                yield from self._bits(text, count, whole)
                return
            if text.split() not in (["0"], ["1", "0"]):
                raise wrong_length(count, model.count)
        if not _LITERALS.fullmatch(text):
            model.broken = True  # cut off, or another process wrote into the line
            return
        if model.bits:  # they were literals after all
            earlier, self.model = " ".join(model.bits), _Model(self.manifest)
            if not _LITERALS.fullmatch(earlier):
                raise InputError("these 'v' lines mix a string of bits with literals")
            yield from self._literals(earlier, whole=True)
        yield from self._literals(text, whole)

    def _bits(self, text: str, count: int, whole: bool) -> Iterator[Claim]:
        model = self.model
        model.bits.append(text)
        model.bit_count, model.lines, model.broken = count, model.lines + 1, not whole
        if count == model.count:
            bits = "".join("".join(model.bits).split())
            model.add([variable if bit == "1" else -variable for variable, bit in enumerate(bits, 1)])
            yield from self._close(finished=True)

    def _literals(self, text: str, whole: bool) -> Iterator[Claim]:
        literals = list(map(int, text.translate(_AS_INTEGERS).split()))
        closed = literals[-1] == 0
        if literals[0] in self.model:
            yield from self._close(finished=False)
        # Cut short, the last literal may turn into one that was given before.
        if closed or self._repeats_last(literals):
            literals.pop()
        model = self.model
        model.add([literal for literal in literals if literal] if 0 in literals else literals)
        model.lines += 1
        model.broken |= not (whole or closed)
        if closed:
            if not model.reported and (model.complete or not model.broken):
                yield self._report(model.finished())
            yield from self._close(finished=False)
        elif model.complete and not model.reported and model.holds(solution := model.solution()):
            # One that does not hold waits: the next line may show it to be the start of a larger model.
            yield self._report(solution)

    def _repeats_last(self, literals: list[int]) -> bool:
        return literals[-1] in self.model or abs(literals[-1]) in map(abs, literals[:-1])

    def _report(self, solution: Claim) -> Claim:
        self.model.reported, self.last_is_cut, self.short_makespan = True, False, None
        self.models += 1
        return solution

    def _close(self, *, finished: bool) -> Iterator[Claim]:
        """`finished`: the solver has evidently printed all of this model that it meant to."""
        model = self.model
        if not model.reported and (model.size or (model.broken and not self.models)):
            if model.complete:
                yield self._report(model.solution())
            elif finished and (makespan := model.short_makespan()) is not None:
                yield self._report(model.solution())
                self.short_makespan = makespan
            else:
                if finished and not model.broken:
                    self.too_short = wrong_length(model.size, model.count)
                self.last_is_cut = True
                yield cut_off(model.size, model.count)
        self.model = _Model(self.manifest)
