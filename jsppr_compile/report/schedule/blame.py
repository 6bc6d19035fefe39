"""What a picture without a schedule shows of the reason."""

from typing import NamedTuple

from jsppr_compile.explain.conflict import Conflict
from jsppr_compile.explain.constraint_conflict import ConstraintConflict
from jsppr_compile.explain.explanation import Explanation
from jsppr_compile.explain.misfit import Misfit
from jsppr_compile.presolve.shop import POWER


class Blame(NamedTuple):
    """`culprits` holds ("job", number), and the kind and number of each constraint."""

    text: str = ""
    culprits: frozenset[tuple[str, int]] = frozenset()

    @staticmethod
    def of(explanation: Explanation | None) -> "Blame":
        constraints: list[tuple[str, int]] = [("limit", POWER)]
        match explanation:
            case Misfit():
                jobs = [explanation.place[0]]
            case Conflict():
                jobs = list(explanation.jobs)
            case ConstraintConflict():
                jobs = list(explanation.jobs)
                constraints = [(each.kind, each.number) for each in explanation.constraints]
            case _:
                return Blame()
        return Blame(explanation.describe(), frozenset([*constraints, *(("job", job) for job in jobs)]))
