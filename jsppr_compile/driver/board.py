"""What the threads of a portfolio share, in the shop's units: the best schedule, the bound, and clauses."""

import threading
from collections.abc import Callable, Sequence

from jsppr_compile.driver.context import Context
from jsppr_compile.presolve.lowering import lower
from jsppr_compile.presolve.shop import Solution
from jsppr_compile.problem.result import Evidence


class Board:
    def __init__(self, context: Context) -> None:
        self.context = context
        self.shop = lower(context.instance)
        self._mailboxes: list[list[list[int]]] = []

    @property
    def cutoff(self) -> int:
        """The longest makespan that is still of interest."""
        makespan, asked = self.context.referee.makespan, self.context.horizon
        cutoff = self.shop.safe_horizon if makespan is None else (makespan - 1) // self.shop.time_unit
        return cutoff if asked is None else min(cutoff, asked // self.shop.time_unit)

    @property
    def lower_bound(self) -> int:
        return -(-self.context.referee.lower_bound // self.shop.time_unit)

    @property
    def makespan(self) -> int | None:
        makespan = self.context.referee.makespan
        return None if makespan is None else makespan // self.shop.time_unit

    def best(self) -> Solution | None:
        schedule = self.context.referee.schedule
        return None if schedule is None else self.shop.solution(schedule)

    def offer(self, solution: Solution | None) -> None:
        if solution is not None and (self.makespan is None or self.shop.makespan(solution) < self.makespan):
            self.context.referee.offer(self.shop.schedule(solution))

    def raise_bound(self, bound: int, evidence: Evidence) -> None:
        self.context.referee.raise_bound(bound * self.shop.time_unit, evidence)

    def open_mailbox(self) -> list[list[int]]:
        mailbox: list[list[int]] = []
        self._mailboxes.append(mailbox)
        return mailbox

    def close_mailbox(self, mailbox: list[list[int]]) -> None:
        self._mailboxes = [other for other in self._mailboxes if other is not mailbox]

    def exchange(self, mailbox: list[list[int]], clauses: list[int]) -> list[int]:
        """Posts clauses to every other mailbox, and empties this one."""
        for other in self._mailboxes:
            if clauses and other is not mailbox:
                other.append(clauses)
        return [literal for _ in range(len(mailbox)) for literal in mailbox.pop()]

    def run_side_by_side(self, jobs: Sequence[Callable[[], object]]) -> None:
        """One thread each. The first error stops them all, and is raised here."""
        errors: list[Exception] = []

        def guarded(job: Callable[[], object]) -> None:
            try:
                job()
            except Exception as error:
                errors.append(error)
                self.context.stop.set()

        threads = [threading.Thread(target=guarded, args=(job,), daemon=True) for job in jobs[1:]]
        for thread in threads:
            thread.start()
        guarded(jobs[0])
        for thread in threads:
            thread.join()
        if errors:
            raise errors[0]
