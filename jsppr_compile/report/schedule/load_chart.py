"""A lower panel: the power or a resource, stacked by job, against the limit."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from jsppr_compile.explain.words import user_amount
from jsppr_compile.presolve.shop import POWER
from jsppr_compile.problem.wording import heading
from jsppr_compile.report.schedule.gantt import MOST_IN_DETAIL
from jsppr_compile.report.schedule.job_look import EDGE, MOST_VECTOR_SHAPES, fill, job_labels
from jsppr_compile.report.schedule.lettering import Slot, points_per_unit, text_width, write_in_slots
from jsppr_compile.report.schedule.load_stack import Layer, Stack, stack_load
from jsppr_compile.report.schedule.loads import Load
from jsppr_compile.report.schedule.scene import Scene
from jsppr_compile.report.style import ALARM, INK, label

# A limit this many times the highest draw would flatten the stack, and is left above the chart.
FAR_ABOVE = 4


def draw_load(axes: Axes, scene: Scene, load: Load) -> list[Artist]:
    """Returns the entries that the legend needs."""
    is_power = load.resource == POWER or load.machines
    axes.set_ylabel(heading("Power", scene.instance.units.power) if is_power else "In use")
    axes.grid(axis="y")
    stack = None if scene.makespan is None else stack_load(load)
    highest = load.highest_single_draw if stack is None else float(stack.total.max())
    end = axes.get_xlim()[1]
    steps = [step for step in load.limits if scene.x(step.start) < end]
    near = [step.limit for step in steps if step.limit <= FAR_ABOVE * highest or not highest]
    top = 1.12 * max(highest, *near, 1)
    axes.set_ylim(0, load.y(top))

    legend: list[Artist] = []
    beyond = ""
    if steps:
        most = max(step.limit for step in steps)
        if most > top:
            beyond = f" (up to {user_amount(scene.instance, load.resource, most)}, above the chart)"
        legend += axes.plot(
            [axes.get_xlim()[0], *(scene.x(step.start) for step in steps[1:]), end],
            [load.y(min(step.limit, 2 * top)) for step in [*steps, steps[-1]]],
            drawstyle="steps-post",
            color=ALARM if scene.blames("limit", load.resource) else INK,
            linewidth=1.4 if len(steps) < 200 else 0.8,
            solid_joinstyle="miter",
            solid_capstyle="butt",
            clip_on=most > top,
            zorder=7,
            label="limit" if load.name else f"{'power ' * (len(scene.panels) == 1)}limit{beyond}",
            gid=f"{axes.get_label()}-limit" if load.name else "limit",
        )
    if load.name:
        _write_title(axes, scene, load, beyond)
    if stack is not None:
        _draw_stack(axes, scene, load, stack)
    elif highest:
        name = "highest draw of one operation"
        legend.append(axes.axhline(load.y(highest), color=INK, linewidth=0.8, linestyle="--", label=name))
    return legend


def _write_title(axes: Axes, scene: Scene, load: Load, beyond: str) -> None:
    title = label(load.name)
    if load.machines:
        names = label(", ".join(map(scene.instance.machine_name, load.machines)), 50)
        title += (
            f": {names}"
            if scene.instance.machine_names
            else f": machine{'s' * (len(load.machines) > 1)} {names}"
        )
    title += beyond.replace("(", "(limit ")
    first, last = axes.get_xlim()
    width = points_per_unit(axes)[0] * (last - first)
    axes.set_title(title, size=min(8.0, width / max(text_width(title, 1), 1)), pad=2.5)


def _draw_stack(axes: Axes, scene: Scene, load: Load, stack: Stack) -> None:
    detailed = len(scene.bars) <= MOST_IN_DETAIL
    as_image = sum(len(layer.floor) for layer in stack.layers) > MOST_VECTOR_SHAPES
    scale = np.array([scene.x(1), load.y(1)])
    for peak in (False, True):
        layers = [layer for layer in stack.layers if layer.peak == peak]
        shapes, jobs = [layer.outline() * scale for layer in layers], [layer.job for layer in layers]
        fill(axes, shapes, jobs, peak=peak, edge=0.4 if detailed else 0, hatch=detailed).set_rasterized(
            as_image
        )
    if not detailed:
        axes.stairs(stack.total * scale[1], stack.edges * scale[0], color=EDGE, linewidth=0.25, zorder=3)
        return
    texts = job_labels(scene.instance)
    nominal = [layer for layer in stack.layers if not layer.peak]
    write_in_slots(axes, (_slots(scene, load, layer, texts[layer.job]) for layer in nominal), (7, 5.5))


def _slots(scene: Scene, load: Load, layer: Layer, texts: tuple[str, ...]) -> list[Slot]:
    """The widest level part of the layer."""
    widest = np.diff(layer.edges).argmax()
    left, right, floor = layer.edges[widest], layer.edges[widest + 1], layer.floor[widest]
    return [Slot(scene.x(left), scene.x(right), load.y(floor), load.y(floor + layer.height), texts)]
