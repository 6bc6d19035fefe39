"""Writes instances and schedules in the layouts that `read` reads."""

import json

from jsppr_compile.errors import InputError, warn
from jsppr_compile.files.names import AnyPath, suffix
from jsppr_compile.files.writing import write_atomically
from jsppr_compile.frontend.instances.json_instance import json_text
from jsppr_compile.frontend.instances.published import published_text
from jsppr_compile.frontend.numbers import quoted
from jsppr_compile.frontend.schedules.plan_table import schedule_csv
from jsppr_compile.frontend.schedules.published import published_schedule_text
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.result import Result

_NOT_TEXT = (".xls", ".ods", ".svg", ".png", ".pdf", ".html")


def instance_text(instance: Instance, format: str) -> str:
    """`json` holds every instance. `jsppr` refuses one with decimals or further rules."""
    if format not in ("json", "jsppr"):
        raise InputError(f"an instance is written as json or jsppr, not as {quoted(format)}")
    return json_text(instance) if format == "json" else published_text(instance)


def require_schedule_format(path: AnyPath) -> None:
    """For callers that should refuse a name before they solve."""
    if suffix(path) in _NOT_TEXT:
        raise InputError(
            "a schedule is written as .json, .csv, .xlsx, or .txt for the published layout", path=path
        )


def write_schedule(result: Result, path: AnyPath) -> None:
    """A name in .json gets the whole result, one in .csv or .xlsx a table, any other the published layout."""
    require_schedule_format(path)
    if suffix(path) == ".json":
        text = json.dumps(result.to_json()) + "\n"
    elif result.schedule is None:
        warn("there is no schedule, so nothing was written", path=path)
        return
    elif suffix(path) == ".xlsx":
        from jsppr_compile.frontend.schedules.plan_workbook import plan_workbook

        write_atomically(path, [plan_workbook(result, result.schedule)])
        return
    elif suffix(path) == ".csv":
        text = schedule_csv(result.instance, result.schedule)
    else:
        text = published_schedule_text(result.instance, result.schedule)
    # Without a byte-order mark, Excel would garble names with accents.
    write_atomically(path, [text.encode("utf-8" if text.isascii() else "utf-8-sig", "backslashreplace")])
