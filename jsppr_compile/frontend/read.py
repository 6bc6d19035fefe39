"""Reads an instance or a schedule, in whichever layout its content shows."""

import re
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from datetime import datetime
from itertools import islice, starmap

from jsppr_compile.errors import InputError
from jsppr_compile.files.names import AnyPath, is_stream, stem
from jsppr_compile.frontend.instances import classic, flexible
from jsppr_compile.frontend.instances.checks import amount, require_exact
from jsppr_compile.frontend.instances.draft import Draft, DraftLimit, InputWarning
from jsppr_compile.frontend.instances.published import PART, read_published
from jsppr_compile.frontend.instances.settling import read_site, require_units, settle
from jsppr_compile.frontend.json_document import load_json, looks_like_json
from jsppr_compile.frontend.numbers import quoted
from jsppr_compile.frontend.roles import Columns, Roles, column_roles
from jsppr_compile.frontend.rows import is_numbers, lines_of, without_comment
from jsppr_compile.frontend.source import Source, reading, report
from jsppr_compile.frontend.units import typed_measure
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.schedule import Schedule

LAYOUTS = ("jsppr", "jsplib", "orlib", "taillard", "fjs", "json", "csv", "xlsx")
_OTHER_NAMES = {
    "published": "jsppr",
    "classic": "jsplib",
    "flexible": "fjs",
    "fjsp": "fjs",
    "orlibrary": "orlib",
    "tsv": "csv",
    "excel": "xlsx",
}
_MOST_TITLE_LINES = 1000


def read_instance(
    path: AnyPath,
    *,
    layout: str | None = None,
    pick: str | None = None,
    limits: AnyPath | None = None,
    limit: str | float | None = None,
    strict: bool = False,
    resources: AnyPath | None = None,
    setups: AnyPath | None = None,
    downtime: AnyPath | None = None,
    columns: Columns | None = None,
    base_load: AnyPath | None = None,
    generation: AnyPath | None = None,
    origin: str | datetime | None = None,
    time_zone: str | None = None,
    units: str | None = None,
) -> Instance:
    """Reads a file in one of `LAYOUTS`. `pick` names one of its several instances.

    `limits`, a table, or `limit`, a constant, replaces the file's power limit. The tables `setups` and
    `downtime` replace the file's own, and each of `resources` replaces the one of its name. `strict` turns
    each warning into an `InputError`. `columns` gives the heading for a role, as in `{"job": "Auftrag"}`.

    The series `generation` is added to the limit, and `base_load` taken off. `origin` is the date of time 0,
    and `time_zone` that of dates without an offset. `units`, such as "min,kW", are for a file with none.
    """
    layout = None if layout is None else _layout_called(layout)
    name = "stdin" if is_stream(path) else stem(path)
    options = {"resources": resources, "setups": setups, "downtime": downtime}
    files = {rule: file for rule, file in options.items() if file is not None}
    with column_roles(columns), ExitStack() as stack:
        given_limit = _given_limit(limits, limit, strict)
        source = stack.enter_context(reading(path, strict=strict))
        layout = layout or _recognise(source, named_fjs=source.suffix == ".fjs")
        draft = _read(source, layout, pick, name, files, with_limit=given_limit is None)
        if given_limit:
            draft.limit = given_limit
        require_units(draft, units)
        series = settle(draft, read_site(base_load, generation, origin, time_zone))
        instance = draft.instance(draft.name or name)
        require_exact(instance)
        for each in series:
            report(starmap(InputWarning, each.notes), each.path or source.label, strict=strict)
        draft.warnings += source.code_page_warnings(draft.names())
        source.report(draft.warnings + _idle_data(instance, limit_given=given_limit is not None))
    return instance


def read_schedule(path: AnyPath, instance: Instance, *, columns: Columns | None = None) -> Schedule:
    """Reads JSON, a table, the published layout or a program's printout. Whether it holds is for `verify`."""
    from jsppr_compile.frontend.schedules.free_text import text_entries
    from jsppr_compile.frontend.schedules.json_schedule import schedule_entries, schedule_from_json
    from jsppr_compile.frontend.schedules.published import has_published_heading, read_published_schedule
    from jsppr_compile.frontend.schedules.table import read_schedule_entries, read_schedule_table

    with column_roles(columns), reading(path) as source:
        if not source.is_workbook and looks_like_json(source.text):
            document = load_json(source.text)
            if entries := schedule_entries(document):
                return read_schedule_entries(source, entries, instance)
            return schedule_from_json(document, instance)
        if not source.is_workbook and has_published_heading(source.text):
            return read_published_schedule(source, instance)
        if not source.is_workbook and (entries := text_entries(source.text)):
            return read_schedule_entries(source, entries, instance)
        return read_schedule_table(source, instance) or read_published_schedule(source, instance)


def input_files(read: Callable[..., Instance]) -> list[AnyPath]:
    """The tables that `read`, a partial `read_instance`, reads beside each instance."""
    options = getattr(read, "keywords", {})
    return [
        options[name]
        for name in ("limits", "resources", "setups", "downtime", "base_load", "generation")
        if options.get(name)
    ]


def roles_of(read: Callable[..., Instance]) -> AbstractContextManager[Roles]:
    """Lets the `columns` of `read`, a partial `read_instance`, hold for every file that is read inside."""
    return column_roles(getattr(read, "keywords", {}).get("columns"))


def _layout_called(name: str) -> str:
    plain = name.lower().replace("-", "")
    layout = _OTHER_NAMES.get(plain, plain)
    if layout not in LAYOUTS:
        raise InputError(f"there is no layout {quoted(name)}: choose from {', '.join(LAYOUTS)}")
    return layout


