"""Time and memory to write large files in every format and encoding, side by side with another checkout."""

import argparse
import statistics
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks.harness import PROGRAM, ROOT, begin_table, in_checkout, require, row, timed
from jsppr_compile import Instance, LimitStep, Operation, Setup, generate, instance_text
from jsppr_compile.compiler.compile import Compiler
from jsppr_compile.process.runner import run_process, scratch_folder

REPEATS = 5


def dated(jobs: int, machines: int, slack: int) -> Instance:
    """A long shop with narrow windows: jobs arrive one after another, and each is due soon."""
    shop = generate(jobs=jobs, machines=machines, seed=1)
    releases = tuple(number * machines * 25 for number in range(jobs))
    lengths = [sum(operation.duration for operation in job) for job in shop.jobs]
    peak = max(operation.power + operation.extra_power for job in shop.jobs for operation in job)
    deadlines = tuple(release + length + slack for release, length in zip(releases, lengths, strict=True))
    return replace(shop, releases=releases, deadlines=deadlines, limits=(LimitStep(start=0, limit=2 * peak),))


def with_families(jobs: int, machines: int) -> Instance:
    """Each job is a family of its own, which is what makes MiniZinc data large."""
    routes = [
        [
            Operation(machine=(job + k) % machines, duration=5 + job % 9, family=f"f{job}")
            for k in range(machines)
        ]
        for job in range(jobs)
    ]
    setups = [Setup(from_family=f"f{job - 1}", to_family=f"f{job}", duration=3) for job in range(1, jobs)]
    return Instance(jobs=tuple(map(tuple, routes)), machines=machines, setups=tuple(setups))


SHOPS: dict[str, Callable[[], Instance]] = {
    "20x10, seed 114": partial(generate, jobs=20, machines=10, seed=114),
    **{
        f"{jobs}x{machines}": partial(generate, jobs=jobs, machines=machines, seed=9001)
        for jobs, machines in ((15, 5), (30, 10), (50, 10), (50, 20), (100, 10), (100, 20))
    },
    "2000x5, dated": partial(dated, 2000, 5, 250),
    "1000x10, dated": partial(dated, 1000, 10, 400),
    "5000x2, families": partial(with_families, 5000, 2),
    "12500x2, families": partial(with_families, 12500, 2),
}


class File(NamedTuple):
    shop: str
    format: str
    encoding: str


FILES = [
    File("20x10, seed 114", "opb", "slots"),
    File("20x10, seed 114", "opb", "grid"),
    File("20x10, seed 114", "cnf", "grid"),
    File("20x10, seed 114", "wcnf", "grid"),
    File("30x10", "opb", "slots"),
    File("30x10", "cnf", "slots"),
    File("15x5", "opb", "event"),
    File("15x5", "cnf", "event"),
    File("15x5", "opb", "paper"),
    File("15x5", "cnf", "paper"),
    File("50x10", "opb", "compact"),
    File("2000x5, dated", "opb", "grid"),
    File("2000x5, dated", "cnf", "grid"),
    File("1000x10, dated", "opb", "slots"),
    File("1000x10, dated", "opb", "compact"),
    File("50x20", "lp", "event"),
    File("50x20", "mps", "event"),
    File("50x10", "lp", "paper"),
    File("50x10", "mps", "paper"),
    File("5000x2, families", "dzn", "multimode"),
]
GIGABYTES = [
    File("30x10", "opb", "grid"),
    File("30x10", "cnf", "grid"),
    File("30x10", "wcnf", "grid"),
    File("1000x10, dated", "opb", "grid"),
    File("50x20", "opb", "slots"),
    File("100x10", "opb", "compact"),
    File("100x20", "lp", "event"),
    File("100x20", "mps", "event"),
    File("100x10", "lp", "paper"),
    File("100x10", "mps", "paper"),
    File("12500x2, families", "mzn", "multimode"),
]


class Written(NamedTuple):
    lines: int
    megabytes: float
    seconds: float
    memory: int


def written(checkout: Path | None, shop: Path, file: File, time_limit: float) -> Written | None:
    """None if that checkout lacks the encoding, or runs out of time."""
    output = shop.with_name(f"artifact.{file.format}")
    options = ["--to", file.format, "--encoding", file.encoding, "-o", output, "--max-size", "10G"]
    command = list(map(str, [*in_checkout(checkout), shop, *options]))
    outcome = run_process(command, deadline=time.monotonic() + time_limit)
    if outcome.returncode != 0:
        require(checkout is not None, outcome.tail)
        return None
    with output.open("rb") as text:
        lines = sum(chunk.count(b"\n") for chunk in iter(lambda: text.read(1 << 22), b""))
    megabytes = output.stat().st_size / 1e6
    output.unlink()
    return Written(lines, megabytes, outcome.seconds, round(outcome.peak_memory / 1e6))


def seconds_after_analysis(instance: Instance, file: File, folder: Path) -> float:
    compiler = Compiler(instance, max_size=10**10)
    options = compiler.choose(file.format, encoding=file.encoding)
    began = time.perf_counter()
    compiler.build(options).write(output := folder / "artifact")
    seconds = time.perf_counter() - began
    output.unlink()
    return seconds


def write_files(files: list[File], folder: Path, against: Path | None, time_limit: float) -> None:
    rates = ["Million lines/s", "MB/s"]
    own = ["File (MB)", "Memory (MB)", "Command (s)", *rates, "After the analysis (s)", *rates]
    begin_table("Shop", "Format", "Encoding", *own, *(["Peer / ours: time", "Memory"] if against else []))
    for file in files:
        (shop := folder / "shop.json").write_text(instance_text(instance := SHOPS[file.shop](), "json"))
        ours = written(None, shop, file, 3600)
        assert ours
        cells: list[object] = [*file, round(ours.megabytes), ours.memory]
        for seconds in (ours.seconds, seconds_after_analysis(instance, file, folder)):
            cells += seconds, ours.lines / seconds / 1e6, round(ours.megabytes / seconds)
        if against:
            peer = written(against, shop, file, time_limit)
            cells += [peer.seconds / ours.seconds, peer.memory / ours.memory] if peer else [None, None]
        row(cells)


def median_seconds(*arguments: object) -> float:
    return statistics.median(timed(PROGRAM, *arguments)[0] for _ in range(REPEATS))


def start_up(folder: Path) -> None:
    begin_table("Command, on the paper's 2x2", "Seconds")
    example = ROOT / "examples" / "paper_2x2.txt"
    timed(PROGRAM, "solve", example, "--solver", "clasp", "--keep", folder)
    artifact, log = next(folder.glob("paper_2x2*.opb")), next(folder.glob("paper_2x2*.log"))
    row(["solve", median_seconds("solve", example)])
    row(["verify", median_seconds("verify", example, example.parent / "schedules" / example.name)])
    row(["decode", median_seconds("decode", artifact, log)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="the peer: another commit")
    parser.add_argument("--gigabytes", action="store_true", help="files of about 1 GB instead")
    parser.add_argument("--time-limit", type=float, default=60, help="for each of the peer's files")
    arguments = parser.parse_args()
    for checkout in {None, arguments.against}:
        timed(*in_checkout(checkout), "warm")
    with scratch_folder() as folder:
        write_files(
            GIGABYTES if arguments.gigabytes else FILES, folder, arguments.against, arguments.time_limit
        )
        if not arguments.gigabytes:
            start_up(folder)


if __name__ == "__main__":
    main()
