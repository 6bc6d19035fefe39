"""Makes and checks certificates: an optimum, or infeasibility, that rests on a checked proof."""

import os
import time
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
    ProofRun,
    UnfinishedError,
    choose_checker,
    choose_prover,
)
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
    judge, finder = choose_checker(catalog, checker), choose_prover(catalog, prover)
    name = finder.name if finder else EMBEDDED_PROVER
    CERTIFICATE.require_free(folder, FILES, CERTIFICATE.owned(folder))
    require_small_enough(instance, _busiest_machine(instance), max_size)

    with CERTIFICATE.staged(folder) as stage:
        on_step("solving")
        result = solve(instance, time_limit=time_limit, threads=threads)
        if result.status not in ("optimal", "infeasible"):
            reason = result.message or "the search stopped before it had proved an optimum"
            return replace(result, message=f"no certificate: {reason}")
        horizon = Statement(instance, result.schedule).horizon
        with stop_on_signals() as stop:
            run = ProofRun(formula=stage / FORMULA, proof=stage / PROOF, deadline=deadline, stop=stop)
            try:
                write_atomically(
                    run.formula, refutation_cnf(instance, horizon, max_size, run.require_time_left)
                )
                on_step(f"refuting horizon {instance.user_time(horizon)} with {name}")
                run.prove(finder)
                on_step(f"checking the proof with {judge.name}")
                complaint = run.check(judge)
            except UnfinishedError as error:
                seconds = time.monotonic() - began
                return replace(
                    result, seconds=seconds, ending=error.ending, message=f"no certificate: {error}"
                )
        if complaint:
            raise WrongAnswerError(f"{judge.name} does not accept the proof from {name}:\n{complaint}")
        result = replace(
            result, evidence="checked", solver=name, seconds=time.monotonic() - began, message=None
        )
        seal(stage, result, prover=name, checker=judge.name)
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
    if instance is not None and _problem(instance) != _problem(statement.instance):
        raise rejection(folder, f"it is about another instance than {instance.name}")
    judge = choose_checker(load_catalog(solvers), checker)
    schedule = statement.schedule
    unchecked = Result(
        instance=statement.instance,
        status="feasible" if schedule else "unknown",
        schedule=schedule,
        lower_bound=0,
        solver=judge.name,
        seconds=0,
    )
    try:
        with stop_on_signals() as stop:
            run = ProofRun(formula=folder / FORMULA, proof=folder / PROOF, deadline=deadline, stop=stop)
            require_formula_of(statement, folder, max_size, run.require_time_left)
            complaint = run.check(judge)
    except UnfinishedError as error:
        seconds = time.monotonic() - began
        return replace(unchecked, seconds=seconds, ending=error.ending, message=f"not checked: {error}")
    if complaint:
        raise rejection(folder, f"{judge.name} does not accept {PROOF}:\n{complaint}")
    return replace(
        unchecked,
        status="optimal" if schedule else "infeasible",
        lower_bound=unchecked.makespan,
        evidence="checked",
        seconds=time.monotonic() - began,
    )


def _busiest_machine(instance: Instance) -> int:
    loads: dict[int, int] = {}
    for job in instance.jobs:
        for operation in job:
            loads[operation.machine] = loads.get(operation.machine, 0) + operation.duration
    return max(loads.values())


def _problem(instance: Instance) -> object:
    return instance.jobs, instance.limits, instance.time_decimals, instance.power_decimals
