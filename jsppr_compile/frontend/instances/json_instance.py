"""The versioned JSON instance, as it is written. `instance.schema.json` describes it."""

import json
from typing import Any

from jsppr_compile.frontend.instances.json_calendar import calendar_to_json
from jsppr_compile.frontend.instances.json_reader import INSTANCE_FORMAT, draft_from_json
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.parts import Alternative, LimitStep, Operation, Resource, Setup

_ONE_ITEM_A_LINE = ("limits", "resources", "setups", "downtime")


def instance_version(instance: Instance) -> int:
    """The lowest version of the format that holds the instance."""
    return (
        2
        if instance.rules or instance.needs_units or any(each.family for job in instance.jobs for each in job)
        else 1
    )


def instance_from_json(document: object) -> Instance:
    """The inverse of `instance_to_json`. The maxima on values do not apply, since no file is read."""
    draft = draft_from_json(document, bounded=False)
    return draft.instance("instance" if draft.name is None else draft.name)


def instance_to_json(instance: Instance) -> dict[str, Any]:
    """In the user's units. What is 0 or absent is left out."""
    time, power = instance.user_time, instance.user_power

    def way(each: Alternative) -> dict[str, Any]:
        draw = {
            "power": power(each.power),
            "extra_power": power(each.extra_power),
            "peak_duration": time(each.peak_duration),
            "uses": {name: instance.user_amount(name, used) for name, used in each.uses},
        }
        return {"machine": each.machine, "duration": time(each.duration)} | _given(draw)

    def operation(each: Operation) -> dict[str, Any]:
        ways = {"alternatives": list(map(way, each.alternatives))} if each.alternatives else way(each)
        return {"family": each.family} | ways if each.family else ways

    def step(each: LimitStep, resource: str | None = None) -> dict[str, Any]:
        limit = power(each.limit) if resource is None else instance.user_amount(resource, each.limit)
        return {"start": time(each.start), "limit": limit}

    def resource(each: Resource) -> dict[str, Any]:
        kind = _given({"machines": list(each.machines or ()), "decimals": each.decimals})
        return {"name": each.name, **kind, "limits": [step(limit, each.name) for limit in each.limits]}

    def setup(each: Setup) -> dict[str, Any]:
        place = {} if each.machine is None else {"machine": each.machine}
        return {**place, "from": each.from_family, "to": each.to_family, "duration": time(each.duration)}

    labels = {
        "job_names": list(instance.job_names or ()),
        "machine_names": list(instance.machine_names or ()),
        "time_decimals": instance.time_decimals,
        "power_decimals": instance.power_decimals,
        **(calendar_to_json(instance) if instance.needs_units else {}),
    }
    rules = {
        "resources": list(map(resource, instance.resources)),
        "setups": list(map(setup, instance.setups)),
        "releases": list(map(time, instance.releases or ())),
        "deadlines": [None if each is None else time(each) for each in instance.deadlines or ()],
        "downtime": [
            {"machine": each.machine, "start": time(each.start), "end": time(each.end)}
            for each in instance.downtime
        ],
    }
    return {
        "format": INSTANCE_FORMAT,
        "version": instance_version(instance),
        "name": instance.name,
        "machines": instance.machines,
        **_given(labels),
        "jobs": [list(map(operation, job)) for job in instance.jobs],
        "limits": list(map(step, instance.limits)),
        **_given(rules),
    }


def json_text(instance: Instance) -> str:
    """One operation, step of the limit, resource, setup or stretch of downtime on each line."""

    def listed(items: list[str], depth: int) -> str:
        indent = "\n" + "  " * depth
        return f"[{indent}  " + f",{indent}  ".join(items) + f"{indent}]" if items else "[]"

    def text(key: str, value: Any) -> str:
        if key == "jobs":
            return listed([listed(list(map(json.dumps, job)), 2) for job in value], 1)
        return listed(list(map(json.dumps, value)), 1) if key in _ONE_ITEM_A_LINE else json.dumps(value)

    fields = instance_to_json(instance).items()
    return "{\n" + ",\n".join(f'  "{key}": {text(key, value)}' for key, value in fields) + "\n}\n"


def _given(fields: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value}
