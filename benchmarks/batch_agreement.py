"""The published instances as one batch, three ways: here, on Slurm, and killed midway and then resumed.

Every run must have one result each way, with the same verdict, and none may contradict the published optima.
The Slurm is that of `.ci/slurm`: the one already started for the tests, or else a new one.
"""

import argparse
import os
import shlex
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.harness import DATA, ROOT
from jsppr_compile.campaign.comparing import compare_batch
from jsppr_compile.driver.context import available_cores
from jsppr_compile.process.runner import scratch_folder
from jsppr_compile.report.comparison.optima import read_optima

SOLVERS = ("auto", "cpsat", "pysat")

Verdicts = dict[tuple[str, str], tuple[str, float | None]]


def call(command: list[str], environment: dict[str, str] | None = None) -> str:
    done = subprocess.run(command, capture_output=True, text=True, env=environment, check=False)
    if done.returncode != 0:
        sys.exit(f"{shlex.join(command[:4])} exited with code {done.returncode}:\n{done.stdout}{done.stderr}")
    return done.stdout


def results_in(folder: Path) -> dict[Path, bytes]:
    paths = folder.glob("runs/*/*.json")
    return {path: path.read_bytes() for path in paths if not path.name.endswith(".partial.json")}


def here(batch: list[str], folder: Path, total: int) -> None:
    call(batch)


def on_slurm(batch: list[str], folder: Path, total: int) -> None:
    with slurm_for_tests(folder.parent / "slurm") as environment:
        # Slurm takes about a second to start a task, which is as long as most of these runs.
        submit = [*batch, "--slurm", f"--throttle={available_cores()}", "--runs-per-task=5"]
        jobs = {line.split()[2].rstrip(":") for line in call(submit, environment).splitlines()}
        if again := call(submit, environment):
            sys.exit(f"queued runs were submitted twice:\n{again}")
        while jobs & set(call(["squeue", "--noheader", "--format=%F"], environment).split()):
            time.sleep(0.5)


def killed_and_resumed(batch: list[str], folder: Path, total: int) -> None:
    with subprocess.Popen(batch, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and len(results_in(folder)) < total // 2:
            time.sleep(0.1)
        process.kill()
    if len(before := results_in(folder)) == total:
        sys.exit("the batch ended before it could be killed: give it more instances")
    call(batch)
    if not before.items() <= results_in(folder).items():
        sys.exit("resuming lost a result, or did its run again")


@contextmanager
def slurm_for_tests(folder: Path) -> Iterator[dict[str, str]]:
    environment = {
        name: value for name, value in os.environ.items() if not name.startswith(("SLURM_", "SBATCH_"))
    }
    started = Path(os.environ.get("JSPPR_TEST_SLURM", ""))
    if started.is_file() and "ClusterName=jsppr-test\n" in started.read_text():
        yield environment | {"SLURM_CONF": str(started)}
        return
    script = str(ROOT / ".ci" / "slurm")
    try:
        call([script, "start", str(folder)])
        yield environment | {"SLURM_CONF": str(folder / "slurm.conf")}
    finally:
        call([script, "stop", str(folder)])


WAYS: dict[str, Callable[[list[str], Path, int], None]] = {
    "Here": here,
    "On Slurm": on_slurm,
    "Killed midway, then resumed": killed_and_resumed,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solver", action="append", help=f"repeatable; default: {', '.join(SOLVERS)}")
    parser.add_argument("--time-limit", default="120")
    parser.add_argument("--most-jobs", type=int, default=10, help="leave out larger instances")
    options = parser.parse_args()
    solvers = options.solver or SOLVERS
    # The largest go first, so that no core is left alone with a long run at the end.
    paths = [
        str(path)
        for jobs in range(options.most_jobs, 0, -1)
        for path in sorted(DATA.glob(f"jsppr/*_{jobs}x4.txt"))
    ]
    if not paths:
        sys.exit(f"the published instances are not in {DATA}")
    optima, total = read_optima(DATA / "optima.csv"), len(paths) * len(solvers)

    print(f"{len(paths)} instances with {', '.join(solvers)}: {total} runs\n")
    print("| Way | Results | Proved | Other verdicts | Lost | Doubled | Contradictions | Seconds |")
    print("|---|---:|---:|---:|---:|---:|---:|---:|")
    first: Verdicts = {}
    faults = 0
    with scratch_folder() as scratch:
        for number, (name, way) in enumerate(WAYS.items()):
            folder, started = scratch / str(number), time.monotonic()
            batch = [sys.executable, "-m", "jsppr_compile", "batch", *paths, "-o", str(folder)]
            way(
                [*batch, f"--time-limit={options.time_limit}", *(f"--solver={each}" for each in solvers)],
                folder,
                total,
            )
            seconds = time.monotonic() - started
            comparison = compare_batch(folder, optima=optima)
            outcomes = [outcome for outcome in comparison.outcomes if outcome.complete]
            # How good a schedule is when the time runs out depends on the machine, so only proofs must match.
            verdicts = {
                (each.instance, each.label): (each.status, each.makespan if each.solved else None)
                for each in outcomes
            }
            first = first or verdicts
            counts = (
                sum(verdicts.get(run) != verdict for run, verdict in first.items()),
                total - len(verdicts),
                sum(_completions(log) > 1 for log in folder.glob("runs/*/*.log"))
                + len(results_in(folder))
                - len(verdicts),
                len(comparison.contradictions),
            )
            cells = (name, len(outcomes), sum(each.solved for each in outcomes), *counts, f"{seconds:.0f}")
            print(f"| {' | '.join(map(str, cells))} |", flush=True)
            faults += sum(counts)
    sys.exit(1 if faults else 0)


def _completions(log: Path) -> int:
    """A worker logs one such line for each result that it stores."""
    lines = log.read_text(errors="replace").splitlines()
    return sum(line.startswith("c batch: status") and "interrupted" not in line for line in lines)


if __name__ == "__main__":
    main()
