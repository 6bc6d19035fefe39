"""Sets of shops, each solved by `solve` and by a plain CP-SAT model with two threads and one time limit."""

import argparse
import csv
import json
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from benchmarks import family
from benchmarks.harness import (
    PROGRAM,
    Answer,
    Case,
    begin_table,
    checked,
    public,
    read_public,
    require,
    row,
    solve,
    timed,
)
from jsppr_compile import Instance, LimitStep, generate, instance_text
from jsppr_compile.process.runner import scratch_folder

# Tuning used seeds below 1000.
HELD_OUT_SEEDS = (9001, 9002, 9003)


class Entry(NamedTuple):
    """The best bounds known from elsewhere, if any."""

    instance: Instance
    lower: int = 0
    upper: int | None = None


def _tabled(table: str, read: Callable[[str], Instance]) -> Iterator[Entry]:
    with public(table).open() as rows:
        for each in csv.DictReader(rows):
            instance = replace(read(each["instance"]), name=each["instance"])
            yield Entry(instance, int(each["lower"]), int(each["upper"]))


def jobshop() -> Iterator[Entry]:
    return _tabled("jobshop/optima.csv", lambda name: read_public(f"jobshop/{name}.txt"))


def operators() -> Iterator[Entry]:
    def read(name: str) -> Instance:
        shop, count = name.split("-")
        instance = read_public(f"jobshop/{shop}.txt")
        jobs = tuple(tuple(replace(each, power=1) for each in job) for job in instance.jobs)
        return replace(instance, jobs=jobs, limits=(LimitStep(start=0, limit=int(count)),))

    return _tabled("jobshop/operators.csv", read)


def flexible() -> Iterator[Entry]:
    yield from _tabled("flexible/optima.csv", lambda name: read_public(f"flexible/{name}.txt"))
    yield from _tabled("flexible_setups/optima.csv", lambda name: read_public(f"flexible_setups/{name}.fjs"))


def our_family() -> Iterator[Entry]:
    return (Entry(family.instance_of(each), each["lower_bound"], each["makespan"]) for each in family.load())


def proofs() -> Iterator[Entry]:
    for jobs, machines in ((10, 5), (12, 4), (8, 8), (12, 5)):
        yield from (Entry(generate(jobs=jobs, machines=machines, seed=seed)) for seed in HELD_OUT_SEEDS)


def rules() -> Iterator[Entry]:
    for jobs, machines in ((5, 4), (6, 5), (8, 4), (10, 5), (20, 10), (50, 10)):
        for seed in HELD_OUT_SEEDS[:2]:
            yield Entry(
                generate(
                    jobs=jobs,
                    machines=machines,
                    seed=seed,
                    alternatives=3,
                    resources=2,
                    setups=4,
                    releases=True,
                    deadlines=True,
                    downtime=2,
                )
            )


SUITES = {
    "jobshop": (jobshop, 10),
    "operators": (operators, 10),
    "flexible": (flexible, 10),
    "family": (our_family, 10),
    "proofs": (proofs, 30),
    "rules": (rules, 10),
}


def race(entry: Entry, folder: Path, time_limit: float, *, alone: bool) -> list[Answer]:
    case = Case(folder / "shop.json", entry.instance)
    case.path.write_text(instance_text(entry.instance, "json"))
    answers = [solve(case, "--threads", 2, "--time-limit", time_limit)]
    if not alone:
        seconds, output = timed(sys.executable, "-m", "benchmarks.plain_cpsat", case.path, time_limit)
        answers.append(checked(case, seconds, json.loads(output)))
    lower = max(entry.lower, *(each.lower_bound or 0 for each in answers))
    uppers = [entry.upper, *(each.makespan for each in answers)]
    infeasible = answers[0].lower_bound is None
    agreed = all(each is None or (each >= lower and not infeasible) for each in uppers)
    require(agreed, f"{entry.instance.name}: a bound contradicts a schedule")
    row(
        [
            entry.instance.name,
            entry.upper,
            *(cell for each in answers for cell in (each.lower_bound, each.makespan, each.seconds)),
        ]
    )
    return answers


def summarise(entries: list[Entry], races: list[list[Answer]]) -> None:
    begin_table(
        "Solver",
        "Proved",
        "No schedule",
        "Above the best known",
        "Gap",
        "Shorter",
        "Seconds on common proofs",
    )
    common = [answers for answers in races if all(each.optimal for each in answers)]
    for index, name in zip(range(len(races[0])), ("solve", "CP-SAT"), strict=False):
        above, gaps, shorter = [], [], 0
        for entry, answers in zip(entries, races, strict=True):
            if makespan := answers[index].makespan:
                rivals = [each.makespan or sys.maxsize for each in answers if each is not answers[index]]
                above.append(makespan / (entry.upper or min([makespan, *rivals])) - 1)
                gaps.append(1 - (answers[index].lower_bound or 0) / makespan)
                shorter += all(makespan < each for each in rivals)
        proved, seconds = (
            sum(each[index].optimal for each in races),
            sum(each[index].seconds for each in common),
        )
        row(
            [
                name,
                f"{proved} of {len(races)}",
                len(races) - len(gaps),
                *(f"{mean(each or [0]):.2%}" for each in (above, gaps)),
                shorter,
                seconds,
            ]
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", choices=SUITES)
    parser.add_argument("--time-limit", type=float, help="instead of the suite's own")
    parser.add_argument("--alone", action="store_true", help="without CP-SAT")
    parser.add_argument("--keep-records", action="store_true", help="enter the family's new records")
    options = parser.parse_args()
    listed, time_limit = SUITES[options.suite]
    entries = list(listed())
    timed(PROGRAM, "warm")
    peer = () if options.alone else ("CP-SAT's bound", "Makespan", "Seconds")
    begin_table("Instance", "Best known", "Bound", "Makespan", "Seconds", *peer)
    with scratch_folder() as folder:
        races = [
            race(each, folder, options.time_limit or time_limit, alone=options.alone) for each in entries
        ]
    summarise(entries, races)
    if options.keep_records and options.suite == "family":
        records = family.load()
        for record, entry, (ours, *_) in zip(records, entries, races, strict=True):
            family.enter(record, entry.instance, ours.schedule, ours.lower_bound)
        family.save(records)


if __name__ == "__main__":
    main()
