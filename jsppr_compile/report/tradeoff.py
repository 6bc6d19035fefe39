"""Draws the makespan against the limit, with what is not proved left open."""

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter, StrMethodFormatter

from jsppr_compile.explain.curve import Curve
from jsppr_compile.explain.curve_words import findings, table
from jsppr_compile.problem.wording import heading, moment_text, power_text
from jsppr_compile.report.pages import inline_svg, render_page
from jsppr_compile.report.schedule.lettering import fonts_for
from jsppr_compile.report.style import ALARM, FAINT, INK, PALETTE, chart_style, figure_bytes, label

LINE, DOUBT = PALETTE[4], PALETTE[1]
MARGIN = 0.08  # of the range of limits, on either side
# A low limit can mean months of waiting for the sun, which would flatten the rest of the curve.
WIDEST_LINEAR = 30


def curve_picture(curve: Curve, format: str) -> bytes:
    title = f"{label(curve.instance.name)}: makespan against the power limit"
    with chart_style():
        families = fonts_for([title])[0] if format in ("png", "pdf") else ["sans-serif"]
        with rc_context({"font.family": families}):
            if format != "html":
                return figure_bytes(_figure(curve, title), format)
            chart = inline_svg(_figure(curve, ""))
    return render_page(
        "tradeoff.html", title=title, chart=chart, table=table(curve), findings=findings(curve)
    )


def _figure(curve: Curve, title: str) -> Figure:
    instance = curve.instance
    figure = Figure(figsize=(7, 4), layout="constrained")
    since = f", from {moment_text(instance, 0)}" if instance.clock else ""
    axes = figure.add_subplot(title=title, xlabel=heading("Power limit", instance.units.power))
    axes.set_ylabel(heading("Makespan", instance.units.time) + since)
    if not curve.front.found:
        axes.set(xticks=[], yticks=[])
        axes.text(0.5, 0.5, "\n".join(findings(curve)), ha="center", va="center", transform=axes.transAxes)
        return figure
    _draw_steps(axes, curve)
    _draw_points(axes, curve)
    if curve.deadline is not None:
        name = f"deadline, {moment_text(instance, curve.deadline)}"
        axes.axhline(
            instance.user_time(curve.deadline), color=ALARM, linewidth=0.8, linestyle="--", label=name
        )
    highest = instance.user_time(max(curve.front.found[0].makespan, curve.deadline or 0))
    lowest = instance.user_time(
        min(filter(None, (curve.deadline, curve.front.found[-1].makespan)), default=0)
    )
    axes.set_ylim(0, 1.08 * highest or 1)
    for axis, whole in ((axes.xaxis, not instance.power_decimals), (axes.yaxis, instance.time_scale == 1)):
        axis.set_major_locator(MaxNLocator(steps=[1, 2, 5, 10], integer=whole))
        axis.set_major_formatter(StrMethodFormatter("{x:.13g}"))
    if highest > WIDEST_LINEAR * lowest > 0:
        axes.set(ylim=(lowest / 1.5, highest * 1.5), yscale="log")
        axes.yaxis.set(major_formatter=StrMethodFormatter("{x:.13g}"), minor_formatter=NullFormatter())
    axes.grid()
    figure.legend(loc="outside lower center", ncols=5)
    return figure


def _draw_steps(axes: Axes, curve: Curve) -> None:
    front, power, time = curve.front, curve.instance.user_power, curve.instance.user_time
    first, last = front.found[0].limit, front.found[-1].limit
    margin = max(1, round(MARGIN * (last - first or last)))
    left, right = max(0, first - margin), last + margin
    axes.set_xlim(power(left) - (0 if left else power(margin) / 4), power(right))
    limits = sorted({right, *(each.limit for each in front.found), *(at + 1 for at, _ in front.bounds)})
    known = [
        (power(limit), time(best.makespan), time(int(front.bound(min(limit, curve.ample)))))
        for limit in limits
        if limit <= right and (best := front.best(limit))
    ]
    xs, shortest, bounds = zip(*known, strict=True)
    name = "makespan" if shortest == bounds else "shortest found"
    axes.step(xs, shortest, where="post", color=LINE, linewidth=1.2, label=name)
    if shortest != bounds:
        axes.fill_between(
            xs, bounds, shortest, step="post", color=DOUBT, alpha=0.5, linewidth=0, label="not ruled out"
        )
    if (floor := front.limit_bound(None)) > left:
        axes.axvspan(power(left), power(floor), color=FAINT, linewidth=0, zorder=0, label="no schedule")


def _draw_points(axes: Axes, curve: Curve) -> None:
    instance = curve.instance
    size = 4.5 if len(curve.points) < 40 else 3
    for status, name, fill in (("optimal", "optimal", LINE), ("feasible", "not proved", "white")):
        if points := [each for each in curve.points if each.status == status]:
            xs = [instance.user_power(each.limit) for each in points]
            ys = [instance.user_time(each.makespan) for each in points]
            axes.plot(xs, ys, "o", color=LINE, markerfacecolor=fill, markersize=size, label=name)
    for each in (*curve.points[:1], *curve.points[1:][-1:]):
        place = instance.user_power(each.limit), instance.user_time(each.makespan)
        text = power_text(instance, each.limit)
        axes.annotate(text, place, xytext=(3, 5), textcoords="offset points", color=INK)
