"""A random number generator for kernels, the same on every machine (Park and Miller's)."""

import ctypes

from jsppr_compile.search.native.memory import record

MODULUS = 2**31 - 1


@record
class Generator(ctypes.Structure):
    state: int


def seeded(seed: int) -> Generator:
    return Generator(state=pow(742938285, seed * 1_000_003 + 12345, MODULUS))


def below(generator: Generator, bound: int) -> int:
    generator.state = generator.state * 48271 % MODULUS
    return generator.state * bound >> 31


def fraction(generator: Generator) -> float:
    return below(generator, 1 << 30) / (1 << 30)
