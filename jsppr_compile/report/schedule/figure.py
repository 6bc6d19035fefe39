"""Puts the panels, the scales, the heading and the legend together."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from jsppr_compile.errors import warn
from jsppr_compile.problem.wording import heading as axis_title
from jsppr_compile.report.schedule.dates import Date, draw_dates
from jsppr_compile.report.schedule.gantt import draw_gantt, mark_makespan
from jsppr_compile.report.schedule.layout import HEADING, MARGIN, Layout
from jsppr_compile.report.schedule.legend import draw_legends
from jsppr_compile.report.schedule.lettering import fonts_for, text_width
from jsppr_compile.report.schedule.load_chart import draw_load
from jsppr_compile.report.schedule.machine_time import Area, draw_machine_time
from jsppr_compile.report.schedule.scene import Scene
from jsppr_compile.report.schedule.violation_marks import mark_violations
from jsppr_compile.report.style import ALARM, INK, chart_style, figure_bytes, label
from jsppr_compile.report.time_axis import clock_marks

# In points. Beside long machine names, each axis title stays with its own labels.
MOST_ALIGNED_MARGIN = 70
CLOCK_ROOM = 48  # for a label such as Wed 28 May


class Sheet(NamedTuple):
    """`loads` has the panels below the Gantt chart, by resource name. The power has the empty name."""

    figure: Figure
    gantt: Axes
    loads: dict[str, Axes]
    dates: list[tuple[Date, Area]]


def schedule_image(scene: Scene, title: str | None, format: str) -> bytes:
    with schedule_sheet(scene, title, needs_fonts=format != "svg") as sheet:
        return figure_bytes(sheet.figure, format)


@contextmanager
def schedule_sheet(scene: Scene, title: str | None, *, needs_fonts: bool = False) -> Iterator[Sheet]:
    """Save the figure inside the `with`. `needs_fonts` is for formats in which no viewer supplies them."""
    heading = f"{label(scene.instance.name)}: {scene.verdict}" if title is None else label(title, 120)
    names = [heading, *map(label, [*(scene.instance.job_names or ()), *(scene.instance.machine_names or ())])]
    names += [label(load.name) for load in scene.panels]
    names += [label(line, 400) for line in scene.blame.text.splitlines()]
    with chart_style():
        families, missing = fonts_for(names) if needs_fonts else (["sans-serif"], set())
        if missing:
            characters = " ".join(sorted(missing)[:5])
            warn(f"no installed font has {characters}: install one, or plot to .svg or .html")
        with rc_context({"font.family": families}):
            yield _draw(scene, heading, alarm=title is None and bool(scene.violations))


def _draw(scene: Scene, heading: str, *, alarm: bool) -> Sheet:
    layout = Layout.of(scene, HEADING if heading else 0)
    figure = Figure(dpi=72)
    names = ["gantt", *(f"resource-{load.resource}" if load.name else "power" for load in scene.panels)]
    panels = [figure.add_axes((0, 0, 1, 1), label=name) for name in names]
    layout.arrange(figure, legend_lines=0)
    gantt, loads = panels[0], {load.name: axes for load, axes in zip(scene.panels, panels[1:], strict=True)}
    _draw_scales(panels, scene, layout)
    keys = draw_gantt(gantt, scene) + draw_machine_time(gantt, scene)
    date_keys, dates = draw_dates(gantt, scene)
    keys += date_keys + [key for load in scene.panels for key in draw_load(loads[load.name], scene, load)]
    if scene.makespan is not None:
        keys += [mark_makespan(axes, scene, scene.makespan) for axes in panels][:1]
    keys += mark_violations(gantt, loads, scene)
    if scene.blame.culprits:
        keys.append(Patch(color=ALARM, label="in conflict"))
    if heading:
        size = min(9.0, layout.inside / text_width(heading, 1))
        gantt.set_title(heading, color=ALARM if alarm else INK, size=size)
    draw_legends(figure, layout, scene, keys)
    return Sheet(figure, gantt, loads, dates)


def _draw_scales(panels: list[Axes], scene: Scene, layout: Layout) -> None:
    first, last = map(scene.x, scene.span)
    instance = scene.instance
    room = 25 + text_width(_plain(last, 0), 8)
    for axes in panels:
        axes.set_xlim(first, last + 0.015 * (last - first))
        axes.xaxis.set_major_locator(_ticks(int(layout.inside / room), whole=instance.time_scale == 1))
        axes.xaxis.set_major_formatter(FuncFormatter(_plain))
        axes.tick_params(labelbottom=axes is panels[-1], width=0.6, length=2.5)
        axes.grid(axis="x")
        if layout.left < MOST_ALIGNED_MARGIN:
            axes.yaxis.set_label_coords((MARGIN + 9 - layout.left) / layout.inside, 0.5)
    if marks := clock_marks(instance, *panels[-1].get_xlim(), max(2, int(layout.inside / CLOCK_ROOM))):
        for axes in panels:
            axes.set_xticks(list(marks), list(marks.values()))
    else:
        panels[-1].set_xlabel(axis_title("Time", instance.units.time))
    for axes, load in zip(panels[1:], scene.panels, strict=True):
        axes.yaxis.set_major_locator(_ticks(4 if load.name else 6, whole=not load.decimals))
        axes.yaxis.set_major_formatter(FuncFormatter(_plain))


def _ticks(most: int, *, whole: bool) -> MaxNLocator:
    return MaxNLocator(min(most, 20), steps=[1, 2, 5, 10], integer=whole)


def _plain(value: float, _: int) -> str:
    return f"{value:.12f}".rstrip("0").rstrip(".") if abs(value) < 1e-3 else f"{value:.13g}"
