"""Draws a schedule into a file. matplotlib loads only when there is something to draw."""

import os
from typing import TYPE_CHECKING

from jsppr_compile.errors import InputError
from jsppr_compile.files.names import suffix
from jsppr_compile.files.writing import write_atomically
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.schedule import Schedule

if TYPE_CHECKING:
    from jsppr_compile.explain.curve import Curve
    from jsppr_compile.explain.explanation import Explanation

_FORMATS = {".svg": "svg", ".png": "png", ".pdf": "pdf", ".html": "html", ".htm": "html"}


def plot(
    instance: Instance,
    schedule: Schedule | None,
    path: str | os.PathLike[str],
    *,
    title: str | None = None,
    explanation: "Explanation | None" = None,
) -> None:
    """Writes a Gantt chart above the power and each resource, with every violation marked.

    The suffix picks the format. Without a schedule it shows the jobs and the limits, and what an
    `explanation` blames. `title` replaces the heading, and "" removes it.
    """
    format = require_plot_format(path)

    from jsppr_compile.report.schedule.figure import schedule_image
    from jsppr_compile.report.schedule.page import schedule_page
    from jsppr_compile.report.schedule.scene import Scene

    scene = Scene.of(instance, schedule, explanation)
    content = schedule_page(scene, title) if format == "html" else schedule_image(scene, title, format)
    write_atomically(path, [content])


def plot_curve(curve: "Curve", path: str | os.PathLike[str]) -> None:
    """Writes the makespan against the limit, from what `tradeoff` returns. The suffix picks the format."""
    format = require_plot_format(path)

    from jsppr_compile.report.tradeoff import curve_picture

    write_atomically(path, [curve_picture(curve, format)])


def require_plot_format(path: str | os.PathLike[str]) -> str:
    """The format that the name asks for. Call it before a long solve, to fail early."""
    if (format := _FORMATS.get(suffix(path))) is None:
        raise InputError("the name of a plot must end in .svg, .png, .pdf or .html", path=path)
    return format
