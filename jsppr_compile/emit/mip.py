"""What the LP and MPS writers share: the encoding, the range of numbers, names, and the manifest."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from jsppr_compile.emit.body import Body
from jsppr_compile.emit.options import Options
from jsppr_compile.emit.texts import Texts, decimal
from jsppr_compile.encode.linear import event, paper
from jsppr_compile.encode.linear.model import LinearModel
from jsppr_compile.encode.linear.names import parts
from jsppr_compile.encode.linear.stored import StoredModel
from jsppr_compile.encode.magnitude import largest_number
from jsppr_compile.encode.ragged import Numbers
from jsppr_compile.errors import InputError, warn
from jsppr_compile.presolve.frame import Frame

# Doubles hold whole numbers up to 9e15, and HiGHS refuses coefficients from 1e15.
LARGEST_EXACT = 10**14
# Solvers take a binary within 1e-5 of 0 or 1 for whole. Up to here that moves no row by half a unit.
LARGEST_SAFE = 50_000
CHUNK = 4 << 20  # bytes, at most

_ENCODERS = {"event": event.encode, "paper": paper.encode}

_Model = TypeVar("_Model", bound=LinearModel)
_Stored = TypeVar("_Stored", bound=StoredModel)


class Spelling:
    """Gives the names of a model's columns as texts, each behind a space."""

    def __init__(self, model: LinearModel) -> None:
        self._stems = " " + Texts.of(model.names.stems)
        numbers = np.arange(-1, model.names.largest_suffix + 1)
        self._suffixes = ("_" + decimal(numbers.clip(0))).only(numbers >= 0)

    def __call__(self, names: Numbers) -> Texts:
        stem, first, second = parts(names)
        suffixes = self._suffixes[first]
        return self._stems[stem] + (suffixes + self._suffixes[second] if second.any() else suffixes)


def encoded(kind: type[_Model], frame: Frame, options: Options) -> _Model:
    _require_exact(frame, options)
    model = kind(cost=0 if options.decision else frame.shop.time_unit)
    _ENCODERS[options.encoding](model, frame)
    model.close()
    return model


def body(
    kind: type[_Stored],
    frame: Frame,
    options: Options,
    text: Callable[[_Stored, Sequence[str]], Iterable[bytes]],
) -> Body:
    model = encoded(kind, frame, options)
    if (magnitude := model.magnitude) > LARGEST_SAFE:
        warn(
            f"{frame.shop.instance.name}: the {options.format} file holds numbers up to {magnitude}, and "
            f"past {LARGEST_SAFE} a MIP solver's tolerances can exceed one unit of time or power. Its "
            "answers are still checked; for a proof, use coarser units, or opb or mzn"
        )
    return Body(
        variables=_variables(model, frame) | {"count": model.column_count, "magnitude": magnitude},
        render=lambda comments: _in_chunks(text(model, comments)),
        statistics={
            "variables": model.column_count,
            "constraints": model.row_count,
            "terms": model.term_count,
        },
    )


def _variables(model: LinearModel, frame: Frame) -> dict[str, object]:
    shop, names = frame.shop, Spelling(model)(model.leading).joined().decode("ascii").split()
    following = iter(names[1 + shop.size :])
    choices = [next(following) if len(modes) > 1 else None for modes in shop.modes]
    return {
        "kind": "named",
        "makespan": names[0],
        "starts": names[1 : 1 + shop.size],
        **({"choices": choices} if shop.flexible else {}),
        "columns": names,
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


def _in_chunks(parts: Iterable[bytes]) -> Iterator[bytes]:
    return (part[first : first + CHUNK] for part in parts for first in range(0, len(part), CHUNK))
