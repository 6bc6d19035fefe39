"""A certificate's formula as DIMACS. Like the formula, these bytes must never change."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import islice
from pathlib import Path
from types import ModuleType

from jsppr_compile.certify import plain_1, plain_2, plain_3
from jsppr_compile.compiler.size import MAX_SIZE, TooLargeError, size_text
from jsppr_compile.problem.instance import Instance

ENCODINGS = {plain_1.NAME: plain_1, plain_2.NAME: plain_2, plain_3.NAME: plain_3}

_BYTES_PER_CLAUSE = 16
_HINT = re.compile(rb"c hint((?: -?[0-9]{1,30})+)\n")


def encoding_for(instance: Instance) -> ModuleType:
    """Without hints, the oldest that takes it, so that earlier releases can check what they are able to."""
    return plain_1 if plain_1.takes(instance) else plain_2


def refutation_cnf(
    instance: Instance,
    horizon: int,
    max_size: int = MAX_SIZE,
    pulse: Callable[[], object] = lambda: None,
    hints: Sequence[plain_3.Hint] | None = None,
) -> list[bytes]:
    """In chunks. `horizon` is in ticks. `pulse` is called now and then, and may raise to stop the work."""
    require_small_enough(instance, horizon, max_size, hinted=hints is not None)
    encoding = encoding_for(instance) if hints is None else plain_3
    formula = encoding.Refutation(instance, horizon, *([] if hints is None else [hints]))
    clauses, chunks, count, size = formula.clauses(), [], 0, 0
    while batch := list(islice(clauses, 10_000)):
        pulse()
        chunks.append("".join([f"{' '.join(map(str, clause))} 0\n" for clause in batch]).encode())
        count, size = count + len(batch), size + len(chunks[-1])
        if size > max_size:
            raise _too_large(instance, max_size)
    head = (
        f"c jsppr certificate, encoding {encoding.NAME}: is there a schedule that ends by tick {horizon}?\n"
        + "".join([f"c hint {' '.join(map(str, hint))}\n" for hint in hints or ()])
        + f"p cnf {formula.variables} {count}\n"
    )
    return [head.encode(), *chunks]


def read_hints(path: Path, pulse: Callable[[], object]) -> list[plain_3.Hint]:
    """Those that follow the first line. Nothing rests on this: the whole file is compared afterwards."""
    hints: list[plain_3.Hint] = []
    with path.open("rb") as file:
        file.readline()
        while found := _HINT.fullmatch(file.readline()):
            hints.append(tuple(map(int, found[1].split())))
            if len(hints) % 10_000 == 0:
                pulse()
    return hints


def require_small_enough(instance: Instance, horizon: int, max_size: int, *, hinted: bool) -> None:
    """Before anything is built: a clause per operation and instant, and those that order the machines.

    With hints, the former stand for the variables, and the machines' order takes no clause per instant.
    """
    unit = encoding_for(instance).time_unit(instance)
    queues = Counter(way.machine for job in instance.jobs for operation in job for way in operation.ways)
    clauses = instance.operation_count * (horizon // unit)
    for number, job in enumerate(instance.jobs):
        deadline = instance.deadline(number)
        due = horizon if deadline is None else min(horizon, deadline)
        work = sum(min(way.duration for way in operation.ways) for operation in job)
        slack = 1 if hinted else max(0, due - instance.release(number) - work) // unit
        clauses += slack * sum(queues[way.machine] + 1 for operation in job for way in operation.ways)
    if clauses * _BYTES_PER_CLAUSE > max_size:
        raise _too_large(instance, max_size)


def _too_large(instance: Instance, max_size: int) -> TooLargeError:
    return TooLargeError(
        f"{instance.name}: the CNF of its certificate would be past the limit of {size_text(max_size)}. "
        "Use 'solve' for an answer without a proof, or raise the limit with --max-size"
    )
