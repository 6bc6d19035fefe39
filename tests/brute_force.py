"""Tiny instances, and their answers by trying every start time. Uses nothing of the product's logic."""

from collections import namedtuple
from functools import cache, partial

from hypothesis import strategies as st

from tests.support import make_instance
from tests.tiny_shops import has_shortcut, setup_time

_Latest = namedtuple("_Latest", "family")

CORNER_CASES = {
    "one operation": make_instance([[(0, 3, 2, 1, 1)]], [(0, 3)]),
    "one job": make_instance([[(0, 2, 2, 2, 1), (1, 3, 1, 0, 0), (0, 1, 4, 0, 0)]], [(0, 3), (2, 4)]),
    "one machine": make_instance([[(0, 2, 1, 2, 1)], [(0, 3, 2, 0, 0)], [(0, 1, 3)]], [(0, 2), (2, 3)]),
    "no limit": make_instance([[(0, 2, 9), (1, 3, 9)], [(1, 2, 9), (0, 1, 9)]]),
    "all durations zero": make_instance([[(0, 0, 5, 5, 0), (1, 0)], [(1, 0, 9)]], [(0, 0)]),
    "zero duration inside another": make_instance([[(0, 4, 1)], [(1, 2), (0, 0, 9), (1, 2)]], [(0, 1)]),
    "huge peak of length zero": make_instance([[(0, 2, 1, 99, 0)], [(1, 3, 1)]], [(0, 2)]),
    "zero power in a blackout": make_instance([[(0, 3)], [(1, 2, 1)]], [(0, 0), (2, 1)]),
    "whole-length peaks": make_instance([[(0, 2, 1, 2, 2)], [(1, 3, 0, 3, 3)]], [(0, 5)]),
    "blackout": make_instance([[(0, 3, 2, 1, 1), (1, 2, 1)], [(1, 2, 2)]], [(0, 4), (2, 0), (5, 4)]),
    "low last limit": make_instance([[(0, 2, 1), (1, 2, 1)], [(1, 3, 3, 1, 1)]], [(0, 4), (3, 1)]),
    "common factors": make_instance([[(0, 6, 10, 10, 3)], [(1, 3, 20), (0, 3, 10)]], [(0, 35), (6, 25)]),
    "fits nowhere": make_instance([[(0, 2, 1)], [(1, 1, 2, 3, 1)]], [(0, 4)]),
    "fit only one at a time": make_instance([[(0, 2, 3)], [(1, 2, 3)]], [(0, 5), (3, 1)]),
}


@st.composite
def tiny_instances(draw, most_jobs=3, most_operations=2):
    def operation():
        duration = draw(st.sampled_from([2, 1, 3, 4, 0]))
        peak = draw(st.integers(0, duration))
        return draw(st.integers(0, 2)), duration, draw(st.integers(0, 4)), draw(st.integers(0, 3)), peak

    job_count = draw(st.sampled_from([*range(most_jobs, 0, -1), most_jobs]))
    lengths = st.sampled_from([*range(most_operations, 0, -1), most_operations])
    jobs = [[operation() for _ in range(draw(lengths))] for _ in range(job_count)]
    changes = sorted(draw(st.sets(st.integers(1, 10), max_size=3)))
    limits = [(start, draw(st.sampled_from([6, 7, 5, 4, 9, 3, 2, 0]))) for start in [0, *changes]]
    return make_instance(jobs, limits)


def schedules(instance, horizon):
    """For a shop without alternatives: every feasible schedule that ends by the horizon, as flat starts."""
    return (starts for starts, _ in solutions(instance, horizon))


def solutions(instance, horizon):
    """Every feasible schedule that ends by the horizon, as a flat tuple of starts and one of choices."""
    room = _room(instance, range(max(horizon, 0)))
    flat = []
    for number, job in enumerate(instance.jobs):
        release = instance.releases[number] if instance.releases else 0
        deadline = instance.deadlines[number] if instance.deadlines else None
        for index, operation in enumerate(job):
            later = sum(min(way.duration for way in each.ways) for each in job[index + 1 :])
            due = (horizon if deadline is None else min(horizon, deadline)) - later
            shapes = [_shape(instance, way) for way in operation.ways]
            flat.append((operation, release if index == 0 else None, due, shapes))
    # Without a shortcut, a setup that is missed stays missed whatever is put between later.
    checked_from = len(flat) if has_shortcut(instance) else 1

    def extend(starts, choices, ready):
        if instance.setups and len(starts) >= checked_from and not _keeps_setups(instance, starts, choices):
            return
        if len(starts) == len(flat):
            yield starts, choices
            return
        operation, release, due, shapes = flat[len(starts)]
        for choice, (way, shape) in enumerate(zip(operation.ways, shapes, strict=True)):
            for start in range(ready if release is None else release, due - way.duration + 1):
                if any(amount > room[name, start + offset] for name, offset, amount in shape):
                    continue
                for name, offset, amount in shape:
                    room[name, start + offset] -= amount
                yield from extend((*starts, start), (*choices, choice), start + way.duration)
                for name, offset, amount in shape:
                    room[name, start + offset] += amount

    return extend((), (), 0)


