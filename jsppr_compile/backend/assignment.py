"""A Boolean solver's values, gathered piece by piece and turned into starts and choices."""

from collections.abc import Iterable

from jsppr_compile.backend.claims import Found, Remark
from jsppr_compile.emit.manifest import Manifest
from jsppr_compile.errors import InputError
from jsppr_compile.problem.verify import verify


class Assignment:
    """The literals of one model so far."""

    def __init__(self, manifest: Manifest) -> None:
        self.manifest = manifest
        self.count: int = manifest.variables["count"]
        self.literals: set[int] = set()

    def __contains__(self, variable: int) -> bool:
        return variable in self.literals or -variable in self.literals

    @property
    def complete(self) -> bool:
        return len(self.literals) >= self.count

    def add(self, literals: list[int]) -> None:
        if literals and (highest := max(max(literals), -min(literals))) > self.count:
            raise foreign(f"it sets variable {highest}, and the artifact has only {self.count}")
        self.literals.update(literals)

    def solution(self) -> Found:
        """A variable that is left out may take either value."""
        true = self.literals
        if clash := next((literal for literal in true if literal < 0 and -literal in true), None):
            raise InputError(f"the solver's model makes variable {-clash} both true and false")
        return Found(self._values("starts"), choices=self._values("choices") or None)

    def holds(self, solution: Found) -> bool:
        return self.makespan(solution) is not None

    def makespan(self, solution: Found) -> int | None:
        """None unless the solution is a feasible schedule."""
        verification = verify(
            self.manifest.instance, self.manifest.schedule(solution.starts, solution.choices)
        )
        return verification.makespan if verification.feasible else None

    def finished(self) -> Found:
        """A partial model is legal, but one that gives no schedule is of some smaller formula."""
        solution = self.solution()
        if not self.complete and not self.holds(solution):
            raise wrong_length(len(self.literals), self.count)
        return solution

    def _values(self, key: str) -> list[int]:
        return [base + self._weight(runs) for base, runs in self.manifest.variables.get(key, ())]

    def _weight(self, runs: Iterable[tuple[int, int, int]]) -> int:
        return sum(
            weight * len(self.literals.intersection(range(first, first + length)))
            for first, length, weight in runs
        )


def foreign(reason: str) -> InputError:
    return InputError(
        f"the output does not belong to this artifact: {reason}; give the very file that the solver read"
    )


def wrong_length(values: int, count: int) -> InputError:
    return foreign(f"it has values for {values} variables, and the artifact has {count}")


def cut_off(values: int, count: int) -> Remark:
    return Remark(
        f"the solver's last model was not used: with {values} of {count} variables, it is cut off "
        "or is of another file"
    )
