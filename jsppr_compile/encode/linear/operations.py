"""The arrays of a frame that the `event` encoding reads."""

import numpy as np

from jsppr_compile.encode.boolean.tables import Tables
from jsppr_compile.encode.linear.arrays import members
from jsppr_compile.encode.linear.domains import Domains
from jsppr_compile.encode.ragged import Numbers
from jsppr_compile.presolve.frame import Frame


class Operations(Tables):
    def __init__(self, frame: Frame) -> None:
        super().__init__(frame)
        self.mode_domains = Domains(frame.mode_domains)
        self.domains = Domains(frame.domains) if frame.shop.flexible else self.mode_domains
        self._mode_edges = np.append(self.first_mode, len(self.modes))
        self.mode_count = np.diff(self._mode_edges)
        self.latest_end = self.latest + np.maximum.reduceat(self.duration[self.modes], self.first_mode)

    def modes_of(self, o: Numbers) -> tuple[Numbers, Numbers]:
        """Every `(i, m)` where `m` is a mode of `o[i]` that remains."""
        i, place = members(self._mode_edges, o)
        return i, self.modes[place]

    def lags(self, o: Numbers, q: Numbers) -> tuple[Numbers, Numbers]:
        """The least and the most that `start[o] - start[q]` can be."""
        return self.earliest[o] - self.latest[q], self.latest[o] - self.earliest[q]
