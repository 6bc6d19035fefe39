"""What the engines for constraint programming libraries share."""

from jsppr_compile.backend.claims import Found
from jsppr_compile.compiler.formats import PAPER, Encoding
from jsppr_compile.compiler.rules import require_rules
from jsppr_compile.driver.engines.task import Task
from jsppr_compile.encode.magnitude import largest_number
from jsppr_compile.errors import SolverError
from jsppr_compile.presolve.shop import Shop, Solution

STACKED = Encoding("stacked")  # unlike the MiniZinc model of that name, it takes every rule


def checked_encoding(task: Task, solver: str, largest: int) -> str:
    """Refuses rules that the encoding does not take, and numbers above the solver's `largest`."""
    shop = task.frame.shop
    if task.encoding == PAPER.name:
        require_rules(shop, PAPER, [STACKED])
    if (number := largest_number(shop, task.frame.horizon)) > largest:
        raise SolverError(
            f"{solver} takes numbers up to {largest}, and this model holds {number}; use coarser units"
        )
    return task.encoding or STACKED.name


def found(shop: Shop, solution: Solution) -> Found:
    return Found(solution.start, choices=shop.choices(solution) if shop.flexible else None)
