"""Seconds and peak memory for planning, resuming and reporting a large batch.

No solver runs. Each result is stored as a worker stores it, with a real schedule from the greedy and a
time drawn at random, and each step is then measured as a whole process.
"""

import argparse
import json
import random
import sys
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from benchmarks.harness import require
from jsppr_compile.campaign.folder import BatchFolder
from jsppr_compile.campaign.plan import Run, current_runs
from jsppr_compile.campaign.results import keep_complete, result_document
from jsppr_compile.frontend.generate import generate
from jsppr_compile.frontend.write import instance_text
from jsppr_compile.presolve.bounds import lower_bounds
from jsppr_compile.presolve.lowering import lower
from jsppr_compile.problem.result import Result
from jsppr_compile.process.runner import run_process, scratch_folder
from jsppr_compile.search.greedy import greedy_solutions

SOLVERS = ("auto", "cpsat", "pysat", "highs")
SEEDS = 10
TIME_LIMIT = 60
MOST_MEGABYTES = 500


def measure(step: str, arguments: Sequence[str | Path]) -> list[str]:
    """Prints the step's row, and returns its standard output."""
    lines: list[str] = []
    # Without a PATH there is no Slurm to ask, so nothing reaches a real cluster.
    command = [sys.executable, "-m", "jsppr_compile", *arguments]
    outcome = run_process(command, read=lines.extend, environment={"PATH": ""})
    megabytes = outcome.peak_memory / 1e6
    print(f"| {step} | {outcome.seconds:.1f} | {megabytes:.0f} |", flush=True)
    require(outcome.returncode == 0, f"{step}: it {outcome.describe()}\n{outcome.tail}")
    require(megabytes < MOST_MEGABYTES, f"{step}: it took more than {MOST_MEGABYTES} MB")
    return lines


def fill(folder: BatchFolder, runs: Sequence[Run]) -> None:
    """A run that ends early counts as a proof of the best schedule, so that the plots have points."""
    draw = random.Random(0)
    for planned in dict.fromkeys(run.instance for run in runs):
        instance = folder.instance(planned)
        shop = lower(instance)
        found = [shop.schedule(solution) for solution in islice(filter(None, greedy_solutions(shop, 0)), 4)]
        best = min(found, key=lambda schedule: schedule.makespan(instance))
        bound = max(lower_bounds(shop).values()) * shop.time_unit
        for run in (run for run in runs if run.instance is planned):
            seconds = draw.lognormvariate(1 + SOLVERS.index(run.configuration.solver), 1.5)
            proved = seconds < TIME_LIMIT
            result = Result(
                instance=instance,
                status="optimal" if proved else "feasible",
                schedule=best if proved else draw.choice(found),
                lower_bound=best.makespan(instance) if proved else bound,
                solver=run.configuration.solver,
                seconds=min(seconds, TIME_LIMIT),
                ending="finished" if proved else "time-limit",
            )
            keep_complete(folder, run, result_document(folder, run, result, complete=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=10_000)
    count = max(1, parser.parse_args().runs // (len(SOLVERS) * SEEDS))
    total = count * len(SOLVERS) * SEEDS
    with scratch_folder() as scratch:
        (shops := scratch / "shops").mkdir()
        for seed in range(count):
            text = instance_text(generate(jobs=10, machines=5, seed=seed), "jsppr")
            (shops / f"shop{seed}.txt").write_text(text)
        folder = BatchFolder(scratch / "batch")
        batch: list[str | Path] = ["batch", shops, "-o", folder.path, f"--seed=0-{SEEDS - 1}"]
        batch += [f"--time-limit={TIME_LIMIT}", *(f"--solver={solver}" for solver in SOLVERS)]

        print(f"{total:,} runs: {count} generated 10x5 instances, {len(SOLVERS)} solvers, {SEEDS} seeds\n")
        print("| Step | Seconds | Peak memory (MB) |\n|---|---:|---:|")
        require(len(measure("Plan", [*batch, "--dry-run"])) == total, "the plan lacks runs")
        measure("Write the Slurm arrays", [*batch, "--slurm", "--dry-run"])
        runs = current_runs(folder.plans())
        fill(folder, runs)
        for run in runs[::2]:
            folder.result_path(run).rename(folder.result_path(run).with_suffix(".aside"))
        missing = measure("Resume: find the half that is missing", [*batch, "--dry-run"])
        require(missing == [f"{run.describe()}\n" for run in runs[::2]], "it found other runs missing")
        for run in runs[::2]:
            folder.result_path(run).with_suffix(".aside").rename(folder.result_path(run))
        measure("Resume a complete batch, with its summary", batch)
        measure("Report as a table", ["report", folder.path])
        report = json.loads("".join(measure("Report as JSON", ["report", folder.path, "--json"])))
        require(len(report["runs"]) == report["complete"] == total, "the report lacks runs")
        require(
            len(measure("Report as CSV", ["report", folder.path, "--csv"])) == total + 1, "rows are lacking"
        )
        measure("Report as HTML", ["report", folder.path, "-o", scratch / "report.html"])


if __name__ == "__main__":
    main()
