"""A formula that is only measured: it keeps a weighted sample of the constraints that it is given."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import log2

from jsppr_compile.encode.boolean.formula import Formula
from jsppr_compile.encode.boolean.simplify import Literals, Rows
from jsppr_compile.encode.ragged import Numbers
from jsppr_compile.encode.sampling import Sampler

# Past this, variables are numbered again from half of it: only their digits matter here.
_LAST_VARIABLE = 2 * 10**9


@dataclass
class _Part:
    """Constraints of about the same weight, which are written together."""

    formula: Formula
    literals: int = 0
    weighted_literals: float = 0


class Sample(Formula):
    def __init__(self, row_limit: int) -> None:
        super().__init__(row_limit)
        self.sampler = Sampler(measuring=True)
        self._parts: dict[int, _Part] = {}

    def parts(self) -> Iterator[tuple[float, Formula]]:
        """Small formulas, and how many times each stands in the whole."""
        for part in self._parts.values():
            if part.literals:
                yield part.weighted_literals / part.literals, part.formula

    def reserve(self, count: int) -> int:
        first = self.variable_count + 1
        self.variable_count += max(int(count), int(count * self.sampler.weight))
        if self.variable_count > _LAST_VARIABLE:
            self.variable_count = _LAST_VARIABLE // 2
        return first

    def add_clauses(self, block: Literals) -> None:
        self._part(block.size).add_clauses(block)

    def add_flat_rows(self, rows: Rows) -> None:
        self._part(len(rows.literals)).add_flat_rows(rows)

    def minimise(self, constant: int, weights: Numbers, variables: Literals) -> None:
        self._part(len(variables)).minimise(constant, weights, variables)

    def _part(self, literals: int) -> Formula:
        weight = self.sampler.weight
        if (size := round(log2(weight))) not in self._parts:
            self._parts[size] = _Part(Formula(self.row_limit))
        part = self._parts[size]
        part.literals += literals
        part.weighted_literals += literals * weight
        part.formula.variable_count = self.variable_count
        return part.formula
