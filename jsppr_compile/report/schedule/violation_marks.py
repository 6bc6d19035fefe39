"""Marks each violation where it happens. Every kind has its own shape, so that none relies on red."""

from functools import partial

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox

from jsppr_compile.explain.words import user_amount
from jsppr_compile.problem.violation import Violation
from jsppr_compile.report.schedule.bars import BAR_HEIGHT
from jsppr_compile.report.schedule.job_look import MOST_VECTOR_SHAPES, box, shapes
from jsppr_compile.report.schedule.lettering import points_per_unit, text_width
from jsppr_compile.report.schedule.loads import Load
from jsppr_compile.report.schedule.scene import Scene
from jsppr_compile.report.style import ALARM

MOST_CAPTIONS = 30
# With more violations of a kind, full-size marks would cover the schedule.
MOST_IN_BOLD = 60

Point = tuple[float, float]


_shapes = partial(shapes, edgecolors=ALARM)


def mark_violations(gantt: Axes, loads: dict[str, Axes], scene: Scene) -> list[Artist]:
    """Returns the entries that the legend needs."""
    legend: list[Artist] = []
    # One band for all limits, over the bars: several on top of each other would hide them.
    if exceeded := [each for each in scene.violations if each.kind in ("power", "resource")]:
        _draw_bands(gantt, scene, exceeded, zorder=3)
    for kind, marker, meaning, mark in (
        ("power", "v", "over the limit", None),
        ("resource", "^", "over a resource's limit", None),
        ("machine", "X", "machine clash", _mark_clashes),
        ("order", "<", "starts too early", _mark_order),
        ("setup", "D", "no time for the setup", _mark_frames),
        ("release", "o", "before its release", _mark_dates),
        ("deadline", ">", "past its deadline", _mark_dates),
        ("downtime", "P", "runs in downtime", _mark_frames),
        ("duration", "s", "wrong end time", _mark_durations),
    ):
        if not (found := [violation for violation in scene.violations if violation.kind == kind]):
            continue
        bold = len(found) <= MOST_IN_BOLD
        width = 1.3 if bold else 0.5
        marked = [(gantt, mark(gantt, scene, found, width))] if mark else []
        for load in () if mark else scene.panels:
            if excesses := [each for each in found if each.resource == load.name]:
                axes = loads[load.name]
                marked.append((axes, _mark_excesses(axes, scene, load, excesses, width)))
        for axes, points in marked:
            legend += axes.plot(
                *zip(*points, strict=True),
                linestyle="none",
                marker=marker,
                markersize=(7.5 if bold else 4) * (0.8 if marker == "D" else 1),
                color=ALARM,
                markeredgecolor="white",
                markeredgewidth=0.6 if bold else 0.2,
                clip_on=False,
                rasterized=len(points) > MOST_VECTOR_SHAPES,
                zorder=8,
                label=f"{meaning} ({len(found)})",
                gid=f"violations-{axes.get_label() if kind == 'resource' else kind}",
            )
    return legend


def _mark_excesses(
    panel: Axes, scene: Scene, load: Load, found: list[Violation], width: float
) -> list[Point]:
    """The excess is filled in, and a band leads up to the operations that cause it."""
    x, y = scene.x, load.y
    excesses = [box(x(each.time), x(each.until), y(each.limit), y(each.draw)) for each in found]
    # Above the line of the limit, which would hide a brief excess just after a drop.
    _shapes(panel, excesses, facecolors=ALARM, linewidths=width / 2, alpha=0.85, zorder=7.5)
    _draw_bands(panel, scene, found, zorder=0.9)
    # A resource's panel is lower, so the same caption takes more of it.
    panel.set_ylim(
        0, max(panel.get_ylim()[1], (1.5 if load.name else 1.2) * y(max(each.draw for each in found)))
    )
    worst = [max(stretch, key=_excess) for stretch in _stretches(found)]
    worst.sort(key=_excess, reverse=True)
    lift = 4.5 / points_per_unit(panel)[1]
    points = [(x(each.time + each.until) / 2, y(each.draw) + lift) for each in worst]
    _caption(panel, scene, load, worst[:MOST_CAPTIONS], points)
    return points


def _draw_bands(axes: Axes, scene: Scene, found: list[Violation], zorder: float) -> None:
    times = [(stretch[0].time, max(each.until for each in stretch)) for stretch in _stretches(found)]
    shapes(
        axes,
        [box(scene.x(time), scene.x(until), 0, 1) for time, until in times],
        facecolors=to_rgba(ALARM, 0.14),
        edgecolors=to_rgba(ALARM, 0.55),
        linewidths=0.43 if len(found) <= MOST_IN_BOLD else 0.17,
        transform=axes.get_xaxis_transform(),
        zorder=zorder,
        gid=f"{axes.get_label()}-bands",
    )


