"""Large generated shops: schedules and bounds after a fixed time, against the paper's CP model on CP-SAT."""

import argparse
import json

from benchmarks.harness import (
    PROGRAM,
    begin_table,
    checked,
    generated,
    greedy_bound,
    row,
    solve_with_peer,
    timed,
)
from jsppr_compile.process.runner import run_process, scratch_folder

SIZES = ((15, 10), (20, 10), (30, 20), (100, 20))
HELD_OUT_SEED = 9001  # tuning used seeds below 10


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, nargs="+", default=[HELD_OUT_SEED])
    parser.add_argument("--time-limit", type=float, default=20)
    options = parser.parse_args()
    timed(PROGRAM, "warm")
    begin_table("Instance", "Makespan", "CP-SAT's", "Greedy", "Shorter by", "Lower bound", "CP-SAT's", "MB")
    with scratch_folder() as folder:
        for case in (generated(folder, *size, seed) for seed in options.seed for size in SIZES):
            horizon = greedy_bound(case)
            lines: list[str] = []
            command = [str(PROGRAM), "solve", str(case.path), "--json", "--threads=2"]
            outcome = run_process([*command, f"--time-limit={options.time_limit}"], read=lines.extend)
            result = json.loads("".join(lines))
            ours = checked(case, outcome.seconds, result | {"optimal": False})
            peer = solve_with_peer(case, "cpsat", horizon, options.time_limit)
            # A peer that finds nothing still has the greedy schedule that set its horizon.
            shorter = ours.makespan and f"{1 - ours.makespan / (peer.makespan or horizon):.1%}"
            bounds, megabytes = (ours.lower_bound, peer.lower_bound), round(outcome.peak_memory / 1e6)
            row([case.instance.name, ours.makespan, peer.makespan, horizon, shorter, *bounds, megabytes])


if __name__ == "__main__":
    main()
