"""The legend below the panels."""

from math import ceil
from textwrap import wrap

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from jsppr_compile.report.schedule.job_look import EDGE, JOB_COLOURS, LONGEST_NAME, job_colour, numbers_jobs
from jsppr_compile.report.schedule.layout import LEGEND_LINE, Layout
from jsppr_compile.report.schedule.lettering import text_width
from jsppr_compile.report.schedule.scene import Scene
from jsppr_compile.report.style import label


def draw_legends(figure: Figure, layout: Layout, scene: Scene, keys: list[Artist]) -> None:
    """One line if all fits, or else the jobs below the rest. Notes come last."""
    keys = list({key.get_label(): key for key in keys}.values())  # the panels share their entries
    notes = [line for note in _notes(scene) for line in _wrapped(note, layout.inside)]
    jobs = _job_keys(scene)
    together = _columns(jobs + keys, layout.inside) == len(jobs + keys)
    groups = [group for group in ([jobs + keys] if together else [keys, jobs]) if group]
    columns = [_columns(group, layout.inside) for group in groups]
    lines = [ceil(len(group) / count) for group, count in zip(groups, columns, strict=True)]
    layout.arrange(figure, legend_lines=sum(lines) + len(notes) + bool(notes))
    for number, (indent, line) in enumerate(notes, sum(lines) + 1):
        top = layout.legend_top + LEGEND_LINE * (number + 0.5)
        figure.text((layout.left + indent) / layout.width, 1 - top / figure.bbox.height, line)
    for number, group in enumerate(groups):
        top = layout.legend_top + LEGEND_LINE * sum(lines[:number]) + 2
        _draw_legend(
            figure, group, columns[number], (layout.left / layout.width, 1 - top / figure.bbox.height)
        )


def _notes(scene: Scene) -> list[str]:
    notes = scene.blame.text.splitlines()
    if left_out := len(scene.loads) - len(scene.panels):
        notes.append(f"No room for the panels of {left_out} more resources.")
    return notes


def _wrapped(note: str, width: float) -> list[tuple[int, str]]:
    """(indent in points, text) of each line."""
    indent, text = 10 * note.startswith(" "), label(note, 400)
    letters = len(text)
    while max(text_width(line, 8) for line in wrap(text, letters)) > width - 2 * indent:
        letters = letters * 19 // 20
    return [(indent * (1 + (number > 0)), line) for number, line in enumerate(wrap(text, letters))]


def _job_keys(scene: Scene) -> list[Artist]:
    instance = scene.instance
    if scene.makespan is None:  # the rows name the jobs
        return []
    numbered = numbers_jobs(instance)
    if len(instance.jobs) > len(JOB_COLOURS) and not numbered:
        return [
            Patch(
                facecolor=job_colour(0),
                edgecolor=EDGE,
                linewidth=0.5,
                label="operation, labelled by job (colours repeat)",
            )
        ]
    form = "{0}: {1}" if numbered else "{1}" if instance.job_names else "job {1}"
    names = [
        form.format(job, label(instance.job_name(job), LONGEST_NAME)) for job in range(len(instance.jobs))
    ]
    return [
        Patch(facecolor=job_colour(job), edgecolor=EDGE, linewidth=0.5, label=name)
        for job, name in enumerate(names)
    ]


def _columns(entries: list[Artist], width: float) -> int:
    """As few lines as fit the width, evenly filled."""
    widths = [text_width(str(entry.get_label()), 8) + 28 for entry in entries]
    for lines in range(1, len(entries)):
        columns = ceil(len(entries) / lines)
        if sum(max(widths[column::columns]) for column in range(columns)) <= width:
            return columns
    return 1


def _draw_legend(figure: Figure, entries: list[Artist], columns: int, corner: tuple[float, float]) -> None:
    # matplotlib fills column by column, and people read line by line.
    entries = [entry for column in range(columns) for entry in entries[column::columns]]
    legend = figure.legend(
        entries,
        ["key"] * len(entries),
        ncols=columns,
        loc="upper left",
        bbox_to_anchor=corner,
        borderpad=0,
        borderaxespad=0,
        handlelength=1.5,
        handletextpad=0.5,
        columnspacing=1.4,
        labelspacing=0.45,
    )
    # Set afterwards, since some versions of matplotlib drop an entry whose name starts with "_".
    for text, entry in zip(legend.get_texts(), entries, strict=True):
        text.set_text(str(entry.get_label()))
