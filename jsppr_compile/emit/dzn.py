"""Data for the stand-alone models in `models/`, as the MiniZinc Challenge takes it."""

from collections.abc import Iterator, Sequence

from jsppr_compile.emit.ahead import map_ahead
from jsppr_compile.emit.body import Body
from jsppr_compile.emit.options import Options
from jsppr_compile.encode.magnitude import LARGEST_TRUSTED, largest_number
from jsppr_compile.encode.minizinc_data import Data, Sparse, model_data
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
NUMBERS_AT_ONCE = NUMBERS_PER_LINE << 15


def estimate(frame: Frame, options: Options) -> int:
    """Only the table of setups can be much larger than the frame. The rest is measured whole."""
    size = len(LICENCE) + len(_title(options))
    for name, value in _data(frame, options).items():
        size += len(f"{name} = ;\n") + (_length(value) if isinstance(value, Sparse) else len(_value(value)))
    return size


def build(frame: Frame, options: Options) -> Body:
    return body(frame, options, _title(options))


def body(frame: Frame, options: Options, before_data: str) -> Body:
    shop, data = frame.shop, _data(frame, options)
    if (largest := magnitude(frame)) > LARGEST_TRUSTED:
        chuffed = f", and Chuffed's answers past {LARGEST_FOR_CHUFFED}" * (largest > LARGEST_FOR_CHUFFED)
        warn(
            f"{shop.instance.name}: the {options.format} file holds numbers up to {largest}. Under MiniZinc, "
            f"a MIP solver's proofs can be wrong past {LARGEST_TRUSTED}{chuffed}; use Gecode or coarser units"
        )

    def render(comments: Sequence[str]) -> Iterator[bytes]:
        yield (LICENCE + "".join(f"% {comment}\n" for comment in comments) + before_data).encode("ascii")
        for name, value in data.items():
            yield f"{name} = ".encode("ascii")
            yield from _table(value) if isinstance(value, Sparse) else [_value(value).encode("ascii")]
            yield b";\n"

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


def _data(frame: Frame, options: Options) -> Data:
    if (largest := magnitude(frame)) > LARGEST:
        raise InputError(
            f"the {options.format} file would hold {largest}, but MiniZinc's solvers take numbers up to "
            f"{LARGEST}; use coarser units, or --to opb --encoding compact"
        )
    return model_data(frame, options.encoding, decision=options.decision)


def _length(table: Sparse) -> int:
    further_digits = sum(len(str(value)) - 1 for value in table.entries.values())
    return len("0, ") * table.length + len("  ") * (table.length // NUMBERS_PER_LINE) + further_digits


def _table(table: Sparse) -> Iterator[bytes]:
    """As `_value`, a part at a time."""
    if table.length <= NUMBERS_AT_ONCE:
        yield _value([table.entries.get(place, 0) for place in range(table.length)]).encode("ascii")
        return
    import numpy as np

    from jsppr_compile.emit.numerals import numerals

    places, times = np.array(sorted(table.entries.items()), dtype=np.int64).reshape(-1, 2).T
    separators = np.minimum(np.arange(NUMBERS_PER_LINE), 1)

    def text(first: int) -> bytes:
        values = np.zeros(min(NUMBERS_AT_ONCE, table.length - first), dtype=np.int64)
        some = slice(*places.searchsorted([first, first + len(values)]))
        values[places[some] - first] = times[some]
        numbers = numerals([",\n  ", ", "], separators, values)
        return numbers if first else b"[" + numbers[1:]

    yield from map_ahead(text, range(0, table.length, NUMBERS_AT_ONCE))
    yield b"\n]"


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
