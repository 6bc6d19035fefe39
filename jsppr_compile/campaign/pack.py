"""Benchmark families in the form that each competition asks for, with their answers."""

import os
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from jsppr_compile.backend.referee import Referee
from jsppr_compile.campaign.folder import instance_digest
from jsppr_compile.campaign.pack_files import EVENTS, PACK, PDF, Benchmark, Event, finish_pack, write_model
from jsppr_compile.campaign.results import read_runs, stored_schedule, stored_ticks
from jsppr_compile.campaign.selection import RunResult, TimeRange, usable
from jsppr_compile.compiler.analysis import build_frame
from jsppr_compile.compiler.compile import Compiler, compile_frame
from jsppr_compile.compiler.formats import FORMATS, encoding_named, options_for
from jsppr_compile.compiler.rules import require_rules, takes
from jsppr_compile.driver.solve import solve
from jsppr_compile.errors import InputError, SolverError, warn
from jsppr_compile.files.reading import read_bytes
from jsppr_compile.files.writing import write_atomically
from jsppr_compile.frontend.generate import generate
from jsppr_compile.frontend.write import instance_text
from jsppr_compile.presolve.frame import Analysis, Frame
from jsppr_compile.presolve.lowering import lower_as_given
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.result import Result
from jsppr_compile.process.signals import on_signals


def pack(
    instances: Sequence[Instance],
    event: str,
    folder: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    decision: bool = False,
    time_limit: float = 60,
    threads: int | None = None,
    results: str | os.PathLike[str] | None = None,
    times: TimeRange | None = None,
    author: str | None = None,
    description: str | os.PathLike[str] | None = None,
    max_size: int | None = None,
    on_instance: Callable[[Instance], object] = lambda _: None,
) -> list[Benchmark]:
    """Fills `folder` for the event "sat", "maxsat", "pb" or "minizinc", and returns its benchmark files.

    Answers come from the batch in `results`, or else from solving each instance for `time_limit` seconds.
    `times` keeps only the instances whose solving time in that batch is within a range.
    `description` is a PDF to put in the pack, typeset from the `description.tex` of an earlier one.
    """
    if event not in EVENTS:
        raise InputError(f"there is no event {event!r}; use one of {', '.join(EVENTS)}")
    if decision and event not in ("sat", "pb"):
        raise InputError(f"{EVENTS[event].title} takes only optimisation problems; leave out --decision")
    if times is not None and results is None:
        raise InputError("a range of solving times needs a batch to take them from; add --results DIR")
    format = EVENTS[event].format
    options = options_for(format, encoding or None, decision=decision)
    chosen = _choose(instances, [] if results is None else read_runs(results), times)
    pdf = None if description is None else _read_pdf(Path(description), Path(folder))
    # Before hours go into the answers.
    common = _common_encoding([instance for instance, _ in chosen], format, encoding)
    if FORMATS[format].needs_model:
        encoding = common

    with on_signals(_give_up), PACK.staged(Path(folder)) as stage:
        packer = _Packer(stage, EVENTS[event], encoding, options.decision, max_size)
        benchmarks: list[Benchmark] = []
        for name, (instance, runs) in zip(_file_stems(chosen), chosen, strict=True):
            on_instance(instance)
            benchmarks += packer.add(name, _answer(instance, runs, time_limit, threads))
        if not benchmarks:
            raise SolverError("no instance has a known answer to pack; raise --time-limit")
        if len(benchmarks) < (fewest := EVENTS[event].fewest):
            warn(f"{EVENTS[event].title} asks for {fewest} files; this pack has {len(benchmarks)}")
        if event == "minizinc":
            benchmarks += packer.add("toy", _answer(generate(jobs=3, machines=2, seed=1), [], 60, threads))
            write_model(stage, common)
        finish_pack(stage, EVENTS[event], benchmarks, author, pdf)
    if EVENTS[event].wants_pdf and pdf is None:
        warn(
            f"{EVENTS[event].title} wants a PDF in the archive: typeset a copy of description.tex, "
            "and pack again with --description FILE"
        )
    return benchmarks


def _common_encoding(instances: Sequence[Instance], format: str, name: str | None) -> str:
    """The named one, or else the first that takes every shop. Raises `InputError` if there is none."""
    shops, known = list(map(lower_as_given, instances)), FORMATS[format].encodings
    widest = max(known, key=lambda each: len(each.rules))
    default = next((each for each in known if all(takes(each, shop) for shop in shops)), widest)
    encoding = encoding_named(format, name) if name else default
    for shop in shops:
        require_rules(shop, encoding, known)
    return encoding.name


def _read_pdf(path: Path, folder: Path) -> bytes:
    if path.resolve() == (folder / PDF).resolve():
        raise InputError("the pack writes its own copy here; keep yours outside its folder", path=path)
    PACK.require_free(folder, [PDF], PACK.owned(folder))
    if not (content := read_bytes(path)).startswith(b"%PDF-"):
        raise InputError("this is not a PDF; typeset the description first", path=path)
    return content


