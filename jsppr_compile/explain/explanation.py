"""Says why an instance has no schedule, or what the power limit costs a schedule that it has."""

import math

from jsppr_compile.driver.context import available_cores, deadline_after
from jsppr_compile.errors import InputError
from jsppr_compile.explain.conflict import Conflict, find_conflict
from jsppr_compile.explain.constraint_conflict import ConstraintConflict
from jsppr_compile.explain.constraint_search import find_constraint_conflict
from jsppr_compile.explain.cost import LimitCost, limit_cost
from jsppr_compile.explain.misfit import Misfit, find_misfit
from jsppr_compile.explain.subproblems import Subproblems
from jsppr_compile.problem.result import Result
from jsppr_compile.process.signals import on_signals

Explanation = Misfit | Conflict | ConstraintConflict | LimitCost

DEFAULT_TIME_LIMIT = 10.0


def explain(result: Result, *, time_limit: float | None = None, threads: int | None = None) -> Explanation:
    """Each kind of explanation has `describe()` and `to_json()`.

    It solves related instances for at most `time_limit` seconds in all, or until Ctrl-C or SIGTERM, and
    says what it left unproved.
    """
    seconds = DEFAULT_TIME_LIMIT if time_limit is None else time_limit
    subproblems = Subproblems(deadline_after(seconds) or math.inf, threads or available_cores())
    if result.schedule is None and result.status != "infeasible":
        raise InputError("nothing to explain: there is neither a schedule nor a proof that none exists")
    with on_signals(subproblems.give_up):
        if result.schedule is not None:
            return limit_cost(result, result.schedule, subproblems)
        if result.instance.rules:
            return find_constraint_conflict(result, subproblems)
        return find_misfit(result.instance) or find_conflict(result, subproblems)
