"""`grid`: order variables for the starts, and a level for each resource, machine and instant."""

import numpy as np

from jsppr_compile.encode.boolean.formula import Formula
from jsppr_compile.encode.boolean.instants import critical_instants, limit_at_instants, sums_sampled
from jsppr_compile.encode.boolean.ladders import members
from jsppr_compile.encode.boolean.ordered_starts import OrderedStarts
from jsppr_compile.encode.boolean.sequencing import keep_job_order, keep_machines_apart, keep_mode_domains
from jsppr_compile.encode.boolean.starts import Starts
from jsppr_compile.encode.ragged import Numbers
from jsppr_compile.presolve.frame import Frame
from jsppr_compile.presolve.ranges import Ranges

# How often a coarse grid checks the limits during an operation of average length.
CHECKS_PER_OPERATION = 12


class Grid:
    """With a stride above 1 the formula is a relaxation, which `refine` tightens where a model breaks it."""

    def __init__(self, formula: Formula, frame: Frame, stride: int = 1) -> None:
        self.starts = OrderedStarts(formula, frame)
        self._unchecked: dict[int, Numbers] = {}
        keep_mode_domains(self.starts)
        keep_job_order(self.starts)
        keep_machines_apart(self.starts)
        for resource in formula.sampler.each(frame.shop.resources):
            self._limit(resource, stride)

    def refine(self, resource: int, overloads: Ranges) -> bool:
        """Check the resource in these stretches too. False if that adds nothing."""
        unchecked = self._unchecked[resource]
        wanted = np.zeros(len(unchecked), dtype=np.bool_)
        for first, last in overloads:
            wanted[slice(*unchecked.searchsorted([first, last + 1]))] = True
        limit_at_instants(self.starts, resource, unchecked[wanted])
        self._unchecked[resource] = unchecked[~wanted]
        return bool(wanted.any())

    def _limit(self, resource: int, stride: int) -> None:
        frame, shop = self.starts.frame, self.starts.frame.shop
        with members(self.starts.formula, critical_instants(frame, resource), sums_sampled(shop)) as instants:
            checked = np.isin(instants, shop.capacity[resource].drops(frame.horizon))
            checked[::stride] = True
            limit_at_instants(self.starts, resource, instants[checked])
        self._unchecked[resource] = instants[~checked]


def encode(formula: Formula, frame: Frame) -> Starts:
    return Grid(formula, frame).starts


def coarse_stride(frame: Frame) -> int:
    return max(1, round(sum(frame.shop.shortest) / frame.shop.size / CHECKS_PER_OPERATION))
