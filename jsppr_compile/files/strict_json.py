"""JSON that shows a person what it tells a program."""

import json
from typing import Any

from jsppr_compile.errors import InputError


def strict_json(text: str) -> Any:
    """Refuses a doubled key, of which `json.loads` would keep the last in silence."""
    return json.loads(text, object_pairs_hook=_record)


def _record(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record: dict[str, Any] = {}
    for key, value in pairs:
        if key in record:
            raise InputError(f"the key {key!r} is given twice in one object")
        record[key] = value
    return record
