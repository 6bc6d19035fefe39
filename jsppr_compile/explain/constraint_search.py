"""Finds jobs and constraints that have no schedule together, and of which each is needed for that."""

from dataclasses import dataclass, field, replace
from functools import partial

from jsppr_compile.explain.constraint_conflict import ConstraintConflict, job_demands
from jsppr_compile.explain.relaxation import (
    Constraint,
    bridged_setups,
    constraints_on,
    named_setups,
    restricted,
)
from jsppr_compile.explain.shrinking import shrink
from jsppr_compile.explain.subproblems import Subproblems, false_denial
from jsppr_compile.presolve.domains import earliest_runs
from jsppr_compile.presolve.lowering import lower_as_given
from jsppr_compile.presolve.shop import Shop
from jsppr_compile.problem.result import Result


def find_constraint_conflict(result: Result, subproblems: Subproblems) -> ConstraintConflict:
    """For an infeasible result."""
    shop = lower_as_given(result.instance)
    hopeless = _hopeless_job(shop)
    jobs = _suspects(shop) if hopeless is None else [hopeless]
    if not jobs:
        raise false_denial(result, "the jobs fit one after another")
    search = _Search(shop, subproblems, jobs, constraints_on(shop, jobs), refuted=hopeless is not None)
    for at_a_glance in (True, False):
        search.minimise(at_a_glance=at_a_glance)
    # Unless a set was refuted here, all still rests on the solver's word.
    if not search.refuted and result.evidence == "solver" and search.fit(search.jobs, search.constraints):
        raise false_denial(result, "one was found while looking for the reason")
    undecided_jobs, undecided = search.undecided()
    search.narrow_limits()
    jobs = sorted(search.jobs)
    return ConstraintConflict(
        shop=shop,
        jobs=tuple(jobs),
        constraints=tuple(sorted(search.constraints)),
        undecided=tuple(undecided_jobs),
        undecided_constraints=frozenset((each.kind, each.number) for each in undecided),
        demands=job_demands(lower_as_given(restricted(shop, jobs, search.constraints)), search.constraints),
    )


def _hopeless_job(shop: Shop) -> int | None:
    """One that has no schedule even alone."""
    end = earliest_runs(shop)[1]
    for number, job in enumerate(shop.jobs):
        deadline = shop.deadline[job[-1]]
        if end[job[-1]] > shop.safe_horizon or (deadline is not None and end[job[-1]] > deadline):
            return number
    return None


def _suspects(shop: Shop) -> list[int]:
    """The least urgent first, since dropping those tends to leave the smallest set.

    A job without a deadline that fits under the last limits can run after all the others. It can matter only
    where a setup has a shortcut, which it may provide.
    """

    def fits_for_ever(m: int) -> bool:
        return all(use.level <= shop.capacity[use.resource].values[-1] for use in shop.uses[m])

    def can_wait(job: range) -> bool:
        return shop.deadline[job[-1]] is None and all(any(map(fits_for_ever, shop.modes[o])) for o in job)

    def urgency(number: int) -> tuple[bool, float]:
        job = shop.jobs[number]
        deadline = shop.deadline[job[-1]]
        return not can_wait(job), -shop.safe_horizon if deadline is None else -deadline

    jobs = sorted(range(len(shop.jobs)), key=urgency)
    return jobs if shop.shortcut else [job for job in jobs if not can_wait(shop.jobs[job])]


