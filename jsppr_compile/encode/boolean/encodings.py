"""From a frame to a Boolean formula, by the name of the encoding."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from jsppr_compile.encode.boolean import event, grid, paper, slots
from jsppr_compile.encode.boolean.formula import NUMBER_LIMIT, Formula
from jsppr_compile.encode.boolean.ladders import Code
from jsppr_compile.encode.boolean.sample import Sample
from jsppr_compile.encode.boolean.simplify import FALSE
from jsppr_compile.encode.boolean.starts import Starts
from jsppr_compile.errors import InputError
from jsppr_compile.presolve.frame import Frame

ENCODERS: dict[str, Callable[[Formula, Frame], Starts]] = {
    "grid": grid.encode,
    "slots": slots.encode,
    "event": event.encode,
    "compact": event.encode_compact,
    "paper": paper.encode,
}

# A row of `compact` adds up two numbers of up to twice the horizon, a big-M and a bound.
HORIZON_LIMIT = NUMBER_LIMIT // 16


@dataclass(frozen=True)
class Codes:
    """How to read each operation's start, and the index of its alternative if any operation has some."""

    starts: list[Code]
    choices: list[Code] | None

    @staticmethod
    def of(starts: Starts) -> "Codes":
        operations = range(starts.frame.shop.size)
        choices = list(map(starts.choices.code, operations)) if starts.frame.shop.flexible else None
        return Codes(list(map(starts.code, operations)), choices)

    def read(self, model: list[int]) -> tuple[list[int], list[int] | None]:
        """The starts and the choices in a list of true literals. A variable that it leaves out is false."""
        literals = np.array(model, dtype=np.int64)
        true = np.sort(literals[literals > 0])

        def value(code: Code) -> int:
            base, runs = code
            edges = true.searchsorted([(first, first + count) for first, count, _ in runs]).tolist()
            return base + sum(run[2] * (end - begin) for run, (begin, end) in zip(runs, edges, strict=True))

        return list(map(value, self.starts)), None if self.choices is None else list(map(value, self.choices))


@dataclass(frozen=True)
class Encoded:
    formula: Formula
    codes: Codes


def encode(frame: Frame, encoding: str, *, minimise: bool, row_limit: int = 0) -> Encoded:
    """The objective is the makespan in the instance's ticks. See `Formula` for `row_limit`."""
    formula = Formula(row_limit)
    starts = _fill(formula, frame, encoding, minimise)
    formula.use_every_variable()
    zeros: list[Code] = [(0, [])] * frame.shop.size
    return Encoded(
        formula, Codes.of(starts) if starts else Codes(zeros, zeros if frame.shop.flexible else None)
    )


def sample(frame: Frame, encoding: str, *, minimise: bool, row_limit: int = 0) -> Sample:
    """A few of the constraints that `encode` would give, whatever the horizon."""
    _fill(formula := Sample(row_limit), frame, encoding, minimise)
    return formula


def _fill(formula: Formula, frame: Frame, encoding: str, minimise: bool) -> Starts | None:
    if frame.refuted:
        formula.add(FALSE)
        if minimise:
            formula.minimise(0, np.zeros(0, np.int64), formula.variables(0))
        return None
    require_short_horizon(frame.horizon * (frame.shop.time_unit if minimise else 1))
    starts = ENCODERS[encoding](formula, frame)
    if minimise:
        starts.minimise_makespan()
    return starts


def require_short_horizon(horizon: int) -> None:
    if horizon >= HORIZON_LIMIT:
        raise InputError(
            f"a horizon of {horizon} is past the 2^58 that the Boolean encodings hold; "
            "give a shorter --horizon, or times in a larger unit"
        )
