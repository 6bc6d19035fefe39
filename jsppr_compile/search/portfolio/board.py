"""What the threads of a portfolio share, in the shop's units: the best solution, the bound, and nogoods."""

import threading
from collections.abc import Callable, Sequence
from typing import Protocol

from jsppr_compile.presolve.shop import Shop, Solution
from jsppr_compile.problem.result import Evidence
from jsppr_compile.search.learning.model import Model
from jsppr_compile.search.prepared import Prepared


class Caller(Protocol):
    """Hears of each improvement, from any thread, and says when to stop."""

    def found(self, solution: Solution) -> None: ...
    def proved(self, bound: int, evidence: Evidence) -> None: ...
    def is_over(self) -> bool: ...


class Board:
    """Only solutions that end by `horizon` answer the question, but a longer one may be the best so far."""

    def __init__(self, shop: Shop, caller: Caller, *, horizon: int | None = None, seed: int = 0) -> None:
        self.shop, self.seed = shop, seed
        self.prepared = Prepared(shop)
        self.best: Solution | None = None
        self.makespan: int | None = None
        self.lower_bound = 0
        self._caller = caller
        self._horizon = shop.safe_horizon if horizon is None else min(horizon, shop.safe_horizon)
        self._model: Model | None = None
        self._mailboxes: list[list[list[int]]] = []
        self._lock, self._model_lock = threading.Lock(), threading.Lock()
        self._failed = False

    @property
    def cutoff(self) -> int:
        """The longest makespan that is still of interest."""
        makespan = self.makespan
        return self._horizon if makespan is None else min(makespan - 1, self._horizon)

    @property
    def over(self) -> bool:
        return self.cutoff < self.lower_bound or self._failed or self._caller.is_over()

    def offer(self, solution: Solution | None) -> bool:
        """Whether it is the new best."""
        if solution is None:
            return False
        makespan = self.shop.makespan(solution)
        with self._lock:
            if self.makespan is not None and makespan >= self.makespan:
                return False
            self.best, self.makespan = solution, makespan
        self._caller.found(solution)
        return True

    def raise_bound(self, bound: int, evidence: Evidence) -> None:
        with self._lock:
            if bound <= self.lower_bound:
                return
            self.lower_bound = self.prepared.lower_bound = bound
        self._caller.proved(bound, evidence)

    def model(self) -> Model:
        """The one that all learners share."""
        with self._model_lock:
            if self._model is None:
                self._model = Model(self.shop, max(self.cutoff, 0))
            return self._model

    def open_mailbox(self) -> list[list[int]]:
        mailbox: list[list[int]] = []
        with self._lock:
            self._mailboxes = [*self._mailboxes, mailbox]
        return mailbox

    def close_mailbox(self, mailbox: list[list[int]]) -> None:
        with self._lock:
            self._mailboxes = [other for other in self._mailboxes if other is not mailbox]

    def exchange(self, mailbox: list[list[int]], nogoods: list[int]) -> list[int]:
        """Posts nogoods to every other mailbox, and empties this one."""
        for other in self._mailboxes:
            if nogoods and other is not mailbox:
                other.append(nogoods)
        return [literal for _ in range(len(mailbox)) for literal in mailbox.pop()]

    def run_side_by_side(self, tasks: Sequence[Callable[[], object]]) -> None:
        """One thread each. The first error stops them all, and is raised here."""
        errors: list[Exception] = []

        def guarded(task: Callable[[], object]) -> None:
            try:
                task()
            except Exception as error:
                errors.append(error)
                self._failed = True

        threads = [threading.Thread(target=guarded, args=(task,), daemon=True) for task in tasks[1:]]
        for thread in threads:
            thread.start()
        guarded(tasks[0])
        for thread in threads:
            thread.join()
        if errors:
            raise errors[0]
