"""Keeping plans: copying them, sorting them by start, and what they cost."""

from jsppr_compile.search.grasp.kernel.state import WEIGHTS, Plan, State

LATENESS_COST = 4


def copy_weights(source: Plan, target: Plan) -> None:
    for index in range(WEIGHTS):
        target.weights[index] = source.weights[index]


def copy(s: State, source: Plan, target: Plan) -> None:
    for index in range(s.shop.size):
        target.order[index] = source.order[index]
        target.start[index] = source.start[index]
        target.mode[index] = source.mode[index]
    copy_weights(source, target)
    target.makespan = source.makespan
    target.cost = source.cost
    s.work += s.shop.size >> 5


def sort_by_start(plan: Plan, first: int, end: int) -> None:
    """Stable, so that an operation of duration 0 stays before its successor. Nearly sorted already."""
    for position in range(max(first, 1), end):
        o = plan.order[position]
        while position > 0 and plan.start[plan.order[position - 1]] > plan.start[o]:
            plan.order[position] = plan.order[position - 1]
            position -= 1
        plan.order[position] = o


def makespan_of(s: State, plan: Plan) -> int:
    shop = s.shop
    makespan = lateness = 0
    for job in range(shop.jobs):
        last = shop.job_first[job + 1] - 1
        end = plan.start[last] + shop.duration[plan.mode[last]]
        makespan = max(makespan, end)
        lateness += max(0, end - shop.due[last])
    return makespan + shop.safe_horizon + LATENESS_COST * lateness if lateness > 0 else makespan


def appraise(s: State, plan: Plan) -> None:
    """The cost adds to the makespan a weighted mean start, which rewards packing where no job ends."""
    plan.makespan = makespan_of(s, plan)
    plan.cost = plan.makespan
    for o in range(s.shop.size):
        plan.cost += s.start_cost[o] * plan.start[o] + s.mode_cost[plan.mode[o]]
