"""What the LP and MPS writers share: the choice of encoding, the range of numbers, and the manifest."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import TypeVar

from jsppr_compile.emit.body import Body
from jsppr_compile.emit.options import Options
from jsppr_compile.encode.linear import event, paper
from jsppr_compile.encode.linear.model import MAKESPAN, LinearModel, Sample, Sense, start
from jsppr_compile.encode.magnitude import largest_number
from jsppr_compile.errors import InputError, warn
from jsppr_compile.presolve.frame import Frame

# Doubles hold whole numbers up to 9e15, and HiGHS refuses coefficients from 1e15.
LARGEST_EXACT = 10**14
# Solvers take a binary within 1e-5 of 0 or 1 for whole. Up to here that moves no row by half a unit.
LARGEST_SAFE = 50_000

_ENCODERS = {"event": event.encode, "paper": paper.encode}

_Model = TypeVar("_Model", bound=LinearModel)


def weighed(
    frame: Frame,
    options: Options,
    *,
    column: Callable[[LinearModel, int], int],
    row: Callable[[int, Sense, int], int],
    term: Callable[[int, str, int], float],
) -> int:
    """The bytes of the whole model, from those that a writer spends on each part of the encoder's sample."""
    sample = _encoded(Sample, frame, options)
    size = sum(weight * column(sample, each) for each, weight in enumerate(sample.column_weights))
    rows_before = 0.0
    for weight, (terms, sense, side) in zip(sample.row_weights, sample.rows(), strict=True):
        number = int(rows_before + weight / 2)
        rows_before += weight
        size += weight * row(number, sense, side)
        for each, factor in terms:  # a row that is in the sample whole may add up sampled columns
            size += max(weight, sample.column_weights[each]) * term(number, sample.names[each], factor)
    return int(size)


def length(lines: Iterable[str]) -> int:
    return sum(len(line) + 1 for line in lines)


def body(
    frame: Frame, options: Options, lines: Callable[[LinearModel, Sequence[str]], Iterable[str]]
) -> Body:
    model = _encoded(LinearModel, frame, options)
    if (magnitude := model.magnitude) > LARGEST_SAFE:
        warn(
            f"{frame.shop.instance.name}: the {options.format} file holds numbers up to {magnitude}, and "
            f"past {LARGEST_SAFE} a MIP solver's tolerances can exceed one unit of time or power. Its "
            "answers are still checked; for a proof, use coarser units, or opb or mzn"
        )
    counts = {"variables": len(model.names), "constraints": len(model.senses)}
    return Body(
        variables=_variables(model) | {"count": len(model.names), "magnitude": magnitude},
        render=lambda comments: _in_chunks(lines(model, comments)),
        statistics=counts | {"terms": len(model.columns)},
    )


def _encoded(kind: type[_Model], frame: Frame, options: Options) -> _Model:
    _require_exact(frame, options)
    model = kind(frame.shop.size, cost=0 if options.decision else frame.shop.time_unit)
    _ENCODERS[options.encoding](model, frame)
    return model


def _variables(model: LinearModel) -> dict[str, object]:
    names, operations = model.names, range(model.operations)
    choices = [names[model.choices[o]] if o in model.choices else None for o in operations]
    return {
        "kind": "named",
        "makespan": names[MAKESPAN],
        "starts": [names[start(o)] for o in operations],
        **({"choices": choices} if model.choices else {}),
        "columns": [names[column] for column in model.leading],
    }


def _require_exact(frame: Frame, options: Options) -> None:
    shop = frame.shop
    largest = max(
        max(frame.horizon, 1) * shop.time_unit,
        largest_number(shop, frame.horizon + 1),
        *map(shop.most, shop.resources),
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
