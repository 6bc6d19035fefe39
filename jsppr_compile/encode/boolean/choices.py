"""Which mode each operation runs in: a ladder over the modes that remain, and a literal for each of them."""

from itertools import accumulate

from jsppr_compile.encode.boolean.formula import Formula
from jsppr_compile.encode.boolean.ladder import Code, Ladder
from jsppr_compile.presolve.frame import Frame
from jsppr_compile.presolve.ranges import merged


class Choices:
    """With `k` modes there are `k - 1` rungs, and then a variable for each mode but the first and last."""

    def __init__(self, formula: Formula, frame: Frame) -> None:
        self.formula, self.frame = formula, frame
        self.open = [o for o, modes in enumerate(frame.modes) if len(modes) > 1]
        counts = [2 * len(frame.modes[o]) - 3 for o in self.open]
        self._first = dict(
            zip(self.open, accumulate(counts, initial=formula.reserve(sum(counts))), strict=False)
        )
        for o in formula.sampler.each(self.open):
            self._choose_one(o)

    def chosen(self, m: int) -> tuple[int, ...]:
        """The literal that is true exactly if mode `m` is chosen, or none if there is no choice."""
        if (o := self.frame.shop.operation[m]) not in self._first:
            return ()
        modes, first = self.frame.modes[o], self._first[o]
        place, last_rung = modes.index(m), first + len(modes) - 2
        return (-first if place == 0 else last_rung if m == modes[-1] else last_rung + place,)

    def code(self, o: int) -> Code:
        """Of the index of the operation's alternative."""
        return self._ladder(o).code()

    def _ladder(self, o: int) -> Ladder:
        indices = (m - self.frame.shop.modes[o].start for m in self.frame.modes[o])
        return Ladder(self.formula, merged((index, index) for index in indices), self._first.get(o, 0))

    def _choose_one(self, o: int) -> None:
        self._ladder(o).keep_order()
        for rung, m in enumerate(self.frame.modes[o][1:-1], self._first[o]):
            (chosen,) = self.chosen(m)
            self.formula.add_one(-chosen, rung)
            self.formula.add_one(-chosen, -(rung + 1))
            self.formula.add_one(chosen, -rung, rung + 1)
