"""What the encodings of certificates share: variables, start times and bounded sums. Frozen, as they are."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, pairwise

TRUE, FALSE = 1, -1

Clause = tuple[int, ...]
Draw = tuple[int, Clause]  # (level, literals): if all the literals are true, at least that much is drawn
Ladder = list[tuple[int, int]]  # (level, a literal that is true if the draw reaches it), lowest first


@dataclass(frozen=True)
class Start:
    """An operation's possible start times, and the first of the variables that choose among them."""

    times: range
    first: int

    def from_(self, time: int) -> int:
        """The literal for "starts at or after `time`"."""
        index = time - self.times.start
        return TRUE if index <= 0 else FALSE if index >= len(self.times) else self.first + index - 1

    def ordered(self) -> Iterator[Clause]:
        return ((-self.from_(later), self.from_(time)) for time, later in pairwise(self.times))

    def precedes(self, other: "Start", lag: int, condition: int) -> Iterator[Clause]:
        """If the condition holds, `other` is at least `lag` later."""
        for time in self.times:
            yield -condition, -self.from_(time), other.from_(time + lag)

    def covers(self, time: int, length: int) -> Clause | None:
        """The literals for "`time` lies within `length` of the start", or None if it cannot."""
        recent, later = self.from_(time - length + 1), self.from_(time + 1)
        return None if recent == later else (recent, -later)


class Formula(ABC):
    """`clauses()` runs once, and `variables` is final when it has."""

    variables = TRUE

    def clauses(self) -> Iterator[Clause]:
        yield (TRUE,)
        for clause in self._constraints():
            if TRUE not in clause:
                yield tuple(literal for literal in clause if literal != FALSE) or (FALSE,)

    @abstractmethod
    def _constraints(self) -> Iterator[Clause]: ...

    def _new(self, how_many: int) -> int:
        self.variables += how_many
        return self.variables - how_many + 1

    def _start(self, earliest: int, latest: int) -> Start:
        return Start(range(earliest, latest + 1), self._new(max(latest - earliest, 0)))

    def _at_most(self, limit: int, machines: list[list[Draw]]) -> list[Clause]:
        """A machine runs one operation at a time, so the total draw is a sum with one term per machine."""
        clauses: list[Clause] = []
        if terms := [draws for draws in machines if draws]:
            self._sum(terms, limit, limit, clauses)
        return clauses

    def _sum(self, terms: list[list[Draw]], floor: int, limit: int, out: list[Clause]) -> Ladder:
        """Forbids a sum above `limit`. A sum up to `floor` is harmless whatever the other machines draw."""
        causes: list[Draw] = []
        if len(terms) == 1:
            causes = terms[0]
        else:
            left, right = terms[: len(terms) // 2], terms[len(terms) // 2 :]
            lefts = [(0, TRUE), *self._sum(left, floor - _most(right), limit, out)]
            rights = [(0, TRUE), *self._sum(right, floor - _most(left), limit, out)]
            for level, a in lefts:
                for more, b in rights:
                    causes.append((level + more, (a, b)))
                    if level + more > limit:
                        break
        levels = sorted({level for level, _ in causes if max(floor, 0) < level <= limit})
        reaches = dict(zip(levels, count(self._new(len(levels)))))
        out += [(-reaches[higher], reaches[lower]) for lower, higher in pairwise(levels)]
        out += [
            (*(-literal for literal in literals), FALSE if level > limit else reaches.get(level, TRUE))
            for level, literals in causes
        ]
        return list(reaches.items())


def _most(terms: list[list[Draw]]) -> int:
    return sum(max(term)[0] for term in terms)
