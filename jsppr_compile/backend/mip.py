"""What all MIP solvers' answers have in common: floating-point values that must become exact claims."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from jsppr_compile.backend.claims import Bound, Claim, Found, Optimal, Remark, Unsatisfiable
from jsppr_compile.emit.manifest import Manifest
from jsppr_compile.encode.magnitude import LARGEST_TRUSTED
from jsppr_compile.errors import InputError, WrongAnswerError

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
# Far above any solver's tolerance for a whole number, and far below a value that is really fractional.
ROUNDING = 0.01

_AUXILIARY = re.compile(r"[a-rt-z](?:_\d+)+")


@dataclass
class Answer:
    """Filled in line by line by a layout's reader.

    `values` is None without a solution. With `sparse`, a column that is left out is 0.
    `digits` is how many significant digits the layout prints, if fewer than a double has.
    """

    manifest: Manifest
    sparse: bool = False
    digits: int | None = None
    values: dict[str, float] | None = None
    objective: float | None = None
    bound: float | None = None
    optimal: bool = False
    infeasible: bool = False
    cut_off: bool = False
    _wanted: set[str] = field(init=False)

    def __post_init__(self) -> None:
        self._wanted = set(self.manifest.variables["columns"])

    def take(self, name: str, value: str, line: int) -> None:
        if name in self._wanted:
            if self.values is not None:
                self.values[name] = number(value, line)
        elif not _AUXILIARY.fullmatch(name):
            raise foreign(f"the artifact has no column {name[:40]!r}", line)

    def take_numbered(self, index: int, value: str, line: int) -> None:
        columns = self.manifest.variables["columns"]
        if 0 <= index < len(columns):
            self.take(columns[index], value, line)

    def require_count(self, count: int, line: int) -> None:
        if count != (expected := self.manifest.variables["count"]):
            raise foreign(f"it has {count} columns, and the artifact has {expected}", line)

    def claims(self) -> Iterator[Claim]:
        solution = self.solution()
        if solution:
            yield solution
        elif self.values is not None:
            last = "choice" if "choices" in self.manifest.variables else "start time"
            yield Remark(f"the solution is cut off before its last {last}")
        proofs = list(self._proofs(solution))
        if proofs and (magnitude := self.manifest.variables["magnitude"]) > LARGEST_TRUSTED:
            yield untrusted(magnitude)
        else:
            yield from proofs

    def solution(self) -> Found | None:
        values, starts = self.values, self.manifest.variables["starts"]
        choices = self.manifest.variables.get("choices", [])
        if values is None:
            return None
        if (self.cut_off or not self.sparse) and not values.keys() >= {*starts, *filter(None, choices)}:
            return None
        unit = self.manifest.time_unit
        return Found(
            [self._whole("start time", name, values.get(name, 0.0)) for name in starts],
            None
            if self.objective is None or self.manifest.options.decision
            else round(self.objective / unit) * unit,
            [self._whole("choice", name, values.get(name, 0.0)) if name else 0 for name in choices] or None,
        )

    def _proofs(self, solution: Found | None) -> Iterator[Claim]:
        if self.infeasible:
            yield Unsatisfiable()
        elif self.manifest.options.decision:
            return
        elif self.optimal and solution:
            yield Optimal(solution.objective)
        elif self.bound is not None and math.isfinite(self.bound):
            # Makespans are whole, so a bound rounds up, unless it is above a whole number by mere noise.
            units = self.bound / self.manifest.time_unit
            yield Bound(math.ceil(units - ROUNDING - 1e-7 * abs(units)) * self.manifest.time_unit)

    def _whole(self, what: str, name: str, value: float) -> int:
        if self.digits and abs(value) >= 10**self.digits:
            raise InputError(
                f"this layout prints {self.digits} digits, too few for the {what} {name} = {value:g}; "
                "use another solver or layout, or coarser units"
            )
        if not math.isfinite(value) or abs(value - round(value)) > ROUNDING:
            raise WrongAnswerError(
                f"wrong answer: the {what} {name} is {value:g}, not a whole number; "
                "was the model solved without its integer variables?"
            )
        return round(value)


def untrusted(magnitude: int) -> Remark:
    return Remark(
        f"the solver's proof is not accepted: with numbers up to {magnitude} in the file, its "
        "tolerances may hide a schedule; use coarser units, or a solver that is not a MIP solver"
    )


def number(text: str, line: int) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{text[:40]!r} should be a number", line=line) from None


def foreign(why: str, line: int) -> InputError:
    return InputError(f"the output does not belong to this artifact: {why}", line=line)
