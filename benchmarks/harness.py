"""What the benchmarks share: instances, whole-process timing, checking answers, and printing tables."""

import csv
import json
import platform
import subprocess
import sys
import time
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from typing import Any

from jsppr_compile import Instance, Schedule, generate, instance_text, read_instance, verify
from jsppr_compile.driver.context import available_cores

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT.parent / "shared" / "data"
PROGRAM = Path(sys.executable).with_name("jsppr-compile")


@dataclass(frozen=True)
class Case:
    path: Path
    instance: Instance
    optimum: int | None = None
    greedy_bound: int | None = None


@dataclass(frozen=True)
class Answer:
    seconds: float
    optimal: bool
    makespan: int | None
    lower_bound: int | None
    schedule: Schedule | None


def public(name: str) -> Path:
    require((DATA / name).exists(), f"{DATA / name} is missing; see docs/reproducing.md")
    return DATA / name


def read_public(name: str) -> Instance:
    with warnings.catch_warnings(action="ignore"):
        return read_instance(public(name))


def published() -> list[Case]:
    cases = []
    with public("optima.csv").open() as table, warnings.catch_warnings(action="ignore"):
        for row in csv.DictReader(table):
            path = DATA / "jsppr" / f"{row['instance']}.txt"
            cases.append(Case(path, read_instance(path), int(row["optimum"]), int(row["greedy_bound"])))
    return cases


def generated(folder: Path, jobs: int, machines: int, seed: int) -> Case:
    instance = generate(jobs=jobs, machines=machines, seed=seed)
    path = folder / f"{instance.name}.txt"
    path.write_text(instance_text(instance, "jsppr"))
    return Case(path, instance)


def in_checkout(checkout: Path | None) -> list[object]:
    """The command of another checkout, or of this one, on the libraries that are installed here."""
    return ["env", f"PYTHONPATH={(checkout or ROOT).resolve()}", sys.executable, "-P", "-m", "jsppr_compile"]


def timed(*command: object) -> tuple[float, str]:
    """Wall time and standard output. Exit code 3 is a run without an answer, which is a result too."""
    started = time.perf_counter()
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, cwd=ROOT, check=False)
    seconds = time.perf_counter() - started
    require(done.returncode in (0, 3), f"{command} exited with code {done.returncode}:\n{done.stderr}")
    return seconds, done.stdout


def solve(case: Case, *options: object) -> Answer:
    seconds, output = timed(PROGRAM, "solve", case.path, "--json", *options)
    result = json.loads(output)
    require(result["ending"] != "failed", f"{case.path.name}: {result['message']}")
    return checked(case, seconds, result | {"optimal": result["status"] == "optimal"})


def solve_with_peer(case: Case, peer: str, horizon: int, time_limit: float) -> Answer:
    seconds, output = timed(sys.executable, "-m", "benchmarks.peer", peer, case.path, horizon, time_limit)
    result = json.loads(output.splitlines()[-1])
    flat, jobs = result["starts"], case.instance.jobs
    firsts = accumulate(map(len, jobs), initial=0)
    starts = flat and [flat[first : first + len(job)] for first, job in zip(firsts, jobs, strict=False)]
    return checked(case, seconds, result | {"starts": starts})


def checked(case: Case, seconds: float, result: dict[str, Any]) -> Answer:
    makespan, schedule, optimal, lower_bound = None, None, result["optimal"], result["lower_bound"]
    if result["starts"] is not None:
        schedule = Schedule(starts=result["starts"], choices=result.get("choices"))
        verification = verify(case.instance, schedule)
        require(verification.feasible, f"{case.path.name}: the schedule is not feasible")
        makespan = verification.makespan
    if case.optimum is not None:
        sound = lower_bound is not None and lower_bound <= case.optimum <= (makespan or case.optimum)
        require(sound and (not optimal or makespan == case.optimum), f"{case.path.name}: not the optimum")
    return Answer(seconds, optimal, makespan, lower_bound, schedule)


def require(holds: bool, fault: str) -> None:
    if not holds:
        sys.exit(fault)


def begin_table(*headings: str) -> None:
    cpu = Path("/proc/cpuinfo")
    lines = cpu.read_text().splitlines() if cpu.exists() else []
    model = next((line.split(": ")[1] for line in lines if line.startswith("model name")), platform.machine())
    print(f"\n{model}, {available_cores()} cores, Python {platform.python_version()}\n")
    row(headings)
    print("|---" + "|---:" * (len(headings) - 1) + "|")


def row(cells: Iterable[object]) -> None:
    print(f"| {' | '.join(map(_cell, cells))} |", flush=True)


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.2f}"
    return "none" if value is None else f"{value:,}" if isinstance(value, int) else str(value)


def greedy_bound(case: Case) -> int:
    """The paper's horizon: its own figure where it has one, and else its greedy's best after five seconds."""
    if case.greedy_bound is not None:
        return case.greedy_bound
    return solve(case, "--solver", "greedy", "--time-limit", 5).makespan or case.instance.safe_horizon
