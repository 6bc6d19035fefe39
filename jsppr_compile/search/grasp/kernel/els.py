"""The steps of GRASP x ELS. Each leaves its best solution as the parent, and returns that one's makespan."""

from jsppr_compile.search.grasp.kernel.beam import beam_order
from jsppr_compile.search.grasp.kernel.construction import construct, draw_taste
from jsppr_compile.search.grasp.kernel.moves import try_move
from jsppr_compile.search.grasp.kernel.profile import earliest_fit, occupy, ready_time, resume_at
from jsppr_compile.search.grasp.kernel.solutions import appraise, copy, copy_taste, sort_by_start
from jsppr_compile.search.grasp.kernel.state import INFINITY, Searcher
from jsppr_compile.search.native.randomness import below, fraction

MUTATIONS = 2


def keep_if_best(s: Searcher) -> None:
    if s.trial.makespan < s.best.makespan:
        copy(s, s.trial, s.best)


def begin(s: Searcher, afresh: int) -> int:
    """One construction, of a new taste or of one near the parent's."""
    copy(s, s.parent, s.current)
    draw_taste(s, afresh > 0)
    construct(s, 0)
    keep_if_best(s)
    if s.trial.cost < s.parent.cost:
        copy(s, s.trial, s.parent)
    return s.parent.makespan


def adopt(s: Searcher, _: int) -> int:
    """Places the operations in the order that the parent was given."""
    resume_at(s, 0)
    for position in range(s.size):
        o = s.trial.order[position] = s.parent.order[position]
        s.trial.start[o] = earliest_fit(s, o, ready_time(s, o, 0))
        occupy(s, o, s.trial.start[o])
    s.work += s.size
    sort_by_start(s.trial, 0, s.size)
    appraise(s, s.trial)
    copy_taste(s.parent, s.trial)
    keep_if_best(s)
    copy(s, s.trial, s.parent)
    return s.parent.makespan


def begin_widely(s: Searcher, width: int) -> int:
    """One construction that keeps `width` partial schedules alive."""
    s.beam.width = width
    beam_order(s)
    return adopt(s, 0)


def mutate(s: Searcher) -> None:
    """Builds the end of the schedule anew, or makes a few moves whatever they cost."""
    if below(s.generator, 100) < s.rebuild_percent:
        draw_taste(s, False)
        construct(s, below(s.generator, s.size))
        copy(s, s.trial, s.current)
        keep_if_best(s)
    else:
        for _ in range(MUTATIONS):
            try_move(s, s.longest * 1.0)


def improve(s: Searcher) -> None:
    """A move may cost a little at first, and nothing by the end."""
    for move in range(s.moves):
        luck = fraction(s.generator)
        try_move(s, s.temperature * luck * luck * (1 - move / s.moves))
        keep_if_best(s)


def evolve(s: Searcher, children: int) -> int:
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
