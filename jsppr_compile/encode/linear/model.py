"""A mixed-integer linear model with whole coefficients."""

from array import array
from collections.abc import Iterator
from itertools import pairwise
from typing import Literal

from jsppr_compile.encode.sampling import Sampler

Terms = dict[int, int]  # column -> coefficient
Sense = Literal["<=", ">=", "="]

MAKESPAN = 0


def start(o: int) -> int:
    """The column of an operation's start."""
    return 1 + o


class LinearModel:
    """Minimises `cost * makespan`. Rows are kept in flat arrays, since there may be millions.

    The first columns are what a solution is read from: the makespan, the starts, and the `choices`.
    """

    def __init__(self, operations: int, *, cost: int) -> None:
        self.operations = operations
        self.cost = cost
        self.sampler = Sampler()
        self.choices: dict[int, int] = {}  # operation with alternatives -> the column of its choice
        self.chosen: dict[int, int] = {}  # mode whose operation has another one left -> its binary
        self.names: list[str] = []
        self.lowest = array("q")
        self.highest = array("q")
        self.integral = bytearray()
        self.senses: list[Sense] = []
        self.sides = array("q")
        self.row_ends = array("q", [0])
        self.columns = array("i")
        self.coefficients = array("q")

    def column(self, name: str, lowest: int, highest: int, *, integral: bool = True) -> int:
        self.names.append(name)
        self.lowest.append(lowest)
        self.highest.append(highest)
        self.integral.append(integral)
        return len(self.names) - 1

    def binary(self, name: str) -> int:
        return self.column(name, 0, 1)

    def require(self, terms: Terms, sense: Sense, side: int) -> None:
        """Several readers refuse a row without terms, so one that is false becomes a contradiction."""
        terms = {column: coefficient for column, coefficient in terms.items() if coefficient}
        if terms:
            self.columns.extend(terms)
            self.coefficients.extend(terms.values())
            self.row_ends.append(len(self.columns))
            self.senses.append(sense)
            self.sides.append(side)
        elif not {"<=": side >= 0, ">=": side <= 0, "=": side == 0}[sense]:
            self.contradict()

    def contradict(self) -> None:
        self.require({MAKESPAN: 1}, "<=", -1)

    def rows(self) -> Iterator[tuple[Iterator[tuple[int, int]], Sense, int]]:
        for (first, end), sense, side in zip(pairwise(self.row_ends), self.senses, self.sides, strict=True):
            yield zip(self.columns[first:end], self.coefficients[first:end], strict=True), sense, side

    @property
    def leading(self) -> range:
        """The columns that a solution is read from."""
        return range(1 + self.operations + len(self.choices))

    @property
    def magnitude(self) -> int:
        """The largest number in the rows and bounds. A solver's tolerances are multiplied by it."""
        return max(
            max(map(abs, numbers), default=0) for numbers in (self.highest, self.coefficients, self.sides)
        )


class Sample(LinearModel):
    """A model that is only measured. Each of its columns and rows stands for so many of the whole."""

    def __init__(self, operations: int, *, cost: int) -> None:
        super().__init__(operations, cost=cost)
        self.sampler = Sampler(measuring=True)
        self.column_weights: list[float] = []
        self.row_weights: list[float] = []

    def column(self, name: str, lowest: int, highest: int, *, integral: bool = True) -> int:
        self.column_weights.append(self.sampler.weight)
        return super().column(name, lowest, highest, integral=integral)

    def require(self, terms: Terms, sense: Sense, side: int) -> None:
        super().require(terms, sense, side)
        self.row_weights += [self.sampler.weight] * (len(self.senses) - len(self.row_weights))
