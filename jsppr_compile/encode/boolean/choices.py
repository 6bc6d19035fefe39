"""Which mode each operation runs in: a ladder over the modes that remain, and a literal for each of them."""

import numpy as np

from jsppr_compile.encode.boolean.formula import Formula
from jsppr_compile.encode.boolean.ladders import Code, Ladders
from jsppr_compile.encode.boolean.simplify import FALSE, TRUE, Literals
from jsppr_compile.encode.ragged import Numbers, numbers
from jsppr_compile.presolve.frame import Frame
from jsppr_compile.presolve.ranges import merged


class Choices:
    """With `k` modes there are `k - 1` rungs, and a further variable for each mode but the first and last."""

    def __init__(self, formula: Formula, frame: Frame) -> None:
        shop = self._shop = frame.shop
        if not shop.flexible:
            return
        indices = [[m - shop.modes[o].start for m in modes] for o, modes in enumerate(frame.modes)]
        self._ladders = Ladders(formula, [merged((index, index) for index in each) for each in indices])
        modes, index = (numbers(each for row in rows for each in row) for rows in (frame.modes, indices))
        operation = numbers(shop.operation)[modes]
        reached, passed = (self._ladders.at_least(operation, value) for value in (index, index + 1))
        chosen = np.where(reached == TRUE, -passed, reached)
        middle = (reached != TRUE) & (passed != FALSE)
        chosen[middle] = formula.variables(int(middle.sum()))
        for i, _ in formula.nested(middle.astype(np.int64)):
            formula.add(-chosen[i], reached[i])
            formula.add(-chosen[i], -passed[i])
            formula.add(chosen[i], -reached[i], passed[i])
        self._chosen = np.full(len(shop.duration), FALSE, dtype=np.int32)
        self._chosen[modes] = chosen

    def chosen(self, modes: Numbers) -> Literals | int:
        """The literals that are true exactly if these modes are chosen."""
        return self._chosen[modes] if self._shop.flexible else TRUE

    def code(self, o: int) -> Code:
        """Of the index of the operation's alternative, in a shop that has some."""
        return self._ladders.code(o)
