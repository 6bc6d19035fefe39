"""From a set that has no schedule to a minimal one, by deletion."""

from collections.abc import Callable, Hashable
from typing import TypeVar

Member = TypeVar("Member", bound=Hashable)


def shrink(
    members: list[Member], fit: Callable[[list[Member]], bool | None], in_time: Callable[[], bool]
) -> tuple[list[Member], list[Member]]:
    """From members that do not fit, drops halves, then quarters and so on, while the rest still do not.

    `fit` gives None when it cannot tell. Returns the members left, and those of them not shown to be needed.
    """
    needed: set[Member] = set()
    size = len(members)
    while doubtful := [each for each in members if each not in needed]:
        size = max(1, min(size, len(doubtful)) // 2)
        before = (len(members), len(needed))
        for first in range(0, len(doubtful), size):
            if not in_time():
                break
            dropped = set(doubtful[first : first + size])
            rest = [each for each in members if each not in dropped]
            fits = fit(rest)
            if fits is False:
                members = rest
            elif fits and len(dropped) == 1:
                needed |= dropped  # and stays needed in any smaller set
        if size == 1 and before == (len(members), len(needed)):
            break
    return members, [each for each in members if each not in needed]
