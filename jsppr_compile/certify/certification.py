"""Makes and checks certificates: an optimum, or infeasibility, that rests on a checked proof."""

import os
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from jsppr_compile.certify.certificate import (
    CERTIFICATE,
    FILES,
    FORMULA,
    PROOF,
    Statement,
    read_statement,
    rejection,
    require_formula_of,
    seal,
)
from jsppr_compile.certify.dimacs import refutation_cnf, require_small_enough
from jsppr_compile.certify.proofs import (
    EMBEDDED_PROVER,
    OWN_PROVER,
    ProofRun,
    UnfinishedError,
    choose_checker,
    choose_prover,
)
from jsppr_compile.certify.prover.prover import Prover
from jsppr_compile.compiler.size import MAX_SIZE
from jsppr_compile.driver.catalog import load_catalog
from jsppr_compile.driver.context import deadline_after
from jsppr_compile.driver.solve import solve
from jsppr_compile.errors import WrongAnswerError
from jsppr_compile.files.writing import write_atomically
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.result import Result
from jsppr_compile.process.signals import stop_on_signals


def certify(
    instance: Instance,
    folder: str | os.PathLike[str],
    *,
    prover: str | None = None,
    checker: str | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    solvers: str | os.PathLike[str] | None = None,
    max_size: int = MAX_SIZE,
    on_step: Callable[[str], object] = lambda _: None,
) -> Result:
    """Solves the instance, refutes one below its optimum, has the proof checked, and fills `folder`.

    There is a certificate only if the result's evidence is "checked". Otherwise the folder is as it was.
    """
    began, folder = time.monotonic(), Path(folder)
    deadline = deadline_after(time_limit)
    catalog = load_catalog(solvers)
    hinted = prover in (None, OWN_PROVER)
    proof_checker = choose_checker(catalog, checker)
    sat_solver = choose_prover(catalog, None if hinted else prover)
    CERTIFICATE.require_free(folder, FILES, CERTIFICATE.owned(folder))
    require_small_enough(instance, _busiest_machine(instance), max_size, hinted=hinted)

    with CERTIFICATE.staged(folder) as stage:
        on_step("solving")
        result = solve(instance, time_limit=time_limit, threads=threads)
        if result.status not in ("optimal", "infeasible"):
            reason = result.message or "the search stopped before it had proved an optimum"
            return replace(result, message=f"no certificate: {reason}")
        horizon = Statement(instance, result.schedule, hinted).horizon
        with stop_on_signals() as stop:
            run = ProofRun(formula=stage / FORMULA, proof=stage / PROOF, deadline=deadline, stop=stop)
            try:
                step = f"refuting horizon {instance.user_time(horizon)} with"
                if hinted:
                    on_step(f"{step} {(name := OWN_PROVER)}")
                    hinted = _refute_with_hints(instance, horizon, run, max_size)
                    if prover and not hinted:
                        raise UnfinishedError(f"the shop is too large for {name}; try another", "failed")
                if not hinted:
                    on_step(f"{step} {(name := sat_solver.name if sat_solver else EMBEDDED_PROVER)}")
                    write_atomically(
                        run.formula, refutation_cnf(instance, horizon, max_size, run.require_time_left)
                    )
                    run.prove(sat_solver)
                on_step(f"checking the proof with {proof_checker.name}")
                objection = run.check(proof_checker)
            except UnfinishedError as error:
                seconds = time.monotonic() - began
                return replace(
                    result, seconds=seconds, ending=error.ending, message=f"no certificate: {error}"
                )
        if objection:
            raise WrongAnswerError(
                f"{proof_checker.name} does not accept the proof from {name}:\n{objection}"
            )
        result = replace(
            result, evidence="checked", solver=name, seconds=time.monotonic() - began, message=None
        )
        seal(stage, result, hinted=hinted, prover=name, checker=proof_checker.name)
    return result


def check_certificate(
    folder: str | os.PathLike[str],
    *,
    instance: Instance | None = None,
    checker: str | None = None,
    time_limit: float | None = None,
    solvers: str | os.PathLike[str] | None = None,
    max_size: int = MAX_SIZE,
) -> Result:
    """Verifies the schedule, builds the CNF again, and has the proof checked.

    Raises `WrongAnswerError` if any of them fails, or if the certificate is not about `instance`. It has
    passed only if the result's evidence is "checked": a checker that runs out of time gives no verdict.
    """
    began, folder = time.monotonic(), Path(folder)
    deadline = deadline_after(time_limit)
    statement = read_statement(folder)
    if instance is not None and not _is_same(instance, statement.instance):
        raise rejection(folder, f"it is about another instance than {instance.name}")
    proof_checker = choose_checker(load_catalog(solvers), checker)
    schedule = statement.schedule
    unchecked = Result(
        instance=statement.instance,
        status="feasible" if schedule else "unknown",
        schedule=schedule,
        lower_bound=0,
        solver=proof_checker.name,
        seconds=0,
    )
    try:
        with stop_on_signals() as stop:
            run = ProofRun(formula=folder / FORMULA, proof=folder / PROOF, deadline=deadline, stop=stop)
            require_formula_of(statement, folder, max_size, run.require_time_left)
            objection = run.check(proof_checker)
    except UnfinishedError as error:
        seconds = time.monotonic() - began
        return replace(unchecked, seconds=seconds, ending=error.ending, message=f"not checked: {error}")
    if objection:
        raise rejection(folder, f"{proof_checker.name} does not accept {PROOF}:\n{objection}")
    return replace(
        unchecked,
        status="optimal" if schedule else "infeasible",
        lower_bound=unchecked.makespan,
        evidence="checked",
        seconds=time.monotonic() - began,
    )


def _refute_with_hints(instance: Instance, horizon: int, run: ProofRun, max_size: int) -> bool:
    """Writes the formula and the proof, unless our own prover has no room for them."""
    require_small_enough(instance, horizon, max_size, hinted=True)
    pulse = run.require_time_left
    prover = Prover(instance, horizon, pulse)
    if not prover.refute():
        return False
    write_atomically(run.formula, refutation_cnf(instance, horizon, max_size, pulse, list(prover.hints())))
    write_atomically(run.proof, prover.proof())
    return True


def _busiest_machine(instance: Instance) -> int:
    """The most work that has no other machine to go to."""
    loads: Counter[int] = Counter()
    for job in instance.jobs:
        for operation in job:
            if all(way.machine == operation.machine for way in operation.ways):
                loads[operation.machine] += min(way.duration for way in operation.ways)
    return max(loads.values(), default=0)


def _is_same(one: Instance, other: Instance) -> bool:
    """A certificate states its makespan in the user's units, so the size of a tick counts too."""
    same_ticks = (one.time_scale, one.power_decimals) == (other.time_scale, other.power_decimals)
    return same_ticks and one.is_same_problem(other)
