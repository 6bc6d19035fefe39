"""The harder family: 30 generated instances, kept as seeds and checksums, with the best known answers.

write DIR                 writes the instances, and their record schedules, as files
check                     regenerates each instance and verifies its record
improve [--time-limit S]  runs `solve` on each, and keeps what beats a record
submit INSTANCE SCHEDULE  keeps a schedule from any source, if it is feasible and beats the record
"""

import argparse
import hashlib
import json
from pathlib import Path
from typing import Any

from benchmarks.harness import begin_table, require, row
from jsppr_compile import (
    Instance,
    Result,
    Schedule,
    generate,
    instance_text,
    read_schedule,
    solve,
    verify,
    write_schedule,
)
from jsppr_compile.files.writing import write_atomically

RECORDS = Path(__file__).with_name("family.jsonl")
HEADER = {"format": "jsppr-family", "version": 1}
SIZES = ((10, 5), (12, 5), (10, 10), (15, 10), (20, 10), (20, 15), (30, 15), (30, 20), (50, 20), (100, 20))
TIGHTNESSES = (0.7, 1.0, 1.3)

Record = dict[str, Any]


def instance_of(record: Record) -> Instance:
    instance = generate(**{key: record[key] for key in ("jobs", "machines", "seed", "tightness")})
    checksum = hashlib.sha256(instance_text(instance, "jsppr").encode()).hexdigest()
    require(record.setdefault("sha256", checksum) == checksum, f"{instance.name}: the checksum differs")
    return instance


def load() -> list[Record]:
    if not RECORDS.exists():
        shapes = [(*size, tightness) for size in SIZES for tightness in TIGHTNESSES]
        return [
            {
                "jobs": jobs,
                "machines": machines,
                "seed": 101 + index,
                "tightness": tightness,
                "lower_bound": 0,
            }
            for index, (jobs, machines, tightness) in enumerate(shapes)
        ]
    header, *records = map(json.loads, RECORDS.read_text().splitlines())
    require(header == HEADER, f"{RECORDS} is of another format or version")
    return records


def save(records: list[Record]) -> None:
    lines = (json.dumps(each, separators=(",", ":")) + "\n" for each in [HEADER, *records])
    write_atomically(RECORDS, map(str.encode, lines))


def enter(
    record: Record, instance: Instance, schedule: Schedule | None, lower_bound: int | None = None
) -> None:
    record["lower_bound"] = max(record["lower_bound"], lower_bound or 0)
    if schedule is None:
        return
    verification = verify(instance, schedule)
    require(verification.feasible, f"{instance.name}: the schedule is not feasible")
    require(verification.makespan >= record["lower_bound"], f"{instance.name}: it beats the lower bound")
    if verification.makespan < record.get("makespan", verification.makespan + 1):
        record.update(makespan=verification.makespan, starts=schedule.starts)


def check(records: list[Record]) -> None:
    begin_table("Instance", "Tightness", "Lower bound", "Makespan", "Gap")
    for record in records:
        instance, bound, makespan = instance_of(record), record["lower_bound"], record["makespan"]
        verification = verify(instance, Schedule(starts=record["starts"]))
        holds = verification.feasible and bound <= verification.makespan == makespan
        require(holds, f"{instance.name}: the record does not hold")
        gap = "optimal" if bound == makespan else f"{1 - bound / makespan:.1%}"
        row([instance.name, str(record["tightness"]), bound, makespan, gap])


def improve(records: list[Record], time_limit: float, seed: int) -> None:
    for record in records:
        if record["lower_bound"] != record.get("makespan"):
            instance = instance_of(record)
            result = solve(instance, time_limit=time_limit, seed=seed)
            enter(record, instance, result.schedule, result.lower_bound)
            save(records)
            require(result.ending != "interrupted", "interrupted")


def write(records: list[Record], folder: Path) -> None:
    for record in records:
        instance, schedule = instance_of(record), Schedule(starts=record["starts"])
        write_atomically(folder / f"{instance.name}.txt", [instance_text(instance, "jsppr").encode()])
        result = Result(instance=instance, status="feasible", schedule=schedule, solver="record", seconds=0)
        write_schedule(result, folder / "records" / f"{instance.name}.txt")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    actions = parser.add_subparsers(dest="action", required=True)
    actions.add_parser("write").add_argument("folder", type=Path)
    actions.add_parser("check")
    improving, submitting = actions.add_parser("improve"), actions.add_parser("submit")
    improving.add_argument("--time-limit", type=float, default=20)
    improving.add_argument("--seed", type=int, default=0)
    submitting.add_argument("instance", type=Path)
    submitting.add_argument("schedule", type=Path)
    options, records = parser.parse_args(), load()
    if options.action == "write":
        write(records, options.folder)
        return
    if options.action == "improve":
        improve(records, options.time_limit, options.seed)
    elif options.action == "submit":
        named = [record for record in records if instance_of(record).name == options.instance.stem]
        require(bool(named), f"{options.instance.stem} is not in the family")
        instance = instance_of(named[0])
        enter(named[0], instance, read_schedule(options.schedule, instance))
        save(records)
    check(records)


if __name__ == "__main__":
    main()
