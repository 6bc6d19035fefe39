"""The starts that remain to each operation or mode, as arrays."""

from collections.abc import Sequence
from itertools import chain

from jsppr_compile.encode.linear.arrays import first_above
from jsppr_compile.encode.ragged import Numbers, edges_of, numbers
from jsppr_compile.presolve.ranges import Ranges


class Domains:
    """`first` and `last` mean nothing for a domain that is empty."""

    def __init__(self, domains: Sequence[Ranges]) -> None:
        self.edges = edges_of(numbers(map(len, domains)))
        self.low, self.high = (
            numbers(chain.from_iterable(chain.from_iterable(domains))).reshape(-1, 2).T.copy()
        )
        self.first, self.last = self.low.take(self.edges[:-1], mode="clip"), self.high[self.edges[1:] - 1]

    def meeting(self, domain: Numbers, first: Numbers, last: Numbers) -> tuple[Numbers, Numbers]:
        """From which place and until which the ranges of each domain have a start from `first` to `last`."""
        begin, end = self.edges[domain], self.edges[domain + 1]
        return first_above(self.high, begin, end, first - 1), first_above(self.low, begin, end, last)
