"""The compiled parts of the analysis, and whether there is time to compile them."""

import time

from jsppr_compile.search.grasp import local_search
from jsppr_compile.search.learning import learner
from jsppr_compile.search.native.kernel import Kernel

KERNELS = (local_search.KERNEL, learner.KERNEL)

# Compiling takes seconds, once. With less than this left, a run does without.
SECONDS_TO_SPARE = 15


def affordable(deadline: float | None) -> bool:
    plenty = deadline is None or deadline - time.monotonic() > SECONDS_TO_SPARE
    return plenty or all(kernel.ready for kernel in KERNELS)


def build_all() -> bool:
    """Compiles and stores those that are missing. False if there is nowhere to store them."""
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor() as pool:
        list(pool.map(Kernel.code, KERNELS))
    return all(kernel.stored for kernel in KERNELS)
