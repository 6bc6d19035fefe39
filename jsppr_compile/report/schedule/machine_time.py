"""The time that machines lose, in the Gantt chart: setups and downtime."""

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from jsppr_compile.report.schedule.bars import BAR_HEIGHT, SetupGap, Stop
from jsppr_compile.report.schedule.job_look import box, shapes
from jsppr_compile.report.schedule.scene import Scene
from jsppr_compile.report.style import ALARM

SETUP_HEIGHT = 0.3  # of a row
_SETUP = {"facecolor": "#555555", "edgecolor": "#555555", "linewidth": 0}
_DOWNTIME = {"facecolor": "#f1f1f1", "edgecolor": "#9a9a9a", "linewidth": 0.5, "hatch": "xxxx"}

Area = tuple[float, float, float, float]  # left, right, top and bottom, in the chart's coordinates


def draw_machine_time(axes: Axes, scene: Scene) -> list[Artist]:
    """Returns the entries that the legend needs."""
    legend: list[Artist] = []
    if gaps := [box(*setup_area(scene, gap)) for gap in scene.setups]:
        shapes(axes, gaps, **_SETUP, zorder=0.95, gid="setups")
        legend.append(Patch(**_SETUP, label="setup"))  # type: ignore[arg-type]
    if stops := [box(*stop_area(scene, stop)) for stop in stops_in_view(scene)]:
        shapes(axes, stops, **_DOWNTIME, zorder=0.9, gid="downtime")
        legend.append(Patch(**_DOWNTIME, label="downtime"))  # type: ignore[arg-type]
    rows = {stop.machine: stop.row for stop in scene.stops}
    at_fault = [
        box(*stop_area(scene, Stop(each.machine, rows[each.machine], each.start, each.end)))
        for number, each in enumerate(scene.instance.downtime)
        if scene.blames("downtime", number)
    ]
    if at_fault:
        shapes(axes, at_fault, facecolor="none", edgecolor=ALARM, linewidth=1.3, gid="downtime-in-conflict")
    return legend


def stops_in_view(scene: Scene) -> list[Stop]:
    return [stop for stop in scene.stops if stop.start < scene.span[1]]


def setup_area(scene: Scene, gap: SetupGap) -> Area:
    row = round(gap.after.middle)
    return scene.x(gap.start), scene.x(gap.end), row - SETUP_HEIGHT / 2, row + SETUP_HEIGHT / 2


def stop_area(scene: Scene, stop: Stop) -> Area:
    """A little taller than a bar, so that it shows behind one."""
    half, end = BAR_HEIGHT / 2 + 0.07, min(stop.end, 2 * scene.span[1])
    return scene.x(stop.start), scene.x(end), stop.row - half, stop.row + half
