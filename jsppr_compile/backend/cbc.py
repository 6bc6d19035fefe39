"""The file that `cbc -solu` writes: a status, then `index name value cost` for the columns that are not 0."""

import re
from collections.abc import Iterable, Iterator

from jsppr_compile.backend.claims import Claim, Remark
from jsppr_compile.backend.mip import NUMBER, Answer, foreign
from jsppr_compile.emit.manifest import Manifest
from jsppr_compile.errors import WrongAnswerError
from jsppr_compile.problem.verify import verify

_STATUS = re.compile(rf"\s*(\w.*) - objective value\s+({NUMBER})\s*$")
_ENTRY = re.compile(rf"\s*(\*\*)?\s*(\d+)\s+(\S+)\s+({NUMBER})\s+{NUMBER}\s*$")
_ROW = re.compile(r"r\d+")
_LOG_BOUND = re.compile(rf"Lower bound:\s+({NUMBER})\s")


def recognises(line: str) -> bool:
    return bool(_STATUS.match(line))


def read_claims(lines: Iterable[str], manifest: Manifest) -> Iterator[Claim]:
    answer, status, violated = Answer(manifest, sparse=True, digits=8), "", False
    columns, last_index, ends_mid_line = manifest.variables["columns"], -1, False
    for number, line in enumerate(lines, 1):
        if found := _STATUS.match(line):
            status, answer.objective, answer.values, violated = found[1], float(found[2]), {}, False
        elif found := _LOG_BOUND.match(line):
            answer.bound = float(found[1])
        elif status and (found := _ENTRY.match(line)):
            violated |= bool(found[1])
            if _ROW.fullmatch(found[3]):  # rows come first with -printingOptions all
                continue
            last_index = int(found[2])
            answer.take(found[3], found[4], number)
            if last_index >= manifest.variables["count"] or columns[last_index : last_index + 1] not in (
                [],
                [found[3]],
            ):
                raise foreign(f"its column {last_index} is {found[3]}", number)
        ends_mid_line = not line.endswith("\n")
    # Editors also leave out the last line end, so that alone shows no cut.
    if status and ends_mid_line and last_index < len(columns) - 1:
        answer.cut_off = not _is_schedule(answer)
    # "Optimal (within gap tolerance)" proves nothing.
    answer.optimal = status == "Optimal"
    answer.infeasible = status in ("Infeasible", "Integer infeasible")
    if not status.startswith("Optimal"):
        # Values follow every status, even when they are no solution.
        stopped = status.startswith("Stopped") and "no integer solution" not in status
        if not stopped or violated or not _is_schedule(answer):
            answer.values = None
            if status and not answer.infeasible:
                yield Remark(f"CBC has no schedule: {status}")
    yield from answer.claims()


def _is_schedule(answer: Answer) -> bool:
    try:
        solution = answer.solution()
    except WrongAnswerError:
        return False
    if solution is None:
        return False
    manifest = answer.manifest
    return verify(manifest.instance, manifest.schedule(solution.starts, solution.choices)).feasible
