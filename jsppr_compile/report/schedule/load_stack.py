"""A load, as one layer per operation and per peak, stacked in the order of the jobs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from jsppr_compile.report.schedule.loads import Load

Numbers = NDArray[np.float64]

# No page shows more. Past it, each column stands for its moment of highest draw, so that no spike is lost.
MOST_COLUMNS = 2400


@dataclass(frozen=True, slots=True)
class Layer:
    """`height` above `floor[i]`, from `edges[i]` to `edges[i + 1]`."""

    job: int
    peak: bool
    edges: Numbers
    floor: Numbers
    height: int

    def outline(self) -> Numbers:
        xs, ys = self.edges.repeat(2)[1:-1], self.floor.repeat(2)
        return np.column_stack([np.concatenate([xs, xs[::-1]]), np.concatenate([ys, ys[::-1] + self.height])])


@dataclass(frozen=True)
class Stack:
    """`total[i]` is the draw from `edges[i]` to `edges[i + 1]`."""

    edges: Numbers
    total: Numbers
    layers: list[Layer]


def stack_load(load: Load) -> Stack:
    """The first job lies lowest."""
    parts = [
        (bar.job, bar.is_peak(use), bar.start, bar.start + use.length, use.height) for bar, use in load.uses
    ]
    if not parts:
        return Stack(np.zeros(2), np.zeros(1), [])
    starts, ends, heights = np.array([part[2:] for part in parts], dtype=float).T
    edges, moments = _columns(starts, ends, heights)
    total = np.zeros(len(moments))
    layers = []
    firsts, lasts = np.searchsorted(moments, np.array([starts, ends]))
    for (job, peak, _, _, height), first, last in zip(parts, firsts, lasts, strict=True):
        if first < last:
            floor = total[first:last]
            changes = np.concatenate([[True], floor[1:] != floor[:-1], [True]])
            layers.append(Layer(job, peak, edges[first : last + 1][changes], floor[changes[:-1]], height))
            floor += height
    return Stack(edges, total, layers)


def _columns(starts: Numbers, ends: Numbers, heights: Numbers) -> tuple[Numbers, Numbers]:
    """The edges of the columns, and the moment that each column shows."""
    events, event_of = np.unique(np.concatenate([starts, ends]), return_inverse=True)
    if len(events) <= MOST_COLUMNS:
        return events, events[:-1]
    draw = np.bincount(event_of, np.concatenate([heights, -heights])).cumsum()
    edges = np.linspace(events[0], events[-1], MOST_COLUMNS + 1)
    firsts, lasts = events.searchsorted(edges[:-1], "right") - 1, events.searchsorted(edges[1:])
    highest = [first + draw[first:last].argmax() for first, last in zip(firsts, lasts, strict=True)]
    return edges, np.maximum(events[highest], edges[:-1])
