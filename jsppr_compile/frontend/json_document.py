"""JSON read exactly and suspiciously, for instances and schedules."""

import json
import math
import re
from collections import Counter
from collections.abc import Collection
from decimal import Decimal
from functools import lru_cache
from itertools import count
from typing import Any

from jsppr_compile.errors import InputError
from jsppr_compile.files.reading import plain_spaces
from jsppr_compile.files.versions import require_known_version
from jsppr_compile.frontend import maxima
from jsppr_compile.frontend.numbers import Number, not_a_number, parse_number, quoted, typed_number

_STRING = r'"(?:[^"\\\n]++|\\.)*+"?'


def looks_like_json(text: str) -> bool:
    return (
        re.match(r'(?:\s++|//[^\n]*+)*+(?:\{\s*+["\'\u201c}/]|\{\s*+\w++\s*:|\{\s*+$|\[\s*+[\[{])', text)
        is not None
    )


def load_json(text: str) -> Any:
    """Decimals stay exact. Comments, odd spaces and a comma before a closing bracket are let pass."""
    maxima.require_count(text.count(","), "values", most=maxima.MOST_JSON_VALUES)
    maxima.require_count(
        text.count("[") + text.count("{"), "lists and objects", most=maxima.MOST_JSON_VALUES // 2
    )
    try:
        try:
            return _decoded(text)
        except json.JSONDecodeError as error:
            if error.pos == len(text):
                raise
            return _decoded(_tidied(text))
    except json.JSONDecodeError as error:
        cut = error.pos >= len(error.doc.rstrip())
        cause = "the file is cut off" if cut else f"{error.msg.removesuffix(' at')} at column {error.colno}"
        raise InputError(f"this is not valid JSON: {cause}", line=error.lineno) from None
    except RecursionError:
        raise InputError("this JSON is nested too deeply") from None


def _decoded(text: str) -> Any:
    objects = count()

    def record(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        maxima.require_count(next(objects), "objects", most=maxima.MOST_JSON_OBJECTS)
        return _without_repeats(pairs)

    return json.loads(text, parse_float=_exact, parse_int=_exact, object_pairs_hook=record)


def _tidied(text: str) -> str:
    maxima.require_count(text.count('"') + text.count("/"), "quotes and comments", most=maxima.MOST_VALUES)
    # Odd characters are matched as far as the next mark that was counted, which bounds the calls of `tidy`.
    odd = r'[^\x00-\x7f](?:[^"/,]*[^\x00-\x7f])?'
    extras = _STRING + r"|//[^\n]*|/\*(?s:.*?)(?:\*/|\Z)|(?<=[^\s,\[{])\s*+,(?=\s*+[\]}])|" + odd

    def tidy(found: re.Match[str]) -> str:
        if found[0][0] == '"':
            return found[0]
        if found[0][0] == "/" or found[0][-1] == ",":
            return "\n" * found[0].count("\n") + " "
        return plain_spaces(found[0])

    return re.sub(extras, tidy, text)


@lru_cache(maxsize=2**12)
def _exact(text: str) -> Number:
    number = parse_number(text)
    if number is None:
        raise InputError(not_a_number(text, "a value"))
    return number


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(pairs)
    if len(record) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {quoted(key)} is given twice in one object: remove one")
    return record


def with_plain_keys(record: dict[str, Any]) -> dict[str, Any]:
    """The case of a format's own keys does not count. That of a name, such as a resource's, does."""
    return _without_repeats([(str(key).strip().lower(), value) for key, value in record.items()])


def require_format(document: dict[str, Any], name: str, version: int) -> None:
    found = document.get("format")
    if not isinstance(found, str) or found.strip().lower() != name:
        raise InputError(f'"format" must be "{name}", but is {shown(found)}')
    require_known_version(name, whole_in(document.get("version"), '"version"'), version)


def record_in(value: object, where: str, keys: Collection[str]) -> dict[str, Any]:
    """An unknown key is refused, since it may be a misspelt one, or a rule that would be ignored."""
    if not isinstance(value, dict):
        raise InputError(f"{where} must be an object, but is {shown(value)}")
    if all(key in keys for key in value):
        return value
    for key in (value := with_plain_keys(value)):
        if key not in keys:
            raise InputError(f"{where} has the unknown key {quoted(key)}: the keys are {', '.join(keys)}")
    return value


def list_in(value: object, where: str) -> list[Any]:
    if not isinstance(value, list | tuple):
        raise InputError(f"{where} must be a list, but is {shown(value)}")
    return list(value)


def number_in(value: object, where: str) -> Number:
    if type(value) is int or isinstance(value, Decimal):
        return value
    if isinstance(value, float) and math.isfinite(value):
        return typed_number(repr(value), where)
    if isinstance(value, str):
        return typed_number(value, where)
    raise InputError(f"{where} must be a number, but is {shown(value)}")


def whole_in(value: object, where: str) -> int:
    number = number_in(value, where)
    if not isinstance(number, int) or number < 0:
        raise InputError(f"{where} must be a whole number of at least 0, not {number}")
    return number


def names_in(value: object, where: str, expected: int) -> tuple[str, ...] | None:
    if value is None:
        return None
    names = tuple(text_in(name, f"each of {where}") for name in list_in(value, where))
    if not len(names) == len(set(names)) == expected:
        raise InputError(f"{where} must be {expected} different names")
    return names


def text_in(value: object, where: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{where} must be text in quotes, but is {shown(value)}")
    return value


def shown(value: object) -> str:
    if value is None:
        return "missing"
    if isinstance(value, dict | list):
        return "a list" if isinstance(value, list) else "an object"
    return quoted(value) if isinstance(value, str) else str(value).lower()
