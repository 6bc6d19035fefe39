"""The versioned JSON instance. `instance.schema.json` describes it."""

import json
import re
from collections.abc import Callable
from typing import Any

from jsppr_compile.errors import InputError
from jsppr_compile.frontend import maxima
from jsppr_compile.frontend.instances.draft import (
    Draft,
    DraftLimit,
    DraftOperation,
    amount,
    require_peak_fits,
)
from jsppr_compile.frontend.json_document import (
    list_in,
    load_json,
    names_in,
    number_in,
    record_in,
    require_format,
    text_in,
    whole_in,
)
from jsppr_compile.frontend.numbers import Number, quoted
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.parts import Operation

INSTANCE_FORMAT = "jsppr-instance"
INSTANCE_VERSION = 1

_KEYS = (
    "format", "version", "name", "machines", "job_names", "machine_names", "time_decimals", "power_decimals",
    "jobs", "limits", "$schema", "comment",
)  # fmt: skip

_Check = Callable[[Number, str], Number]


def instance_to_json(instance: Instance) -> dict[str, Any]:
    """In the user's units. What is 0 or absent is left out."""
    time, power = instance.user_time, instance.user_power

    def described(operation: Operation) -> dict[str, Any]:
        draw = {
            "power": power(operation.power),
            "extra_power": power(operation.extra_power),
            "peak_duration": time(operation.peak_duration),
        }
        return {"machine": operation.machine, "duration": time(operation.duration)} | _given(draw)

    optional = {
        "job_names": list(instance.job_names or ()),
        "machine_names": list(instance.machine_names or ()),
        "time_decimals": instance.time_decimals,
        "power_decimals": instance.power_decimals,
    }
    return {
        "format": INSTANCE_FORMAT,
        "version": INSTANCE_VERSION,
        "name": instance.name,
        "machines": instance.machines,
        **_given(optional),
        "jobs": [list(map(described, job)) for job in instance.jobs],
        "limits": [{"start": time(step.start), "limit": power(step.limit)} for step in instance.limits],
    }


def json_text(instance: Instance) -> str:
    """One operation, or one step of the limit, on each line."""

    def listed(items: list[str], depth: int) -> str:
        indent = "\n" + "  " * depth
        return f"[{indent}  " + f",{indent}  ".join(items) + f"{indent}]" if items else "[]"

    document = instance_to_json(instance)
    jobs, steps = document.pop("jobs"), document.pop("limits")
    fields = {key: json.dumps(value) for key, value in document.items()}
    fields["jobs"] = listed([listed(list(map(json.dumps, job)), 2) for job in jobs], 1)
    fields["limits"] = listed(list(map(json.dumps, steps)), 1)
    return "{\n" + ",\n".join(f'  "{key}": {value}' for key, value in fields.items()) + "\n}\n"


def instance_from_json(document: object) -> Instance:
    """The inverse of `instance_to_json`. The limits on files do not apply, since no file is read."""
    draft = _draft(document, _not_negative)
    return draft.instance("instance" if draft.name is None else draft.name)


def read_json(text: str) -> Draft:
    draft = _draft(load_json(text), amount)
    maxima.require_count(draft.machines, "machines")
    for name in (*(draft.job_names or ()), *(draft.machine_names or ())):
        if not name.strip() or len(name) > maxima.LONGEST_NAME or re.search("[\0\ud800-\udfff]", name):
            raise InputError(
                f"the name {quoted(name)} must be text of 1 to {maxima.LONGEST_NAME:,} characters"
            )
    return draft


def _draft(document: object, check: _Check) -> Draft:
    if isinstance(document, dict):
        if "starts" in document:
            raise InputError("this is a schedule, not an instance: the instance comes first")
        require_format(document, INSTANCE_FORMAT, INSTANCE_VERSION)
    fields = record_in(document, "the instance", _KEYS)
    machines = whole_in(fields.get("machines"), '"machines"')
    jobs = [list_in(job, f"jobs[{index}]") for index, job in enumerate(list_in(fields.get("jobs"), '"jobs"'))]
    maxima.require_count(sum(map(len, jobs)), "operations")
    return Draft(
        name=None if fields.get("name") is None else text_in(fields["name"], '"name"'),
        jobs=[
            [_operation(each, f"jobs[{job}][{index}]", machines, check) for index, each in enumerate(route)]
            for job, route in enumerate(jobs)
        ],
        machines=machines,
        limit=_limit(fields.get("limits"), check),
        job_names=names_in(fields.get("job_names"), '"job_names"', len(jobs)),
        machine_names=names_in(fields.get("machine_names"), '"machine_names"', machines),
        time_decimals=_decimals(fields, "time_decimals"),
        power_decimals=_decimals(fields, "power_decimals"),
    )


def _operation(value: object, where: str, machines: int, check: _Check) -> DraftOperation:
    fields = record_in(value, where, DraftOperation._fields)
    try:
        operation = DraftOperation(
            whole_in(fields.get("machine"), "machine"),
            check(number_in(fields.get("duration"), "duration"), "duration"),
            *(check(number_in(fields.get(key, 0), key), key) for key in DraftOperation._fields[2:]),
        )
        if operation.machine >= machines:
            raise InputError(f"machine {operation.machine} does not exist: there are {machines}, from 0")
        require_peak_fits(operation.peak_duration, operation.duration)
    except InputError as error:
        raise InputError(f"{where}: {error.cause}") from None
    return operation


def _limit(steps: object, check: _Check) -> DraftLimit:
    limit = DraftLimit()
    for index, step in enumerate(list_in([] if steps is None else steps, '"limits"')):
        fields = record_in(step, f"limits[{index}]", ("start", "limit"))
        try:
            start, value = (check(number_in(fields.get(key), key), key) for key in ("start", "limit"))
            limit.add(start, value)
        except InputError as error:
            raise InputError(f"limits[{index}]: {error.cause}") from None
    return limit


def _decimals(fields: dict[str, Any], key: str) -> int:
    places = whole_in(fields.get(key, 0), f'"{key}"')
    if places > maxima.MOST_DECIMALS:
        raise InputError(f'"{key}" may be at most {maxima.MOST_DECIMALS}')
    return places


def _not_negative(number: Number, what: str) -> Number:
    return amount(number, what) if number < 0 else number


def _given(fields: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value}
