"""What the engines on PySAT share: choosing its back end and the encoding, and handing it clauses."""

from collections.abc import Iterable, Iterator
from importlib.util import find_spec

import numpy as np
from pysat.solvers import SolverNames

from jsppr_compile.compiler.compile import choose_encoding
from jsppr_compile.driver.engines.task import Task
from jsppr_compile.encode.boolean.simplify import Literals
from jsppr_compile.errors import InputError, SolverError

DEFAULT_BACKEND = "minisat22"


def backend_of(task: Task) -> str:
    """PySAT's full name for the back end, given any of its short ones."""
    wanted = task.settings.get("backend", DEFAULT_BACKEND)
    known = {names[-1]: names for names in vars(SolverNames).values() if isinstance(names, tuple)}
    found = next((name for name, aliases in known.items() if wanted.lower() in aliases), None)
    if found is None:
        raise InputError(f"PySAT has no back end {wanted!r}; use one of {', '.join(sorted(known))}")
    if found in SolverNames.cryptosat and find_spec("pycryptosat") is None:
        raise SolverError(f"PySAT's back end {wanted} is not installed; run: pip install pycryptosat")
    return str(found)


def encoding_of(task: Task, format: str) -> str:
    """Refuses, or gives way to a smaller one, as compiling to a file would."""
    return choose_encoding(task.frame, format, encoding=task.encoding, max_size=task.max_size)


def as_lists(blocks: Iterable[Literals], seed: int) -> Iterator[list[int]]:
    """Most back ends take no seed, so any seed but 0 shuffles the clauses."""
    random = np.random.default_rng(seed) if seed else None
    for block in blocks:
        yield from (block if random is None else random.permutation(block)).tolist()