def _recognise(source: Source, *, named_fjs: bool) -> str:
    if source.is_workbook:
        return "xlsx"
    if looks_like_json(source.text):
        return "json"
    lines, titles = lines_of(source.text), []
    for line in islice(lines, _MOST_TITLE_LINES):
        if is_numbers(line.text):
            break
        titles.append(line.text[:10_000])
    else:
        return "csv"
    size = len(re.findall(r"[^\s,;]+", without_comment(line.text[:10_000])))
    following = next(lines, line).text
    if re.match(classic.TAILLARD_HEADING, following):
        return "taillard"
    if any(re.match(PART, line.text) for line in lines if line.text[0] in '/#"'):
        return "jsppr"
    has_cells = any(re.match(r"(?!#|//)(?:[^,;\t]*[,;\t]){2}", title) for title in titles)
    if titles and (size > 2 or has_cells) and _is_table(source):
        return "csv"
    if (
        titles
        and size > 2
        and _cell_count(titles[-1]) == _cell_count(line.text) == _cell_count(following) > 2
    ):
        return "csv"  # under headings that are not known
    if any(re.match(classic.ORLIB_HEADING, title) for title in titles) and size != 3:
        return "orlib"
    if flexible.looks_flexible(source.text):
        return "fjs" if size > 2 else _classic_or_flexible(source, named_fjs)
    if named_fjs and not _reads(_read_even_jsplib, source):
        return "fjs"
    # A third number marks the published layout even when its parts are gone: the file is then cut off.
    return "jsppr" if size == 3 else "jsplib"


def _cell_count(row: str) -> int:
    return sum(1 for cell in re.split("[,;]", row[:10_000]) if cell.strip())


def _classic_or_flexible(source: Source, named_fjs: bool) -> str:
    """Under a header of two numbers, a few short rows can fit both layouts."""
    if not _reads(_read_even_jsplib if named_fjs else classic.read_jsplib, source):
        return "fjs"
    if _reads(flexible.read_flexible, source):
        if named_fjs:
            return "fjs"
        if not _reads(_read_even_jsplib, source):
            raise InputError(
                "it may be a flexible job shop, or a classic one with uneven routes: "
                "say --from fjs or --from jsplib"
            )
        cause = "it is read as a classic job shop, but may be a flexible one: say --from jsplib or --from fjs"
        source.report([InputWarning(cause)])
    return "jsplib"


def _read_even_jsplib(text: str) -> Draft:
    return classic.read_jsplib(text, may_be_uneven=False)


def _reads(reader: Callable[[str], Draft], source: Source) -> bool:
    try:
        reader(source.text)
    except InputError:
        return False
    return True


def _is_table(source: Source) -> bool:
    from jsppr_compile.frontend.instances.operation_table import has_headings

    return has_headings(source.text)


def _read(
    source: Source, layout: str, pick: str | None, name: str, files: dict[str, AnyPath], *, with_limit: bool
) -> Draft:
    if source.is_workbook != (layout == "xlsx"):
        raise InputError(f"this is {'a' if source.is_workbook else 'not an xlsx'} workbook: leave out --from")
    is_table = layout in ("csv", "xlsx")
    if not (is_table or files):
        return _read_text(source, layout, pick, name)
    from jsppr_compile.frontend.instances.operation_table import read_operation_table
    from jsppr_compile.frontend.instances.rule_tables import RuleTables

    rules = RuleTables(source, files)
    draft = (
        read_operation_table(source, pick, name, rules)
        if is_table
        else _read_text(source, layout, pick, name)
    )
    rules.add_to(draft, with_limit=with_limit)
    if is_table and not draft.setups and draft.families():
        cause = "there are no setups, so the families play no part: add a sheet called Setups, or --setups"
        draft.warnings.append(InputWarning(cause))
    return draft


def _read_text(source: Source, layout: str, pick: str | None, name: str) -> Draft:
    if layout == "orlib":
        return classic.read_orlib(source.text, pick)
    if layout == "taillard":
        return classic.read_taillard(source.text, pick, name)
    classic.choose([name], pick)
    if layout == "json":
        from jsppr_compile.frontend.instances.json_reader import draft_from_json, similar_families

        document = load_json(source.text)
        if not (isinstance(document, dict) and "format" in document):
            from jsppr_compile.frontend.instances.json_tables import draft_from_other_json

            if other := draft_from_other_json(document, str(source.label)):
                return other
        draft = draft_from_json(document)
        draft.warnings += similar_families(draft)
        draft.name = None  # results and artifacts are named after the file
        return draft
    if layout == "fjs":
        return flexible.read_flexible(source.text)
    return read_published(source.text) if layout == "jsppr" else classic.read_jsplib(source.text)


def _given_limit(table: AnyPath | None, constant: str | float | None, strict: bool) -> DraftLimit | None:
    if table is not None and constant is not None:
        raise InputError("give either --limits or --limit, not both")
    if constant is not None:
        return _constant_limit(str(constant))
    if table is None:
        return None
    from jsppr_compile.frontend.instances.limit_table import read_limit_file

    with reading(table, strict=strict) as source:
        limit = read_limit_file(source)
        source.report(limit.warnings)
    return limit


def _constant_limit(text: str) -> DraftLimit:
    number, unit = typed_measure(text, "power", "--limit")
    return DraftLimit(steps=[(0, amount(number, "--limit"))], units={"power": unit} if unit else {})


def _idle_data(instance: Instance, *, limit_given: bool) -> list[InputWarning]:
    draws = any(way.power or way.extra_power for job in instance.jobs for each in job for way in each.ways)
    if draws and not instance.limits and not any(each.machines for each in instance.resources):
        return [
            InputWarning(
                "there is no power limit, so the powers play no part: give one with --limits or --limit"
            )
        ]
    if limit_given and not draws:
        return [InputWarning("no operation draws power, so the limit plays no part")]
    return []
