"""Runs the two programs of a proof: a SAT solver that writes it, and a checker that we did not write."""

import os
import re
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from jsppr_compile.driver.catalog import Catalog
from jsppr_compile.driver.entries import Checker, Solver
from jsppr_compile.driver.installed import command_line, missing, require_installed
from jsppr_compile.errors import InputError, SolverError, WrongAnswerError
from jsppr_compile.problem.result import Ending
from jsppr_compile.process.runner import (
    Outcome,
    module_command,
    module_environment,
    run_process,
    scratch_folder,
)

OWN_PROVER = "jsppr"
# For a shop too large for it, in order of the time to find a proof and check it. PySAT is always there.
PROVERS = ("cadical", "kissat")
EMBEDDED_PROVER = "pysat"
SHIPPED_CHECKERS = ("drat-trim", "dratify")
# What cake_lpr prints in place of the usual line.
_ALSO_ACCEPTS = {"s VERIFIED": ["s VERIFIED UNSAT"]}
_GAVE_UP = re.compile(r"\bTIMEOUT\b|\bMEMOUT\b|MemoryError|bad_alloc|(?i:out of memory|space exhausted)")


class UnfinishedError(SolverError):
    """There is no verdict, which is neither a pass nor a rejection."""

    def __init__(self, message: str, ending: Ending) -> None:
        super().__init__(message)
        self.ending = ending


def _no_verdict(program: str, outcome: Outcome) -> UnfinishedError:
    said = "" if outcome.stopped_by or not outcome.tail.strip() else f"; it said: {outcome.tail.strip()}"
    return UnfinishedError(
        f"{program} {outcome.describe()} without a verdict{said}", outcome.stopped_by or "failed"
    )


def choose_checker(catalog: Catalog, name: str | None) -> Checker:
    """By default the first that is installed, a user's own before those that ship."""
    if name is not None:
        require_installed(checker := catalog.checker(name))
        return checker
    for checker in sorted(catalog.checkers.values(), key=lambda each: each.name in SHIPPED_CHECKERS):
        if not missing(checker):
            return checker
    raise SolverError('no proof checker is installed. To get one: pip install "jsppr-compile[certify]"')


def choose_prover(catalog: Catalog, name: str | None) -> Solver | None:
    """None stands for PySAT."""
    if name == EMBEDDED_PROVER:
        return None
    if name is None:
        preferred = (catalog.solvers[each] for each in PROVERS if each in catalog.solvers)
        return next((solver for solver in preferred if solver.proof and not missing(solver)), None)
    solver = catalog.solver(name)
    if not solver.proof:
        entries = [each.name for each in catalog.solvers.values() if each.proof]
        able = ", ".join([OWN_PROVER, *entries, EMBEDDED_PROVER])
        raise InputError(f"the entry of {name} has no 'proof' command; these write proofs: {able}")
    require_installed(solver)
    return solver


@dataclass(frozen=True, kw_only=True)
class ProofRun:
    """`deadline` is on the clock of `time.monotonic`."""

    formula: Path
    proof: Path
    deadline: float | None
    stop: threading.Event

    def require_time_left(self) -> None:
        if self.stop.is_set():
            raise UnfinishedError("interrupted before there was a checked proof", "interrupted")
        if self.deadline is not None and time.monotonic() > self.deadline:
            raise UnfinishedError("the time ran out before there was a checked proof", "time-limit")

    def prove(self, prover: Solver | None) -> None:
        name = prover.name if prover else EMBEDDED_PROVER
        verdicts = {"s SATISFIABLE", "s UNSATISFIABLE"}
        said, outcome = self._run(prover, prover.proof if prover else (), verdicts)
        if "s SATISFIABLE" in said:
            raise WrongAnswerError(f"{name} calls the CNF satisfiable, against the answer to be certified")
        if outcome.stopped_by or not said or not self.proof.exists():
            raise _no_verdict(name, outcome)
        self._end_with_empty_clause()

    def check(self, checker: Checker) -> str | None:
        """None if the checker accepts the proof, and the end of its output if it rejects it."""
        accepts, rejects = checker.accepts.strip(), checker.rejects.strip()
        passes = {accepts, *_ALSO_ACCEPTS.get(accepts, ())}
        said, outcome = self._run(checker, checker.command, {*passes, rejects})
        orderly = outcome.returncode in checker.exit_codes
        if not (outcome.stopped_by or outcome.crashed):
            if said and said <= passes and orderly:
                return None
            # A normal exit is no rejection: drat-trim exits with 0 when it runs out of time or memory.
            if rejects in said or not (said or orderly or _GAVE_UP.search(outcome.tail)):
                return outcome.tail.strip() or f"it {outcome.describe()}"
        raise _no_verdict(f"the checker {checker.name}", outcome)

    def _run(
        self, entry: Solver | Checker | None, template: tuple[str, ...], verdicts: set[str]
    ) -> tuple[set[str], Outcome]:
        formula, proof = self.formula.absolute(), self.proof.absolute()
        if entry is None:
            arguments = module_command("certify.pysat_proof", formula, proof)
        else:
            # The program gets no time limit of its own: the deadline stops it.
            arguments = command_line(entry, template, input=formula, proof=proof)
        said: set[str] = set()

        def read(lines: Iterator[str]) -> None:
            said.update(verdict for line in lines if (verdict := line.strip()) in verdicts)

        with scratch_folder() as scratch:
            outcome = run_process(
                arguments,
                read=read,
                deadline=self.deadline,
                stop=self.stop,
                folder=scratch,
                scratch=scratch,
                environment=None if entry else module_environment(),
            )
        return said, outcome

    def _end_with_empty_clause(self) -> None:
        """Some solvers leave the last step out. The checker checks it like any other."""
        with self.proof.open("r+b") as file:
            file.seek(max(0, file.seek(0, os.SEEK_END) - 16))
            ending = file.read()
            if b"\0" not in ending and [line.strip() for line in ending.splitlines()[-1:]] != [b"0"]:
                file.write(b"0\n")
