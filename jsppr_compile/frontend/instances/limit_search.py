"""Which sheet and which column hold the power limit, and not consumption, generation, a price or a count."""

import re

from jsppr_compile.errors import InputError
from jsppr_compile.frontend.instances.draft import InputWarning
from jsppr_compile.frontend.numbers import Number, parse_number, quoted
from jsppr_compile.frontend.roles import IGNORED, column_option
from jsppr_compile.frontend.tables.headings import (
    END,
    GIVEN,
    QUANTITY_OF,
    REMARK,
    START,
    UNIT_CALLED,
    Heading,
    understand,
    vocabulary,
    words_in,
)
from jsppr_compile.frontend.tables.sheets import SPACES, Row, Sheet
from jsppr_compile.frontend.tables.table import Table
from jsppr_compile.frontend.tables.table_search import top_rows

LIMIT = (
    "limits, power limit, power?, available power, power available, max power, maximum power, "
    "capacity, cap, power cap, threshold, power threshold, grid limit, max?, available?"
)
_COLUMNS = vocabulary(start=START, end=END, limit=LIMIT, remark=REMARK)

# Whole words, in the languages in which such files are common.
_BOUND = (
    r"limits?|l[ií]mite|limiet|\w*grenze|grenzwert|cap|capacity|max|maximum|pmax|threshold|ceiling|budget"
    r"|available|allowed|permitted|contract(?:ed)?|agreed|subscribed"
)
_POWER = (
    r"power|grid|supply|site|plant|mains|connection|import|electric\w*|\w*leistung|puissance|poten[cz]i?a"
)
_CONSUMPTION = (
    r"(?:base)?loads?|demand|consum\w+|consommation|usage|used|draw|meter(?:ed)?|measured|actual"
    r"|\w*verbrauch|verbruik|(?:grund)?last(?:gang)?|bezug|carga|demanda"
)
_OTHER_SERIES = {
    "a price": r"prices?|tariffs?|costs?|rates?|fees?|eur|usd|gbp|ct|cents?|\w*preise?|tarifa?"
    r"|prix|precio|prezzo|prijs|kosten|[$€£¥]",
    "generation": r"solar|pv|wind|generat\w+|production|yield|\w*erzeugung",
    "consumption": _CONSUMPTION,
    "a count": r"id|index|no|number|count(?:er)?|reading|pieces|pcs|quantity|qty|z[äa]hler\w*",
}
_TOO_LOW = (
    "it may be a power limit that is too low, or something else: head it 'start' and 'limit', or hide it"
)
_ADVICE = {"consumption": "--base-load", "generation": "--generation"}


def limit_table(sheets: list[Sheet], largest_draw: Number | None = None) -> Table | None:
    """Among a workbook's spare sheets, or with `largest_draw` None, in a file that is given as the limit."""
    is_given = largest_draw is None
    tables = [table for sheet in sheets if (table := _with_headings(sheet))]
    if tables and tables[0].sheet.delimiter:
        tables = [max(tables, key=lambda table: len(table.columns) * (table.sheet.delimiter != SPACES))]
    for table in tables:
        with table.located():
            _require_no_rival(table)
            _require_power(table, largest_draw)
    if not tables:
        tables = [table for sheet in sheets if (table := _two_columns(sheet, largest_draw))]
        tables = tables[:1] if tables and tables[0].sheet.delimiter else tables
    if len(tables) > 1:
        names = " and ".join(quoted(str(table.sheet.name)) for table in tables)
        raise InputError(f"the sheets {names} each hold a limit: hide all but one, or use --limits")
    if not tables and is_given:
        _refuse_other_series(sheets)
    return tables[0] if tables else None


def has_limit_headings(sheet: Sheet) -> bool:
    return _with_headings(sheet) is not None


def _with_headings(sheet: Sheet) -> Table | None:
    for row in top_rows(sheet):
        if "start" not in (each.column for each in understand(row[1], _COLUMNS)):
            continue
        table = Table(sheet, row, understand(row[1], _COLUMNS))
        alone = [understand([title], _COLUMNS)[0] for title in table.titles]
        ranks = {
            index: rank
            for index, (title, heading) in enumerate(zip(table.titles, alone, strict=True))
            if (rank := _rank(title, heading, sheet)) is not None
        }
        best = [index for index, rank in ranks.items() if rank == min(ranks.values())]
        if len(best) > 1:
            return Table(sheet, row, [_as_limit(each, index in best) for index, each in enumerate(alone)])
        if best:
            table.assign(best[0], "limit", _as_limit(alone[best[0]], True))
            return table
    return None


def _as_limit(heading: Heading, is_limit: bool) -> Heading:
    if is_limit:
        return heading._replace(column="limit")
    return Heading(None) if heading.column == "limit" else heading


def _rank(title: str, heading: Heading, sheet: Sheet) -> int | None:
    """How plainly a heading means the limit: the lower the plainer, and None for not at all."""
    if heading.column not in (None, "limit"):
        return None
    if heading.vague == GIVEN:
        return GIVEN
    kind = _other_series(title)
    if _says(_BOUND, title) and kind in (None, "consumption"):
        context = "|".join((_BOUND, _POWER, _CONSUMPTION))
        is_plain = all(word in UNIT_CALLED or re.fullmatch(context, word) for word in words_in(title))
        if heading.column:
            return 2 if kind else heading.vague  # `Max demand` may be measured
        return 1 + bool(kind) if is_plain else 3 if _is_in_power_units(heading) else None
    is_measured = _other_series(sheet.name) in _ADVICE and not _says(_BOUND, sheet.name)
    if heading.column is None or kind or is_measured:
        return None
    return 3 + heading.vague


