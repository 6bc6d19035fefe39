"""The upper panel: a bar for each operation, with its peak shaded."""

from math import ceil

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from jsppr_compile.report.schedule.bars import Bar
from jsppr_compile.report.schedule.dates import strip_rows
from jsppr_compile.report.schedule.job_look import EDGE, LONGEST_NAME, PEAK_HATCH, box, fill, job_labels
from jsppr_compile.report.schedule.lettering import Slot, points_per_unit, write_in_slots
from jsppr_compile.report.schedule.scene import Scene
from jsppr_compile.report.style import ALARM, INK, label

# With more operations, hatching and full outlines would hide the colours.
MOST_IN_DETAIL = 200


def draw_gantt(axes: Axes, scene: Scene) -> list[Artist]:
    """Returns the entries that the legend needs."""
    _name_rows(axes, scene)
    x, detailed = scene.x, len(scene.bars) <= MOST_IN_DETAIL
    bars = [bar for bar in scene.bars.values() if bar.end > bar.start]
    peaks = [bar for bar in bars if bar.peak_end > bar.start]
    shapes = [box(x(bar.start), x(bar.end), bar.top, bar.bottom) for bar in bars]
    fill(axes, shapes, [bar.job for bar in bars], peak=False, edge=0.5 if detailed else 0.2, hatch=detailed)
    shapes = [box(x(bar.start), x(bar.peak_end), bar.top, bar.bottom) for bar in peaks]
    fill(axes, shapes, [bar.job for bar in peaks], peak=True, edge=0.5 if detailed else 0, hatch=detailed)
    _label_bars(axes, scene, bars, detailed=detailed)

    legend: list[Artist] = []
    if peaks:
        hatch = PEAK_HATCH if detailed else None
        name = "peak" if detailed else "peak (darker)"
        legend.append(Patch(facecolor="#a6a6a6", edgecolor=EDGE, linewidth=0.5, hatch=hatch, label=name))
    if scene.makespan is not None and any(_unclear_choice(scene, bar) is not None for bar in bars):
        legend.append(
            Patch(facecolor="white", edgecolor=EDGE, linewidth=0.5, label="[n]: runs as alternative n")
        )
    if instants := [bar for bar in scene.bars.values() if bar.end == bar.start]:
        legend += axes.plot(
            [x(bar.start) for bar in instants],
            [bar.middle for bar in instants],
            "d",
            color=INK,
            markerfacecolor="white",
            markersize=5,
            markeredgewidth=0.7,
            clip_on=False,
            zorder=5,
            label="duration 0",
            gid="instants",
        )
    return legend


def mark_makespan(axes: Axes, scene: Scene, makespan: int) -> Line2D:
    return axes.axvline(scene.x(makespan), color=INK, linewidth=0.7, linestyle=(0, (1, 2)), label="makespan")


def _name_rows(axes: Axes, scene: Scene) -> None:
    above, below, count = strip_rows(scene, "release"), strip_rows(scene, "deadline"), len(scene.rows)
    axes.set_ylim(count + below - 0.45, -0.55 - above)
    rows = range(0, count, ceil(8.5 / points_per_unit(axes)[1]))
    names: dict[float, str] = {row: label(scene.rows[row], LONGEST_NAME) for row in rows}
    strips = {-0.5 - above / 2: "releases"} if above else {}
    strips |= {count - 0.5 + below / 2: "deadlines"} if below else {}
    axes.set_yticks([*names, *strips], [*names.values(), *strips.values()])
    for row, text in zip([*names, *strips], axes.get_yticklabels(), strict=True):
        if row in strips:
            text.set(style="italic", color="#595959")
        elif scene.blames("job", int(row)):
            text.set(color=ALARM)
    axes.tick_params(axis="y", length=0)
    axes.set_ylabel("Machine" if scene.makespan is not None else "Job, machine" if scene.stops else "Job")


def _unclear_choice(scene: Scene, bar: Bar) -> int | None:
    """The index of its alternative, if its row does not tell because another is on the same machine."""
    shop = scene.shop
    modes = shop.modes[shop.operation[bar.mode]]
    return modes.index(bar.mode) if shop.machine[modes.start : modes.stop].count(bar.machine) > 1 else None


def _label_bars(axes: Axes, scene: Scene, bars: list[Bar], *, detailed: bool) -> None:
    jobs = job_labels(scene.instance)

    def slots(bar: Bar) -> list[Slot]:
        texts = jobs[bar.job]
        if scene.makespan is None:
            machine = label(scene.instance.machine_name(bar.machine), LONGEST_NAME)
            texts = (machine,) if scene.instance.machine_names else (f"machine {machine}", machine)
        elif (choice := _unclear_choice(scene, bar)) is not None:
            texts = (*(f"{text} [{choice}]" for text in texts), *texts)
        # Clear of the hatching, if there is room.
        lefts = (bar.peak_end, bar.start) if detailed else (bar.start,)
        return [Slot(scene.x(left), scene.x(bar.end), bar.top, bar.bottom, texts) for left in lefts]

    # In a large shop most bars are too short for one letter, and are not worth measuring.
    shortest = 1 / points_per_unit(axes)[0]
    roomy = (bar for bar in bars if scene.x(bar.end) - scene.x(bar.start) >= shortest)
    write_in_slots(axes, map(slots, roomy), (8, 6.5, 5) if detailed else (6, 4.5))
