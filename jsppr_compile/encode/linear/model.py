"""A mixed-integer linear model with whole coefficients, and the part that all its encodings share."""

from array import array
from collections.abc import Iterator
from itertools import pairwise
from typing import Literal

from jsppr_compile.presolve.frame import Frame

Terms = dict[int, int]  # column -> coefficient
Sense = Literal["<=", ">=", "="]

MAKESPAN = 0


def start(o: int) -> int:
    """The column of an operation's start."""
    return 1 + o


class LinearModel:
    """Minimises `cost * makespan`. Rows are kept in flat arrays, since there may be millions."""

    def __init__(self, *, cost: int) -> None:
        self.cost = cost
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
    def magnitude(self) -> int:
        """The largest number in the rows and bounds. A solver's tolerances are multiplied by it."""
        return max(
            max(map(abs, numbers), default=0) for numbers in (self.highest, self.coefficients, self.sides)
        )


def jobs_in_order(frame: Frame, *, decision: bool) -> LinearModel:
    """The makespan and the starts as the first columns, and the order within each job."""
    shop = frame.shop
    model = LinearModel(cost=0 if decision else shop.time_unit)
    model.column("makespan", *((0, 0) if frame.refuted else (frame.lower_bound, frame.horizon)))
    for number, job in enumerate(shop.jobs):
        for index, o in enumerate(job):
            window = (0, 0) if frame.refuted else (frame.earliest[o], frame.latest[o])
            model.column(f"s_{number}_{index}", *window)
    if frame.refuted:
        model.contradict()
        return model
    for job in shop.jobs:
        for o, following in zip(job, [*map(start, job[1:]), MAKESPAN], strict=True):
            model.require({following: 1, start(o): -1}, ">=", shop.duration[o])
    return model
