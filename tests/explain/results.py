"""Results to explain."""

from jsppr_compile.problem.result import Result


def infeasible(instance):
    return Result(instance=instance, status="infeasible", evidence="solver", solver="liar", seconds=0)


def solved(instance, schedule, lower_bound):
    status = "optimal" if schedule.makespan(instance) == lower_bound else "feasible"
    return Result(
        instance=instance, status=status, schedule=schedule, lower_bound=lower_bound, solver="s", seconds=0
    )
