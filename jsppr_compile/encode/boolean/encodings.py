"""From a frame to a Boolean formula, by the name of the encoding."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from jsppr_compile.encode.boolean import event, grid
from jsppr_compile.encode.boolean import paper as paper_sat
from jsppr_compile.encode.boolean.formula import FALSE, NUMBER_LIMIT, Formula
from jsppr_compile.encode.boolean.starts import Code, Starts
from jsppr_compile.errors import InputError
from jsppr_compile.presolve.frame import Frame

ENCODERS: dict[str, Callable[[Formula, Frame], Starts]] = {
    "grid": grid.encode,
    "event": event.encode,
    "compact": event.encode_compact,
    "paper": paper_sat.encode,
}

# A row of `compact` adds up two numbers of up to twice the horizon, a big-M and a bound.
HORIZON_LIMIT = NUMBER_LIMIT // 16


@dataclass(frozen=True)
class Encoded:
    formula: Formula
    codes: list[Code]


def encode(frame: Frame, encoding: str, *, minimise: bool, row_limit: int = 0) -> Encoded:
    """The objective is the makespan in the instance's ticks. See `Formula` for `row_limit`."""
    formula, unit = Formula(row_limit), frame.shop.time_unit
    if frame.refuted:
        formula.add(FALSE)
        codes: list[Code] = [(0, [])] * frame.shop.size
        if minimise:
            formula.minimise(0, np.zeros(0, np.int64), formula.variables(0))
    else:
        require_short_horizon(frame.horizon * (unit if minimise else 1))
        starts = ENCODERS[encoding](formula, frame)
        codes = starts.codes()
        if minimise:
            constant, weights, variables = starts.makespan()
            formula.minimise(constant * unit, weights * unit if len(weights) else weights, variables)
    formula.use_every_variable()
    return Encoded(formula, codes)


def require_short_horizon(horizon: int) -> None:
    if horizon >= HORIZON_LIMIT:
        raise InputError(
            f"a horizon of {horizon} is past the 2^58 that the Boolean encodings hold; "
            "give a shorter --horizon, or times in a larger unit"
        )


def read_starts(codes: list[Code], model: list[int]) -> list[int]:
    """The start times in a list of true literals. A variable that it leaves out is false."""
    highest = max((first + count for _, runs in codes for first, count, _ in runs), default=0)
    literals = np.array(model, dtype=np.int64)
    true = np.zeros(highest, dtype=np.bool_)
    true[literals[(literals > 0) & (literals < highest)]] = True
    return [
        base + sum(weight * int(true[first : first + count].sum()) for first, count, weight in runs)
        for base, runs in codes
    ]
