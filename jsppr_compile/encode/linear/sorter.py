"""An external merge sort, for the terms of the rows or columns that many batches add to."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jsppr_compile.encode.linear.arrays import narrowed, stable_order
from jsppr_compile.encode.ragged import Numbers, slices
from jsppr_compile.encode.spool import Spool, Ticket

RUN = 1 << 20  # records that are sorted at once
PAGE = 1 << 12  # records that are read at once

_Records = list[NDArray[Any]]  # keys, and then their fields


class Sorter:
    """Records with the same key keep their order. The keys are few: there is a count for each."""

    def __init__(self, spool: Spool) -> None:
        self._spool = spool
        self._waiting: list[_Records] = []
        self._waiting_size = 0
        self._runs: list[tuple[Numbers, list[list[Ticket]]]] = []  # the first key of each page, and the pages

    def add(self, keys: Numbers, *fields: Numbers) -> None:
        if len(keys):
            self._waiting.append([narrowed(each) for each in (keys, *fields)])
            self._waiting_size += len(keys)
        if self._waiting_size >= RUN:
            self._end_run()

    def groups(self, first: int, counts: Numbers, most: int) -> Iterator[tuple[slice, list[Numbers]]]:
        """Goes through the keys from `first` on, which have so many records, about `most` records at a time.

        Gives a slice of `counts`, and the two fields of its records.
        """
        self._end_run()
        for loaded in slices(counts, RUN, RUN):
            fields, begin = self._between(first + loaded.start, first + loaded.stop)[1:], 0
            for some in slices(counts[loaded], most, most):
                end = begin + counts[loaded][some].sum()
                yield (
                    slice(loaded.start + some.start, loaded.start + some.stop),
                    [each[begin:end].astype(np.int64) for each in fields],
                )
                begin = end

    def _end_run(self) -> None:
        if self._waiting:
            run, self._waiting, self._waiting_size = _merged(self._waiting), [], 0
            pages = [
                [self._spool.put(each[first : first + PAGE].copy()) for each in run]
                for first in range(0, len(run[0]), PAGE)
            ]
            self._runs.append((run[0][::PAGE].astype(np.int64), pages))

    def _between(self, first: int, end: int) -> _Records:
        parts = [[np.empty(0, dtype=np.int8)] * 3]
        for first_keys, pages in self._runs:
            begin, stop = first_keys.searchsorted([first, end])
            for page in pages[max(begin - 1, 0) : stop]:
                records = list(map(self._spool.get, page))
                wanted = slice(*records[0].searchsorted([first, end]))
                parts.append([each[wanted] for each in records])
        return _merged(parts)


def _merged(parts: list[_Records]) -> _Records:
    records = list(map(np.concatenate, zip(*parts, strict=True)))
    order = stable_order(records[0])
    return [each[order] for each in records]
