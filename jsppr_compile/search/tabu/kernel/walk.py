"""The entries of the kernel."""

from jsppr_compile.search.flat import INFINITY
from jsppr_compile.search.tabu.kernel.graph import find_critical_path, insert, link, start_of, update_paths
from jsppr_compile.search.tabu.kernel.moves import choose_move, forbid_undoing
from jsppr_compile.search.tabu.kernel.state import State


def keep_if_best(s: State) -> None:
    find_critical_path(s)
    if s.makespan < s.best_makespan:
        s.best_makespan, s.improved_at = s.makespan, s.iteration
        for o in range(s.shop.size):
            s.best_start[o], s.best_mode[o] = start_of(s, o), s.mode[o]


def begin(s: State, _: int) -> int:
    """Starts a walk from the modes, with each machine's operations in the order given."""
    shop = s.shop
    for machine in range(shop.machines):
        s.first_on[machine] = shop.size
    for position in range(shop.size - 1, -1, -1):
        o = s.order[position]
        machine = shop.machine[s.mode[o]]
        s.position[o], s.duration[o] = position, shop.duration[s.mode[o]]
        s.before[o], s.after[o], s.setup[o] = shop.size, shop.size, 0
        if s.duration[o] > 0:
            link(s, machine, o, s.first_on[machine])
            link(s, machine, shop.size, o)
    update_paths(s, 0, shop.size - 1)
    s.iteration += 2 * s.tenure + shop.size
    s.best_makespan = INFINITY
    keep_if_best(s)
    return 0


def walk(s: State, work: int) -> int:
    """Returns 1 once the walk is over: it has reached the goal, lost patience, or has no move."""
    limit = s.work + work
    while s.work < limit:
        s.iteration += 1
        if s.best_makespan <= s.goal or s.iteration - s.improved_at > s.patience or not choose_move(s):
            return 1
        forbid_undoing(s)
        insert(s, s.move, s.move_mode, s.move_before, s.move_after)
        keep_if_best(s)
    return 0
