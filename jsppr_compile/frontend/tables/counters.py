"""Tells jobs from counters, where headings such as `Order` and `Sequence` could be either."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby, pairwise

from jsppr_compile.errors import InputError
from jsppr_compile.frontend.numbers import quoted
from jsppr_compile.frontend.roles import column_option
from jsppr_compile.frontend.tables.headings import GIVEN, Vocabulary, understand
from jsppr_compile.frontend.tables.labels import name_key, number_in_label
from jsppr_compile.frontend.tables.table import Table

_MAY_BE_A_SEQUENCE = r"(?i)\W*order(?:[\W_]*(?:no|nr|number|id))?\W*"


def settle_job_and_operation(table: Table, known: Vocabulary) -> None:
    """A column that counts afresh within each job numbers the operations, whatever else it might be."""
    alone = [understand([title], known)[0] for title in table.titles]
    meaning = {
        role: [index for index, each in enumerate(alone) if each.column == role]
        for role in ("job", "operation")
    }
    orders = [index for index in meaning["job"] if re.fullmatch(_MAY_BE_A_SEQUENCE, table.titles[index])]
    if len(meaning["job"]) + len(orders) < 2 and len(meaning["operation"]) < 2:
        return
    rows = [cells for _, cells in table.preview()]
    values = {
        index: [name_key(str(cells[index])) for cells in rows]
        for index, each in enumerate(alone)
        if each.column in (None, "job", "operation") and table.titles[index]
    }
    job = table.columns["job"]
    if (
        alone[job].vague != GIVEN
        and [alone[each].vague for each in meaning["job"]].count(alone[job].vague) < 2
    ):
        rivals = [index for index in meaning["job"] if index != job]
        if job in orders and "operation" not in table.columns:
            unknown = [
                index for index in values if alone[index].column is None and index in table.unknown_titles
            ]
            _settle_order(table, values, rivals, unknown)
        if job == table.columns["job"]:
            _require_whole_jobs(table, values, rivals, is_vague=alone[job].vague > 0)
    job = table.columns["job"]
    if "operation" in table.columns and alone[table.columns["operation"]].vague == GIVEN:
        return
    candidates = meaning["operation"] or [index for index in orders if index != job]
    counters = [index for index in candidates if _counts_within(values[index], values[job])]
    chosen = table.columns.get("operation")
    is_doubled = (
        sum(alone[each].vague == alone[chosen].vague for each in candidates) > 1
        if chosen is not None
        else False
    )
    if len({tuple(_ranks(values[index])) for index in counters}) == 1 and (
        chosen is None or is_doubled or _counts_rows(values[chosen]) or _are_names(values[chosen])
    ):
        table.assign(chosen if chosen in counters else counters[0], "operation")


def _settle_order(table: Table, values: dict[int, list[str]], rivals: list[int], unknown: list[int]) -> None:
    """`Order` is a customer's order, or the order of a product's operations."""
    order = table.columns["job"]
    for rival in rivals + unknown:
        numbers_rows = rival in rivals and _counts_rows(values[order]) and _counts(values[order])
        groups = _grouped(values[order], values[rival])
        if "" in groups or not (numbers_rows or all(_counts(each) for each in groups.values())):
            continue
        is_afresh = len({min(map(int, each)) for each in groups.values()}) == 1
        if not (is_afresh or numbers_rows) or len(groups) == len(values[order]):
            continue
        is_sorted = _is_in_blocks(values[rival])
        if rival in rivals and is_sorted and _counts_within(values[order], values[rival]):
            table.assign(rival, "job")
            table.assign(order, "operation")
            return
        if rival in rivals or (is_sorted and len(groups) > 1):
            first, second = table.titles[order], table.titles[rival]
            raise InputError(
                f"{quoted(first)} may name the jobs, or number the operations of each {quoted(second)}: say "
                f"{column_option('job', first)}, or {column_option('job', second)} "
                f"{column_option('operation', first)}",
                line=table.line,
            )


def _require_whole_jobs(
    table: Table, values: dict[int, list[str]], rivals: list[int], *, is_vague: bool
) -> None:
    """An order for two products may be one job or two. Operations that are numbered through settle it."""
    jobs = values[table.columns["job"]]
    steps = values[table.columns["operation"]] if "operation" in table.columns else None
    for rival in rivals:
        pairs = [(job, name) for job, name in zip(jobs, values[rival], strict=True) if job and name]
        if len(set(pairs)) == len({job for job, _ in pairs}):
            continue
        if steps is None:
            is_split = is_vague
        else:
            rows = set(zip(jobs, steps, values[rival], strict=True))
            is_split = len(rows) > len({row[:2] for row in rows})
        if is_split:
            first, second = table.title("job"), table.titles[rival]
            raise InputError(
                f"one {quoted(first)} has more than one {quoted(second)}, so either may name the jobs: say "
                f"{column_option('job', first)} or {column_option('job', second)}, or give each job a name "
                "of its own",
                line=table.line,
            )


def _are_names(labels: Sequence[str]) -> bool:
    return all(number_in_label(label) is None for label in labels)


def _counts_within(numbers: Sequence[str], jobs: Sequence[str]) -> bool:
    """Whether the numbers start afresh in each of several jobs. Alternatives may share one."""
    groups = [list(set(each)) for each in _grouped(numbers, jobs).values()]
    if len(groups) < 2 or not all(map(_counts, groups)) or max(map(len, groups)) < 2:
        return False
    return len({min(map(int, each)) for each in groups}) == 1


def _counts(labels: Sequence[str]) -> bool:
    """0, 1, 2 or 1, 2, 3 or 10, 20, 30, in any order."""
    if not all(re.fullmatch("[0-9]{1,9}", label) for label in labels):
        return False
    numbers = sorted(set(map(int, labels)))
    return numbers[0] in (0, 1, 5, 10, 100) and all(b - a <= max(numbers[0], 1) for a, b in pairwise(numbers))


def _counts_rows(labels: Sequence[str]) -> bool:
    return len(set(labels)) == len(labels)


def _ranks(labels: Sequence[str]) -> list[int]:
    rank = {label: index for index, label in enumerate(sorted(set(labels), key=int))}
    return [rank[label] for label in labels]


def _is_in_blocks(labels: Sequence[str]) -> bool:
    return sum(1 for _ in groupby(labels)) == len(set(labels))


def _grouped(labels: Sequence[str], keys: Sequence[str]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for label, key in zip(labels, keys, strict=True):
        groups[key].append(label)
    return groups
