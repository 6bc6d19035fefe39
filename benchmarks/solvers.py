"""How many of the published instances a solver settles from our files, compiling included.

`python -m benchmarks.solvers clasp`; `kissat --refute` asks for a makespan one below the optimum.
"""

import argparse

from benchmarks.harness import PROGRAM, Case, begin_table, public, published, require, row, solve, timed
from benchmarks.suites import jobshop

CLASSIC = ("ft10", "abz5", "abz6", "la16", "la17", "la18", "la19", "la20", "orb01", "orb03")


def classic() -> list[Case]:
    shops = {entry.instance.name: entry for entry in jobshop()}
    return [Case(public(f"jobshop/{name}.txt"), shops[name].instance, shops[name].upper) for name in CLASSIC]


def attempt(case: Case, options: list[object], refuting: bool) -> tuple[bool, bool, float]:
    """Whether it found the optimum, whether it settled the question, and its seconds."""
    assert case.optimum is not None
    answer = solve(case, *options, *(["--horizon", case.optimum - 1] if refuting else []))
    settled = answer.lower_bound == case.optimum if refuting else answer.optimal
    return answer.makespan == case.optimum, settled, answer.seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solver")
    parser.add_argument("--to", help="the format, if not the solver's default")
    parser.add_argument("--encoding", action="append", help="repeat it to compare several")
    parser.add_argument("--refute", action="store_true")
    parser.add_argument("--classic", action="store_true", help="ten job shops without a power limit instead")
    parser.add_argument("--most-jobs", type=int, default=10)
    parser.add_argument("--time-limit", type=float, default=60)
    arguments = parser.parse_args()
    options: list[object] = ["--solver", arguments.solver, "--time-limit", arguments.time_limit]
    options += ["--to", arguments.to] if arguments.to else []
    sides = {name: ["--encoding", name] for name in arguments.encoding or ()} or {"default": []}
    timed(PROGRAM, "warm")
    cases = classic() if arguments.classic else published()
    cases = [case for case in cases if len(case.instance.jobs) <= arguments.most_jobs]
    require(bool(cases), "no instance is that small")
    begin_table("Instance", *(each for name in sides for each in (f"{name}: optimum", "Settled", "Seconds")))
    rows = []
    for case in cases:
        attempts = (attempt(case, [*options, *side], arguments.refute) for side in sides.values())
        rows.append([figure for each in attempts for figure in each])
        row([case.instance.name, *rows[-1]])
    row([f"Of {len(cases)}", *map(sum, zip(*rows, strict=True))])


if __name__ == "__main__":
    main()
