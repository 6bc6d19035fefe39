"""Which alternative a row of a schedule means."""

from typing import NamedTuple

from jsppr_compile.errors import InputError
from jsppr_compile.problem.instance import Instance


class Claim(NamedTuple):
    """What a row says about its operation."""

    line: int
    start: int
    end: int | None
    machine: int | None = None
    choice: int | None = None


def choice_of(instance: Instance, job: int, index: int, claim: Claim) -> int:
    """The one that the row names, or else the only one that fits its machine and its length."""
    ways = instance.jobs[job][index].ways
    if claim.choice is not None and claim.choice >= len(ways):
        cause = f"the operation has no such alternative among its {len(ways)}: do the files match?"
        raise InputError(cause, line=claim.line)
    named = range(len(ways)) if claim.choice is None else [claim.choice]
    fitting = [choice for choice in named if claim.machine in (None, ways[choice].machine)]
    if not fitting and claim.machine is not None:
        allowed = " or ".join(dict.fromkeys(instance.machine_name(ways[each].machine) for each in named[:8]))
        where = "the instance" if claim.choice is None else "that alternative"
        raise InputError(
            f"job {instance.job_name(job)} is on machine {instance.machine_name(claim.machine)} here, "
            f"but on {allowed} in {where}: do the files match?",
            line=claim.line,
        )
    fitting = [choice for choice in fitting if claim.start + ways[choice].duration == claim.end] or fitting
    if len({ways[choice] for choice in fitting}) > 1:
        cause = f"the row fits {len(fitting)} alternatives of its operation: add a column 'alternative'"
        raise InputError(cause, line=claim.line)
    return fitting[0]
