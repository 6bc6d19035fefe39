"""The cactus plot and the scatter plot of a comparison. Build and save them inside `chart_style()`."""

from collections.abc import Sequence

from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from jsppr_compile.report.comparison.outcome import Outcome, grouped
from jsppr_compile.report.comparison.scores import VIRTUAL_BEST, Comparison
from jsppr_compile.report.style import INK, MARKERS, PALETTE, label

# The palette's darker colours come first: a thin line needs more contrast than a bar.
_LINE_COLOURS = [PALETTE[index] for index in (4, 3, 2, 5, 6, 0, 7, 8, 1)]
_SHORTEST_SECONDS = 0.001
_MOST_MARKERS = 40


def cactus(comparison: Comparison) -> Figure:
    """How many runs each solver would have solved under any shorter time limit."""
    figure = Figure(figsize=(7, max(3.6, 0.19 * len(comparison.scores) + 0.6)), layout="constrained")
    axes = figure.add_subplot()
    by_label = grouped(comparison.scored, lambda outcome: outcome.label)
    lines, names = [], []
    for index, score in enumerate(comparison.scores):
        times = _solving_times(by_label[score.solver])
        lines += axes.plot(
            range(1, len(times) + 1),
            times,
            color=_LINE_COLOURS[index % len(_LINE_COLOURS)],
            marker=MARKERS[index % len(MARKERS)],
            markersize=3.5,
            markevery=_marked(len(times)),
            linewidth=1,
        )
        names.append(f"{label(score.solver)} ({len(times)})")
    if len(comparison.scores) > 1:
        times = _solving_times(comparison.best)
        lines += axes.plot(range(1, len(times) + 1), times, color=INK, linestyle="--", linewidth=1)
        names.append(f"{VIRTUAL_BEST} ({len(times)})")
    most = max(1, *(score.planned for score in comparison.scores))
    span = _span(comparison.scored)
    axes.set(xlim=(0, most * 1.03), ylim=span, yscale="log", xlabel="Runs solved", ylabel="Seconds per run")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    _tick_seconds(axes.yaxis, span)
    axes.grid()
    figure.legend(lines, names, loc="outside right upper")
    return figure


def scatter(comparison: Comparison, first: str, second: str) -> Figure:
    """A point for each instance and seed that both have run. Unsolved runs lie on the dotted lines."""
    complete = grouped((each for each in comparison.scored if each.complete), lambda each: each.label)
    rivals = {(each.instance, each.seed): each for each in complete[second]}
    pairs = [
        (each, rivals[case]) for each in complete[first] if (case := (each.instance, each.seed)) in rivals
    ]
    low, high = _span([each for pair in pairs for each in pair])
    edge = high * (high / low) ** 0.04
    span = (low, edge * (high / low) ** 0.07)

    def place(outcome: Outcome) -> float:
        return max(outcome.seconds, _SHORTEST_SECONDS) if outcome.solved else edge

    figure = Figure(figsize=(3.6, 3.7), layout="constrained")
    axes = figure.add_subplot()
    axes.set(xlim=span, ylim=span, xscale="log", yscale="log", aspect="equal")
    axes.set(xlabel=f"{label(first)} (seconds)", ylabel=f"{label(second)} (seconds)")
    axes.plot((low, edge), (low, edge), color=INK, linewidth=0.6)
    axes.plot((low, edge, edge), (edge, edge, low), color=INK, linewidth=0.6, linestyle=":")
    axes.annotate("unsolved", (low, edge), xytext=(3, 3), textcoords="offset points", fontsize=7)
    xs, ys = [place(one) for one, _ in pairs], [place(other) for _, other in pairs]
    axes.plot(
        xs,
        ys,
        "o",
        color=_LINE_COLOURS[0],
        markersize=4,
        markeredgewidth=0,
        alpha=0.6,
        rasterized=len(xs) > 1000,
    )
    wins = sum(x < y for x, y in zip(xs, ys, strict=True))
    axes.set_title(f"{label(first, 24)} is faster in {wins} of {len(pairs)}")
    for axis in (axes.xaxis, axes.yaxis):
        _tick_seconds(axis, (low, high))
    axes.grid()
    return figure


def _solving_times(outcomes: Sequence[Outcome]) -> list[float]:
    return sorted(max(each.seconds, _SHORTEST_SECONDS) for each in outcomes if each.solved)


def _marked(count: int) -> list[int]:
    return list(range(count - 1, -1, -(1 + count // _MOST_MARKERS)))


def _span(outcomes: Sequence[Outcome]) -> tuple[float, float]:
    times = _solving_times(outcomes)
    high = max([*times, *(each.time_limit for each in outcomes)], default=1)
    return min([*times, high / 5]) / 1.3, high * 1.2


def _tick_seconds(axis: Axis, span: tuple[float, float]) -> None:
    low, high = span
    steps = (1, 2, 5) if high / low < 3000 else (1,)
    ticks = LogLocator(subs=steps, numticks=20).tick_values(low, high)
    axis.set_ticks([tick for tick in ticks if low <= tick <= high])
    axis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(NullFormatter())
