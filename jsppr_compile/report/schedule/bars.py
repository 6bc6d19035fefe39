"""Where each operation, setup and downtime lies in the Gantt chart. Times are in ticks."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from jsppr_compile.explain.words import place_of
from jsppr_compile.presolve.shop import POWER, Shop, Solution, Use
from jsppr_compile.problem.violation import Place

BAR_HEIGHT = 0.76  # of a row
MOST_LANES = 4


@dataclass(frozen=True, slots=True)
class Bar:
    """An operation in one of its modes. Rows are 1 apart, and count downwards from 0."""

    place: Place
    mode: int
    machine: int
    uses: tuple[Use, ...]
    start: int
    end: int
    top: float
    bottom: float

    @staticmethod
    def of(shop: Shop, m: int, start: int, row: int, lane: int = 0, lanes: int = 1) -> "Bar":
        top, height = row - BAR_HEIGHT / 2, BAR_HEIGHT / lanes
        times, edges = (start, start + shop.duration[m]), (top + lane * height, top + (lane + 1) * height)
        return Bar(place_of(shop, shop.operation[m]), m, shop.machine[m], shop.uses[m], *times, *edges)

    @property
    def job(self) -> int:
        return self.place[0]

    @property
    def peak_end(self) -> int:
        peaks = (use.length for use in self.uses if use.resource == POWER and self.is_peak(use))
        return self.start + max(peaks, default=0)

    @property
    def middle(self) -> float:
        return (self.top + self.bottom) / 2

    def is_peak(self, use: Use) -> bool:
        return self.start + use.length < self.end


class SetupGap(NamedTuple):
    """It ends when `after` starts, unless that is too soon. A machine's first setup has no `before`."""

    before: Bar | None
    after: Bar
    start: int
    end: int


class Stop(NamedTuple):
    """A stretch of downtime."""

    machine: int
    row: int
    start: int
    end: int


def bars_by_machine(shop: Shop, solution: Solution, row_of: dict[int, int]) -> list[Bar]:
    queues: defaultdict[int, list[tuple[int, int, int]]] = defaultdict(list)
    for start, m in zip(*solution, strict=True):
        queues[shop.machine[m]].append((start, start + shop.duration[m], m))
    bars = [
        Bar.of(shop, m, solution.start[shop.operation[m]], row_of[machine], lane, lanes)
        for machine, queue in queues.items()
        for m, lane, lanes in _lanes(queue)
    ]
    return sorted(bars, key=lambda bar: bar.place)


def bars_by_job(shop: Shop) -> Iterator[Bar]:
    """Each job from its release on, with no waiting, and each operation in its quickest mode."""
    for row, job in enumerate(shop.jobs):
        start = shop.release[job[0]]
        for o in job:
            yield Bar.of(shop, min(shop.modes[o], key=shop.duration.__getitem__), start, row)
            start += shop.shortest[o]


def setup_gaps(shop: Shop, bars: list[Bar]) -> Iterator[SetupGap]:
    before = None
    timed = (bar for bar in bars if bar.end > bar.start and bar.machine in shop.setups)
    for bar in sorted(timed, key=lambda bar: (bar.machine, bar.start, bar.end)):
        if before and before.machine != bar.machine:
            before = None
        if gap := shop.setup(before.mode, bar.mode) if before else shop.first_setup(bar.mode):
            start = max(before.end if before else 0, bar.start - gap)
            yield SetupGap(before, bar, start, start + gap)
        before = bar


def stops(shop: Shop, row_of: dict[int, int]) -> Iterator[Stop]:
    for machine in sorted(shop.uptime.keys() & row_of.keys()):
        for (start, up), (end, _) in pairwise(shop.uptime[machine]):
            if not up:
                yield Stop(machine, row_of[machine], start, end)


def _lanes(queue: list[tuple[int, int, int]]) -> Iterator[tuple[int, int, int]]:
    """(mode, its lane, how many lanes). Operations that clash share the row, so that none is hidden."""
    clash: list[tuple[int, int]] = []
    ends: list[int] = []
    for start, end, m in sorted(queue):
        if start == end:
            yield m, 0, 1
            continue
        if ends and start >= max(ends):
            yield from ((each, lane, len(ends)) for each, lane in clash)
            clash, ends = [], []
        if not ends or (min(ends) > start and len(ends) < MOST_LANES):
            ends.append(start)
        lane = ends.index(min(ends))
        ends[lane] = max(ends[lane], end)
        clash.append((m, lane))
    yield from ((each, lane, len(ends)) for each, lane in clash)