def _caption(panel: Axes, scene: Scene, load: Load, worst: list[Violation], points: list[Point]) -> None:
    """Writes "draw > limit" above each mark, unless that would cover the caption of a worse one."""
    across, up = points_per_unit(panel)
    # Better to reach into the margins than to stand over another mark.
    left, right = panel.get_xlim()[0] - 26 / across, panel.get_xlim()[1] + 12 / across
    taken: list[Bbox] = []
    amount = partial(user_amount, scene.instance, load.resource)
    for violation, (x, y) in zip(worst, points, strict=False):
        text = f"{amount(violation.draw)} > {amount(violation.limit)}"
        half = (0.6 * text_width(text, 7) + 1) / across
        middle = min(max(x, left + half), right - half)
        room = Bbox.from_extents(middle - half, y - 4 / up, middle + half, y + 13 / up)
        if not any(map(room.overlaps, taken)):
            taken.append(room)
            backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.6, "alpha": 0.85}
            look = {
                "color": ALARM,
                "size": 7,
                "weight": "bold",
                "ha": "center",
                "va": "bottom",
                "bbox": backing,
            }
            panel.text(middle, y + 4.5 / up, text, look, zorder=9)


def _mark_clashes(gantt: Axes, scene: Scene, found: list[Violation], width: float) -> list[Point]:
    """A frame around the time in which a machine runs more than one operation."""
    frames, points = [], []
    for stretch in _stretches(found):
        time, until = scene.x(stretch[0].time), scene.x(max(each.until for each in stretch))
        row = round(scene.bars[stretch[0].operations[0]].middle)
        frames.append(box(time, until, row - BAR_HEIGHT / 2, row + BAR_HEIGHT / 2))
        points.append(((time + until) / 2, row - BAR_HEIGHT / 2))
    _shapes(gantt, frames, facecolors=to_rgba(ALARM, 0.2), linewidths=width, zorder=6)
    return points


def _mark_order(gantt: Axes, scene: Scene, found: list[Violation], width: float) -> list[Point]:
    """An arrow back in time, from the end of the job's previous operation (or time 0) to the early start."""
    paths = []
    for each in found:
        before, early = scene.bars[each.operations[0]], scene.bars[each.operations[-1]]
        level = early.bottom if before.middle > early.middle else early.top
        due = scene.x(each.until)
        paths.append([(due, before.middle), (due, level), (scene.x(each.time), level)])
    return _draw_paths(gantt, paths, width)


def _mark_frames(gantt: Axes, scene: Scene, found: list[Violation], width: float) -> list[Point]:
    """A frame around the time in which the machine is not ready for the operation."""
    parts = [(scene.x(each.time), scene.x(each.until), scene.bars[each.operations[-1]]) for each in found]
    frames = [box(time, until, bar.top, bar.bottom) for time, until, bar in parts]
    _shapes(gantt, frames, facecolors=to_rgba(ALARM, 0.2), linewidths=width, zorder=6)
    return [((time + until) / 2, bar.bottom) for time, until, bar in parts]


def _mark_dates(gantt: Axes, scene: Scene, found: list[Violation], width: float) -> list[Point]:
    """A line along the row, from the date to the start that is too early or the end that is too late."""
    paths = []
    for each in found:
        bar, ends = scene.bars[each.operations[0]], (scene.x(each.time), scene.x(each.until))
        date, wrong = ends if each.kind == "deadline" else ends[::-1]
        paths.append([(date, bar.bottom), (date, bar.top), (wrong, bar.top)])
    return _draw_paths(gantt, paths, width)


def _draw_paths(gantt: Axes, paths: list[list[Point]], width: float) -> list[Point]:
    """Returns their ends."""
    halo = [withStroke(linewidth=width + 1, foreground="white")] if len(paths) <= MOST_IN_BOLD else []
    lines = LineCollection(paths, colors=ALARM, linewidths=width, path_effects=halo, zorder=7)
    gantt.add_collection(lines, autolim=False)
    return [path[-1] for path in paths]


def _mark_durations(gantt: Axes, scene: Scene, found: list[Violation], width: float) -> list[Point]:
    """A dashed frame as long as the file claims, on the bar of the true length."""
    claims = [(scene.bars[each.operations[0]], scene.x(each.until)) for each in found]
    frames = [box(scene.x(bar.start), end, bar.top, bar.bottom) for bar, end in claims]
    _shapes(gantt, frames, facecolors="none", linewidths=width, linestyles="--", zorder=6)
    return [(end, bar.middle) for bar, end in claims]


def _stretches(found: list[Violation]) -> list[list[Violation]]:
    """Violations of one kind, grouped where they overlap or touch (and for clashes, share the machine)."""
    stretches: list[list[Violation]] = []
    until = 0
    for violation in sorted(found, key=lambda each: (each.machine, each.time)):
        if not stretches or until < violation.time or stretches[-1][0].machine != violation.machine:
            stretches.append([])
            until = violation.until
        stretches[-1].append(violation)
        until = max(until, violation.until)
    return stretches


def _excess(violation: Violation) -> int:
    return violation.draw - violation.limit
