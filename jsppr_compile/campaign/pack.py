"""Benchmark families in the form that each competition asks for, with their answers."""

import hashlib
import os
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from jsppr_compile.campaign.answers import add_result, established, with_heuristic
from jsppr_compile.campaign.benchmark_file import compile_benchmark
from jsppr_compile.campaign.configurations import Limits
from jsppr_compile.campaign.folder import instance_digest
from jsppr_compile.campaign.hardness.options import HardnessSearch
from jsppr_compile.campaign.hardness.search import Search, TimedFile
from jsppr_compile.campaign.pack_files import (
    EVENTS,
    PACK,
    PDF,
    TEXTS,
    Benchmark,
    Event,
    finish_pack,
    write_model,
)
from jsppr_compile.campaign.results import read_runs
from jsppr_compile.campaign.selection import RunResult, TimeRange, usable
from jsppr_compile.compiler.formats import FORMATS, encoding_named, options_for
from jsppr_compile.compiler.rules import require_rules, takes
from jsppr_compile.driver.solve import solve
from jsppr_compile.emit.manifest import Manifest, read_manifest
from jsppr_compile.errors import InputError, SolverError, warn
from jsppr_compile.files.reading import read_bytes
from jsppr_compile.files.writing import write_atomically
from jsppr_compile.frontend.generate import generate
from jsppr_compile.frontend.write import instance_text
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
    search: HardnessSearch | None = None,
    on_progress: Callable[[str], object] = lambda _: None,
) -> list[Benchmark]:
    """Fills `folder` for the event "sat", "maxsat", "pb" or "minizinc", and returns its benchmark files.

    Answers come from the batch in `results`, or else from solving each instance for `time_limit` seconds.
    `times` keeps only the instances whose solving time in that batch is within a range.
    `description` is a PDF to put in the pack, typeset from the `description.tex` of an earlier one.

    With `search`, it looks for files whose own solving time is within `times`, among the horizons of
    `instances`, or of generated shops if there are none. `on_progress` gets a line for each trial.
    """
    if event not in EVENTS:
        raise InputError(f"there is no event {event!r}; use one of {', '.join(EVENTS)}")
    if decision and event not in ("sat", "pb"):
        raise InputError(f"{EVENTS[event].title} takes only optimisation problems; leave out --decision")
    if search is not None:
        _require_searchable(event, Path(folder), search, results)
    elif times is not None and results is None:
        raise InputError("a range of solving times needs a batch; add --results DIR, or --search DIR")
    format = EVENTS[event].format
    options = options_for(format, encoding or None, decision=decision)
    chosen = []
    if instances or search is None:
        chosen = _choose(instances, [] if results is None else read_runs(results), None if search else times)
    instances = [instance for instance, _ in chosen]
    # Before hours go into the answers.
    PACK.require_free(Path(folder), list(TEXTS), PACK.owned(Path(folder)))
    pdf = None if description is None else _read_pdf(Path(description), Path(folder))
    common = _common_encoding(instances, format, encoding)
    if FORMATS[format].needs_model:
        encoding = common
    artifact = {
        "format": format,
        "encoding": encoding or None,
        "decision": options.decision,
        "max_size": max_size,
    }
    timed = []
    if search is not None:
        limits = Limits(time_limit=time_limit, threads=threads or 1)
        times = times or TimeRange()
        timed = Search(
            instances, search, times, artifact=artifact, answer_limits=limits, say=on_progress
        ).run()

    with on_signals(_give_up), PACK.staged(Path(folder)) as stage:
        packer = _Packer(stage, EVENTS[event], artifact)
        benchmarks: list[Benchmark] = []
        if search is not None:
            stems = _file_stems([file.known.instance for file in timed])
            benchmarks += map(packer.copy, stems, timed)
        else:
            for name, (instance, runs) in zip(_file_stems(instances), chosen, strict=True):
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


def _require_searchable(
    event: str, folder: Path, search: HardnessSearch, results: str | os.PathLike[str] | None
) -> None:
    if event == "minizinc":
        raise InputError("a search is for sat, maxsat and pb; for minizinc, run a batch and give --results")
    if results is not None:
        raise InputError("a search takes its times from its own runs; leave out --results")
    if Path(search.folder).resolve() == folder.resolve():
        raise InputError("the pack goes here; give --search a folder of its own", path=folder)
    if folder.is_file():
        raise InputError("this is a file, and a pack is a folder; choose another", path=folder)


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


def _file_stems(instances: Sequence[Instance]) -> list[str]:
    """Domain, size and name, in characters that any organiser's script takes. Equal instances share one."""
    stems: dict[Instance, str] = {}
    taken = set()
    for instance in dict.fromkeys(instances):
        letters = unicodedata.normalize("NFKD", instance.name).encode("ascii", "ignore").decode()
        name = re.sub(r"[^A-Za-z0-9]+", "_", letters).strip("_")[:80] or "instance"
        stem = f"jsppr-{len(instance.jobs)}x{instance.machines}-{name}"
        if stem.lower() in taken:
            stem += f"-{instance_digest(instance)[:8]}"
        taken.add(stem.lower())
        stems[instance] = stem
    return [stems[instance] for instance in instances]


def _answer(instance: Instance, runs: list[RunResult], time_limit: float, threads: int | None) -> Result:
    """All that the batch and our own search know. If they contradict each other, that is an error."""
    referee = established(instance, runs)
    if not referee.settled:
        found = solve(instance, time_limit=time_limit, threads=threads)
        if found.ending == "interrupted":
            _give_up()
        add_result(referee, found)
    return referee.result(seconds=0)


@dataclass(frozen=True)
class _Packer:
    """`options` are those of `compile_benchmark`."""

    stage: Path
    event: Event
    options: dict[str, Any]

    def add(self, stem: str, known: Result) -> list[Benchmark]:
        if known.status in ("feasible", "unknown"):
            warn(f"{known.instance.name}: the optimum is not known; raise --time-limit to look for longer")
        if self.options["decision"] and known.status == "unknown":
            return []
        horizons: list[int | None] = [None]
        if known.status == "infeasible":
            horizons = [known.instance.safe_horizon]
        elif self.options["decision"]:
            horizons = [known.makespan, *([known.lower_bound - 1] if known.lower_bound else [])]
        artifacts = (compile_benchmark(known.instance, horizon, **self.options) for horizon in horizons)
        return [self._write(stem, known, each.manifest, each.chunks(), each.statistics) for each in artifacts]

    def copy(self, stem: str, file: TimedFile) -> Benchmark:
        timing = file.results[0]
        chunks = _checked_chunks(file.path, timing["sha256"])
        benchmark = self._write(stem, file.known, read_manifest(file.path), chunks, timing["statistics"])
        return replace(benchmark, timing=file.columns())

    def _write(
        self,
        stem: str,
        known: Result,
        manifest: Manifest,
        chunks: Iterator[bytes],
        statistics: dict[str, int],
    ) -> Benchmark:
        name, source = self.event.path_of(stem, manifest), f"instances/{stem}.json"
        write_atomically(self.stage / source, [instance_text(known.instance, "json").encode()])
        write_atomically(self.stage / name, chunks)
        known = with_heuristic(known, manifest)
        return Benchmark(file=name, source=source, manifest=manifest, known=known, statistics=statistics)


def _checked_chunks(path: Path, expected: str) -> Iterator[bytes]:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while chunk := file.read(1 << 20):
            digest.update(chunk)
            yield chunk
    if digest.hexdigest() != expected:
        raise InputError("this file changed while it was being packed; give the command again", path=path)
