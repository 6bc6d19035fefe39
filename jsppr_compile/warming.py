"""Compiles all the machine code ahead of its first use."""

from jsppr_compile.certify.prover import prover
from jsppr_compile.emit import numerals
from jsppr_compile.search.kernels import KERNELS, build_all


def warm() -> bool:
    """False if there is nowhere to store it."""
    return build_all(kernels=(*KERNELS, numerals.KERNEL, prover.KERNEL))
