"""A `cumulative` constraint for CP-SAT as literals on pairs of starts, which work alike at any scale."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from jsppr_compile.encode.cumulative import Cumulative
from jsppr_compile.presolve.frame import Frame


class _Event(NamedTuple):
    """The start of an operation, or of a dummy task, which is in no job."""

    time: Any
    earliest: int
    latest: int
    job: int | None


def check_at_starts(
    model: cp_model.CpModel,
    frame: Frame,
    cumulative: Cumulative,
    starts: Sequence[cp_model.IntVar],
    chosen: Mapping[int, cp_model.IntVar],
) -> None:
    """The total rises only where a task or a dummy starts. Each task must start with its operation."""
    shop, (tasks, dummies, capacity) = frame.shop, cumulative
    operations = [shop.operation[task.mode] for task in tasks]
    events = {o: _Event(starts[o], frame.earliest[o], frame.latest[o], shop.job[o]) for o in operations}
    rectangles = [
        (o, task.length, task.height, [~chosen[task.mode]] if task.mode in chosen else [])
        for o, task in zip(operations, tasks, strict=True)
    ]
    for number, (time, length, height) in enumerate(dummies, shop.size):
        events[number] = _Event(time, time, time, None)
        rectangles.append((number, length, height, []))

    @cache
    def lag_at_least(later: int, earlier: int, lag: int) -> Any:
        """A literal, or a bool if the windows settle it."""
        one, other = events[later], events[earlier]
        if later == earlier:
            return lag <= 0
        if one.earliest - other.latest >= lag or one.latest - other.earliest < lag:
            return one.earliest - other.latest >= lag
        literal = model.new_bool_var("")
        model.add(one.time - other.time >= lag).only_enforce_if(literal)
        model.add(one.time - other.time < lag).only_enforce_if(~literal)
        return literal

    for now, event in events.items():
        draws = []
        for owner, length, height, unless in rectangles:
            if owner != now and event.job is not None and events[owner].job == event.job:
                continue
            begun, ended = lag_at_least(now, owner, 0), lag_at_least(now, owner, length)
            if begun is not False and ended is not True:
                running = model.new_bool_var("")
                model.add_bool_or([running, ended, *unless]).only_enforce_if(begun)
                draws.append(height * running)
        model.add(sum(draws) <= capacity)
