"""Where a search gets its shops: from the generator, or from the user. A size is a count of operations."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import Protocol

from jsppr_compile.campaign.folder import instance_digest
from jsppr_compile.campaign.hardness.options import HardnessSearch
from jsppr_compile.campaign.plan import digest
from jsppr_compile.frontend.generate import generate
from jsppr_compile.problem.instance import Instance

MACHINES_A_JOB = 0.75


class Supply(Protocol):
    """`sizes` rise. `source` marks its shops in a batch."""

    sizes: list[int]
    source: str

    def near(self, size: int) -> Iterator[Instance]:
        """Always in the same order, the nearest to one of `sizes` first."""

    def offers(self, instance: Instance, source: str) -> bool:
        """Whether a shop that an earlier command planned may still be packed."""


class Generated:
    def __init__(self, search: HardnessSearch) -> None:
        self._search = search
        self._shapes = {jobs * machines: (jobs, machines) for jobs, machines in _shapes(search)}
        self.sizes = list(self._shapes)
        self.source = f"generated with the seed {search.seed} and the tightness {search.tightness:g}"

    def near(self, size: int) -> Iterator[Instance]:
        jobs, machines = self._shapes[size]
        tightness = self._search.tightness
        for number in count():
            # One seed at two sizes would give two shops with the same first jobs.
            seed = int(digest([self._search.seed, jobs, machines, number]), 16) % 10**6
            shop = generate(jobs=jobs, machines=machines, seed=seed, tightness=tightness)
            yield shop if tightness == 1 else replace(shop, name=f"{shop.name}_t{tightness:g}")

    def offers(self, instance: Instance, source: str) -> bool:
        shape = zip(
            (len(instance.jobs), instance.machines), (self._search.jobs, self._search.machines), strict=True
        )
        return source == self.source and all(least <= value <= most for value, (least, most) in shape)


class Given:
    source = "given to pack"

    def __init__(self, instances: Sequence[Instance]) -> None:
        self._instances = instances
        self._digests = set(map(instance_digest, instances))
        self.sizes = sorted({each.operation_count for each in instances})

    def near(self, size: int) -> Iterator[Instance]:
        return iter(sorted(self._instances, key=lambda each: abs(math.log(each.operation_count / size))))

    def offers(self, instance: Instance, source: str) -> bool:
        return instance_digest(instance) in self._digests


def _shapes(search: HardnessSearch) -> Iterator[tuple[int, int]]:
    """From the smallest to the largest, by one job or one machine at a time."""
    (jobs, most_jobs), (machines, most_machines) = search.jobs, search.machines
    yield jobs, machines
    while (jobs, machines) != (most_jobs, most_machines):
        if jobs == most_jobs or machines + 1 <= min(most_machines, MACHINES_A_JOB * jobs):
            machines += 1
        else:
            jobs += 1
        yield jobs, machines