def _shape(instance, way):
    """(what, instant after the start, amount). A machine is its number, and the power limit is None."""
    supplies = [None, *(each.name for each in instance.resources if way.machine in (each.machines or ()))]
    shape = []
    for offset in range(way.duration):
        power = way.power + way.extra_power * (offset < way.peak_duration)
        taken = [(way.machine, 1), *((name, power) for name in supplies), *way.uses]
        shape += [(name, offset, amount) for name, amount in taken]
    return shape


def _keeps_setups(instance, starts, choices):
    operations = [each for job in instance.jobs for each in job]
    last = {}
    for index in sorted(range(len(starts)), key=starts.__getitem__):
        operation = operations[index]
        way = operation.ways[choices[index]]
        if way.duration:
            before, end = last.get(way.machine, (None, 0))
            if starts[index] < end + setup_time(instance, way.machine, before, operation):
                return False
            last[way.machine] = operation, starts[index] + way.duration
    return True


def _room(instance, times):
    limits = {None: instance.limits} | {resource.name: resource.limits for resource in instance.resources}
    room = {
        (name, time): next((step.limit for step in reversed(steps) if step.start <= time), float("inf"))
        for name, steps in limits.items()
        for time in times
    }
    for machine in range(instance.machines):
        stops = [range(each.start, each.end) for each in instance.downtime if each.machine == machine]
        room |= {(machine, time): not any(time in stop for stop in stops) for time in times}
    return room


@cache
def optimum(instance):
    """The least makespan, or None without any schedule: every state of the shop, instant after instant.

    A state has, for each job, its next operation and when it is free; for each machine, its latest operation
    and when that ends; and what is booked for the instants to come.
    """
    changes = [step.start for each in (instance, *instance.resources) for step in each.limits]
    changes += [0, *(instance.releases or ()), *(each.end for each in instance.downtime)]
    longest_setup = max((each.duration for each in instance.setups), default=0)
    work = sum(longest_setup + max(w.duration for w in each.ways) for job in instance.jobs for each in job)
    longest = max(changes) + work
    room, shape = _room(instance, range(longest + work + 1)), cache(partial(_shape, instance))
    setup = cache(lambda k, before, j, i: setup_time(instance, k, before, instance.jobs[j][i]))
    deadlines = instance.deadlines or [None] * len(instance.jobs)

    def starting_one(state, now):
        jobs, machines, booked = state
        for j, (index, free) in enumerate(jobs):
            if free > now or index == len(instance.jobs[j]):
                continue
            operation = instance.jobs[j][index]
            for way in operation.ways:
                k, end, taken = way.machine, now + way.duration, dict(booked)
                for name, offset, amount in shape(way):
                    taken[name, now + offset] = taken.get((name, now + offset), 0) + amount
                if any(amount > room[key] for key, amount in taken.items()):
                    continue
                if deadlines[j] is not None and end > deadlines[j]:
                    continue
                after = machines
                if way.duration and instance.setups:
                    if now < machines[k][1] + setup(k, machines[k][0], j, index):
                        continue
                    after = (*machines[:k], (_Latest(operation.family), end), *machines[k + 1 :])
                yield (*jobs[:j], (index + 1, end), *jobs[j + 1 :]), after, frozenset(taken.items())

    def later(state, now):
        jobs, machines, booked = state
        return (
            tuple((index, max(free, now)) for index, free in jobs),
            tuple((before, max(end, now - longest_setup)) for before, end in machines),
            frozenset(item for item in booked if item[0][1] >= now and item[1]),
        )

    def is_promising(state, now):
        """Once nothing changes any more, a state that was met earlier could do then whatever it can now."""
        jobs, machines, booked = state
        if any(free + left[j][index] > due[j] for j, (index, free) in enumerate(jobs) if left[j][index]):
            return False
        relative = (
            tuple((index, free - now) for index, free in jobs),
            tuple((before, end - now) for before, end in machines),
            frozenset((name, time - now, amount) for (name, time), amount in booked),
        )
        return now < max(changes) or met.setdefault(relative, now) == now

    shortest = [[min(way.duration for way in each.ways) for each in job] for job in instance.jobs]
    left = [[sum(job[index:]) for index in range(len(job) + 1)] for job in shortest]
    due, met = [longest if each is None else each for each in deadlines], {}
    releases = instance.releases or [0] * len(instance.jobs)
    states = {(tuple((0, release) for release in releases), ((None, 0),) * instance.machines, frozenset())}
    for now in range(longest + 1):
        fresh = states
        while fresh := {each for state in fresh for each in starting_one(state, now)} - states:
            states |= fresh
        finished = tuple((len(job), now) for job in instance.jobs)
        if any(jobs == finished for jobs, _, _ in states):
            return now
        states = {each for each in {later(state, now + 1) for state in states} if is_promising(each, now + 1)}
    return None
