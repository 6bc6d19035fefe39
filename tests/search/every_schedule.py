"""Two judges of whether a learner's clause holds for every schedule. Neither shares code with the search."""

from functools import cache, reduce
from itertools import pairwise
from operator import or_
from unittest.mock import patch

from pysat.solvers import Cadical153

from jsppr_compile.certify import plain_2
from jsppr_compile.certify.clauses import TRUE, Start
from jsppr_compile.search.learning.kernel.state import VIEW_BITS, VIEW_MASK
from tests.brute_force import solutions


def by_enumeration(model):
    shop, everyone = model.shop, []
    for starts, choices in solutions(shop.instance, model.horizon):
        values = dict(enumerate(starts))
        modes = [own[choice] for own, choice in zip(shop.modes, choices, strict=True)]
        values |= {view >> 1: m in modes for m, view in enumerate(model.mode_view)}
        for m, links in zip(modes, model.links, strict=True):
            values |= {view >> 1: shop.duration[m] >= gap for view, gap in links}
        values |= {view >> 1: starts[o] <= starts[q] for (o, q), view in model.orders.items()}
        end = max(start + shop.duration[m] for start, m in zip(starts, modes, strict=True))
        everyone += [values | {shop.size: makespan} for makespan in range(end, model.horizon + 1)]

    @cache
    def meeting(lit):
        variable, sign = (lit & VIEW_MASK) >> 1, -1 if lit & 1 else 1
        return int("".join("01"[sign * values[variable] >= lit >> VIEW_BITS] for values in everyone), 2)

    return lambda clause: reduce(or_, map(meeting, clause)) == (1 << len(everyone)) - 1


def by_sat(model):
    """For shops with too many schedules to list: a SAT solver looks for one that breaks the clause."""
    shop, tasks, task = model.shop, [], plain_2._Task
    formula = plain_2.Refutation(shop.instance, model.horizon)
    assert formula.unit == 1
    with patch.object(plain_2, "_Task", lambda *fields: tasks.append(task(*fields)) or tasks[-1]):
        clauses = list(formula.clauses())
    variables = [tasks[modes.start].start for modes in shop.modes]
    variables += [makespan := formula._start(0, model.horizon), Start(range(1, 2), TRUE)]
    variables += [formula._start(0, 1) for _ in model.boolean_operation[len(variables) :]]

    def true(view):
        return variables[view >> 1].from_(1)

    clauses += makespan.ordered()
    for m, each in enumerate(tasks):
        clauses += each.start.precedes(makespan, each.duration, each.chosen)
        clauses += pairwise([-each.chosen, true(model.mode_view[m])])
        clauses += pairwise([each.chosen, -true(model.mode_view[m])])
        for view, gap in model.links[shop.operation[m]]:
            clauses.append((-each.chosen, true(view) if each.duration >= gap else -true(view)))
    for (o, q), view in model.orders.items():
        clauses += variables[o].precedes(variables[q], 0, true(view))
        clauses += variables[q].precedes(variables[o], 1, -true(view))
    solver = Cadical153(bootstrap_with=map(list, clauses))
    assert solver.solve()

    def broken(lit):
        variable, value = variables[(lit & VIEW_MASK) >> 1], lit >> VIEW_BITS
        return variable.from_(1 - value) if lit & 1 else -variable.from_(value)

    return lambda clause: not solver.solve(assumptions=list(map(broken, clause)))
