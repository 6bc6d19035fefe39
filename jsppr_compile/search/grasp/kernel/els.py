"""The steps of GRASP x ELS. Each leaves its best plan as the parent, and returns that one's makespan."""

from jsppr_compile.search.flat import INFINITY
from jsppr_compile.search.grasp.kernel.construction import construct, draw_weights
from jsppr_compile.search.grasp.kernel.moves import try_move
from jsppr_compile.search.grasp.kernel.plans import appraise, copy, copy_weights, sort_by_start
from jsppr_compile.search.grasp.kernel.profile import earliest_start, occupy, resume_at
from jsppr_compile.search.grasp.kernel.state import State
from jsppr_compile.search.native.randomness import below, fraction

MUTATIONS = 2


def keep_if_best(s: State) -> None:
    if s.trial.makespan < s.best.makespan:
        copy(s, s.trial, s.best)


def begin(s: State, afresh: int) -> int:
    """One construction, with new weights or with some near the parent's."""
    copy(s, s.parent, s.current)
    draw_weights(s, afresh > 0)
    construct(s, 0)
    keep_if_best(s)
    if s.trial.cost < s.parent.cost:
        copy(s, s.trial, s.parent)
    return s.parent.makespan


def adopt(s: State, _: int) -> int:
    """Places the operations in the order and the modes that the parent was given."""
    resume_at(s, 0)
    for position in range(s.shop.size):
        o = s.trial.order[position] = s.parent.order[position]
        m = s.trial.mode[o] = s.parent.mode[o]
        s.trial.start[o] = earliest_start(s, m, 0)
        occupy(s, m, s.trial.start[o])
    s.work += s.shop.size
    sort_by_start(s.trial, 0, s.shop.size)
    appraise(s, s.trial)
    copy_weights(s.parent, s.trial)
    keep_if_best(s)
    copy(s, s.trial, s.parent)
    return s.parent.makespan


def mutate(s: State) -> None:
    """Builds the end of the schedule anew, or makes a few moves whatever they cost."""
    if below(s.generator, 100) < s.rebuild_percent:
        draw_weights(s, False)
        construct(s, below(s.generator, s.shop.size))
        copy(s, s.trial, s.current)
        keep_if_best(s)
    else:
        for _ in range(MUTATIONS):
            try_move(s, s.shop.longest * 1.0)


def improve(s: State) -> None:
    """A move may cost a little at first, and nothing by the end."""
    for move in range(s.moves):
        noise = fraction(s.generator)
        try_move(s, s.temperature * noise * noise * (1 - move / s.moves))
        keep_if_best(s)


def evolve(s: State, children: int) -> int:
    """One generation."""
    s.best_child.cost = INFINITY
    for _ in range(children):
        copy(s, s.parent, s.current)
        copy(s, s.parent, s.trial)
        mutate(s)
        improve(s)
        if s.current.cost < s.best_child.cost:
            copy(s, s.current, s.best_child)
    if s.best_child.cost <= s.parent.cost:
        copy(s, s.best_child, s.parent)
    return s.parent.makespan
