"""One run of an external solver on one file. What it said is kept apart from how it ended."""

import signal
from collections.abc import Iterable, Iterator
from pathlib import Path

from jsppr_compile.backend.claims import Bound, Claim, Found, Optimal, Unsatisfiable
from jsppr_compile.backend.decode import judge, read_claims, recognised_claims
from jsppr_compile.backend.referee import Referee
from jsppr_compile.compiler.formats import FORMATS
from jsppr_compile.driver.context import Context, Ended
from jsppr_compile.driver.entries import Solver
from jsppr_compile.driver.installed import command_line, own_time_limit
from jsppr_compile.driver.launch import SIGNAL_LAG, keep_file, launch, unanswered
from jsppr_compile.emit.manifest import Manifest
from jsppr_compile.errors import InputError
from jsppr_compile.files.reading import read_lines
from jsppr_compile.process.runner import Outcome

SOLUTION = "result.sol"


class Answer:
    """Schedules go to the referee at once, since it can check them. Verdicts wait for the solver's end."""

    def __init__(self, layout: str | None, manifest: Manifest, referee: Referee) -> None:
        self.layout, self.manifest, self.referee = layout, manifest, referee
        self.solution: Found | None = None
        self.verdicts: dict[type, Claim] = {}
        self.remark: str | None = None

    def read(self, lines: Iterable[str]) -> None:
        try:
            self.remark = judge(self._without_verdicts(lines), self.manifest, self.referee)
        except InputError as error:
            self.remark, self.verdicts = error.cause, {}

    def discard_refutation(self) -> None:
        """A bound past the horizon says "unsatisfiable" in other words."""
        self.verdicts.pop(Unsatisfiable, None)
        if isinstance(bound := self.verdicts.get(Bound), Bound) and bound.value > self.manifest.horizon:
            del self.verdicts[Bound]

    def accept_verdicts(self) -> bool:
        """Hands the verdicts to the referee, and says whether they answer the file's question."""
        solutions = [self.solution] if self.solution and Optimal in self.verdicts else []
        judge([*solutions, *self.verdicts.values()], self.manifest, self.referee)
        return Unsatisfiable in self.verdicts or bool(solutions)

    def _without_verdicts(self, lines: Iterable[str]) -> Iterator[Claim]:
        layout, manifest = self.layout, self.manifest
        for claim in read_claims(layout, lines, manifest) if layout else recognised_claims(lines, manifest):
            if isinstance(claim, Optimal | Unsatisfiable | Bound):
                self.verdicts[type(claim)] = claim
                continue
            yield claim
            if isinstance(claim, Found):
                self.solution = claim


def ask(context: Context, solver: Solver, path: Path, manifest: Manifest, *, kept_as: str = "") -> Ended:
    """Ends as "finished" if the solver gave a schedule or a verdict, and stopped of its own accord."""
    template = solver.commands[manifest.options.format]
    writes_file = any("{solution}" in argument for argument in template)
    boolean = manifest.variables["kind"] == "sum"
    layout = solver.output or ("competition" if boolean and not writes_file else None)
    answer = Answer(layout, manifest, context.referee)
    answer.accept_verdicts()  # so far only what the manifest knows
    if context.answered:
        return Ended()

    solution, remaining = path.with_name(SOLUTION), context.remaining()
    solution.unlink(missing_ok=True)
    arguments = command_line(
        solver,
        template,
        remaining=remaining,
        threads=context.threads,
        seed=context.seed,
        input=path.name,
        solution=SOLUTION,
    )

    def with_file(log: Iterator[str]) -> Iterator[str]:
        # A MIP solver's log has the bound, and for some the status. It ends when the solver has.
        yield from (line for line in log if not boolean and line.endswith("\n"))
        if solution.is_file():
            yield from read_lines(solution)

    outcome = launch(
        context,
        arguments,
        path.parent,
        read=lambda lines: answer.read(with_file(lines) if writes_file else lines),
        stop_signal=None if solver.stop == "none" else signal.Signals[f"SIG{solver.stop}"],
        longest_line=(1 << 20) + 32 * manifest.variables.get("count", context.instance.operation_count),
        standard_input=None if any("{input}" in argument for argument in template) else path,
    )
    if solution.is_file():
        keep_file(context, solution, f"{kept_as}{solver.name}.sol")

    has_own_limit = remaining is not None and any("{time_limit" in argument for argument in template)
    timed_out = has_own_limit and outcome.seconds >= min(own_time_limit(remaining), remaining or 0) - 0.05
    return _ending(context, solver, answer, outcome, timed_out)


def _ending(context: Context, solver: Solver, answer: Answer, outcome: Outcome, timed_out: bool) -> Ended:
    orderly = outcome.stopped_by is None and outcome.returncode in solver.exit_codes
    if timed_out or not orderly:
        # Some solvers call a problem infeasible when they are cut short in their presolve.
        answer.discard_refutation()
    if not orderly:
        answer.verdicts.pop(Optimal, None)
    if outcome.crashed or not (orderly or timed_out or outcome.stopped_by):
        answer.verdicts.clear()
    decided = answer.solution is not None and answer.manifest.options.decision
    if answer.accept_verdicts() or context.answered or (decided and orderly):
        return Ended()
    if timed_out and outcome.stopped_by is None and not outcome.crashed:
        return Ended("time-limit")
    if orderly and answer.solution is not None:
        context.stop.wait(SIGNAL_LAG)
        return Ended("finished", answer.remark)
    cause = "" if answer.solution else "without an answer"
    cause = f"{cause} ({answer.remark})".strip() if answer.remark else cause
    ended = unanswered(context, outcome, solver.name, cause)
    options = answer.manifest.options
    modern = FORMATS[options.format].has_dialects and options.dialect != "classic"
    if modern and ended.ending == "failed" and answer.solution is None:
        hint = 'If it cannot parse the file, add dialect = "classic" to its entry.'
        return Ended("failed", f"{ended.message}\n{hint}")
    return ended
