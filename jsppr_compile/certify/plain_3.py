"""The rules of `plain_2`, with only those clauses about single times that a list of hints asks for.

Whatever the hints are, the CNF is satisfiable if a schedule ends by the horizon: each clause is true of every
such schedule, and a hint that asks for another is refused. Like `plain_2` it is frozen.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from jsppr_compile.certify import plain_2
from jsppr_compile.certify.clauses import Clause, Start
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.parts import Alternative, LimitStep

NAME = "plain-3"

# (PRECEDENCE, its number, time) or (OVERLOAD, the limit's number, first time, last time, numbers of draws...)
Hint = Sequence[int]
PRECEDENCE, OVERLOAD = 0, 1


class BadHintError(ValueError):
    """It asks for a clause that the rules do not give."""


class Precedence(NamedTuple):
    """If the condition holds, `later` is at least `lag` after `earlier`."""

    earlier: Start
    later: Start
    lag: int
    condition: int


class Draw(NamedTuple):
    """If `chosen` holds, an operation draws at least `level` for `length`, which is not 0, from its start."""

    start: Start
    chosen: int
    length: int
    level: int


class Limit(NamedTuple):
    changes: list[int]
    values: list[int]
    draws: list[Draw]


@dataclass(frozen=True, eq=False)
class _NotedStart(Start):
    """Notes a precedence instead of writing it out for every time."""

    precedences: list[Precedence]

    def ordered(self) -> Iterator[Clause]:
        return iter(())

    def precedes(self, other: Start, lag: int, condition: int) -> Iterator[Clause]:
        self.precedences.append(Precedence(self, other, lag, condition))
        return iter(())


class Refutation(plain_2.Refutation):
    """`starts`, `precedences` and `limits` are filled as `clauses()` runs."""

    def __init__(self, instance: Instance, horizon: int, hints: Iterable[Hint] = ()) -> None:
        super().__init__(instance, horizon)
        self.hints = hints
        self.starts: list[Start] = []
        self.precedences: list[Precedence] = []
        self.limits: list[Limit] = []

    def _constraints(self) -> Iterator[Clause]:
        mentioned: set[int] = set()
        for clauses in (super()._constraints(), map(self.hinted, self.hints)):
            for clause in clauses:
                mentioned.update(clause)
                yield clause
        variables = sorted(set(map(abs, mentioned)))
        for start in self.starts:
            begin, end = (bisect_left(variables, start.first + n) for n in (0, len(start.times) - 1))
            yield from ((-later, sooner) for sooner, later in pairwise(variables[begin:end]))

    def hinted(self, hint: Hint) -> Clause:
        match hint:
            case (kind, number, time) if kind == PRECEDENCE and 0 <= number < len(self.precedences):
                earlier, later, lag, condition = self.precedences[number]
                return -condition, -earlier.from_(time), later.from_(time + lag)
            case (kind, number, first, last, *draws) if kind == OVERLOAD and 0 <= number < len(self.limits):
                if clause := _overload(self.limits[number], first, last, draws):
                    return clause
        raise BadHintError(f"the rules give no clause for the hint '{' '.join(map(str, hint[:20]))}'")

    def _start(self, earliest: int, latest: int) -> Start:
        start = super()._start(earliest, latest)
        self.starts.append(_NotedStart(start.times, start.first, self.precedences))
        return self.starts[-1]

    def _limit(
        self, steps: Sequence[LimitStep], draws_of: Callable[[Alternative], list[tuple[int, int]]]
    ) -> Iterator[Clause]:
        draws = [
            Draw(task.start, task.chosen, length // self.unit, level)
            for tasks in self.machines.values()
            for task in tasks
            for length, level in draws_of(task.way)
            if length and level
        ]
        if steps:
            changes = [step.start // self.unit for step in steps]
            self.limits.append(Limit(changes, [step.limit for step in steps], draws))
        return iter(())


def _overload(limit: Limit, first: int, last: int, numbers: list[int]) -> Clause | None:
    """One draw cannot touch the times from `first` to `last` while the others last through all of them.

    None unless they are of different operations, and together above the limit at each of those times.
    """
    if not (0 <= first <= last and numbers and min(numbers) >= 0 and max(numbers) < len(limit.draws)):
        return None
    draws = [limit.draws[number] for number in numbers]
    most = max(limit.values[bisect_right(limit.changes, first) - 1 : bisect_right(limit.changes, last)])
    if len({id(draw.start) for draw in draws}) < len(draws) or sum([draw.level for draw in draws]) <= most:
        return None
    (start, chosen, length, _), *others = draws
    clause = [-chosen, -start.from_(first - length + 1), start.from_(last + 1)]
    for start, chosen, length, _ in others:
        clause += -chosen, -start.from_(last - length + 1), start.from_(first + 1)
    return tuple(clause)
