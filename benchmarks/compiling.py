"""Time and memory to compile, from the usual size to a hundred times that, and the start-up of commands."""

import statistics
from pathlib import Path

from benchmarks.harness import PROGRAM, ROOT, begin_table, generated, published, require, row, timed
from jsppr_compile.process.runner import run_process, scratch_folder

LARGER = ((15, 5), (20, 10), (30, 10))
REPEATS = 5


def compile_once(path: Path, format: str, folder: Path) -> None:
    output = folder / f"artifact.{format}"
    outcome = run_process([PROGRAM, path, "--to", format, "-o", output, "--max-size", "10G"])
    require(outcome.returncode == 0, outcome.tail)
    with output.open("rb") as file:
        lines = sum(chunk.count(b"\n") for chunk in iter(lambda: file.read(1 << 22), b""))
    megabytes, memory = output.stat().st_size / 1e6, round(outcome.peak_memory / 1e6)
    row([path.stem, format, lines, megabytes, outcome.seconds, lines / outcome.seconds / 1e6, memory])
    output.unlink()


def median_seconds(*arguments: object) -> float:
    return statistics.median(timed(PROGRAM, *arguments)[0] for _ in range(REPEATS))


def main() -> None:
    timed(PROGRAM, "warm")
    tens = [case.path for case in published() if len(case.instance.jobs) == 10]
    with scratch_folder() as folder:
        begin_table("Instance", "Format", "Lines", "File (MB)", "Seconds", "Million lines/s", "Memory (MB)")
        for path in tens:
            compile_once(path, "cnf", folder)
        for size in LARGER:
            for format in ("cnf", "opb"):
                compile_once(generated(folder, *size, 9001).path, format, folder)

        begin_table("Command, on the paper's 2x2", "Seconds")
        example = ROOT / "examples" / "paper_2x2.txt"
        timed(PROGRAM, "solve", example, "--solver", "clasp", "--keep", folder)
        artifact, log = next(folder.glob("paper_2x2*.opb")), next(folder.glob("paper_2x2*.log"))
        row(["solve", median_seconds("solve", example)])
        row(["verify", median_seconds("verify", example, example.parent / "schedules" / example.name)])
        row(["decode", median_seconds("decode", artifact, log)])


if __name__ == "__main__":
    main()
