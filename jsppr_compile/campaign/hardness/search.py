"""Runs a search round after round, here or on Slurm, until it has its files or cannot find more."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from jsppr_compile.campaign.benchmark_file import statistics_path
from jsppr_compile.campaign.configurations import Limits, file_configuration, plan_configurations
from jsppr_compile.campaign.folder import BatchFolder
from jsppr_compile.campaign.hardness.ledger import Done, Ledger, State, all_known, has_failed, seconds_taken
from jsppr_compile.campaign.hardness.options import Aim, HardnessSearch
from jsppr_compile.campaign.hardness.shops import Generated, Given
from jsppr_compile.campaign.hardness.strategy import PATIENCE, Step, next_step
from jsppr_compile.campaign.hardness.trials import Kind, Trial, horizons
from jsppr_compile.campaign.local import run_locally, runs_at_once
from jsppr_compile.campaign.plan import Run
from jsppr_compile.campaign.results import is_complete, latest_result
from jsppr_compile.campaign.selection import RunResult, TimeRange
from jsppr_compile.campaign.slurm_waiting import run_on_slurm
from jsppr_compile.campaign.worker import compile_missing
from jsppr_compile.driver.catalog import load_catalog
from jsppr_compile.driver.installed import require_installed
from jsppr_compile.errors import InputError, SolverError, warn
from jsppr_compile.files.bundle import sha256
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.result import Result
from jsppr_compile.process.signals import on_signals

# The baseline must only outlast the least time, but on a busy machine that takes longer.
_BASELINE_ALLOWANCE = 2


@dataclass(frozen=True, kw_only=True)
class TimedFile:
    """`results` are the solver's on the file at `path`, and then any baseline's."""

    path: Path
    known: Result
    results: list[RunResult]

    def columns(self) -> dict[str, Any]:
        """For the pack's table of answers."""
        own, *baselines = self.results
        columns = {"seconds": round(seconds_taken(own), 3), "wall_seconds": own["seconds"]}
        facts = ("cpu_seconds", "solver", "solver_version", "threads", "processor", "host", "date", "read_as")
        columns |= {name: own[name] for name in facts} | {"timed_sha256": own["sha256"]}
        for each in baselines:
            columns |= {
                "baseline": each["solver"],
                "baseline_seconds": round(seconds_taken(each), 3),
                "baseline_answered": bool(each["answer"]),
            }
        return columns