def _require_no_rival(table: Table) -> None:
    """`Power` is the limit only where no other column may be."""
    title = table.title("limit")
    if _says(_BOUND, title) or understand([title], _COLUMNS)[0].vague == GIVEN:
        return
    for other in table.unknown_titles.values():
        if _is_in_power_units(understand([other], _COLUMNS)[0]) and not _other_series(other):
            raise InputError(
                f"{quoted(title)} or {quoted(other)} may be the limit: say {column_option('limit', title)} "
                f"or {column_option('limit', other)}",
                line=table.line,
            )


def _require_power(table: Table, largest_draw: Number | None) -> None:
    """On a spare sheet, `Available` or `Capacity` may count people or pieces."""
    title, words = table.title("limit"), f"{_POWER}|{_CONSUMPTION}|limits?"
    heading = understand([title], _COLUMNS)[0]
    if (
        not largest_draw
        or heading.vague == GIVEN
        or heading.unit
        or _says(words, f"{table.sheet.name} {title}")
    ):
        return
    if not _reaches(table, largest_draw):
        raise InputError(_doubt(title), line=table.line)
    cause = f"{quoted(title)} is read as the power limit: head it 'limit' to say so, or hide the sheet"
    table.warnings.append(InputWarning(cause, table.line))


def _reaches(table: Table, draw: Number) -> bool:
    """A cell that is no plain number, such as `9 kW`, may."""
    values = (_number(str(cell)) for cell in table.cells("limit"))
    return any(value is None or value >= draw for value in values)


def _doubt(title: str) -> str:
    options = f"{column_option('limit', title)} or {column_option(IGNORED, title)}"
    return f"{quoted(title)} may be the power limit, or something else: say {options}"


def _two_columns(sheet: Sheet, largest_draw: Number | None) -> Table | None:
    """Two columns of numbers that begin at time 0, under no headings or unknown ones."""
    above: Row | None = None
    for line, cells in top_rows(sheet):
        filled = [str(cell) for cell in cells if cell != ""]
        if len(filled) > 1 and all(_number(cell) is not None for cell in filled):
            if len(filled) > 2 or set(filled[0]) - set("0.,") or "" in cells[:2]:
                return None
            titles = [str(cell) for cell in above[1]] if above and len(above[1]) == 2 else None
            return _start_and_limit(sheet, line, titles, largest_draw)
        above = None if str(cells[0]).startswith(("#", "//")) else (line, cells)
    return None


def _start_and_limit(
    sheet: Sheet, line: int, titles: list[str] | None, largest_draw: Number | None
) -> Table | None:
    """Headings that are not known may still name units, or mean something else altogether."""
    headings, title = understand(titles or ["", ""], _COLUMNS), titles[1] if titles else ""
    roles = [Heading(role, each.unit) for role, each in zip(("start", "limit"), headings, strict=True)]
    table = Table(sheet, (line - 1, [*(titles or ("start", "limit"))]), roles)
    if headings[1].vague == GIVEN:
        return table if headings[1].column == "limit" else None
    is_named = _says(_BOUND, sheet.name) or _says(_BOUND, title)
    if _other_series(title) or (_other_series(sheet.name) and not is_named):
        return None
    if largest_draw is not None and not is_named:
        is_power = _says(_POWER, f"{sheet.name} {title}") or _is_in_power_units(headings[1])
        is_enough = _reaches(table, largest_draw)
        if not is_power and not (largest_draw and is_enough):
            return None
        if not is_enough or (titles and not is_power):
            with table.located():
                raise InputError(_doubt(title) if titles else _TOO_LOW, line=table.line or 1)
    if titles or sheet.name is not None:
        cause = "with no known headings, its columns are read as start and limit"
        table.warnings.append(InputWarning(cause, line))
    return table


def _refuse_other_series(sheets: list[Sheet]) -> None:
    for sheet in sheets:
        for line, cells in top_rows(sheet):
            titles = [str(cell) for cell in cells if cell != ""]
            if len(titles) < 2 or sheet.delimiter == SPACES or any(title[0].isdigit() for title in titles):
                continue
            for title in titles[1:]:
                if kind := _other_series(title) or _other_series(sheet.name):
                    use = (
                        f"give the file with {_ADVICE[kind]}, and the limit with --limit. "
                        if kind in _ADVICE
                        else ""
                    )
                    raise InputError(
                        f"{quoted(title)} looks like {kind}, not a limit: {use or 'give another file. '}"
                        f"If it is the limit, say {column_option('limit', title)}",
                        line=line,
                    )


def _other_series(title: str | None) -> str | None:
    return next((kind for kind, words in _OTHER_SERIES.items() if _says(words, title)), None)


def _says(pattern: str, title: str | None) -> bool:
    return any(re.fullmatch(pattern, word) for word in words_in(title or ""))


def _is_in_power_units(heading: Heading) -> bool:
    return QUANTITY_OF.get(heading.unit or "") == "power"


def _number(text: str) -> Number | None:
    number = parse_number(text)
    return parse_number(text, ",") if number is None else number
