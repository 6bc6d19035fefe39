"""The process that does one run, or compiles for several. Its arguments: solve|compile FOLDER RUN..."""

import json
import os
import resource
import signal
import socket
import sys
import threading
import time
from contextlib import suppress
from dataclasses import replace
from typing import Any

from jsppr_compile.backend.referee import Referee
from jsppr_compile.campaign.attempt import STOP_SIGNAL
from jsppr_compile.campaign.configurations import definition_of
from jsppr_compile.campaign.folder import BatchFolder
from jsppr_compile.campaign.plan import Run
from jsppr_compile.campaign.results import is_complete, keep_complete, keep_partial, result_document
from jsppr_compile.compiler.size import TooLargeError
from jsppr_compile.driver.catalog import load_catalog
from jsppr_compile.driver.context import Journal
from jsppr_compile.driver.installed import installed_version, require_installed
from jsppr_compile.driver.one_file import dialect_read, file_answer, solve_one_file
from jsppr_compile.driver.solve import solve
from jsppr_compile.errors import InputError, JspprError, SolverError, WrongAnswerError
from jsppr_compile.files.bundle import sha256
from jsppr_compile.problem.result import Result
from jsppr_compile.process.signals import on_signals
from jsppr_compile.search.kernels import build_all

CHECKPOINT_SECONDS = 0.5  # a schedule is on disk this soon, in case the next signal is KILL


def compile_missing(folder: BatchFolder, runs: list[Run]) -> None:
    """The runs share an instance, and so its analysis."""
    compilers: dict[int | None, Any] = {}
    refusals = []
    for run in runs:
        if (path := folder.artifact_path(run)) is None or run.configuration.artifact is None or path.exists():
            continue
        from jsppr_compile.campaign.benchmark_file import compile_benchmark, write_with_statistics
        from jsppr_compile.compiler.compile import Compiler

        options = dict(run.configuration.artifact)
        if (horizon := run.instance.horizon) is not None:
            write_with_statistics(compile_benchmark(folder.instance(run.instance), horizon, **options), path)
            continue
        if (max_size := options.pop("max_size")) not in compilers:
            compilers[max_size] = Compiler(folder.instance(run.instance), max_size=max_size)
        try:
            artifact = compilers[max_size].build(compilers[max_size].choose(**options))
        except InputError as error:
            refusals.append(error)
        else:
            artifact.write(path)
    if refusals:
        raise refusals[0]


class Attempt:
    """One attempt at one run."""

    def __init__(self, folder: BatchFolder, run: Run) -> None:
        self.folder, self.run = folder, run
        self.instance = folder.instance(run.instance)
        self.journal = Journal(log=folder.log_path(run))
        self.version: str | None = None
        self.started, self.cpu_before = time.monotonic(), _cpu_seconds()
        self.referee: Referee | None = None
        self.stopping = False

    def do(self) -> None:
        _log(f"{self.run.describe()}, on {socket.gethostname()} at {time.strftime('%F %T %Z')}")
        try:
            self._prepare()
        except JspprError as error:
            self._store(self._failure(error), complete=self._is_final(error))
            return
        with on_signals(self._stop):
            wrong = None
            try:
                result = self._solve()
            except JspprError as error:
                result = self._failure(error)
                wrong = str(error) if isinstance(error, WrongAnswerError) else None
                if isinstance(error, SolverError):
                    self._store(result, complete=False)
                    return
            if self.stopping and result.status in ("feasible", "unknown") and result.ending != "time-limit":
                result = result if wrong else replace(result, ending="interrupted")
            self._store(result, complete=result.ending != "interrupted", wrong=wrong)

    def _is_final(self, obstacle: JspprError) -> bool:
        """No solver ran, so the next command tries again: by then it may be installed."""
        return False

    def _prepare(self) -> None:
        configuration = self.run.configuration
        self.solver = solver = load_catalog(configuration.solvers_file).solver(configuration.solver)
        if definition_of(solver, configuration.format, configuration.encoding) != configuration.definition:
            raise InputError(
                f"the entry of {configuration.solver} has changed since planning; run the batch command again"
            )
        require_installed(solver)
        self.version = installed_version(solver)
        build_all()  # a first compilation must not count against the run
        compile_missing(self.folder, [self.run])

    def _solve(self) -> Result:
        done = threading.Event()
        watcher = threading.Thread(target=self._watch, args=(done,), daemon=True)
        self.started, self.cpu_before = time.monotonic(), _cpu_seconds()
        watcher.start()
        try:
            return self._search(
                time_limit=self.run.configuration.time_limit,
                threads=self.run.configuration.threads,
                seed=self.run.seed,
                memory_limit=self.run.configuration.memory_limit,
                journal=self.journal,
                on_progress=self._note,
            )
        finally:
            done.set()
            watcher.join()

    def _search(self, **options: Any) -> Result:
        configuration = self.run.configuration
        return solve(
            self.instance,
            configuration.solver,
            format=configuration.format,
            encoding=configuration.encoding,
            solvers=configuration.solvers_file,
            max_size=configuration.max_size,
            artifact=self.folder.artifact_path(self.run),
            **options,
        )

    def _note(self, referee: Referee) -> None:
        self.referee = referee

    def _stop(self) -> None:
        self.stopping = True

    def _watch(self, done: threading.Event) -> None:
        stored = None
        while not done.wait(CHECKPOINT_SECONDS):
            if self.stopping:
                _terminate()  # the signal came before the search was listening for it
            if (referee := self.referee) and (state := (referee.makespan, referee.lower_bound)) != stored:
                stored = state
                with suppress(InputError, OSError):  # a disk that is full now may have room at the end
                    result = referee.result(seconds=time.monotonic() - self.started, ending="interrupted")
                    keep_partial(self.folder, self.run, self._document(result, complete=False, wrong=None))

    def _failure(self, error: JspprError) -> Result:
        return Result(
            instance=self.instance,
            status="unknown",
            solver=self.run.configuration.solver,
            seconds=time.monotonic() - self.started,
            ending="failed",
            message=str(error),
        )

    def _store(self, result: Result, *, complete: bool, wrong: str | None = None) -> None:
        document = self._document(result, complete=complete, wrong=wrong)
        (keep_complete if complete else keep_partial)(self.folder, self.run, document)
        facts = ("status", "makespan", "lower_bound", "seconds", "ending", "message")
        _log(", ".join(f"{name} {document[name]}" for name in facts if document[name] is not None))

    def _document(self, result: Result, *, complete: bool, wrong: str | None) -> dict[str, Any]:
        own_memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
            1 if sys.platform == "darwin" else 1024
        )
        artifact, repeat = self.folder.artifact_path(self.run), self._solve_command()
        return result_document(
            self.folder,
            self.run,
            result,
            complete=complete,
            wrong=wrong,
            command=self.journal.commands[0] if artifact and self.journal.commands else repeat,
            repeat=repeat,
            artifact=artifact and artifact.relative_to(self.folder.path).as_posix(),
            solver_version=self.version,
            cpu_seconds=round(_cpu_seconds() - self.cpu_before, 3),
            peak_memory=max(own_memory, self.journal.peak_memory),
        )

    def _solve_command(self) -> list[str]:
        configuration = self.run.configuration
        options = {
            "--solver": configuration.solver,
            "--to": configuration.format,
            "--encoding": configuration.encoding,
            "--time-limit": configuration.time_limit,
            "--threads": configuration.threads,
            "--seed": self.run.seed,
            "--memory-limit": configuration.memory_limit and f"{configuration.memory_limit}B",
            "--max-size": configuration.max_size and f"{configuration.max_size}B",
            "--solvers": configuration.solvers_file,
        }
        words = [str(word) for option in options.items() if option[1] is not None for word in option]
        return ["jsppr-compile", "solve", str(self.folder.instance_path(self.run.instance)), *words]


