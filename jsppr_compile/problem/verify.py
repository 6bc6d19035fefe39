"""Checks a schedule against the definition of the problem. Shares no logic with what it checks."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from jsppr_compile.errors import InputError
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.parts import Alternative, LimitStep, Resource
from jsppr_compile.problem.schedule import Schedule
from jsppr_compile.problem.violation import Place, Verification, Violation

# An operation that joins a larger pile-up on a machine is paired with this many of those already there.
# Every pair would be a quadratic list that says no more.
MOST_PARTNERS = 16


class _Run(NamedTuple):
    start: int
    end: int
    place: Place
    way: Alternative


_Queues = dict[int, list[_Run]]  # for each machine, what takes time on it, by start
_Draw = tuple[int, Place, int]  # from this time on, that operation draws so much


def verify(instance: Instance, schedule: Schedule) -> Verification:
    """Lists every violation. A schedule of another shape than the instance is an `InputError`."""
    _require_same_shape(instance, schedule)
    runs = [
        _Run(start, start + way.duration, (job, index), way)
        for job, (ways, starts) in enumerate(zip(schedule.ways(instance), schedule.starts, strict=True))
        for index, (way, start) in enumerate(zip(ways, starts, strict=True))
    ]
    queues = _queues(runs)
    violations = (
        *_excesses(instance.limits, _power_draws(runs), None),
        *(found for each in instance.resources for found in _excesses(each.limits, _draws(each, runs), each)),
        *_order_violations(runs),
        *_machine_violations(queues),
        *_setup_violations(instance, queues),
        *_date_violations(instance, runs),
        *_downtime_violations(instance, queues),
        *_duration_violations(schedule, runs),
    )
    return Verification(instance=instance, makespan=max(run.end for run in runs), violations=violations)


def _require_same_shape(instance: Instance, schedule: Schedule) -> None:
    for what, rows in (("times", schedule.starts), ("times", schedule.ends), ("choices", schedule.choices)):
        if rows is None:
            continue
        if len(rows) != len(instance.jobs):
            raise InputError(f"the schedule has {len(rows)} jobs, but the instance has {len(instance.jobs)}")
        for job, (row, operations) in enumerate(zip(rows, instance.jobs, strict=True)):
            if len(row) != len(operations):
                raise InputError(
                    f"job {instance.job_name(job)} has {len(operations)} operations, "
                    f"but the schedule gives it {len(row)}{' choices' if what == 'choices' else ''}"
                )
            if any(type(value) is not int for value in row):
                raise InputError(f"the {what} of job {instance.job_name(job)} must be whole numbers")
    for job, choices in enumerate(schedule.choices or ()):
        for index, choice in enumerate(choices):
            if not 0 <= choice < (count := len(instance.jobs[job][index].ways)):
                raise InputError(
                    f"job {instance.job_name(job)} operation {index} has no alternative {choice}: "
                    f"it has {count}, counted from 0"
                )


def _queues(runs: list[_Run]) -> _Queues:
    queues: _Queues = defaultdict(list)
    for run in runs:
        if run.way.duration:
            queues[run.way.machine].append(run)
    return {machine: sorted(queues[machine]) for machine in sorted(queues)}


def _power_draws(runs: Iterable[_Run]) -> Iterator[_Draw]:
    for start, end, place, way in runs:
        # At one instant the later entry wins, which settles peaks and operations of length 0.
        yield start, place, way.power + way.extra_power
        yield start + way.peak_duration, place, way.power
        yield end, place, 0


def _draws(resource: Resource, runs: list[_Run]) -> Iterator[_Draw]:
    if resource.machines:
        machines = set(resource.machines)
        yield from _power_draws(run for run in runs if run.way.machine in machines)
    for start, end, place, way in runs:
        for name, amount in way.uses:
            if name == resource.name:
                yield from ((start, place, amount), (end, place, 0))


def _excesses(limits: tuple[LimitStep, ...], draws: Iterable[_Draw], of: Resource | None) -> list[Violation]:
    """The largest first."""
    if not limits:
        return []
    new_limit = {step.start: step.limit for step in limits}
    new_draws: defaultdict[int, list[tuple[Place, int]]] = defaultdict(list)
    for time, place, amount in draws:
        new_draws[time].append((place, amount))

    found: list[Violation] = []
    drawing: dict[Place, int] = {}
    draw, limit = 0, limits[0].limit
    for time, until in pairwise(sorted(new_draws.keys() | new_limit.keys())):
        limit = new_limit.get(time, limit)
        for place, amount in new_draws.get(time, ()):
            draw += amount - drawing.pop(place, 0)
            if amount:
                drawing[place] = amount
        if draw <= limit:
            continue
        if found and (found[-1].until, found[-1].draw, found[-1].limit) == (time, draw, limit):
            places = tuple(sorted({*found[-1].operations, *drawing}))
            found[-1] = replace(found[-1], until=until, operations=places)
        else:
            places = tuple(sorted(drawing))
            excess = Violation(
                kind="power", time=time, until=until, draw=draw, limit=limit, operations=places
            )
            found.append(replace(excess, kind="resource", resource=of.name) if of else excess)
    return sorted(found, key=lambda each: (each.limit - each.draw, each.time))


def _order_violations(runs: list[_Run]) -> Iterator[Violation]:
    ready = 0
    for start, end, (job, index), _ in runs:
        if start < 0:
            yield Violation(kind="order", time=start, until=0, operations=((job, index),))
        if index > 0 and start < ready:
            yield Violation(
                kind="order", time=start, until=ready, operations=((job, index - 1), (job, index))
            )
        ready = end


def _machine_violations(queues: _Queues) -> Iterator[Violation]:
    for machine, queue in queues.items():
        running: list[tuple[int, Place]] = []
        for start, end, place, _ in queue:
            running = sorted(other for other in running if other[0] > start)[-MOST_PARTNERS:]
            for other_end, other in running:
                until = min(end, other_end)
                yield Violation(
                    kind="machine", time=start, until=until, machine=machine, operations=(other, place)
                )
            running.append((end, place))


def _setup_violations(instance: Instance, queues: _Queues) -> Iterator[Violation]:
    def family(run: _Run) -> str | None:
        return instance.jobs[run.place[0]][run.place[1]].family

    for machine, queue in queues.items() if instance.setups else ():
        for before, run in zip([None, *queue], queue, strict=False):
            if before is None:
                free, setup = 0, instance.first_setup(machine, family(run))
            else:
                free, setup = before.end, instance.setup(machine, family(before), family(run))
            if setup and run.start < free + setup:
                yield Violation(
                    kind="setup",
                    time=run.start,
                    until=free + setup,
                    machine=machine,
                    duration=setup,
                    operations=(run.place,) if before is None else (before.place, run.place),
                )


def _date_violations(instance: Instance, runs: list[_Run]) -> Iterator[Violation]:
    for start, end, (job, index), _ in runs if instance.releases or instance.deadlines else ():
        release, deadline = instance.release(job), instance.deadline(job)
        if index == 0 and release and start < release:
            yield Violation(kind="release", time=start, until=release, operations=((job, index),))
        if index == len(instance.jobs[job]) - 1 and deadline is not None and end > deadline:
            yield Violation(kind="deadline", time=deadline, until=end, operations=((job, index),))


def _downtime_violations(instance: Instance, queues: _Queues) -> Iterator[Violation]:
    stops: defaultdict[int, list[list[int]]] = defaultdict(list)
    for each in sorted(instance.downtime, key=lambda stretch: stretch.start):
        joined = stops[each.machine]
        if joined and each.start <= joined[-1][1]:
            joined[-1][1] = max(joined[-1][1], each.end)
        elif each.start < each.end:
            joined.append([each.start, each.end])
    for machine, joined in sorted(stops.items()):
        for start, end, place, _ in queues.get(machine, ()):
            index = bisect_right(joined, start, key=lambda stop: stop[1])
            while index < len(joined) and joined[index][0] < end:
                time, until = max(start, joined[index][0]), min(end, joined[index][1])
                yield Violation(kind="downtime", time=time, until=until, machine=machine, operations=(place,))
                index += 1


def _duration_violations(schedule: Schedule, runs: list[_Run]) -> Iterator[Violation]:
    if schedule.ends is None:
        return
    for start, end, (job, index), way in runs:
        if (claimed := schedule.ends[job][index]) != end:
            yield Violation(
                kind="duration", time=start, until=claimed, duration=way.duration, operations=((job, index),)
            )
