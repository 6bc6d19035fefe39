"""Prints a result, the same way for every command that has one."""

import json
import sys
from functools import partial
from pathlib import Path

from jsppr_compile.files.escaping import printable
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.parts import Operation
from jsppr_compile.problem.result import Result, Start
from jsppr_compile.problem.schedule import Schedule
from jsppr_compile.problem.wording import heading, moment_text, rounded_time, span_text, warn_past_series

# A larger schedule would scroll the verdict off the screen.
MOST_PRINTED_OPERATIONS = 400

_EVIDENCE = {
    "bound": "by our lower bound",
    "solver": "on the solver's word",
    "checked": "by a checked proof",
}
_OWN_SEARCHES = ("auto", "grasp")


def show_result(
    result: Result, *, as_json: bool, output: Path | None = None, extra: dict[str, object] | None = None
) -> int:
    """Prints the result, writes it to `output`, and returns the exit code. `extra` is for JSON."""
    warn_past_series(result.instance, result.makespan)
    if result.ending == "failed" and result.message:
        print(f"{'warning' if result.schedule else 'error'}: {result.message}", file=sys.stderr)
    if output is not None and str(output) == "-":
        if result.schedule and not as_json:
            _write(result, output)
            return 0
        output = None
    # Printed first: an answer that took hours must outlive a folder that cannot be written.
    print(json.dumps(result.to_json() | (extra or {})) if as_json else describe(result), flush=True)
    if output is not None:
        _write(result, output)
    return 0 if result.schedule or result.status == "infeasible" else 3


def describe(result: Result) -> str:
    instance, makespan, bound = result.instance, result.makespan, result.lower_bound
    evidence = f" ({_EVIDENCE[result.evidence]})" if result.evidence else ""
    if result.evidence == "solver" and (result.engine or result.solver) in _OWN_SEARCHES:
        evidence = " (by exhaustive search)"
    rows = {"instance": instance.name, "status": result.status + evidence}
    if makespan is not None:
        source = "; the heuristic's schedule, not the solver's" if result.fallback else ""
        rows["makespan"] = f"{span_text(instance, makespan)} (verified{source})"
        if instance.clock:
            rows["period"] = f"{moment_text(instance, 0)} to {moment_text(instance, makespan)}"
    if bound is not None:
        gap = f" (gap {(makespan - bound) / makespan:.1%})" if makespan and makespan > bound > 0 else ""
        rows["lower bound"] = f"{span_text(instance, bound)}{gap}"
    ending = "" if result.ending == "finished" else f", {result.ending.replace('-', ' ')}"
    rows["solver"] = f"{result.solver} ({result.seconds:.2f} s{ending})"
    if result.start:
        rows["start"] = _start_text(result, result.start)
    if result.message and result.ending != "failed":
        rows["note"] = result.message
    if result.schedule and instance.operation_count > MOST_PRINTED_OPERATIONS:
        rows["starts"] = "too many to print; use -o FILE or --json"
    lines = [f"{label + ':':<13}{text}" for label, text in rows.items()]
    if result.schedule and "starts" not in rows:
        lines += _schedule_lines(instance, result.schedule)
    return "\n".join(lines)


def _start_text(result: Result, start: Start) -> str:
    count, when = len(start.violations), partial(span_text, result.instance)
    kinds = ", ".join(f"{number} {kind}" for kind, number in start.violation_counts.items())
    faults = f"{count} violation{'s' * (count > 1)} ({kinds})"
    if start.makespan is None:
        return f"{faults}; not repaired, so the search began without it"
    text = f"{faults}; repaired to" if count else "feasible, with"
    text += f" makespan {when(start.makespan)}"
    if result.makespan is None:
        return text
    gain = start.makespan - result.makespan
    return f"{text}; the search {f'gained {when(gain)}' if gain else 'found nothing shorter'}"


def _schedule_lines(instance: Instance, schedule: Schedule) -> list[str]:
    if instance.clock:
        return _timetable(instance, schedule)
    starts = [[str(rounded_time(instance, start)) for start in job] for job in schedule.starts]
    lines = [heading("starts", instance.units.time) + ":", *_job_table(instance, starts)]
    if "alternatives" in instance.rules:
        machines = [
            [
                _chosen_machine(instance, operation, choice)
                for operation, choice in zip(job, choices, strict=True)
            ]
            for job, choices in zip(instance.jobs, schedule.choices or (), strict=True)
        ]
        lines += ["machines:", *_job_table(instance, machines)]
    return lines


def _timetable(instance: Instance, schedule: Schedule) -> list[str]:
    from jsppr_compile.frontend.schedules.plan_table import runs

    rows = [("job", "operation", "machine", "start", "end")]
    for job, index, choice, _, start, end in runs(instance, schedule):
        machine = _chosen_machine(instance, instance.jobs[job][index], choice)
        times = moment_text(instance, start), moment_text(instance, end)
        rows.append((printable(instance.job_name(job)), str(index), machine, *times))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["", *("  ".join(["", *map(str.ljust, row, widths)]).rstrip() for row in rows)]


def _chosen_machine(instance: Instance, operation: Operation, choice: int) -> str:
    machine = operation.ways[choice].machine
    name = printable(instance.machine_name(machine))
    is_ambiguous = sum(way.machine == machine for way in operation.ways) > 1
    return f"{name} (alternative {choice})" if is_ambiguous else name


def _job_table(instance: Instance, rows: list[list[str]]) -> list[str]:
    names = [printable(instance.job_name(job)) for job in range(len(rows))]
    name_width, width = max(map(len, names)), max(len(cell) for row in rows for cell in row)
    return [
        f"  job {name:<{name_width}}  {' '.join(cell.rjust(width) for cell in row)}"
        for name, row in zip(names, rows, strict=True)
    ]


def _write(result: Result, output: Path) -> None:
    from jsppr_compile.frontend.write import write_schedule

    write_schedule(result, output)
