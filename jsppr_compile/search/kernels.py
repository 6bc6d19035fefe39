"""The compiled parts of the search, and whether there is time to compile them."""

import time
from collections.abc import Callable, Sequence

from jsppr_compile.search.beam import beam
from jsppr_compile.search.grasp import local_search
from jsppr_compile.search.learning import learner
from jsppr_compile.search.native.kernel import Kernel, build
from jsppr_compile.search.tabu import walker

KERNELS = (learner.KERNEL, local_search.KERNEL, beam.KERNEL, walker.KERNEL)

# Compiling takes seconds, once. With less than this left, a run does without.
SECONDS_TO_SPARE = 30


def are_ready() -> bool:
    return all(kernel.ready for kernel in KERNELS)


def affordable(deadline: float | None) -> bool:
    return deadline is None or deadline - time.monotonic() > SECONDS_TO_SPARE or are_ready()


def build_all(stopped: Callable[[], bool] = lambda: False, kernels: Sequence[Kernel] = KERNELS) -> bool:
    """Compiles and stores those that are missing. False if it was stopped, or has nowhere to store them."""
    if missing := [kernel for kernel in kernels if not kernel.ready]:
        build(missing, stopped)
    return all(kernel.stored for kernel in kernels)
