"""A comparison as one self-contained HTML page."""

from dataclasses import dataclass
from itertools import combinations, islice

from jsppr_compile.report.comparison.charts import cactus, scatter
from jsppr_compile.report.comparison.conditions import differing
from jsppr_compile.report.comparison.outcome import Outcome, grouped
from jsppr_compile.report.comparison.scores import Comparison
from jsppr_compile.report.comparison.tables import table_of
from jsppr_compile.report.pages import inline_svg, render_page
from jsppr_compile.report.style import chart_style

MOST_SCATTER_PLOTS = 6


@dataclass(frozen=True)
class _Cell:
    text: str
    kind: str = "quiet"
    details: str = ""
    order: float = 1e300


def as_html(comparison: Comparison) -> bytes:
    solvers = [score.solver for score in comparison.scores]
    started = [score.solver for score in comparison.scores if score.complete]
    with chart_style():
        cactus_plot = inline_svg(cactus(comparison))
        pairs = islice(combinations(started, 2), MOST_SCATTER_PLOTS)
        scatter_plots = [inline_svg(scatter(comparison, *pair)) for pair in pairs]
    runs = grouped(comparison.scored, lambda outcome: (outcome.instance, outcome.label))
    return render_page(
        "comparison.html",
        comparison=comparison,
        solvers=solvers,
        scores=table_of(comparison, "solvers"),
        standings=table_of(comparison, "instances"),
        folders=table_of(comparison, "folders"),
        differing=differing(comparison.folders),
        cells=[[_cell(runs[each.instance, solver]) for solver in solvers] for each in comparison.standings],
        cactus=cactus_plot,
        scatters=scatter_plots,
    )


def _cell(seeds: list[Outcome]) -> _Cell:
    """One solver on one instance: its mean time where it solved every seed, or else how far it got."""
    details = "\n".join(map(_details, seeds))
    times = [each.seconds for each in seeds if each.solved]
    makespans = [each.makespan for each in seeds if each.makespan is not None]
    if any(each.wrong for each in seeds):
        return _Cell("wrong", "alarm", details)
    if times:
        mean = sum(times) / len(times)
        share = "" if len(times) == len(seeds) else f" ({len(times)} of {len(seeds)})"
        return _Cell(f"{mean:.2f} s{share}", "solved", details, mean)
    if makespans:
        return _Cell(f"≤ {min(makespans)}", "quiet", details)
    return _Cell(seeds[0].ending.replace("finished", "unknown") if seeds else "not run", "quiet", details)


def _details(outcome: Outcome) -> str:
    facts = [outcome.status, f"{outcome.seconds:.2f} s", outcome.ending]
    facts += [f"makespan {outcome.makespan}"] * (outcome.makespan is not None)
    facts += [f"lower bound {outcome.lower_bound}"] * (outcome.lower_bound is not None)
    if remark := outcome.wrong or outcome.message:
        facts.append(remark[:200])
    return f"seed {outcome.seed}: {', '.join(facts)}"
