"""IBM's CP Optimizer, through docplex, on the `stacked` or the paper's `cumulative` model."""

import math
from typing import Any

from docplex.cp import model as cp
from docplex.cp.utils import CpoException

from jsppr_compile.backend.claims import Bound, Optimal, Unsatisfiable
from jsppr_compile.driver.engines.cp import checked_encoding, found
from jsppr_compile.driver.engines.task import Report, Task
from jsppr_compile.driver.installed import find_program
from jsppr_compile.encode.cumulative import Cumulative, cumulatives
from jsppr_compile.errors import SolverError
from jsppr_compile.presolve.frame import Frame
from jsppr_compile.presolve.shop import Shop, Solution

Intervals = dict[int, Any]  # an interval variable for each mode that has a start left


def run(task: Task, report: Report) -> None:
    frame, solved = task.frame, False
    model, intervals = _model(frame, checked_encoding(task, "CP Optimizer", cp.INTERVAL_MAX))
    try:
        search = model.start_search(
            execfile=find_program("cpoptimizer"),
            TimeLimit=task.remaining(),
            Workers=task.threads,
            RandomSeed=task.seed,
            RelativeOptimalityTolerance=0,
            OptimalityTolerance=0,
            LogVerbosity="Quiet",
        )
        with search:
            for result in search:
                solved = True
                report(found(frame.shop, _solution(result, intervals)))
            last = search.get_last_result()
    except CpoException as error:
        raise SolverError(str(error).strip()) from None
    if last.get_search_status() == "SearchCompleted":
        report(Optimal() if solved else Unsatisfiable())
    elif (bound := last.get_objective_bound()) is not None and math.isfinite(bound):
        report(Bound(math.floor(bound) * frame.shop.time_unit))


def _solution(result: Any, intervals: Intervals) -> Solution:
    values = {m: result.get_var_solution(interval) for m, interval in intervals.items()}
    starts = {m: value.get_start() for m, value in values.items() if value.is_present()}
    return Solution(list(starts.values()), list(starts))


def _model(frame: Frame, encoding: str) -> tuple[Any, Intervals]:
    shop, model = frame.shop, cp.CpoModel(name="jsppr")
    intervals = {m: _mode(model, frame, m) for modes in frame.modes for m in modes}
    operations = [_one_of(model, [intervals[m] for m in modes]) for modes in frame.modes]
    for job in shop.jobs:
        model.add([cp.end_before_start(operations[o], operations[o + 1]) for o in job[:-1]])
    for queue in frame.machines:
        if shop.machine[queue[0]] in shop.setups:
            _with_setups(model, shop, queue, intervals)
        elif len(queue) > 1:
            model.add(cp.no_overlap([intervals[m] for m in queue]))
    for cumulative in cumulatives(frame, encoding):
        _keep_capacity(model, shop, cumulative, intervals)
    makespan = cp.max([cp.end_of(operations[job[-1]]) for job in shop.jobs])
    model.add([makespan <= frame.horizon, makespan >= frame.lower_bound, cp.minimize(makespan)])
    return model, intervals


def _mode(model: Any, frame: Frame, m: int) -> Any:
    shop, domain = frame.shop, frame.mode_domains[m]
    interval = cp.interval_var(
        start=(domain[0][0], domain[-1][1]),
        size=shop.duration[m],
        optional=len(frame.modes[shop.operation[m]]) > 1,
        name=f"m{m}",
    )
    model.add(interval)
    if shop.machine[m] in shop.uptime:  # the domain's other gaps follow from the capacities
        allowed = cp.CpoStepFunction([step for first, last in domain for step in ((first, 1), (last + 1, 0))])
        model.add(cp.forbid_start(interval, allowed))
    return interval


def _one_of(model: Any, modes: list[Any]) -> Any:
    if len(modes) == 1:
        return modes[0]
    operation = cp.interval_var()
    model.add(cp.alternative(operation, modes))
    return operation


def _with_setups(model: Any, shop: Shop, queue: list[int], intervals: Intervals) -> None:
    """An empty interval at time 0 comes first, so that the first operation has a setup too."""
    examples = {shop.family[m]: m for m in queue}
    types = {family: number for number, family in enumerate(examples, 1)}
    gaps = [[0, *map(shop.first_setup, examples.values())]]
    gaps += [[0, *(shop.setup(m, n) for n in examples.values())] for m in examples.values()]
    origin = cp.interval_var(start=0, size=0)
    sequence = cp.sequence_var(
        [origin, *(intervals[m] for m in queue)], types=[0, *(types[shop.family[m]] for m in queue)]
    )
    model.add(cp.first(sequence, origin))
    model.add(cp.no_overlap(sequence, cp.transition_matrix(gaps), is_direct=bool(shop.shortcut)))


def _keep_capacity(model: Any, shop: Shop, cumulative: Cumulative, intervals: Intervals) -> None:
    draws = [cp.pulse((start, start + length), height) for start, length, height in cumulative.dummies]
    for m, offset, length, height in cumulative.tasks:
        piece = whole = intervals[m]
        if length < shop.duration[m]:
            piece = cp.interval_var(size=length, optional=whole.is_optional())
            model.add(cp.start_at_start(whole, piece, offset))
            if whole.is_optional():
                model.add(cp.presence_of(piece) == cp.presence_of(whole))
        draws.append(cp.pulse(piece, height))
    model.add(cp.sum(draws) <= cumulative.capacity)
