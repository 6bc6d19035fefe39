"""How a job is recognised in a chart: by its label first, and by its colour second."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb

from jsppr_compile.problem.instance import Instance
from jsppr_compile.report.style import label

# Paul Tol's "light" scheme, and three more that keep as far from it under protanopia, deuteranopia and
# tritanopia as its own colours do from each other. All take black text.
JOB_COLOURS = (
    "#77aadd", "#eedd88", "#44bb99", "#ee8866", "#99ddff", "#bbcc33",
    "#ffaabb", "#dddddd", "#aaaa00", "#8899aa", "#ccaacc", "#88cc88",
)  # fmt: skip
PEAK_HATCH = "//////"
EDGE = "#333333"
# More than this go into SVG and PDF as an image: as outlines they would take tens of megabytes.
MOST_VECTOR_SHAPES = 20_000

LONGEST_NAME = 28
LONGEST_SHORT_NAME = 4
MOST_SPELLED_OUT = 9  # operations, for "job 3" in place of "3"
MOST_IN_LEGEND = 120


def job_colour(job: int, *, peak: bool = False) -> tuple[float, float, float]:
    red, green, blue = (part * (0.7 if peak else 1) for part in to_rgb(JOB_COLOURS[job % len(JOB_COLOURS)]))
    return red, green, blue


def job_labels(instance: Instance) -> list[tuple[str, ...]]:
    """For each job what may stand on its bars, best first."""
    names = [label(instance.job_name(job), LONGEST_NAME) for job in range(len(instance.jobs))]
    if numbers_jobs(instance):
        return [(name, str(job)) for job, name in enumerate(names)]
    if not instance.job_names and instance.operation_count <= MOST_SPELLED_OUT:
        return [(f"job {name}", name) for name in names]
    return [(name,) for name in names]


def numbers_jobs(instance: Instance) -> bool:
    """Whether a bar too short for a job's name shows its number, which the legend then explains."""
    names = instance.job_names or ()
    return len(names) <= MOST_IN_LEGEND and any(len(name) > LONGEST_SHORT_NAME for name in names)


def fill(
    axes: Axes, shapes: Sequence[Any], jobs: Sequence[int], *, peak: bool, edge: float, hatch: bool
) -> PolyCollection:
    """Paints each shape in the colour of its job. `edge` is the width of the outline, in points."""
    colours = [job_colour(job, peak=peak) for job in range(len(JOB_COLOURS))]
    # matplotlib takes an array several times as fast as a list.
    alike = len({len(shape) for shape in shapes}) == 1
    collection = PolyCollection(
        np.array(shapes) if alike else shapes,  # type: ignore[arg-type]
        facecolors=np.array(colours)[np.array(jobs, dtype=int) % len(colours)],
        edgecolors=EDGE,
        linewidths=edge,
        hatch=PEAK_HATCH if peak and hatch else None,
        snap=False,
        rasterized=len(shapes) > MOST_VECTOR_SHAPES,
        gid=f"{axes.get_label()}-{'peaks' if peak else 'operations'}",
    )
    axes.add_collection(collection, autolim=False)
    return collection


def shapes(axes: Axes, outlines: Sequence[Sequence[tuple[float, float]]], **look: Any) -> None:
    collection = PolyCollection(outlines, rasterized=len(outlines) > MOST_VECTOR_SHAPES, **look)
    axes.add_collection(collection, autolim=False)


def box(left: float, right: float, low: float, high: float) -> list[tuple[float, float]]:
    return [(left, low), (right, low), (right, high), (left, high)]
