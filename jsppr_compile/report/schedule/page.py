"""The figure as a self-contained page, with details under the pointer."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from matplotlib.axes import Axes

from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.violation import Violation
from jsppr_compile.problem.wording import moment_text, span_text
from jsppr_compile.report.pages import inline_svg, render_page
from jsppr_compile.report.schedule.bars import Bar
from jsppr_compile.report.schedule.figure import Sheet, schedule_sheet
from jsppr_compile.report.schedule.loads import loads_of
from jsppr_compile.report.schedule.machine_time import Area, setup_area, stop_area, stops_in_view
from jsppr_compile.report.schedule.scene import Scene

MOST_VIOLATIONS_LISTED = 1000
MOST_OPERATIONS_NAMED = 6


def schedule_page(scene: Scene, title: str | None) -> bytes:
    instance = scene.instance
    with schedule_sheet(scene, "") as sheet:
        chart = inline_svg(sheet.figure)
        gantt, panels = _panel(sheet.gantt), {name: _panel(axes) for name, axes in sheet.loads.items()}
    listed = scene.violations[:MOST_VIOLATIONS_LISTED]
    descriptions = [_describe(violation, instance) for violation in listed]
    bars = scene.bars.values()
    machines = sorted({bar.machine for bar in bars})
    # Times and powers are in ticks, so that the page adds them up without rounding.
    data = {
        "gantt": gantt,
        "scheduled": scene.makespan is not None,
        "timeScale": instance.time_scale,
        "units": {"time": instance.units.time, "power": instance.units.power},
        "clock": instance.clock
        and {
            "origin": f"{instance.clock.origin:%Y-%m-%dT%H:%M:%S}Z",
            "tick": float(instance.seconds(1)),
            "shifts": instance.clock.shifts,
        },
        "jobs": [instance.job_name(job) for job in range(len(instance.jobs))],
        "machines": {machine: instance.machine_name(machine) for machine in machines},
        "resources": [
            {
                "name": load.name,
                "decimals": load.decimals,
                "limitsMachines": bool(load.machines),
                "limits": [(step.start, step.limit) for step in load.limits],
                "panel": panels.get(load.name),
            }
            for load in loads_of(instance, [])
        ],
        "releases": instance.releases,
        "deadlines": instance.deadlines,
        "bars": [_bar(scene, bar) for bar in bars],
        "areas": list(_areas(scene, sheet)),
        "violations": [(each.kind, each.resource, each.time, each.until, each.operations) for each in listed],
    }
    return render_page(
        "schedule.html",
        title=title or instance.name,
        verdict=scene.verdict,
        chart=chart,
        data=data,
        descriptions=descriptions,
        unlisted=len(scene.violations) - len(listed),
    )


def _bar(scene: Scene, bar: Bar) -> tuple[Any, ...]:
    modes = scene.shop.modes[scene.shop.operation[bar.mode]]
    return (
        *bar.place,
        bar.machine,
        bar.start,
        bar.peak_end,
        bar.end,
        [(use.resource, use.length, use.height) for use in bar.uses],
        round(bar.top, 3),
        round(bar.bottom, 3),
        _family(scene, bar),
        modes.index(bar.mode),
        len(modes),
    )


def _family(scene: Scene, bar: Bar) -> str | None:
    return scene.instance.jobs[bar.job][bar.place[1]].family


def _areas(scene: Scene, sheet: Sheet) -> Iterator[tuple[Area, tuple[str, ...]]]:
    """What else can be pointed at in the Gantt chart, topmost first, with the lines that describe it."""
    instance, when = scene.instance, partial(moment_text, scene.instance)
    for (kind, time, bar), area in sheet.dates:
        yield area, (f"{kind.capitalize()} of job {instance.job_name(bar.job)}", f"At {when(time)}")
    for gap in scene.setups:
        source = f"from {_family(scene, gap.before)}" if gap.before else "at the start"
        lines = (
            f"Setup {source} to {_family(scene, gap.after)}",
            f"Machine {instance.machine_name(gap.after.machine)}",
            f"Duration {span_text(instance, gap.end - gap.start)}",
        )
        yield setup_area(scene, gap), lines
    for stop in stops_in_view(scene):
        machine = f"Machine {instance.machine_name(stop.machine)}"
        yield stop_area(scene, stop), ("Downtime", machine, f"From {when(stop.start)} to {when(stop.end)}")


def _panel(axes: Axes) -> dict[str, Any]:
    """Its frame in the SVG's points, which count from the top left, and the values at its edges."""
    height, frame = axes.figure.bbox.height, axes.bbox
    return {
        "left": frame.x0,
        "right": frame.x1,
        "top": height - frame.y1,
        "bottom": height - frame.y0,
        "times": axes.get_xlim(),
        "values": axes.get_ylim(),
    }


def _describe(violation: Violation, instance: Instance) -> str:
    if len(violation.operations) <= MOST_OPERATIONS_NAMED:
        return violation.describe(instance)
    unnamed = replace(violation, operations=()).describe(instance).removesuffix(" ()")
    return f"{unnamed} ({len(violation.operations)} operations)"
