"""`grid`: order variables for the starts, and a power level for each machine and instant."""

import numpy as np

from jsppr_compile.encode.boolean.formula import Formula
from jsppr_compile.encode.boolean.instants import drops, limit_power_at
from jsppr_compile.encode.boolean.ordered_starts import OrderedStarts
from jsppr_compile.encode.boolean.starts import (
    Starts,
    keep_job_order,
    keep_machines_apart,
    members,
)
from jsppr_compile.presolve.frame import Frame
from jsppr_compile.presolve.ranges import Ranges, merged

# How often a coarse grid checks the power during an operation of average length.
CHECKS_PER_OPERATION = 12


class Grid:
    """With a stride above 1 the formula is a relaxation, which `refine` tightens where a model breaks it."""

    def __init__(self, formula: Formula, frame: Frame, stride: int = 1) -> None:
        self.starts = OrderedStarts(formula, frame)
        keep_job_order(self.starts)
        keep_machines_apart(self.starts)
        instants = members(critical_instants(frame))
        checked = np.isin(instants, drops(frame))
        checked[::stride] = True
        limit_power_at(self.starts, instants[checked])
        self._unchecked = instants[~checked]

    def refine(self, overloads: Ranges) -> bool:
        """Check the power in these stretches too. False if that adds nothing."""
        wanted = np.zeros(len(self._unchecked), dtype=np.bool_)
        for first, last in overloads:
            wanted[slice(*self._unchecked.searchsorted([first, last + 1]))] = True
        limit_power_at(self.starts, self._unchecked[wanted])
        self._unchecked = self._unchecked[~wanted]
        return bool(wanted.any())


def encode(formula: Formula, frame: Frame) -> Starts:
    return Grid(formula, frame).starts


def coarse_stride(frame: Frame) -> int:
    return max(1, round(sum(frame.shop.duration) / frame.shop.size / CHECKS_PER_OPERATION))


def critical_instants(frame: Frame) -> Ranges:
    """No draw rises after its start, so the limit first breaks where an operation starts or it drops."""
    shop = frame.shop
    starts = [each for o, domain in enumerate(frame.domains) if shop.peak_power[o] for each in domain]
    return merged([*starts, *((time, time) for time in drops(frame))])