@dataclass
class _Search:
    """`jobs` have no schedule under `constraints`. `witnesses` are pairs of such sets that have one."""

    shop: Shop
    subproblems: Subproblems
    jobs: list[int]
    constraints: list[Constraint]
    refuted: bool
    witnesses: list[tuple[set[int], set[Constraint]]] = field(default_factory=list)

    def minimise(self, *, at_a_glance: bool) -> None:
        fit = partial(self.fit, at_a_glance=at_a_glance)
        while True:
            before = len(self.jobs), len(self.constraints)
            self.jobs, _ = shrink(self.jobs, lambda jobs: fit(jobs, self._on(jobs)), self._in_time)
            self.constraints, _ = shrink(self._on(self.jobs), partial(fit, self.jobs), self._in_time)
            # With a shortcut, what was needed beside a job may not be needed without it.
            if not self.shop.shortcut or before == (len(self.jobs), len(self.constraints)):
                return

    def fit(
        self, jobs: list[int], constraints: list[Constraint], *, at_a_glance: bool = False
    ) -> bool | None:
        """True if they have a schedule. False if they have none, whatever the other jobs do."""
        asked = set(jobs), set(constraints)
        if not constraints or any(self._covers(each, *asked) for each in self.witnesses):
            self.witnesses.append(asked)
            return True
        instance = restricted(self.shop, jobs, constraints)
        fits = self.subproblems.has_schedule(instance, at_a_glance=at_a_glance)
        if fits is False and self._has_shortcuts(asked[1]):
            machines = (each.number for each in constraints if each.kind == "setups")
            tables = {k: bridged_setups(self.shop, k, jobs, self._in_time) for k in machines}
            eased = replace(instance, setups=named_setups(self.shop, tables))
            if (
                eased != instance
                and self.subproblems.has_schedule(eased, at_a_glance=at_a_glance) is not False
            ):
                return None
        if fits:
            self.witnesses.append(asked)
        self.refuted |= fits is False
        return fits

    def undecided(self) -> tuple[list[int], list[Constraint]]:
        """Those without which the rest are not known to have a schedule."""
        jobs, constraints = set(self.jobs), set(self.constraints)
        needed: set[int | Constraint] = set()
        for witness in self.witnesses:
            absent, lifted = jobs - witness[0], constraints - witness[1]
            if len(lifted) == 1 and self._covers(witness, jobs, constraints - lifted):
                needed |= lifted
            if len(absent) == 1:
                rest = jobs - absent
                needed |= absent if self._covers(witness, rest, set(self._on(list(rest)))) else set()
        # Without its only job, or without any constraint, every shop has a schedule.
        if len(jobs) == 1:
            needed |= jobs
        if len(constraints) == 1:
            needed |= constraints
        return sorted(jobs - needed), sorted(constraints - needed)

    def narrow_limits(self) -> None:
        """Cuts each limit to the steps that the conflict needs: from the end, and then from the start."""
        for index, constraint in enumerate(self.constraints):
            if constraint.kind == "limit":
                times = self.shop.capacity[constraint.number].times
                self._tighten(index, [constraint._replace(end=time) for time in reversed(times[1:])])
                cut = self.constraints[index]
                starts = [time for time in times[1:] if cut.end is None or time < cut.end]
                self._tighten(index, [cut._replace(start=time) for time in starts])

    def _tighten(self, index: int, ever_weaker: list[Constraint]) -> None:
        low, high = 0, len(ever_weaker)
        while low < high and self._in_time():
            middle = (low + high) // 2
            trial = [*self.constraints[:index], ever_weaker[middle], *self.constraints[index + 1 :]]
            if self.fit(self.jobs, trial) is False:
                self.constraints[index], low = ever_weaker[middle], middle + 1
            else:
                high = middle

    def _covers(
        self, witness: tuple[set[int], set[Constraint]], jobs: set[int], constraints: set[Constraint]
    ) -> bool:
        """A schedule survives the loss of constraints, and of jobs unless one may have been a shortcut."""
        if not (jobs <= witness[0] and constraints <= witness[1]):
            return False
        return jobs == witness[0] or not self._has_shortcuts(constraints)

    def _has_shortcuts(self, constraints: set[Constraint]) -> bool:
        return self.shop.shortcut is not None and any(each.kind == "setups" for each in constraints)

    def _on(self, jobs: list[int]) -> list[Constraint]:
        relevant = set(constraints_on(self.shop, jobs))
        return [each for each in self.constraints if each in relevant]

    def _in_time(self) -> bool:
        return self.subproblems.remaining > 0
