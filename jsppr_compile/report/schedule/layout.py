"""The size of the sheet and of its panels, which grow with the shop."""

from collections import Counter
from typing import NamedTuple

from matplotlib.figure import Figure

from jsppr_compile.report.schedule.dates import KINDS, strip_rows
from jsppr_compile.report.schedule.job_look import LONGEST_NAME
from jsppr_compile.report.schedule.lettering import text_width
from jsppr_compile.report.schedule.scene import Scene
from jsppr_compile.report.style import label

# All in points.
PAPER_WIDTH, MOST_WIDTH, LEAST_INSIDE = 468, 1440, 340
MOST_GANTT_HEIGHT = 1000
RESOURCES_HEIGHT, LEAST_RESOURCE_HEIGHT, RESOURCE_TITLE = 330, 42, 8
MARGIN, PANEL_GAP, HEADING, TIME_AXIS, LEGEND_LINE = 8, 12, 16, 30, 12


class Layout(NamedTuple):
    """Where things go, in points. `panels` holds (top, height), measured from the top of the sheet."""

    left: float
    inside: float
    panels: list[tuple[int, int]]

    @staticmethod
    def of(scene: Scene, heading: int) -> "Layout":
        left, rows = _left_margin(scene), len(scene.rows) + sum(strip_rows(scene, kind) for kind in KINDS)
        # Up to 7 bars across fit the text width of a paper. More get more room, though less each.
        across = _bars_across(scene)
        width = min(max(PAPER_WIDTH, min(240 + 30 * across, 480 + 9 * across)), MOST_WIDTH)
        height = min(rows * (27 if rows <= 6 else 22 if rows <= 12 else 18) + 6, MOST_GANTT_HEIGHT)
        panels = [(MARGIN + heading, height)]
        power = min(max(125, height * 3 // 5), 300)
        resource = max(
            LEAST_RESOURCE_HEIGHT, min(power * 3 // 5, RESOURCES_HEIGHT // max(len(scene.panels), 1))
        )
        for load in scene.panels:
            top = sum(panels[-1]) + PANEL_GAP
            panels.append((top + RESOURCE_TITLE, resource) if load.name else (top, power))
        return Layout(left, max(width - left - 2 * MARGIN, LEAST_INSIDE), panels)

    @property
    def width(self) -> int:
        return round(self.left + self.inside + 2 * MARGIN)

    @property
    def legend_top(self) -> int:
        return sum(self.panels[-1]) + TIME_AXIS

    def arrange(self, figure: Figure, legend_lines: int) -> None:
        """The legend's size is known only after drawing, so the sheet grows at the bottom."""
        width, height = self.width, self.legend_top + LEGEND_LINE * legend_lines + MARGIN
        figure.set_size_inches(width / 72, height / 72)
        for axes, (top, tall) in zip(figure.axes, self.panels, strict=True):
            axes.set_position(
                (self.left / width, 1 - (top + tall) / height, self.inside / width, tall / height)
            )


def _bars_across(scene: Scene) -> int:
    """The bars in the fullest row, or more where long waits would squeeze them."""
    bars = scene.bars.values()
    fullest = max(Counter(round(bar.middle) for bar in bars).values())
    work = sum(bar.end - bar.start for bar in bars) or 1
    average_bars_in_span = (scene.span[1] - scene.span[0]) * len(bars) // work
    return max(fullest, min(average_bars_in_span // 2, len(bars)))


def _left_margin(scene: Scene) -> float:
    """Room for the axis titles, and for the longest name or number beside them."""
    texts = [label(row, LONGEST_NAME) for row in scene.rows]
    texts += [f"{kind}s" for kind in KINDS if strip_rows(scene, kind)]
    for load in scene.panels:
        draws = [each.draw for each in scene.violations if each.resource == load.name]
        most = max([load.highest_single_draw * len(scene.rows), *draws]) or max(
            step.limit for step in load.limits
        )
        texts.append(f"{load.y(most) * 2:.{load.decimals}f}")
    return MARGIN + 19 + max(text_width(text, 8) for text in texts)
