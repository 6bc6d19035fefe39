"""Dates in one column, and their times of day in another."""

from collections.abc import Collection

from jsppr_compile.frontend.dates import is_date
from jsppr_compile.frontend.tables.headings import words_in
from jsppr_compile.frontend.tables.table import Records, Table, is_blank
from jsppr_compile.frontend.units import colon_seconds

_END_WORDS = {"end", "to", "until", "finish"}


def dated_records(table: Table, numeric: Collection[str], *, may_be_empty: bool = False) -> Records:
    """A start or an end that is a time of day takes its date from a column beside it, if there is one."""
    timed = [
        column
        for column in ("start", "end")
        if column in table.columns and colon_seconds(str(next(table.cells(column), ""))) is not None
    ]
    _, first = next(table.preview(), (0, [])) if timed else (0, [])
    for index, title in table.unknown_titles.items() if first else ():
        day = "end_day" if _END_WORDS & set(words_in(title)) else "start_day"
        if is_date(str(first[index])) and day not in table.columns:
            table.claim(index, day)
    return table.records(numeric, may_be_empty=may_be_empty, split=with_days)


def with_days(_table: Table, records: Records, _numeric: object) -> Records:
    for _, record in records:
        for column in ("start", "end"):
            day = record.get(f"{column}_day", record.get("start_day"))
            if day is not None and not is_blank(record.get(column, "")):
                # A workbook gives a bare date with a time, and 24:00 as a day of 1900.
                time = str(record[column]).replace("1900-01-01 00", "24").replace("1 day, 0", "24")
                record[column] = f"{str(day).removesuffix(' 00:00:00')} {time}"
    return records
