"""The operations whose windows overlap, found without looking at all pairs."""

from collections.abc import Iterator

import numpy as np

from jsppr_compile.encode.boolean.formula import BATCH, Formula
from jsppr_compile.encode.boolean.simplify import Literals
from jsppr_compile.encode.ragged import Numbers, changes, edges_of, slices


class Overlaps:
    """Among `members`, of which `o` may last from `begin[o]` until `end[o]`, which is later."""

    def __init__(self, formula: Formula, members: Numbers, begin: Numbers, end: Numbers) -> None:
        self._formula = formula
        self.members = members[begin[members].argsort(kind="stable")]
        self._place = np.zeros_like(begin)
        self._place[self.members] = np.arange(len(members))
        self._begin, self._end = begin[self.members], end[self.members]
        begun = self._begin.searchsorted(self._end)
        self._degree = begun - np.sort(self._end).searchsorted(self._begin, side="right")
        self._first_pair = edges_of(begun - np.arange(len(members)) - 1)
        # A formula that is only measured may have too many pairs to list, and can let them share variables.
        pairs = BATCH if formula.sampler.measuring else self._first_pair[-1]
        self._variables = np.zeros(pairs, dtype=np.int32)

    def batches(self, places: Numbers, most: int) -> Iterator[tuple[Numbers, Numbers, Numbers]]:
        """The members at these places, at most `most` at a time.

        Gives them, and for each of them and each member that overlaps it, its position and that member.
        """
        for some in slices(self._degree[places], BATCH // 2, most):
            begin, end = self._begin[places[some], np.newaxis], self._end[places[some], np.newaxis]
            near = np.flatnonzero((self._begin < end.max()) & (self._end > begin.min()))
            i, j = ((self._begin[near] < end) & (self._end[near] > begin)).nonzero()
            yield self.members[places[some]], i, self.members[near[j]]

    def variables(self, o: Numbers, q: Numbers) -> Literals:
        """The variable of each pair, whichever of the two comes first. It is made when first asked for."""
        earlier, later = (side(self._place[o], self._place[q]) for side in (np.minimum, np.maximum))
        pairs = (self._first_pair[earlier] + later - earlier - 1) % max(len(self._variables), 1)
        new = np.sort(pairs[self._variables[pairs] == 0])
        new = new[changes(new)]
        self._variables[new] = self._formula.variables(len(new))
        return self._variables[pairs]
