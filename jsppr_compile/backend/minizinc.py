"""What `minizinc` prints: text in the dzn or JSON output mode, or the JSON stream."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from jsppr_compile.backend.claims import Claim, Found, Optimal, Remark, Unsatisfiable
from jsppr_compile.emit.manifest import Manifest
from jsppr_compile.errors import InputError

END_OF_SOLUTION = "----------"
_TEXT_STATUSES = {
    "==========": "OPTIMAL_SOLUTION",
    "=====UNSATISFIABLE=====": "UNSATISFIABLE",
    "=====UNSATorUNBOUNDED=====": "UNSAT_OR_UNBOUNDED",
    "=====UNKNOWN=====": "UNKNOWN",
    "=====ERROR=====": "ERROR",
}
# Room for one operation in a solution's text, so that a flood after it fills no memory.
CHARACTERS_PER_OPERATION = 100

_STREAM = re.compile(r'\s*\{.*"type" *: *"(?:solution|status|error|warning|statistics|comment)"')
_FIELD = re.compile(r'\s*\{?\s*"?(?:start|choice|makespan|_?objective)"?\s*[=:]')
_STARTS, _CHOICES = (
    re.compile(rf'\b{name}"?\s*[=:]\s*(?:array1d\([^\[]*)?\[([-\d\s,]*)\]') for name in ("start", "choice")
)
_OBJECTIVE = re.compile(r'\b_?objective"?\s*[=:]\s*(-?\d+)')


def recognises(line: str) -> bool:
    text = line.strip()
    return (
        text == END_OF_SOLUTION or text in _TEXT_STATUSES or bool(_STREAM.match(line) or _STARTS.search(line))
    )


def read_claims(lines: Iterable[str], manifest: Manifest) -> Iterator[Claim]:
    most_characters = CHARACTERS_PER_OPERATION * (manifest.instance.operation_count + 10)
    pending: list[str] = []
    characters = 0
    for number, line in enumerate(lines, 1):
        text = line.strip()
        if _STREAM.match(line):
            yield from _from_stream(text, number, manifest)
        elif text == END_OF_SOLUTION:
            yield _solution("".join(pending), number, manifest)
            pending, characters = [], 0
        elif text in _TEXT_STATUSES:
            if pending:  # the verdict would be about a solution that we do not have
                break
            yield from status_claims(_TEXT_STATUSES[text])
        elif (pending or _FIELD.match(line)) and characters < most_characters:
            pending.append(line)
            characters += len(line)
    if pending:
        yield Remark("the last solution is cut off")


def status_claims(status: str) -> Iterator[Claim]:
    if status == "OPTIMAL_SOLUTION":
        yield Optimal()
    elif status in ("UNSATISFIABLE", "UNSAT_OR_UNBOUNDED"):  # every variable is bounded
        yield Unsatisfiable()
    elif status == "ERROR":
        yield Remark("MiniZinc reports an error")


def _from_stream(text: str, number: int, manifest: Manifest) -> Iterator[Claim]:
    try:
        message: dict[str, Any] = json.loads(text)
    except (ValueError, RecursionError):
        yield Remark("a message from MiniZinc is cut off")
        return
    match message:
        case {"type": "solution", "output": dict(sections)}:
            texts = (each if isinstance(each, str) else json.dumps(each) for each in sections.values())
            yield _solution("\n".join(texts), number, manifest)
        case {"type": "status", "status": str(status)}:
            yield from status_claims(status)
        case {"type": "error"}:
            yield Remark(f"MiniZinc reports an error: {str(message.get('message'))[:300]}")


def _solution(text: str, number: int, manifest: Manifest) -> Found:
    def array(name: str, pattern: re.Pattern[str]) -> list[int]:
        if not (found := pattern.search(text)):
            raise InputError(
                f"the output does not belong to this artifact: a solution has no '{name}'", line=number
            )
        return list(map(int, re.findall(r"-?\d+", found[1])))

    objective = _OBJECTIVE.search(text)
    return Found(
        array("start", _STARTS),
        int(objective[1]) if objective else None,
        array("choice", _CHOICES) if "choices" in manifest.variables else None,
    )
