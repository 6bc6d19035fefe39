"""What the LP and MPS writers share: the choice of encoding, the range of numbers, and the manifest."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice

from jsppr_compile.emit.body import Body
from jsppr_compile.emit.options import Options
from jsppr_compile.encode.linear import event as event_linear
from jsppr_compile.encode.linear import paper as paper_flow
from jsppr_compile.encode.linear.model import LinearModel
from jsppr_compile.errors import InputError, warn
from jsppr_compile.presolve.frame import Frame

# Doubles hold whole numbers up to 9e15, and HiGHS refuses coefficients from 1e15.
LARGEST_EXACT = 10**14
# Solvers take a binary within 1e-5 of 0 or 1 for whole. Up to here that moves no row by half a unit.
LARGEST_SAFE = 50_000

_ENCODERS = {"event": (event_linear.encode, event_linear.size), "paper": (paper_flow.encode, paper_flow.size)}


def size(frame: Frame, options: Options) -> tuple[int, int, int]:
    """Columns, rows and terms, roughly."""
    _require_exact(frame, options)
    return _ENCODERS[options.encoding][1](frame)


def body(
    frame: Frame, options: Options, lines: Callable[[LinearModel, Sequence[str]], Iterable[str]]
) -> Body:
    _require_exact(frame, options)
    model = _ENCODERS[options.encoding][0](frame, decision=options.decision)
    if (magnitude := model.magnitude) > LARGEST_SAFE:
        warn(
            f"{frame.shop.instance.name}: the {options.format} file holds numbers up to {magnitude}, and "
            f"past {LARGEST_SAFE} a MIP solver's tolerances can exceed one unit of time or power. Its "
            "answers are still checked; for a proof, use coarser units, or opb or mzn"
        )
    first = model.names[: 1 + frame.shop.size]
    counts = {"variables": len(model.names), "constraints": len(model.senses)}
    return Body(
        variables={"kind": "named", "makespan": first[0], "starts": first[1:], "columns": first}
        | {"count": len(model.names), "magnitude": magnitude},
        render=lambda comments: _in_chunks(lines(model, comments)),
        statistics=counts | {"terms": len(model.columns)},
    )


def _require_exact(frame: Frame, options: Options) -> None:
    shop = frame.shop
    largest = max(
        frame.horizon * shop.time_unit,
        shop.time_unit,
        sum(shop.peak_power),
        *(limit for _, limit in shop.steps),
    )
    if largest > LARGEST_EXACT:
        raise InputError(
            f"{options.format} files are read in floating point, which cannot hold numbers like {largest} "
            f"exactly (the most is {LARGEST_EXACT}); use coarser units, or --to opb --encoding compact"
        )


def _in_chunks(lines: Iterable[str]) -> Iterator[bytes]:
    remaining = iter(lines)
    while chunk := list(islice(remaining, 10_000)):
        yield ("\n".join(chunk) + "\n").encode("ascii")
