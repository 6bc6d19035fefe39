"""When the costly propagators run: edge-finding for each machine, then energy for each resource.

One that keeps deducing nothing is run ever more rarely, and none while bounds creep.
Leaving it out loses no solution.
"""

from jsppr_compile.search.learning.kernel.edge_finding import find_edges
from jsppr_compile.search.learning.kernel.energy import check_energy
from jsppr_compile.search.learning.kernel.state import MOST_ROUNDS, State

# Up to this level all are run: such deductions last, and shaving is made of them.
THOROUGH_LEVEL = 1
LONGEST_REST = 400


def wake_costly(s: State, o: int) -> None:
    for m in range(s.first_mode[o], s.first_mode[o + 1]):
        s.awake[s.mode_machine[m]] = 1
    for index in range(s.machines, s.costly):
        s.awake[index] = 1


def is_any_awake(s: State) -> bool:
    awake = 0
    for index in range(s.costly):
        awake |= s.awake[index]
    return awake > 0


def propagate_costly(s: State) -> bool:
    """Until one deduces something."""
    events = s.events
    for index in range(s.costly):
        if s.awake[index] == 0:
            continue
        s.awake[index] = 0
        s.rest[index] -= 1
        if (s.rest[index] > 0 and s.level > THOROUGH_LEVEL) or s.rounds > MOST_ROUNDS // 8:
            continue
        if index < s.machines:
            consistent = find_edges(s, index, 0) and find_edges(s, index, 1)
            misses = s.misses[index] + 1 if s.events == events else s.misses[index] >> 1
            s.rest[index] = misses
        else:
            consistent = check_energy(s, index - s.machines)
            misses = s.misses[index] + 1 if s.events == events else s.misses[index] >> 2
            s.rest[index] = misses >> 4
        s.misses[index] = min(misses, LONGEST_REST)
        if s.events > events:
            return consistent
    return True