class Search:
    """`artifact` has the options of every file. `answer_limits` are for solving each shop ourselves."""

    def __init__(
        self,
        instances: Sequence[Instance],
        options: HardnessSearch,
        times: TimeRange,
        *,
        artifact: dict[str, Any],
        answer_limits: Limits,
        say: Callable[[str], object],
    ) -> None:
        self._options, self._times, self._say = options, times, say
        self._aim = Aim.inside(times, options.margin)
        self._kinds: list[Kind] = (
            ["unsatisfiable", "satisfiable"] if artifact["decision"] else ["optimisation"]
        )
        self._supply = Given(instances) if instances else Generated(options)
        self._folder = BatchFolder(options.folder)
        if self._folder.path.exists() and not self._folder.path.is_dir():
            raise InputError("this is a file; --search names a folder for the runs", path=options.folder)
        if times.baseline == times.solver:
            raise InputError("the baseline is the solver itself; leave out --baseline")
        catalog, timing = load_catalog(options.solvers_file), []
        for name, seconds in (
            (times.solver, times.most),
            (times.baseline, _BASELINE_ALLOWANCE * self._aim.low),
        ):
            if name:
                limits = replace(answer_limits, time_limit=seconds, memory_limit=options.memory_limit)
                timing.append(
                    file_configuration(catalog.solver(name), artifact, limits, options.solvers_file)
                )
                if not options.slurm:
                    require_installed(catalog.solver(name))
        (answering,), _ = plan_configurations(["auto"], (), (), answer_limits, None)
        self._slots = None if options.slurm else runs_at_once(answer_limits.threads, options.parallel)
        self._ledger = Ledger(self._folder, self._supply, self._aim, answering, timing)

    def run(self) -> list[TimedFile]:
        """Raises `SolverError` if it is interrupted, or cannot find enough files."""
        low, high, times = self._aim.low, self._aim.high, self._times
        aim = f"{times.solver} {low:.3g} to {high:.3g} s"
        if times.baseline:
            aim = f"{times.baseline} at least {low:.3g} s, and {times.solver} at most {high:.3g} s"
        self._say(f"looking for {self._options.files} files that take {aim}")
        self._folder.sweep()
        with on_signals(self._interrupted):
            while True:
                state = self._ledger.read()
                if state.pending:
                    self._do(state.pending)
                    continue
                self._require_working_solvers(state)
                self._discard_unsuitable(state)
                step = next_step(
                    self._supply,
                    state.known,
                    list(state.timings),
                    kinds=self._kinds,
                    files=self._options.files,
                    budget=self._options.budget,
                )
                if step.shops:
                    self._ledger.plan_shops(step.shops)
                elif step.files:
                    self._say(
                        f"{len(step.chosen)} of {self._options.files} found in {len(state.timings)} trials"
                    )
                    self._ledger.plan_files([(state.known[shop].instance, at) for shop, at in step.files])
                else:
                    self._require_enough(step, state)
                    paths = [self._timed_path(state.timings[trial]) for trial in step.chosen]
                    if all(paths):
                        return self._found(step, state, list(filter(None, paths)))

    def _do(self, runs: list[Run]) -> None:
        if self._options.slurm:
            run_on_slurm(self._folder, runs, self._options.slurm, on_done=self._tell, say=self._say)
        elif not run_locally(self._folder, runs, parallel=self._slots, on_done=self._tell):
            self._interrupted()
        if lost := [run for run in runs if not is_complete(self._folder, run)]:
            cause = (latest_result(self._folder, lost[0]) or {}).get("message") or "it was cut short"
            raise SolverError(
                f"{len(lost)} of {len(runs)} runs ended without a result, such as {lost[0].describe()}: "
                f"{cause}\nThe same command tries them again"
            )

    def _tell(self, run: Run) -> None:
        result = latest_result(self._folder, run)
        if run.instance.horizon is not None and result and result["complete"]:
            outcome = "too large" if result.get("too_large") else result["answer"] or result["ending"]
            self._say(f"  {run.instance.name}: {result['solver']}, {seconds_taken(result):.3g} s, {outcome}")

    def _interrupted(self) -> None:
        queued = ", and its jobs stay in the queue" if self._options.slurm else ""
        raise SolverError(f"interrupted; no pack was written{queued}. The same command goes on from here")

    def _require_working_solvers(self, state: State) -> None:
        for shop, known in state.known.items():
            if isinstance(self._supply, Generated) and not all(horizons(known, kind) for kind in self._kinds):
                self._ledger.forget(state.answers[shop].run)
                cause = state.answers[shop].result["message"] or "raise --time-limit"
                raise SolverError(f"{known.instance.name}: our search found no schedule or no bound; {cause}")
        latest = list(state.timings)[-PATIENCE:]
        if len(latest) == PATIENCE and all(trial.verdict == "failed" for trial in latest):
            failures = [each for trial in latest for each in state.timings[trial] if has_failed(each.result)]
            for failure in failures:
                self._ledger.forget(failure.run)
            run, result = failures[-1]
            raise SolverError(
                f"{result['solver']} failed on {PATIENCE} files in a row, last on {run.instance.name}: "
                f"{result['message'] or 'it gave no answer'}\nThe same command tries them again"
            )

    def _discard_unsuitable(self, state: State) -> None:
        """Most files are not packed, and together they can fill a disk."""
        for trial, (own, *_) in state.timings.items():
            if trial.verdict != "in range" and (path := self._folder.artifact_path(own.run)):
                path.unlink(missing_ok=True)
                statistics_path(path).unlink(missing_ok=True)

    def _timed_path(self, timings: list[Done]) -> Path | None:
        """The file with the bytes that were timed. If those cannot be had, it is to be timed again."""
        run, digests = timings[0].run, {each.result["sha256"] for each in timings}
        path = self._folder.artifact_path(run)
        assert path is not None
        if path.exists() and {sha256(path)} == digests:
            return path
        path.unlink(missing_ok=True)
        compile_missing(self._folder, [run])
        digest = sha256(path)
        if not (stale := [each.run for each in timings if each.result["sha256"] != digest]):
            return path
        warn(
            f"{run.instance.name} now compiles to other bytes than were timed, so that time no longer counts"
        )
        for each in stale:
            self._ledger.forget(each)
        return None

    def _require_enough(self, step: Step, state: State) -> None:
        if (found := len(step.chosen)) >= self._options.files:
            return
        verdicts = Counter(trial.verdict for trial in state.timings)
        tally = ", ".join(f"{count} {verdict}" for verdict, count in verdicts.most_common()) or "none"
        lines = [
            f"found only {found} of {self._options.files} files, so no pack was written. Trials: {tally}",
            *(f"  no more {kind} files: {cause}" for kind, cause in step.obstacles.items()),
            "Every timing is kept. Repeat the command with other options or a wider range"
            + (f", or with --files {found} to pack what was found" if found else ""),
        ]
        raise SolverError("\n".join(lines))

    def _found(self, step: Step, state: State, paths: list[Path]) -> list[TimedFile]:
        counts = Counter(trial.kind for trial in step.chosen)
        for kind, cause in step.obstacles.items():
            if counts[kind] < self._options.files // len(self._kinds):
                warn(f"only {counts[kind]} of the files are {kind}: {cause}")
        files = [self._file(state, trial, path) for trial, path in zip(step.chosen, paths, strict=True)]
        for name in ("processor", "solver_version"):
            if len(values := sorted({str(each.results[0][name]) for each in files})) > 1:
                warn(f"the files were not all timed with one {name.replace('_', ' ')}: {'; '.join(values)}")
        self._say(f"{len(files)} of {self._options.files} found in {len(state.timings)} trials")
        return files

    @staticmethod
    def _file(state: State, trial: Trial, path: Path) -> TimedFile:
        results = [each.result for each in state.timings[trial]]
        return TimedFile(path=path, known=all_known(state, trial.shop), results=results)
