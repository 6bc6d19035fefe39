"""Seeded instances that have a schedule."""

from fractions import Fraction

from jsppr_compile.errors import InputError
from jsppr_compile.frontend import maxima
from jsppr_compile.frontend.generator.dice import Dice
from jsppr_compile.frontend.generator.power import DURATIONS, powered
from jsppr_compile.frontend.generator.rules import RuleOptions, with_rules
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.parts import Operation


def generate(
    *,
    jobs: int,
    machines: int,
    seed: int,
    tightness: float = 1.0,
    alternatives: int = 1,
    resources: int = 0,
    setups: int = 0,
    releases: bool = False,
    deadlines: bool = False,
    downtime: int = 0,
) -> Instance:
    """Each job visits every machine once, in a random order. `add_power` gives the power and its limit.

    An operation has up to so many `alternatives`. `resources` counts crews and halls, `setups` families,
    and `downtime` the stretches on each machine.
    """
    if jobs < 1 or machines < 1:
        raise InputError("a shop needs at least one job and one machine")
    maxima.require_count(jobs * machines, "operations")
    options = RuleOptions(alternatives, resources, setups, releases, deadlines, downtime)
    dice = Dice(seed, 0)
    routes = tuple(
        tuple(
            Operation(machine=machine, duration=dice.between(*DURATIONS)) for machine in dice.order(machines)
        )
        for _ in range(jobs)
    )
    base = Instance(name=f"generated_{jobs}x{machines}_{seed}", jobs=routes, machines=machines)
    shop = powered(base, seed, tightness, mean_duration=Fraction(sum(DURATIONS), 2))
    return with_rules(shop, seed, options)


def add_power(base: Instance, *, seed: int, tightness: float = 1.0) -> Instance:
    """Draws new powers, and a limit that leaves a schedule unless the base has deadlines.

    It keeps all else but the limits on groups of machines. The limit is divided by `tightness`. A step that
    has room for the largest peak keeps that much, or a tight shop would only wait for its last step.
    """
    total = sum(operation.duration for job in base.jobs for operation in job)
    return powered(base, seed, tightness, mean_duration=Fraction(total, base.operation_count))
