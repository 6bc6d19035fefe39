"""What the threads of a portfolio share, in the shop's units: the best solution, the bound, and nogoods."""

import threading
from collections import Counter, deque
from collections.abc import Callable, Sequence
from typing import Protocol

from jsppr_compile.presolve.shop import Shop, Solution
from jsppr_compile.problem.result import Evidence
from jsppr_compile.search.learning.model import Model
from jsppr_compile.search.prepared import Prepared

Mailbox = deque[list[int]]
# A learner that seldom runs gets only the latest nogoods.
MOST_LETTERS = 50


class Caller(Protocol):
    """Hears of each improvement, from any thread, and says when to stop."""

    def found(self, solution: Solution) -> None: ...
    def proved(self, bound: int, evidence: Evidence) -> None: ...
    def is_over(self) -> bool: ...


class Board:
    """Only solutions that end by `horizon` answer the question, but a longer one may be the best so far."""

    def __init__(
        self,
        shop: Shop,
        caller: Caller,
        *,
        horizon: int | None = None,
        deadline: float | None = None,
        seed: int = 0,
    ) -> None:
        self.shop, self.deadline, self.seed = shop, deadline, seed
        self.prepared = Prepared(shop)
        self.best: Solution | None = None
        self.makespan: int | None = None
        self.lower_bound = self.plain_bound = 0  # the second owes nothing to clause learning
        self.climbs = 0
        self._caller = caller
        self._horizon = shop.safe_horizon if horizon is None else min(horizon, shop.safe_horizon)
        self._model: Model | None = None
        self._mailboxes: list[Mailbox] = []
        self._lock, self._model_lock = threading.Lock(), threading.Lock()
        self._gains: Counter[int] = Counter()
        self._failed = False

    @property
    def cutoff(self) -> int:
        """The longest makespan that is still of interest."""
        makespan = self.makespan
        return self._horizon if makespan is None else min(makespan - 1, self._horizon)

    @property
    def horizon_with_best(self) -> int:
        """The cutoff, or one more if that lets a search start from the best solution."""
        return self.cutoff + (self.makespan == self.cutoff + 1)

    @property
    def over(self) -> bool:
        return self.cutoff < self.lower_bound or self._failed or self._caller.is_over()

    @property
    def own_gains(self) -> int:
        """How often the calling thread has improved the solution or the bound."""
        return self._gains[threading.get_ident()]

    def offer(self, solution: Solution | None) -> None:
        if solution is None:
            return
        makespan = self.shop.makespan(solution)
        with self._lock:
            if self.makespan is not None and makespan >= self.makespan:
                return
            self.best, self.makespan = solution, makespan
            self._gains[threading.get_ident()] += 1
        self._caller.found(solution)

    def raise_bound(self, bound: int, evidence: Evidence) -> None:
        with self._lock:
            if bound <= self.lower_bound:
                return
            self.lower_bound = self.prepared.lower_bound = bound
            self.plain_bound = bound if evidence == "bound" else self.plain_bound
            self._gains[threading.get_ident()] += 1
        self._caller.proved(bound, evidence)

    def model(self) -> Model:
        """The one that all learners share."""
        with self._model_lock:
            if self._model is None:
                self._model = Model(self.shop, self.horizon_with_best)
            return self._model

    def open_mailbox(self) -> Mailbox:
        mailbox: Mailbox = deque(maxlen=MOST_LETTERS)
        with self._lock:
            self._mailboxes = [*self._mailboxes, mailbox]
        return mailbox

    def close_mailbox(self, mailbox: Mailbox) -> None:
        with self._lock:
            self._mailboxes = [other for other in self._mailboxes if other is not mailbox]

    def exchange(self, mailbox: Mailbox, nogoods: list[int]) -> list[int]:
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
