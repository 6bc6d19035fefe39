"""A machine's setups as a table of numbered families, and the test of the triangle inequality."""

from collections import defaultdict
from collections.abc import Sequence
from operator import add
from typing import NamedTuple

NO_FAMILY = 0
FIRST = -1  # stands for time 0, before a machine's first operation

SetupTable = dict[tuple[int, int], int]  # (family before, family after) -> a positive gap


class Shortcut(NamedTuple):
    """Three modes on one machine: running `middle` between the others is quicker than their setup.

    Without `first`, it is quicker than the setup of `last` as the machine's first operation.
    """

    first: int | None
    middle: int
    last: int


def find_shortcut(
    table: SetupTable,
    queue: Sequence[int],
    operation: Sequence[int],
    family: Sequence[int],
    duration: Sequence[int],
) -> Shortcut | None:
    members: defaultdict[int, list[int]] = defaultdict(list)
    for m in sorted(queue, key=duration.__getitem__):
        members[family[m]].append(m)
    longest = max(table.values())
    middles = [modes[0] for modes in members.values() if duration[modes[0]] < longest]
    if not middles:
        return None
    into = {a: [table.get((a, family[m]), 0) + duration[m] for m in middles] for a in {a for a, _ in table}}
    out_of = {c: [table.get((family[m], c), 0) for m in middles] for c in {c for _, c in table}}
    for (a, c), direct in table.items():
        detours = list(map(add, into[a], out_of[c]))
        if (quickest := min(detours)) >= direct:
            continue
        last = members[c][0]
        firsts = [None] if a == FIRST else [m for m in members[a] if operation[m] != operation[last]]
        if firsts:
            return Shortcut(firsts[0], middles[detours.index(quickest)], last)
    return None
