"""Many bounded sums of ladders at once, and the clauses for one copy of each."""

from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from jsppr_compile.encode.boolean.formula import Formula
from jsppr_compile.encode.boolean.simplify import TRUE, Literals
from jsppr_compile.encode.ragged import Amounts, Mask, Numbers, changes, edges_of, lasts, numbers


@dataclass(frozen=True)
class Sums:
    """A rung for each position of `owner`, `machine` and `level`, by which they are sorted.

    The owner is a sum's number. Its machines' draws add up to at most its limit, which no level exceeds.
    """

    owner: Numbers
    machine: Numbers
    level: Amounts
    limits: Amounts

    @cached_property
    def lowest(self) -> Mask:
        """Marks the lowest rung of each ladder."""
        return changes(self.owner, self.machine)

    @cached_property
    def highest(self) -> Mask:
        return lasts(self.lowest)

    @cached_property
    def ladder_counts(self) -> Numbers:
        return np.bincount(self.owner[self.lowest], minlength=len(self.limits))

    def only(self, chosen: Mask) -> "Sums":
        """The chosen sums, numbered anew."""
        rungs = chosen[self.owner]
        owner = edges_of(chosen)[self.owner[rungs]]
        return Sums(owner, self.machine[rungs], self.level[rungs], self.limits[chosen])


class Template:
    """Clauses in which each variable belongs to one sum, so that each sum can be copied on its own."""

    def __init__(self) -> None:
        self._formula = Formula()
        self._owners = [numbers([])]
        self._numbers: Numbers | None = None
        self.add, self.add_clauses = self._formula.add, self._formula.add_clauses

    def of(self, chosen: Mask) -> "Template":
        """The same template, with the sums numbered as by `Sums.only`."""
        view = copy(self)
        view._numbers = np.flatnonzero(chosen)
        return view

    def variables(self, owners: Numbers) -> Literals:
        self._owners.append(owners if self._numbers is None else self._numbers[owners])
        return self._formula.variables(len(owners))

    def copy_into(self, formula: Formula, copies: Numbers, wanted: Literals) -> tuple[Numbers, Numbers]:
        """Gives the wanted literals as they are in the first copy, and what each further copy adds."""
        owner = np.concatenate(self._owners)
        sizes, order = np.bincount(owner, minlength=len(copies)), owner.argsort(kind="stable")
        firsts = edges_of(sizes * copies)
        shifts = formula.reserve(firsts[-1]) + firsts - edges_of(sizes)
        # By literal, where a negative one counts from the end.
        number, step = np.zeros((2, 2 * len(owner) + 1), dtype=np.int32)
        number[order + 1], step[1 : len(owner) + 1] = (
            np.arange(len(owner)) + shifts[owner[order]],
            sizes[owner],
        )
        for table in (number, step):
            table[: len(owner) : -1] = -table[1 : len(owner) + 1]

        for block in self._formula.clauses():
            owners = owner[np.abs(block[:, 0]) - 1]
            literals = block.T.take(owners.argsort(kind="stable"), axis=1)
            counts = np.bincount(owners, minlength=len(copies))
            first_copy, steps, first_clause = number.take(literals), step.take(literals), edges_of(counts)
            for i, k in formula.nested(counts * copies):
                nth, clause = np.divmod(k, counts[i])
                clause += first_clause[i]
                shift = steps.take(clause, axis=1) * nth.astype(np.int32)
                formula.add_clauses((first_copy.take(clause, axis=1) + shift).T)

        constant = np.abs(wanted) == TRUE
        varying = np.where(constant, 0, wanted)
        return np.where(constant, wanted, number[varying]).astype(np.int64), step[varying].astype(np.int64)
