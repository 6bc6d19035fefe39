"""Divides the threads' time between the kinds of search, by what each promises and what it has paid."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from jsppr_compile.search.portfolio.board import Board
from jsppr_compile.search.portfolio.subsolvers import Subsolver

# A search that can prove nothing has stalled after so many turns without a better solution.
STALLED_TURNS = 2000


@dataclass(eq=False)
class Kind:
    """`start(n)` makes its n-th subsolver. A further one starts only when all the others are busy.

    Its share falls once it has gone without a gain for longer than it took to make the last one, or than
    `grace` seconds, but never below `floor` of what it promises. `spent` begins at the cost of starting it.
    """

    start: Callable[[int], Subsolver]
    promise: float = 1.0
    grace: float = 0.1
    floor: float = 0.05
    most: int = 1 << 30
    exact: bool = False
    spent: float = 0.0
    paid_at: float = 0.0
    subsolvers: list[Subsolver] = field(default_factory=list)
    busy: set[int] = field(default_factory=set)

    @property
    def share(self) -> float:
        return self.promise * max(self.floor, min(1.0, (self.paid_at + self.grace) / (self.spent or 1e-9)))


class Turns:
    """Unless `patient`, it stops when it stalls with no exact search among the kinds."""

    def __init__(self, board: Board, kinds: list[Kind], *, patient: bool = True) -> None:
        self._board, self._kinds, self._patient = board, list(kinds), patient
        self._lock = threading.Lock()
        self._stalled = 0

    def run(self, threads: int = 1) -> None:
        self._board.run_side_by_side([partial(self._take_turns, threads)] * threads)

    def _take_turns(self, threads: int) -> None:
        board = self._board
        while not board.over and not self._has_stalled(threads) and (turn := self._next_turn()):
            kind, number = turn
            began, gains, makespan = time.monotonic(), board.own_gains, board.makespan
            promise = next(kind.subsolvers[number], None)
            with self._lock:
                kind.busy.remove(number)
                kind.spent += time.monotonic() - began
                kind.paid_at = kind.spent if board.own_gains > gains else kind.paid_at
                self._stalled = self._stalled + 1 if board.makespan == makespan else 0
                if promise is None:
                    self._kinds = [each for each in self._kinds if each is not kind]
                elif number == 0:
                    kind.promise = promise

    def _next_turn(self) -> tuple[Kind, int] | None:
        """For the kind that is furthest behind its share."""
        with self._lock:
            kinds = [kind for kind in self._kinds if len(kind.busy) < kind.most]
            if not kinds:
                return None
            kind = min(kinds, key=lambda each: (each.spent + len(each.busy) * 0.002) / each.share)
            number = min(set(range(len(kind.busy) + 1)) - kind.busy)
            if number == len(kind.subsolvers):
                kind.subsolvers.append(kind.start(number))
            kind.busy.add(number)
            return kind, number

    def _has_stalled(self, threads: int) -> bool:
        stalled = self._stalled > threads * min(STALLED_TURNS, self._board.shop.size**2)
        return stalled and not (self._patient or any(kind.exact for kind in self._kinds))
