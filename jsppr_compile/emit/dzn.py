"""Data for the stand-alone models in `models/`, as the MiniZinc Challenge takes it."""

from collections.abc import Iterator, Sequence

from jsppr_compile.emit.body import Body
from jsppr_compile.emit.options import Options
from jsppr_compile.errors import InputError
from jsppr_compile.presolve.frame import Frame

# The Challenge wants this to open every model and data file.
LICENCE = """\
% Copyright (c) 2026 The jsppr-compile authors. Released under the MIT License.
% SPDX-License-Identifier: MIT
"""
LARGEST = 2_147_483_646  # Gecode's
ITEMS_PER_LINE = 10


def estimate(frame: Frame, options: Options) -> int:
    _require_small_numbers(frame, options)
    digits = len(str(frame.horizon))
    ranges = sum(map(len, frame.domains))
    return 500 + 20 * frame.shop.size + (8 + 2 * digits) * (ranges + len(frame.shop.stretches(frame.horizon)))


def build(frame: Frame, options: Options) -> Body:
    return body(frame, options, f"% Data for {options.encoding}.mzn\n")


def body(frame: Frame, options: Options, before_data: str) -> Body:
    _require_small_numbers(frame, options)

    def render(comments: Sequence[str]) -> Iterator[bytes]:
        yield (LICENCE + "".join(f"% {comment}\n" for comment in comments) + before_data).encode("ascii")
        for name, value in _data(frame, options).items():
            yield f"{name} = {value};\n".encode("ascii")

    statistics = {"operations": frame.shop.size, "steps": len(frame.shop.stretches(frame.horizon))}
    return Body(variables={"kind": "array", "name": "start"}, render=render, statistics=statistics)


def _data(frame: Frame, options: Options) -> dict[str, object]:
    shop, stretches = frame.shop, frame.shop.stretches(frame.horizon)
    domains = [[(0, 0)]] * shop.size if frame.refuted else frame.domains
    return {
        "operations": shop.size,
        "job": _array(shop.job),
        "machine": _array(shop.machine),
        "duration": _array(shop.duration),
        "peak_duration": _array(shop.peak_duration),
        "power": _array(shop.power),
        "extra_power": _array(
            [peak - power for peak, power in zip(shop.peak_power, shop.power, strict=True)]
        ),
        "window": _array([" union ".join(f"{low}..{high}" for low, high in domain) for domain in domains], 4),
        "steps": len(stretches),
        "step_start": _array([start for start, _, _ in stretches]),
        "step_length": _array([end - start for start, end, _ in stretches]),
        "step_limit": _array([limit for _, _, limit in stretches]),
        "lower_bound": frame.horizon + 1 if frame.refuted else frame.lower_bound,
        "horizon": frame.horizon,
        "time_unit": shop.time_unit,
        "decision": "true" if options.decision else "false",
    }


def _array(items: Sequence[object], per_line: int = ITEMS_PER_LINE) -> str:
    lines = [", ".join(map(str, items[first : first + per_line])) for first in range(0, len(items), per_line)]
    return f"[{''.join(lines)}]" if len(lines) < 2 else "[\n  " + ",\n  ".join(lines) + "\n]"


def _require_small_numbers(frame: Frame, options: Options) -> None:
    shop = frame.shop
    limits = [limit for _, _, limit in shop.stretches(frame.horizon)]
    largest = max(frame.horizon * shop.time_unit, shop.time_unit, *shop.duration, *shop.peak_power, *limits)
    if largest > LARGEST:
        raise InputError(
            f"the {options.format} file would hold {largest}, but MiniZinc's solvers take numbers up to "
            f"{LARGEST}; use coarser units, or --to opb --encoding compact"
        )
