"""What the operations take of the power and of each resource. Amounts are in ticks."""

from dataclasses import dataclass, field
from functools import cached_property

from jsppr_compile.presolve.shop import POWER, Use
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.parts import LimitStep
from jsppr_compile.report.schedule.bars import Bar


@dataclass(frozen=True)
class Load:
    """The power has the empty name, as in a `Violation`. With `machines`, it is the power of those."""

    resource: int
    name: str
    limits: tuple[LimitStep, ...]
    decimals: int
    machines: tuple[int, ...] | None = None
    uses: list[tuple[Bar, Use]] = field(default_factory=list)

    @cached_property
    def highest_single_draw(self) -> int:
        return max((use.level for _, use in self.uses), default=0)

    def y(self, ticks: float) -> float:
        return ticks / int(10**self.decimals)


def loads_of(instance: Instance, bars: list[Bar]) -> list[Load]:
    """In the order of the lowered resources."""
    loads = [Load(POWER, "", instance.limits, instance.power_decimals)]
    for each in instance.resources:
        decimals = instance.power_decimals if each.machines else each.decimals
        loads.append(Load(len(loads), each.name, each.limits, decimals, each.machines))
    for bar in bars:
        for use in bar.uses:
            loads[use.resource].uses.append((bar, use))
    return loads
