"""What each competition wants, and the files of a pack beside its benchmarks."""

import gzip
import tarfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from jsppr_compile.emit.manifest import Manifest
from jsppr_compile.files.bundle import Bundle, checksums, file_names
from jsppr_compile.files.escaping import latex_text, printable
from jsppr_compile.files.shipped import shipped_path
from jsppr_compile.files.tables import csv_text
from jsppr_compile.files.writing import write_atomically
from jsppr_compile.problem.result import Result
from jsppr_compile.version import __version__

PACK = Bundle("pack", version=1)
PDF = "description.pdf"
TEXTS = ("answers.csv", "README.md", "description.tex", "SHA256SUMS")


@dataclass(frozen=True, kw_only=True)
class Event:
    """`fewest` is how many instances it asks for. With `archive`, a family is sent as one tar.gz."""

    name: str
    title: str
    format: str
    fewest: int = 0
    archive: bool = False
    wants_pdf: bool = False

    def path_of(self, stem: str, manifest: Manifest) -> str:
        if self.name == "minizinc":
            return f"{stem}.dzn"
        options = manifest.options
        # The PB Competition sorts by category, and takes a folder for a domain.
        folder = f"{'DEC' if options.decision else 'OPT'}-LIN/jsppr/" if self.name == "pb" else ""
        return f"{folder}{stem}-{options.encoding}-h{manifest.horizon}.{self.format}.xz"


EVENTS = {
    event.name: event
    for event in (
        Event(name="sat", title="the SAT Competition", format="cnf", fewest=20),
        Event(name="maxsat", title="the MaxSAT Evaluation", format="wcnf", archive=True, wants_pdf=True),
        Event(name="pb", title="the PB Competition", format="opb"),
        Event(name="minizinc", title="the MiniZinc Challenge", format="dzn", fewest=20, archive=True),
    )
}


@dataclass(frozen=True, kw_only=True)
class Benchmark:
    """One benchmark. `file`, and `source`, its instance, are relative to the pack.

    `timing` says which solver took how long on which machine, if a search found the file.
    """

    file: str
    source: str
    manifest: Manifest
    known: Result
    statistics: dict[str, int]
    timing: dict[str, Any] = field(default_factory=dict)

    @property
    def answer(self) -> str:
        """In the words of a solver's status line."""
        known = self.known
        if known.lower_bound is None or known.lower_bound > self.manifest.horizon:
            return "UNSATISFIABLE"
        if known.makespan is None or known.makespan > self.manifest.horizon:
            return "UNKNOWN"
        return (
            "OPTIMUM FOUND"
            if known.status == "optimal" and not self.manifest.options.decision
            else "SATISFIABLE"
        )

    def to_json(self) -> dict[str, Any]:
        """Times are in ticks, as a solver prints them. The optimum and its bounds are the instance's."""
        known, instance = self.known, self.known.instance
        rules = {"rules": " ".join(instance.rules)} if instance.rules else {}
        return {
            "file": self.file,
            "answer": self.answer,
            "optimum": known.makespan if known.status == "optimal" else None,
            "lower_bound": known.lower_bound,
            "upper_bound": known.makespan,
            "horizon": self.manifest.horizon,
            "instance": instance.name,
            "jobs": len(instance.jobs),
            "machines": instance.machines,
            "encoding": self.manifest.options.encoding,
            "source": self.source,
            **rules,
            **self.statistics,
            **self.timing,
        }


def write_model(stage: Path, encoding: str) -> None:
    write_atomically(stage / "jsppr.mzn", [(shipped_path("models") / f"{encoding}.mzn").read_bytes()])


def finish_pack(
    stage: Path, event: Event, benchmarks: list[Benchmark], author: str | None, pdf: bytes | None
) -> None:
    rows = [benchmark.to_json() for benchmark in benchmarks]
    columns = list(dict.fromkeys(column for row in rows for column in row))
    table = [
        columns,
        *([("" if row.get(column) is None else row[column]) for column in columns] for row in rows),
    ]
    texts = {"answers.csv": csv_text(table)}
    for name in ("README.md", "description.tex"):
        texts[name] = _description(name, event, benchmarks, author, typeset=pdf is not None)
    if pdf is not None:
        write_atomically(stage / PDF, [pdf])
    for name, text in texts.items():
        write_atomically(stage / name, [text.encode(errors="backslashreplace")])
    sums = "".join(f"{checksum}  {name}\n" for name, checksum in checksums(stage).items())
    write_atomically(stage / "SHA256SUMS", [sums.encode()])
    if event.archive:
        _archive(stage, f"jsppr-{event.name}")
    PACK.write_index(stage, {"event": event.name, "benchmarks": rows}, version=PACK.version)


def _description(
    name: str, event: Event, benchmarks: list[Benchmark], author: str | None, *, typeset: bool
) -> str:
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    # LaTeX is full of braces, so these templates have delimiters of their own.
    environment = Environment(
        "<%", "%>", "<<", ">>", "<#", "#>",
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )  # fmt: skip
    rows = [benchmark.to_json() for benchmark in benchmarks]

    def span(column: str) -> str:
        values = [row[column] for row in rows]
        return " to ".join(map(str, sorted({min(values), max(values)})))

    escape = latex_text if name.endswith(".tex") else printable

    def values(column: str) -> str:
        return escape(" and ".join(sorted({str(row[column]) for row in rows if row.get(column)})))

    return environment.get_template(f"pack-{name}").render(
        event=event,
        author=escape(author or ""),
        release=__version__,
        rows=rows,
        span=span,
        values=values,
        timed=bool(benchmarks[0].timing),
        typeset=typeset,
        rules={rule for benchmark in benchmarks for rule in benchmark.known.instance.rules},
        instances=len({benchmark.source for benchmark in benchmarks}),
        decision=benchmarks[0].manifest.options.decision,
        encodings=sorted({benchmark.manifest.options.encoding for benchmark in benchmarks}),
        all_settled=all(benchmark.known.status in ("optimal", "infeasible") for benchmark in benchmarks),
    )


def _archive(stage: Path, stem: str) -> None:
    """Without dates or owners, so that the same pack gives the same bytes."""
    names = file_names(stage)
    with (
        gzip.GzipFile(stage / f"{stem}.tar.gz", "wb", compresslevel=6, mtime=0) as file,
        tarfile.open(fileobj=file, mode="w") as archive,
    ):
        for name in names:
            member = tarfile.TarInfo(f"{stem}/{name}")
            member.size = (stage / name).stat().st_size
            with (stage / name).open("rb") as content:
                archive.addfile(member, content)
