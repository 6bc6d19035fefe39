"""A certificate's formula as DIMACS. Like the formula, these bytes must never change."""

from collections import Counter
from collections.abc import Callable
from itertools import islice
from types import ModuleType

from jsppr_compile.certify import plain_1, plain_2
from jsppr_compile.compiler.size import MAX_SIZE, TooLargeError, size_text
from jsppr_compile.problem.instance import Instance

ENCODINGS = {plain_1.NAME: plain_1, plain_2.NAME: plain_2}

_BYTES_PER_CLAUSE = 16


def encoding_for(instance: Instance) -> ModuleType:
    """The oldest that takes it, so that earlier releases can check what they are able to."""
    return plain_1 if plain_1.takes(instance) else plain_2


def refutation_cnf(
    instance: Instance, horizon: int, max_size: int = MAX_SIZE, pulse: Callable[[], object] = lambda: None
) -> list[bytes]:
    """In chunks. `horizon` is in ticks. `pulse` is called now and then, and may raise to stop the work."""
    require_small_enough(instance, horizon, max_size)
    encoding = encoding_for(instance)
    formula = encoding.Refutation(instance, horizon)
    clauses, chunks, count, size = formula.clauses(), [], 0, 0
    while batch := list(islice(clauses, 10_000)):
        pulse()
        chunks.append("".join([f"{' '.join(map(str, clause))} 0\n" for clause in batch]).encode())
        count, size = count + len(batch), size + len(chunks[-1])
        if size > max_size:
            raise _too_large(instance, max_size)
    head = (
        f"c jsppr certificate, encoding {encoding.NAME}: is there a schedule that ends by tick {horizon}?\n"
        f"p cnf {formula.variables} {count}\n"
    )
    return [head.encode(), *chunks]


def require_small_enough(instance: Instance, horizon: int, max_size: int) -> None:
    """Before anything is built: a clause per operation and instant, and those that order the machines."""
    unit = encoding_for(instance).time_unit(instance)
    queues = Counter(way.machine for job in instance.jobs for operation in job for way in operation.ways)
    clauses = instance.operation_count * (horizon // unit)
    for number, job in enumerate(instance.jobs):
        deadline = instance.deadline(number)
        due = horizon if deadline is None else min(horizon, deadline)
        work = sum(min(way.duration for way in operation.ways) for operation in job)
        slack = max(0, due - instance.release(number) - work) // unit
        clauses += slack * sum(queues[way.machine] + 1 for operation in job for way in operation.ways)
    if clauses * _BYTES_PER_CLAUSE > max_size:
        raise _too_large(instance, max_size)


def _too_large(instance: Instance, max_size: int) -> TooLargeError:
    return TooLargeError(
        f"{instance.name}: the CNF of its certificate would be past the limit of {size_text(max_size)}. "
        "Use 'solve' for an answer without a proof, or raise the limit with --max-size"
    )
