"""Time to prove optimality: `solve` against the paper's CP model on CP-SAT and on CP Optimizer."""

import argparse
from pathlib import Path

from benchmarks.harness import (
    PROGRAM,
    Answer,
    Case,
    begin_table,
    generated,
    greedy_bound,
    published,
    require,
    row,
    solve,
    solve_with_peer,
    timed,
)
from jsppr_compile.process.runner import scratch_folder

PEERS = {"cpoptimizer": "CP Optimizer", "cpsat": "CP-SAT"}
# Nothing is tuned on these.
HELD_OUT = [(jobs, 4, seed) for jobs in (6, 7, 8, 9) for seed in (9001, 9002, 9003)]


def race(case: Case, time_limit: float) -> list[Answer]:
    horizon = greedy_bound(case)
    answers = [solve(case, "--threads", 2, "--time-limit", time_limit)]
    answers += [solve_with_peer(case, peer, horizon, time_limit) for peer in PEERS]
    bound = max(answer.lower_bound or 0 for answer in answers)
    agreed = all(answer.makespan is None or answer.makespan >= bound for answer in answers)
    require(agreed, f"{case.path.name}: the solvers contradict each other")
    row([case.instance.name, answers[0].makespan, *(answer.seconds for answer in answers)])
    return answers


def draw_cactus(columns: dict[str, list[Answer]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 3.8), layout="constrained")
    axes = figure.subplots()
    styles = (("#0072B2", "o"), ("#D55E00", "s"), ("#009E73", "^"))
    for (name, answers), (colour, marker) in zip(columns.items(), styles, strict=True):
        seconds = sorted(answer.seconds for answer in answers if answer.optimal)
        axes.plot(range(1, len(seconds) + 1), seconds, color=colour, marker=marker, markersize=4, label=name)
    axes.set(xlabel="Instances proved optimal", ylabel="Seconds each, whole process", yscale="log")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--held-out", action="store_true", help="generated instances instead of the published"
    )
    parser.add_argument("--time-limit", type=float, default=300)
    parser.add_argument("--cactus", type=Path, help="draw a cactus plot there")
    options = parser.parse_args()
    timed(PROGRAM, "warm")
    names = ["jsppr-compile", *PEERS.values()]
    begin_table("Instance", "Makespan", *names)
    with scratch_folder() as folder:
        cases = [generated(folder, *each) for each in HELD_OUT] if options.held_out else published()
        races = [race(case, options.time_limit) for case in cases]
    columns = {name: [answers[index] for answers in races] for index, name in enumerate(names)}
    totals = [sum(answer.seconds for answer in answers) for answers in columns.values()]
    row(["Proved", "", *(sum(answer.optimal for answer in answers) for answers in columns.values())])
    row(["Total seconds", "", *totals])
    row(["Ratio", "", *(total / totals[0] for total in totals)])
    if options.cactus:
        draw_cactus(columns, options.cactus)


if __name__ == "__main__":
    main()
