"""A comparison in any of its forms, as bytes."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from pathlib import Path

from jsppr_compile.errors import InputError
from jsppr_compile.files.names import suffix
from jsppr_compile.report.comparison.conditions import differing
from jsppr_compile.report.comparison.scores import Comparison
from jsppr_compile.report.comparison.tables import as_csv, as_latex, as_text

REPORT_FORMAT = "jsppr-report"
REPORT_VERSION = 1

_FORMS = {".txt": "text", ".json": "json", ".csv": "csv", ".tex": "latex", ".html": "html", ".htm": "html"}
_CHART_SUFFIXES = (".svg", ".png", ".pdf")


def form_of(path: Path) -> str:
    if suffix(path) not in _FORMS:
        raise InputError(
            f"the name must end in one of {', '.join(_FORMS)}; for a chart use --cactus or --scatter",
            path=path,
        )
    return _FORMS[suffix(path)]


def require_chart_name(path: Path) -> None:
    if path.suffix.lower() not in _CHART_SUFFIXES:
        raise InputError(f"a chart's name must end in one of {', '.join(_CHART_SUFFIXES)}", path=path)


def rendered(
    comparison: Comparison, form: str, *, table: str | None = None, runs: Iterable[bytes] = ()
) -> Iterator[bytes]:
    """`runs` is for JSON: each run's result, already serialised."""
    if form == "json":
        yield from _json(comparison, runs)
    elif form == "html":
        from jsppr_compile.report.comparison.page import as_html

        yield as_html(comparison)
    else:
        write = {"text": as_text, "csv": as_csv, "latex": as_latex}[form]
        yield write(comparison, table or ("runs" if form == "csv" else "solvers")).encode(errors="replace")


def save_charts(
    comparison: Comparison, cactus: Path | None, scatter: Path | None, pair: Sequence[str]
) -> None:
    from jsppr_compile.report.comparison import charts
    from jsppr_compile.report.style import chart_style, save_figure

    with chart_style():
        if scatter:
            save_figure(charts.scatter(comparison, *_pair(comparison, pair)), scatter)
        if cactus:
            save_figure(charts.cactus(comparison), cactus)


def _pair(comparison: Comparison, named: Sequence[str]) -> tuple[str, str]:
    """The best solvers stand in for those that are not named."""
    ranked = [score.solver for score in comparison.scores]
    chosen = list(dict.fromkeys([*named, *ranked]))
    if len(ranked) < 2 or len(named) > 2 or len(chosen) > len(ranked):
        raise InputError(f"a scatter plot compares two solvers of the batch, which has {', '.join(ranked)}")
    return chosen[0], chosen[1]


def _json(comparison: Comparison, runs: Iterable[bytes]) -> Iterator[bytes]:
    summary = {
        "format": REPORT_FORMAT,
        "version": REPORT_VERSION,
        "contradictions": list(map(asdict, comparison.contradictions)),
        "notes": comparison.notes,
        "planned": sum(score.planned for score in comparison.scores),
        "complete": sum(score.complete for score in comparison.scores),
        "solvers": list(map(asdict, comparison.scores)),
        "virtual_best": asdict(comparison.virtual_best),
        "instances": list(map(asdict, comparison.standings)),
        "folders": list(map(asdict, comparison.folders)),
        "differences": differing(comparison.folders),
    }
    # The runs are streamed, one to a line: with their schedules they can be far larger than all the rest.
    yield json.dumps(summary, indent=1).removesuffix("\n}").encode() + b',\n "runs": ['
    for place, run in enumerate(runs):
        yield (b",\n  " if place else b"\n  ") + run.rstrip()
    yield b"\n ]\n}\n"
