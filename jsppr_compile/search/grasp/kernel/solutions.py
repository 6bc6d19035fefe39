"""Keeping solutions: copying them, sorting them by start, and what they cost."""

from jsppr_compile.search.grasp.kernel.state import FEATURES, Searcher, Solution


def copy_taste(source: Solution, target: Solution) -> None:
    for feature in range(FEATURES + 1):
        target.taste[feature] = source.taste[feature]


def copy(s: Searcher, source: Solution, target: Solution) -> None:
    for index in range(s.size):
        target.order[index] = source.order[index]
        target.start[index] = source.start[index]
    copy_taste(source, target)
    target.makespan = source.makespan
    target.cost = source.cost
    s.work += s.size >> 5


def sort_by_start(solution: Solution, first: int, end: int) -> None:
    """Stable, so that an operation of duration 0 stays before its successor. Nearly sorted already."""
    for position in range(max(first, 1), end):
        o = solution.order[position]
        while position > 0 and solution.start[solution.order[position - 1]] > solution.start[o]:
            solution.order[position] = solution.order[position - 1]
            position -= 1
        solution.order[position] = o


def makespan_of(s: Searcher, solution: Solution) -> int:
    makespan = 0
    for job in range(s.jobs):
        last = s.job_first[job + 1] - 1
        makespan = max(makespan, solution.start[last] + s.duration[last])
    return makespan


def appraise(s: Searcher, solution: Solution) -> None:
    """The cost adds to the makespan a weighted mean start, which rewards packing where no job ends."""
    solution.makespan = makespan_of(s, solution)
    solution.cost = solution.makespan
    for o in range(s.size):
        solution.cost += s.weight[o] * solution.start[o]
