"""Operations as explanations name them, in the user's names and units."""

from collections.abc import Sequence
from typing import Any

from jsppr_compile.files.escaping import printable
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.violation import Place

MOST_LISTED = 10


def job_name(instance: Instance, job: int) -> str:
    return printable(instance.job_name(job))


def operation_name(instance: Instance, place: Place) -> str:
    job, index = place
    machine = printable(instance.machine_name(instance.jobs[job][index].machine))
    return f"job {job_name(instance, job)} operation {index} (machine {machine})"


def phases(instance: Instance, place: Place) -> list[tuple[int, int]]:
    """(draw, length) of the peak and then of the rest, without a part that is empty."""
    operation = instance.jobs[place[0]][place[1]]
    peak = operation.peak_duration if operation.extra_power else 0
    parts = [(operation.power + operation.extra_power, peak), (operation.power, operation.duration - peak)]
    return [(draw, length) for draw, length in parts if length]


def demand_text(instance: Instance, place: Place) -> str:
    parts = [
        f"{instance.user_power(draw)} for {instance.user_time(length)}"
        for draw, length in phases(instance, place)
    ]
    return f"draws {', then '.join(parts)}"


def demand_json(instance: Instance, place: Place) -> dict[str, Any]:
    draws = [
        {"draw": instance.user_power(draw), "duration": instance.user_time(length)}
        for draw, length in phases(instance, place)
    ]
    return {"operation": list(place), "machine": instance.jobs[place[0]][place[1]].machine, "draws": draws}


def listing(lines: Sequence[str], total: int) -> list[str]:
    """`lines` are the first of `total`."""
    rest = [f"and {total - len(lines)} more, which --json lists"] if total > len(lines) else []
    return [f"  {line}" for line in (*lines, *rest)]
