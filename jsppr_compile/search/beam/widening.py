"""Sweep after sweep, each wider, while trying other weights. The last is paced to end just in time."""

import random
import time
from collections.abc import Callable, Iterator

from jsppr_compile.presolve.shop import Solution
from jsppr_compile.search.beam.beam import Beam, widest
from jsppr_compile.search.beam.score import Weights
from jsppr_compile.search.prepared import Prepared

WORK_A_STEP = 1_000_000
FIRST_WIDTH_TIMES_SIZE = 400
GROWTH = 1.5
# The standard deviation of the logarithm of a change in a weight.
SPREAD = 0.5
# A sweep is the last if it would take this share of the time left, which it then takes nearly all of.
LAST_SHARE = 0.08
PACE = 0.93
PATIENCE = 0.05


class Widening:
    def __init__(self, prepared: Prepared, seed: int, deadline: float | None) -> None:
        self.prepared, self.deadline = prepared, deadline
        self.width = max(1.0, FIRST_WIDTH_TIMES_SIZE / prepared.shop.size)
        self._random = random.Random(seed)
        self._weights = Weights()

    def steps(self, cutoff: Callable[[], int]) -> Iterator[Solution | None]:
        """Each works for some milliseconds. A solution comes with the step that ends its sweep."""
        shop, record, trial = self.prepared.shop, None, self._weights
        while True:
            began = time.monotonic()
            beam = Beam(self.prepared, trial, round(self.width), shop.safe_horizon)
            while not beam.advance(WORK_A_STEP):
                yield None
            yield (solution := beam.solution())
            if solution and (record is None or shop.makespan(solution) < record):
                record, self._weights = shop.makespan(solution), trial
            trial = Weights(*(each * self._random.lognormvariate(0, SPREAD) for each in self._weights))
            self.width = min(self.width * GROWTH, widest(self.prepared))
            seconds, left = time.monotonic() - began, (self.deadline or float("inf")) - time.monotonic()
            if record and seconds > LAST_SHARE * left > 0:
                yield from self._paced(self.width / GROWTH * left / seconds, min(record, cutoff()))

    def _paced(self, width: float, makespan: int) -> Iterator[Solution | None]:
        """Its share of the processor may change on the way, so its width follows its progress."""
        assert self.deadline is not None
        began, most = time.monotonic(), max(1, min(round(1.5 * width), widest(self.prepared)))
        seconds, beam = (
            PACE * (self.deadline - began),
            Beam(self.prepared, self._weights, most, makespan + makespan // 20),
        )
        beam.set_width(round(width * PACE))
        while not beam.advance(WORK_A_STEP):
            used, done = (time.monotonic() - began) / seconds, min(beam.now / makespan, 0.99)
            beam.set_width(round(width * PACE * (max(1 - used, 0) / (1 - done)) ** 3))
            yield None
        yield beam.solution()
