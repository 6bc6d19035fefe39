"""A schedule in JSON: a result, or any object with `starts` and, where there is a choice, `choices`."""

from typing import Any

from jsppr_compile.errors import InputError
from jsppr_compile.frontend.json_document import (
    list_in,
    names_in,
    number_in,
    require_format,
    whole_in,
    with_plain_keys,
)
from jsppr_compile.frontend.schedules.columns import COLUMNS
from jsppr_compile.frontend.schedules.matching import numbers_of, require_length, time_ticks
from jsppr_compile.frontend.tables.entries import Entry, json_entries
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.result import RESULT_FORMAT, RESULT_VERSION
from jsppr_compile.problem.schedule import Schedule

_STARTS = ("start_times", "starttimes", "start_matrix")


def schedule_entries(document: object) -> list[Entry]:
    """Where each operation is an object of its own, as other programs write them."""
    if isinstance(document, dict) and with_plain_keys(document).keys() & {"format", "starts", *_STARTS}:
        return []
    return json_entries(document, COLUMNS, "start")


def schedule_from_json(document: object, instance: Instance) -> Schedule:
    fields = with_plain_keys(document) if isinstance(document, dict) else {"starts": document}
    fields.setdefault("starts", next((fields[key] for key in (*_STARTS, "schedule") if key in fields), None))
    if "format" in fields:
        require_format(fields, RESULT_FORMAT, RESULT_VERSION)
    if fields.get("starts") is None:
        raise InputError('it holds no schedule: "starts" is null or missing')
    names = names_in(fields.get("job_names"), '"job_names"', len(list_in(fields["starts"], '"starts"')))
    starts = tuple(
        tuple(time_ticks(number_in(start, f"each of starts[{job}]"), instance) for start in row)
        for job, row in enumerate(_by_job(fields, "starts", names, instance))
    )
    return Schedule(starts=starts, choices=_choices(fields, names, instance))


def _by_job(
    fields: dict[str, Any], key: str, names: tuple[str, ...] | None, instance: Instance
) -> list[list[Any]]:
    rows = [list_in(row, f"{key}[{job}]") for job, row in enumerate(list_in(fields[key], f'"{key}"'))]
    if len(rows) != len(instance.jobs):
        raise InputError(
            f'the schedule has {len(rows)} jobs in "{key}", but the instance has {len(instance.jobs)}'
        )
    if names and instance.job_names:  # the table's rows may have been sorted since
        numbers = numbers_of([(None, name) for name in names], instance.job_names, len(names), "job")
        rows = [row for _, row in sorted(zip(numbers, rows, strict=True), key=lambda pair: pair[0])]
    for job, row in enumerate(rows):
        require_length(instance, job, len(row))
    return rows


def _choices(
    fields: dict[str, Any], names: tuple[str, ...] | None, instance: Instance
) -> tuple[tuple[int, ...], ...] | None:
    has_choice = "alternatives" in instance.rules
    if fields.get("choices") is None:
        if has_choice:
            raise InputError(
                'some operations have alternatives, so the schedule needs "choices" beside "starts"'
            )
        return None
    choices = tuple(
        tuple(whole_in(choice, f"each of choices[{job}]") for choice in row)
        for job, row in enumerate(_by_job(fields, "choices", names, instance))
    )
    for job, row in enumerate(choices):
        for index, choice in enumerate(row):
            if choice >= (count := len(instance.jobs[job][index].ways)):
                raise InputError(
                    f"choices[{job}][{index}] is {choice}, but the operation has {count} alternatives, from 0"
                )
    return choices if has_choice else None
