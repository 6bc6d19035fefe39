"""Operations as explanations name them, in the user's names and units."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from jsppr_compile.files.escaping import printable
from jsppr_compile.presolve.shop import POWER, Shop
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.violation import Place
from jsppr_compile.problem.wording import power_text, span_text

MOST_LISTED = 10


def place_of(shop: Shop, o: int) -> Place:
    return shop.job[o], o - shop.jobs[shop.job[o]].start


def user_amount(instance: Instance, resource: int, ticks: int) -> int | float:
    """`resource` is numbered as in the lowered form."""
    if resource == POWER:
        return instance.user_power(ticks)
    return instance.user_amount(instance.resources[resource - 1].name, ticks)


def amount_text(instance: Instance, resource: int, ticks: int) -> str:
    is_power = resource == POWER or instance.resources[resource - 1].machines
    return power_text(instance, ticks) if is_power else str(user_amount(instance, resource, ticks))


def job_name(instance: Instance, job: int) -> str:
    return printable(instance.job_name(job))


def job_names(instance: Instance, jobs: Sequence[int], conjunction: str) -> str:
    names = [job_name(instance, job) for job in jobs[: 3 * MOST_LISTED]]
    if len(jobs) > len(names):
        names.append(f"{len(jobs) - len(names)} more")
    return f"job{'s' * (len(jobs) > 1)} {series(names, conjunction)}"


def machine_name(instance: Instance, machine: int) -> str:
    return printable(instance.machine_name(machine))


def resource_name(instance: Instance, resource: int) -> str:
    return "power" if resource == POWER else printable(instance.resources[resource - 1].name)


def operation_name(instance: Instance, place: Place, choice: int = 0) -> str:
    job, index = place
    machine = machine_name(instance, instance.jobs[job][index].ways[choice].machine)
    return f"job {job_name(instance, job)} operation {index} (machine {machine})"


def demand_text(shop: Shop, place: Place) -> str:
    parts = [
        f"{power_text(shop.instance, draw)} for {span_text(shop.instance, time)}"
        for draw, time in _draws(shop, place)
    ]
    return f"draws {', then '.join(parts)}"


def demand_json(shop: Shop, place: Place) -> dict[str, Any]:
    """For an operation without alternatives."""
    instance, (m,) = shop.instance, shop.modes[shop.jobs[place[0]][place[1]]]
    draws = [
        {"draw": instance.user_power(draw), "duration": instance.user_time(time)}
        for draw, time in _draws(shop, place)
    ]
    return {"operation": list(place), "machine": shop.machine[m], "draws": draws}


def _draws(shop: Shop, place: Place) -> list[tuple[int, int]]:
    """Each power that the operation draws in turn, and for how long."""
    (m,) = shop.modes[shop.jobs[place[0]][place[1]]]
    ages = sorted({0, shop.duration[m], *(use.length for use in shop.uses_of(m, POWER))})
    return [(shop.draw(m, POWER, age), until - age) for age, until in pairwise(ages)]


def series(parts: Sequence[str], conjunction: str = "and") -> str:
    return f"{', '.join(parts[:-1])} {conjunction} {parts[-1]}" if parts[1:] else parts[0]


def abridged(parts: Sequence[str]) -> str:
    return ", ".join([*parts[:MOST_LISTED], *["..."] * (len(parts) > MOST_LISTED)])


def listing(lines: Sequence[str], total: int) -> list[str]:
    """`lines` are the first of `total`."""
    rest = [f"and {total - len(lines)} more, which --json lists"] if total > len(lines) else []
    return [f"  {line}" for line in (*lines, *rest)]
