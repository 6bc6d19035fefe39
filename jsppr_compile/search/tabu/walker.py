"""One walk after another of the tabu search."""

from collections.abc import Sequence

from jsppr_compile.presolve.shop import Solution
from jsppr_compile.search.native import memory
from jsppr_compile.search.native.kernel import Kernel
from jsppr_compile.search.native.randomness import seeded
from jsppr_compile.search.prepared import Prepared
from jsppr_compile.search.tabu.kernel import state

KERNEL = Kernel("jsppr_compile.search.tabu.kernel.walk", "begin", "walk")

ORDER_SLOTS = 1 << 15
TENURE = 5


class Walker:
    """Its solutions keep jobs, machines, setups and releases, and no other rule."""

    def __init__(self, prepared: Prepared, seed: int) -> None:
        shop, size = prepared.shop, prepared.shop.size
        self.shop = shop
        self._state = state.State(
            shop=prepared.flat,
            job_before=memory.ints(o - 1 if o - 1 in job else size for job in shop.jobs for o in job),
            job_after=memory.ints(o + 1 if o + 1 in job else size for job in shop.jobs for o in job),
            first_on=memory.zeros(prepared.flat.machines),
            forbidden_order=memory.zeros(ORDER_SLOTS),
            order_mask=ORDER_SLOTS - 1,
            forbidden_mode=memory.zeros(prepared.flat.modes),
            tenure=TENURE,
            generator=seeded(seed),
            **memory.zeroed(size + 1, "delivery duration setup before after position end tail"),
            **memory.zeroed(size + 1, "path scratch marked best_start best_mode"),
        )

    @property
    def makespan(self) -> int:
        """Of the best solution of this walk."""
        return self._state.best_makespan

    @property
    def work(self) -> int:
        return self._state.work

    def solution(self) -> Solution:
        return Solution(self._state.best_start[: self.shop.size], self._state.best_mode[: self.shop.size])

    def aim_at(self, makespan: int) -> None:
        """From the next walk on, a job that ends after its deadline counts as ending after that makespan."""
        for o, deadline in enumerate(self.shop.deadline):
            if deadline is not None:
                self._state.delivery[o] = max(0, makespan - deadline)

    def begin(self, rank: Sequence[float], mode: Sequence[int], patience: int) -> None:
        """`rank` orders the operations, and must not fall along a job."""
        self._state.order = memory.ints(sorted(range(self.shop.size), key=rank.__getitem__))
        self._state.mode, self._state.patience = memory.ints(mode), patience
        KERNEL.call("begin", self._state)

    def walk(self, work: int, goal: int) -> bool:
        """Whether the walk is over."""
        self._state.goal = goal
        return bool(KERNEL.call("walk", self._state, work))
