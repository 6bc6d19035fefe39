"""Seeded shops that use the rules of real plants, small enough for brute force."""

import random
from dataclasses import replace

from hypothesis import strategies as st

from jsppr_compile import Alternative, Downtime, Instance, LimitStep, Operation, Resource, Setup
from jsppr_compile.problem.instance import RULES

EACH_AND_ALL = {**{rule: (rule,) for rule in RULES}, "all": RULES}
FAMILIES = ("red", "white", "blue")
# Only with the choices ((2, 0), (1,)) does it end by 5.
ONE_BEST_CHOICE = Instance(
    jobs=[
        [
            Operation(alternatives=[Alternative(machine=k, duration=d) for k, d in ((1, 4), (0, 5), (0, 3))]),
            Operation(machine=0, duration=2),
        ],
        [Operation(alternatives=[Alternative(machine=0, duration=1), Alternative(machine=1, duration=5)])],
    ],
    machines=2,
)


def tiny_shop(seed, rules=RULES, *, jobs=3, operations=2, longest=4, shortcuts=False):
    """Some are infeasible. They have zero durations, alternatives on one machine and revisited machines.

    The setups keep the triangle inequality unless `shortcuts` allows otherwise.
    """
    draw = random.Random(f"{seed} {rules}")
    machines, span = draw.choice([2, 2, 3]), jobs * operations * longest * 5 // 12

    def steps(values):
        starts = [0, *sorted(draw.sample(range(1, span + 2), draw.randint(0, 2)))]
        return [LimitStep(start=start, limit=draw.choice(values)) for start in starts]

    def way():
        duration = draw.choice([0, *range(1, longest + 1), *range(1, longest + 1)])
        return Alternative(
            machine=draw.randrange(machines),
            duration=duration,
            power=draw.randint(0, 4),
            extra_power=draw.randint(0, 3),
            peak_duration=draw.randint(0, duration),
            uses={"crew": draw.choice([0, 1, 1, 2])} if "resources" in rules else {},
        )

    def operation():
        count = draw.choice([1, 2, 2, 3]) if "alternatives" in rules else 1
        family = draw.choice([*FAMILIES, *FAMILIES, None]) if "setups" in rules else None
        return Operation(alternatives=[way() for _ in range(count)], family=family)

    routes = [[operation() for _ in range(max(1, operations - (draw.random() < 0.2)))] for _ in range(jobs)]
    fields = {"limits": steps([9, 7, 7, 6, 5, 8, 3]) if draw.random() < 0.8 else []}
    if "resources" in rules:
        fields["resources"] = [
            Resource(name="crew", limits=steps([2, 2, 2, 2, 2, 3, 3, 3, 1, 0])),
            Resource(name="hall", machines=draw.sample(range(machines), 2), limits=steps([7, 7, 6, 8, 7, 5])),
        ]
    if "setups" in rules:
        fields["setups"] = [
            Setup(machine=machine, from_family=before, to_family=after, duration=draw.randint(0, longest))
            for machine, share in ((None, 0.8), (0, 0.25))
            for before in (None, *FAMILIES)
            for after in FAMILIES
            if draw.random() < (share / 3 if before == after else share)
        ]
    if "releases" in rules:
        fields["releases"] = [draw.choice([0, draw.randint(1, max(1, span // 2))]) for _ in routes]
    if "deadlines" in rules:
        slack = span * (1 + (len(rules) > 1))
        fields["deadlines"] = [
            sum(each.duration for each in job) + draw.randint(0, slack) if draw.random() < 0.7 else None
            for job in routes
        ]
    if "downtime" in rules:
        starts = [draw.randint(0, span) for _ in range(draw.randint(1, 3))]
        fields["downtime"] = [
            Downtime(machine=draw.randrange(machines), start=start, end=start + draw.randint(1, longest))
            for start in starts
        ]
    instance = Instance(name=f"tiny_{seed}", jobs=routes, machines=machines, **fields)
    while not shortcuts and has_shortcut(instance):
        shorter = [replace(each, duration=max(0, each.duration - 1)) for each in instance.setups]
        instance = replace(instance, setups=shorter)
    return instance


def tiny_shops(rules=RULES, **options):
    """For Hypothesis. One in four has a common factor in its times."""
    return st.integers(0, 10**6).map(
        lambda seed: stretched(tiny_shop(seed, rules, **options), 2 if seed % 4 == 3 else 1)
    )


def stretched(instance, factor):
    """Every time is multiplied, so the optimum is too. Deadlines end up between two multiples."""

    def way(each):
        shared = {name: getattr(each, name) for name in ("machine", "power", "extra_power", "uses")}
        return Alternative(
            duration=each.duration * factor, peak_duration=each.peak_duration * factor, **shared
        )

    def steps(limits):
        return [replace(step, start=step.start * factor) for step in limits]

    return replace(
        instance,
        jobs=[
            [Operation(alternatives=list(map(way, each.ways)), family=each.family) for each in job]
            for job in instance.jobs
        ],
        limits=steps(instance.limits),
        resources=[replace(each, limits=steps(each.limits)) for each in instance.resources],
        setups=[replace(each, duration=each.duration * factor) for each in instance.setups],
        releases=instance.releases and [each * factor for each in instance.releases],
        deadlines=instance.deadlines
        and [None if each is None else (each + 1) * factor - 1 for each in instance.deadlines],
        downtime=[
            replace(each, start=each.start * factor, end=each.end * factor) for each in instance.downtime
        ],
    )


def setup_time(instance, machine, before, after):
    """Between two operations, of which `before` is None for a machine's first."""
    if before is not None and before.family is None:
        return 0
    pair = (before and before.family, after.family)
    listed = {
        each.machine: each.duration for each in instance.setups if (each.from_family, each.to_family) == pair
    }
    return listed.get(machine, listed.get(None, 0))


def has_shortcut(instance):
    """Whether some operation between two others is quicker than their setup."""
    if not instance.setups:
        return False
    operations = [each for job in instance.jobs for each in job]
    for machine in range(instance.machines):
        durations = [[w.duration for w in o.ways if w.machine == machine and w.duration] for o in operations]
        here = {index: min(each) for index, each in enumerate(durations) if each}
        gap = {
            (a, b): setup_time(instance, machine, None if a is None else operations[a], operations[b])
            for a in (None, *here)
            for b in here
        }
        if any(
            gap[a, b] + here[b] + gap[b, c] < gap[a, c] for a, c in gap for b in here if len({a, b, c}) == 3
        ):
            return True
    return False
