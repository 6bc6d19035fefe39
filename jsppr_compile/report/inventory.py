"""Which solvers and checkers this machine has, and whether they work."""

import os
import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Literal

from jsppr_compile.certify.proofs import ProofRun
from jsppr_compile.driver.catalog import load_catalog
from jsppr_compile.driver.context import available_cores, deadline_after
from jsppr_compile.driver.entries import Checker, Solver
from jsppr_compile.driver.installed import installed_version, missing
from jsppr_compile.driver.solve import solve
from jsppr_compile.errors import JspprError, SolverError, WrongAnswerError
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.parts import LimitStep, Operation
from jsppr_compile.process.runner import scratch_folder

CHECK_SECONDS = 30
# These would use up any limit, as they prove nothing. Without one, the greedy stops by itself.
_HEURISTIC_SECONDS = {"greedy": None, "grasp": 1}
# The peaks cannot overlap, and the limit drops at 2: the optimum is 7, where without a limit it would be 5.
TRIAL = Instance(
    name="trial",
    jobs=(
        (
            Operation(machine=0, duration=3, power=2, extra_power=2, peak_duration=1),
            Operation(machine=1, duration=2, power=2),
        ),
        (
            Operation(machine=1, duration=2, power=2, extra_power=2, peak_duration=1),
            Operation(machine=0, duration=2, power=1),
        ),
    ),
    machines=2,
    limits=(LimitStep(start=0, limit=5), LimitStep(start=2, limit=4)),
)
TRIAL_OPTIMUM = 7
# Every clause over two variables. The proof's first line does not follow once the last clause is left out.
_CLAUSES = ("1 2 0\n", "-1 -2 0\n", "1 -2 0\n", "-1 2 0\n")
_PROOF = "2 0\n0\n"


@dataclass(frozen=True, kw_only=True)
class Finding:
    """`problem` says why it is not installed, or why its check did not pass."""

    name: str
    kind: Literal["solver", "checker"]
    reads: tuple[str, ...]
    installed: bool
    version: str | None
    install: str | None
    check: Literal["ok", "wrong", "failed"] | None = None
    problem: str | None = None


def inventory(
    names: Sequence[str] = (), *, solvers: str | os.PathLike[str] | None = None, check: bool = False
) -> list[Finding]:
    """The named entries, or all. `check` tries each installed one, a solver in every format it reads."""
    catalog = load_catalog(solvers)
    entries: list[Solver | Checker] = [catalog.checkers.get(name) or catalog.solver(name) for name in names]

    def examine(entry: Solver | Checker) -> Finding:
        problem = missing(entry)
        finding = Finding(
            name=entry.name,
            kind="solver" if isinstance(entry, Solver) else "checker",
            reads=entry.reads if isinstance(entry, Solver) else (),
            installed=problem is None,
            version=installed_version(entry),
            install=entry.install,
            problem=problem,
        )
        if not check or problem:
            return finding
        try:
            if isinstance(entry, Solver):
                _try_solver(entry, solvers)
            else:
                _try_checker(entry)
        except JspprError as error:
            return replace(finding, check="wrong" if error.exit_code == 1 else "failed", problem=str(error))
        return replace(finding, check="ok")

    with ThreadPoolExecutor(min(available_cores(), 8)) as pool:
        return list(pool.map(examine, entries or [*catalog.solvers.values(), *catalog.checkers.values()]))


def _try_solver(solver: Solver, solvers: str | os.PathLike[str] | None) -> None:
    for format in solver.reads or (None,):
        # With the plain analysis and a loose horizon, the solver has both to find and to prove.
        result = solve(
            TRIAL,
            solver.name,
            format=format,
            horizon=TRIAL_OPTIMUM + 3,
            analysis="plain",
            time_limit=_HEURISTIC_SECONDS.get(solver.engine or "", CHECK_SECONDS),
            threads=1,
            solvers=solvers,
        )
        if result.schedule is None or result.ending == "failed":
            cause = result.message or f"it found no schedule in {result.seconds:.0f} s"
            raise SolverError(f"on {format}, {cause}" if format else cause)
        if (result.lower_bound or 0) > TRIAL_OPTIMUM:
            raise WrongAnswerError(
                f"it claims a makespan of {result.lower_bound}, but {TRIAL_OPTIMUM} is possible"
            )


def _try_checker(checker: Checker) -> None:
    with scratch_folder() as scratch:
        run = ProofRun(
            formula=scratch / "trial.cnf",
            proof=scratch / "trial.drat",
            deadline=deadline_after(CHECK_SECONDS),
            stop=threading.Event(),
        )

        def complaint(clauses: Sequence[str]) -> str | None:
            run.formula.write_text(f"p cnf 2 {len(clauses)}\n{''.join(clauses)}")
            return run.check(checker)

        run.proof.write_text(_PROOF)
        if words := complaint(_CLAUSES):
            raise SolverError(f"it does not accept a correct proof:\n{words}")
        if not complaint(_CLAUSES[:-1]):
            raise WrongAnswerError("it accepts a proof that a satisfiable formula has no solution")