class FileAttempt(Attempt):
    """Times the solver on one benchmark file, and records the digest of the bytes that it was given."""

    def __init__(self, folder: BatchFolder, run: Run) -> None:
        super().__init__(folder, run)
        path, options, horizon = folder.artifact_path(run), run.configuration.artifact, run.instance.horizon
        assert path and options and horizon is not None
        self.path, self.options, self.horizon = path, options, horizon
        self.facts: dict[str, object] = {}

    def _is_final(self, obstacle: JspprError) -> bool:
        self.facts["too_large"] = isinstance(obstacle, TooLargeError)
        return isinstance(obstacle, TooLargeError)

    def _prepare(self) -> None:
        from jsppr_compile.campaign.benchmark_file import statistics_path

        if not statistics_path(self.path).exists():
            self.path.unlink(missing_ok=True)
        super()._prepare()
        self.facts = {
            "sha256": sha256(self.path),
            "statistics": json.loads(statistics_path(self.path).read_bytes()),
            "read_as": dialect_read(self.solver, self.options["format"]),
        }

    def _search(self, **options: Any) -> Result:
        return solve_one_file(self.path, self.solver, **options)

    def _document(self, result: Result, *, complete: bool, wrong: str | None) -> dict[str, Any]:
        own = {
            "answer": file_answer(result, self.horizon, self.options["decision"]),
            "cpu_seconds": round(self.journal.cpu_seconds, 3),
            "repeat": None,  # `solve` would compile another file
        }
        return super()._document(result, complete=complete, wrong=wrong) | self.facts | own


def _cpu_seconds() -> float:
    return sum(sum(resource.getrusage(who)[:2]) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))


def _log(text: str) -> None:
    """Standard output is the run's log, which `decode` may read: these lines are comments to it."""
    for line in text.splitlines():
        os.write(1, f"c batch: {line}\n".encode(errors="replace"))


def _terminate(*_: object) -> None:
    os.kill(os.getpid(), signal.SIGTERM)


def main(stage: str, path: str, *run_ids: str) -> None:
    signal.signal(STOP_SIGNAL, _terminate)
    signal.signal(signal.SIGTERM, _leave)
    folder = BatchFolder(path)
    runs = folder.find(run_ids)
    if stage == "compile":
        compile_missing(folder, runs)
    elif not is_complete(folder, runs[0]):
        (Attempt if runs[0].instance.horizon is None else FileAttempt)(folder, runs[0]).do()


def _leave(*_: object) -> None:
    """Unwinds, so that an artifact that is half written is removed. The signal may well come twice."""
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    sys.exit(128 + signal.SIGTERM)


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except JspprError as error:
        sys.exit(f"error: {error}")
    os._exit(0)  # a search that outstayed its limit may still hold a thread