def _give_up() -> None:
    raise SolverError("interrupted; no pack was written")


def _choose(
    instances: Sequence[Instance], runs: list[RunResult], times: TimeRange | None
) -> list[tuple[Instance, list[RunResult]]]:
    runs = list(filter(usable, runs))
    if times:
        times.require_solvers_in(runs)
    runs_of: dict[str, list[RunResult]] = {}
    for run in runs:
        runs_of.setdefault(run["instance_digest"], []).append(run)
    names: dict[str, str] = {}
    chosen = []
    for instance in instances:
        digest = instance_digest(instance)
        objection = f"it is the same as {names[digest]}" if digest in names else None
        names.setdefault(digest, instance.name)
        if times and not objection:
            objection = times.objection(runs_of.get(digest, []))
        if objection:
            warn(f"{instance.name} is left out: {objection}")
        else:
            chosen.append((instance, runs_of.get(digest, [])))
    if not chosen:
        raise InputError("no instance is left to pack; widen the range of times, or run them in the batch")
    return chosen


def _file_stems(chosen: list[tuple[Instance, list[RunResult]]]) -> list[str]:
    """Domain, size and name, in characters that any organiser's script takes."""
    stems: dict[str, str] = {}
    for instance, _ in chosen:
        letters = unicodedata.normalize("NFKD", instance.name).encode("ascii", "ignore").decode()
        name = re.sub(r"[^A-Za-z0-9]+", "_", letters).strip("_")[:80] or "instance"
        stem = f"jsppr-{len(instance.jobs)}x{instance.machines}-{name}"
        if stem.lower() in stems:
            stem += f"-{instance_digest(instance)[:8]}"
        stems[stem.lower()] = stem
    return list(stems.values())


def _answer(instance: Instance, runs: list[RunResult], time_limit: float, threads: int | None) -> Result:
    """All that the batch and our own search know. If they contradict each other, that is an error."""
    referee = Referee(instance, f"a solver of {instance.name}")
    for run in runs:
        if run["starts"] is not None:
            referee.offer(stored_schedule(instance, run))
        if run["status"] == "infeasible":
            referee.raise_bound(instance.safe_horizon + 1, run["evidence"])
        elif run["lower_bound"] is not None:
            referee.raise_bound(stored_ticks(instance, run["lower_bound"]), run["evidence"] or "solver")
    if not referee.settled:
        found = solve(instance, time_limit=time_limit, threads=threads)
        if found.ending == "interrupted":
            _give_up()
        if found.schedule:
            referee.offer(found.schedule)
        bound = instance.safe_horizon + 1 if found.status == "infeasible" else found.lower_bound or 0
        referee.raise_bound(bound, found.evidence or "solver")
    return referee.result(seconds=0)


@dataclass(frozen=True)
class _Packer:
    stage: Path
    event: Event
    encoding: str | None
    decision: bool
    max_size: int | None

    def add(self, stem: str, known: Result) -> list[Benchmark]:
        if known.status in ("feasible", "unknown"):
            warn(f"{known.instance.name}: the optimum is not known; raise --time-limit to look for longer")
        if self.decision and known.status == "unknown":
            return []
        source = f"instances/{stem}.json"
        write_atomically(self.stage / source, [instance_text(known.instance, "json").encode()])
        return [self._write(stem, source, frame, known) for frame in self._frames(known)]

    def _frames(self, known: Result) -> Iterator[Frame]:
        """No lower bound goes into a file: finding it is the solver's work."""
        instance = known.instance
        horizons: list[int | None] = [None]
        if known.status == "infeasible":
            horizons = [instance.safe_horizon]
        elif self.decision:
            horizons = [known.makespan, *([known.lower_bound - 1] if known.lower_bound else [])]
        for horizon in horizons:
            analysis: Analysis = "paper" if self.encoding == "paper" else "plain"
            compiler = Compiler(instance, horizon=horizon, max_size=self.max_size, analysis=analysis)
            compiler.refuse_the_hopeless(self.event.format, self.encoding)
            frame = compiler.frame()
            if frame.refuted:
                # Even the plain analysis has the answer. Without the limit's help it may not.
                frame = build_frame(instance, horizon=horizon, analysis="paper")
            if frame.refuted:
                warn(f"{instance.name}: the unsatisfiable file is trivial: a job alone cannot end in time")
            yield frame

    def _write(self, stem: str, source: str, frame: Frame, known: Result) -> Benchmark:
        artifact = compile_frame(
            frame, self.event.format, encoding=self.encoding, decision=self.decision, max_size=self.max_size
        )
        manifest = artifact.manifest
        name = self.event.path_of(stem, manifest)
        artifact.write(self.stage / name)
        return Benchmark(
            file=name, source=source, manifest=manifest, known=known, statistics=artifact.statistics
        )
