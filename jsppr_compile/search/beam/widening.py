"""Sweep after sweep, ever wider. With a deadline, the last is paced to end just in time."""

import random
import time
from collections.abc import Callable, Generator, Iterator

from jsppr_compile.presolve.shop import Solution
from jsppr_compile.search.beam.beam import Beam, widest
from jsppr_compile.search.beam.score import Weights
from jsppr_compile.search.prepared import Prepared

WORK_A_STEP = 1_000_000
FIRST_WIDTH_TIMES_SIZE = 400
GROWTH = 2.5
# The first sweeps have no cutoff, to show how well the beam suits the shop. Later a cutoff guides them.
OPEN_ROUNDS = 2
# The standard deviation of the logarithm of a change in a weight.
SPREAD = 0.5
# The next sweep is the last once a round takes this share of the time left.
LAST_SHARE = 0.1
PACE = 0.93


class Widening:
    """A round is two sweeps of one width. If the second, with other weights, wins, they are blended in."""

    def __init__(
        self, prepared: Prepared, seed: int, cutoff: Callable[[], int], deadline: float | None
    ) -> None:
        self.prepared, self.cutoff, self.deadline = prepared, cutoff, deadline
        self.width = max(1.0, FIRST_WIDTH_TIMES_SIZE / prepared.shop.size)
        self.shortest: int | None = None
        self._random = random.Random(seed)

    def steps(self) -> Iterator[Solution | None]:
        """Each works for some milliseconds. A solution comes with the step that ends its sweep."""
        weights, rounds = Weights(), 0
        while True:
            began, rounds = time.monotonic(), rounds + 1
            trial = Weights(*(each * self._random.lognormvariate(0, SPREAD) for each in weights))
            yield from self._sweep(weights, is_open=rounds <= OPEN_ROUNDS)
            if (yield from self._sweep(trial, is_open=rounds <= OPEN_ROUNDS)):
                weights = Weights(*((a * b) ** 0.5 for a, b in zip(trial, Weights(), strict=True)))
            seconds, left = time.monotonic() - began, (self.deadline or float("inf")) - time.monotonic()
            if self.shortest and seconds > LAST_SHARE * left > 0:
                yield from self._paced_sweep(weights, 2 * self.width * left / seconds, left)
            self.width = min(self.width * GROWTH, widest(self.prepared))

    def _sweep(self, weights: Weights, *, is_open: bool) -> Generator[Solution | None, None, bool]:
        """Returns whether it beat the earlier sweeps."""
        shop = self.prepared.shop
        beam = Beam(
            self.prepared, weights, round(self.width), shop.safe_horizon if is_open else self.cutoff()
        )
        while not beam.advance(WORK_A_STEP):
            yield None
        return (yield from self._finish(beam))

    def _paced_sweep(self, weights: Weights, width: float, seconds: float) -> Iterator[Solution | None]:
        """Its share of the processor may change on the way, so its width follows its progress."""
        began, cutoff = time.monotonic(), self.cutoff()
        beam = Beam(self.prepared, weights, max(1, min(round(2 * width), widest(self.prepared))), cutoff)
        beam.set_width(round(width * PACE))
        while not beam.advance(WORK_A_STEP):
            used, done = (time.monotonic() - began) / (PACE * seconds), min(beam.now / max(cutoff, 1), 0.99)
            beam.set_width(round(width * PACE * min(2, max(1 - used, 0) / (1 - done)) ** 3))
            yield None
        yield from self._finish(beam)

    def _finish(self, beam: Beam) -> Generator[Solution | None, None, bool]:
        solution, before = beam.solution(), self.shortest
        if solution and (before is None or self.prepared.shop.makespan(solution) < before):
            self.shortest = self.prepared.shop.makespan(solution)
        yield solution
        return self.shortest != before
