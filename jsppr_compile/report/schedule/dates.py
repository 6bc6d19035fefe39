"""Releases and deadlines in the Gantt chart.

Under a schedule each is a flag whose straight edge stands at the date: releases in a strip above the
machines, and deadlines in one below. Without a schedule each is a mark in its job's own row.
"""

from typing import Literal, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from jsppr_compile.report.schedule.bars import BAR_HEIGHT, Bar
from jsppr_compile.report.schedule.job_look import EDGE, job_colour, job_labels, shapes
from jsppr_compile.report.schedule.lettering import Slot, points_per_unit, text_width, write_in_slots
from jsppr_compile.report.schedule.machine_time import Area
from jsppr_compile.report.schedule.scene import Scene
from jsppr_compile.report.style import ALARM, INK

# With more dates of a kind, the strip is twice as tall, flags are short, and no line leads to the bar.
MOST_IN_DETAIL = 12
LANES_PER_ROW = 2
TEXT_SIZE, TIP, MOST_TEXT_WIDTH = 6.5, 4, 60  # in points

Kind = Literal["release", "deadline"]
KINDS: tuple[Kind, ...] = ("release", "deadline")


class Date(NamedTuple):
    """`bar` is the operation that it holds for: the first of its job, or the last."""

    kind: Kind
    time: int
    bar: Bar


def dates_of(scene: Scene, kind: Kind) -> list[Date]:
    instance = scene.instance
    if kind == "release":
        return [Date(kind, at, scene.bars[job, 0]) for job, at in enumerate(instance.releases or ()) if at]
    return [
        Date(kind, at, scene.bars[job, len(instance.jobs[job]) - 1])
        for job, at in enumerate(instance.deadlines or ())
        if at is not None
    ]


def strip_rows(scene: Scene, kind: Kind) -> int:
    """The height of the strip of flags."""
    count = 0 if scene.makespan is None else len(_in_view(scene, kind))
    return (count > 0) + (count > MOST_IN_DETAIL)


def draw_dates(axes: Axes, scene: Scene) -> tuple[list[Artist], list[tuple[Date, Area]]]:
    """Returns the entries that the legend needs, and where each date is shown."""
    legend: list[Artist] = []
    shown: list[tuple[Date, Area]] = []
    for kind in KINDS:
        dates = _in_view(scene, kind)
        if dates:
            areas = (_draw_marks if scene.makespan is None else _draw_flags)(axes, scene, kind, dates)
            shown += zip(dates, areas, strict=True)
        later = len(dates_of(scene, kind)) - len(dates)
        if dates or later:
            name = f"{kind} ({later} later than the chart)" if later else kind
            marker = ">" if kind == "release" else "<"
            legend.append(Line2D([], [], ls="none", marker=marker, mfc="white", mec=INK, mew=0.7, label=name))
    return legend, shown


def _in_view(scene: Scene, kind: Kind) -> list[Date]:
    """Releases from the left, and deadlines from the right: each flag points away from those before it."""
    dates = [date for date in dates_of(scene, kind) if date.time <= scene.span[1]]
    return sorted(dates, key=lambda date: date.time, reverse=kind == "deadline")


def _draw_flags(axes: Axes, scene: Scene, kind: Kind, dates: list[Date]) -> list[Area]:
    across, (first, last) = points_per_unit(axes)[0], axes.get_xlim()
    way, detailed = 1 if kind == "release" else -1, len(dates) <= MOST_IN_DETAIL
    edge, step = -0.5 if kind == "release" else len(scene.rows) - 0.5, -way / LANES_PER_ROW
    taken = [-float("inf")] * (LANES_PER_ROW * strip_rows(scene, kind))
    names = job_labels(scene.instance)
    flags, poles, slots, areas = [], [], [], []
    for _, time, bar in dates:
        x, texts = scene.x(time), names[bar.job]
        room = min(MOST_TEXT_WIDTH, (last - x if way > 0 else x - first) * across - TIP) if detailed else 0
        text = next((each for each in texts if text_width(each, TEXT_SIZE) <= room), texts[-1])
        body = x + way * (min(text_width(text, TEXT_SIZE), MOST_TEXT_WIDTH) + 3) / across
        tip = body + way * TIP / across
        lane = next((n for n, end in enumerate(taken) if end <= way * x), taken.index(min(taken)))
        taken[lane] = way * tip
        near, far = edge + step * (lane + 0.06), edge + step * (lane + 0.98)
        flags.append([(x, near), (body, near), (tip, (near + far) / 2), (body, far), (x, far)])
        poles.append([(x, near), (x, bar.middle if detailed else edge)])
        slots.append([Slot(min(x, body), max(x, body), min(near, far), max(near, far), (text,))])
        areas.append((min(x, tip), max(x, tip), min(near, far), max(near, far)))
    colours = [job_colour(date.bar.job) for date in dates]
    shapes(axes, flags, facecolor=colours, edgecolor=EDGE, linewidth=0.4, clip_on=False, gid=f"{kind}s")
    darker = [job_colour(date.bar.job, peak=True) for date in dates]
    lines = LineCollection(poles, colors=darker, linewidths=0.8, linestyles=[(0, (3, 1.5))], zorder=0.97)
    axes.add_collection(lines, autolim=False)
    write_in_slots(axes, slots, (TEXT_SIZE, 5))
    return areas


def _draw_marks(axes: Axes, scene: Scene, kind: Kind, dates: list[Date]) -> list[Area]:
    width = (TIP + 2) / points_per_unit(axes)[0] * (1 if kind == "release" else -1)
    marks, areas = [], []
    for _, time, bar in dates:
        x, top, bottom = scene.x(time), bar.middle - BAR_HEIGHT / 2, bar.middle + BAR_HEIGHT / 2
        marks.append([(x, top), (x + width, bar.middle), (x, bottom)])
        areas.append((min(x, x + width), max(x, x + width), top, bottom))
    colours = [ALARM if scene.blames(kind, date.bar.job) else "white" for date in dates]
    shapes(
        axes, marks, facecolor=colours, edgecolor=INK, linewidth=0.6, zorder=5, clip_on=False, gid=f"{kind}s"
    )
    return areas
