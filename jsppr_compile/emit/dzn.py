"""Data for the stand-alone models in `models/`, as the MiniZinc Challenge takes it."""

from collections.abc import Iterator, Sequence

from jsppr_compile.emit.body import Body
from jsppr_compile.emit.options import Options
from jsppr_compile.encode.magnitude import LARGEST_TRUSTED, largest_number
from jsppr_compile.encode.minizinc_data import model_data
from jsppr_compile.errors import InputError, warn
from jsppr_compile.presolve.frame import Frame
from jsppr_compile.presolve.ranges import Ranges

# The Challenge wants this to open every model and data file.
LICENCE = """\
% Copyright (c) 2026 The jsppr-compile authors. Released under the MIT License.
% SPDX-License-Identifier: MIT
"""
LARGEST = 2_147_483_646  # Gecode's
LARGEST_FOR_CHUFFED = 500_000_000
NUMBERS_PER_LINE, SETS_PER_LINE = 10, 4


def estimate(frame: Frame, options: Options) -> int:
    """The data takes no longer to write than the frame took to make, so it is measured whole."""
    return len(LICENCE) + len(_title(options)) + sum(map(len, _assignments(frame, options)))


def build(frame: Frame, options: Options) -> Body:
    return body(frame, options, _title(options))


def body(frame: Frame, options: Options, before_data: str) -> Body:
    shop, assignments = frame.shop, _assignments(frame, options)
    if (largest := magnitude(frame)) > LARGEST_TRUSTED:
        chuffed = f", and Chuffed's answers past {LARGEST_FOR_CHUFFED}" * (largest > LARGEST_FOR_CHUFFED)
        warn(
            f"{shop.instance.name}: the {options.format} file holds numbers up to {largest}. Under MiniZinc, "
            f"a MIP solver's proofs can be wrong past {LARGEST_TRUSTED}{chuffed}; use Gecode or coarser units"
        )

    def render(comments: Sequence[str]) -> Iterator[bytes]:
        yield (LICENCE + "".join(f"% {comment}\n" for comment in comments) + before_data).encode("ascii")
        yield from (assignment.encode("ascii") for assignment in assignments)

    steps = sum(len(capacity.stretches(frame.horizon)) for capacity in shop.capacity)
    return Body(
        variables={"kind": "array", "name": "start"} | ({"choices": "choice"} if shop.flexible else {}),
        render=render,
        statistics={"operations": shop.size, "steps": steps},
    )


def magnitude(frame: Frame) -> int:
    """The largest number that a solver meets. The objective counts in ticks."""
    return max(max(frame.horizon, 1) * frame.shop.time_unit, largest_number(frame.shop, frame.horizon))


def _title(options: Options) -> str:
    return f"% Data for {options.encoding}.mzn\n"


def _assignments(frame: Frame, options: Options) -> list[str]:
    if (largest := magnitude(frame)) > LARGEST:
        raise InputError(
            f"the {options.format} file would hold {largest}, but MiniZinc's solvers take numbers up to "
            f"{LARGEST}; use coarser units, or --to opb --encoding compact"
        )
    data = model_data(frame, options.encoding, decision=options.decision)
    return [f"{name} = {_value(value)};\n" for name, value in data.items()]


def _value(value: int | Sequence[int] | Sequence[Ranges]) -> str:
    if isinstance(value, int):
        return str(value).lower()  # a bool is `true` or `false`
    items = [
        " union ".join(f"{low}..{high}" for low, high in each) if isinstance(each, list) else str(each)
        for each in value
    ]
    per_line = SETS_PER_LINE if value and isinstance(value[0], list) else NUMBERS_PER_LINE
    lines = [", ".join(items[first : first + per_line]) for first in range(0, len(items), per_line)]
    return f"[{''.join(lines)}]" if len(lines) < 2 else "[\n  " + ",\n  ".join(lines) + "\n]"
