"""MiniSat's result file: SAT and a model, UNSAT, or INDET. Also the last word of its log."""

import re
from collections.abc import Iterable, Iterator

from jsppr_compile.backend.assignment import Assignment, cut_off
from jsppr_compile.backend.claims import Claim, Remark, Unsatisfiable
from jsppr_compile.emit.manifest import Manifest
from jsppr_compile.errors import InputError

_WORDS = ("SAT", "UNSAT", "INDET", "SATISFIABLE", "UNSATISFIABLE", "INDETERMINATE")
_LITERALS = re.compile(r"(?:-?[0-9]{1,18}+(?:\s++|$))++")


def recognises(line: str) -> bool:
    return line.strip().upper() in _WORDS


def read_claims(lines: Iterable[str], manifest: Manifest) -> Iterator[Claim]:
    model: Assignment | None = None
    satisfiable = solved = False
    for number, line in enumerate(lines, 1):
        text = line.strip().upper()
        if text in ("UNSAT", "UNSATISFIABLE"):
            yield Unsatisfiable()
        elif text == "SATISFIABLE":
            satisfiable = True
        elif text == "SAT":
            model = Assignment(manifest)
        elif model is not None and _LITERALS.fullmatch(text):
            literals = list(map(int, text.split()))
            # Cut short, the last literal may turn into one that was given before.
            if literals[-1] in model or abs(literals[-1]) in map(abs, literals[:-1]):
                literals[-1:] = [0] if literals[-1] == 0 else []
            try:
                model.add([literal for literal in literals if literal])
                if literals[-1:] == [0]:
                    yield model.finished()
                    model, solved = None, True
            except InputError as error:
                raise InputError(error.cause, line=number) from None
    if model is not None and model.complete:  # not every solver closes its model with 0
        yield model.solution()
    elif model is not None:
        yield cut_off(len(model.literals), model.count)
    elif satisfiable and not solved:
        yield Remark("the log holds no values; run 'minisat FILE RESULT' and decode RESULT")
