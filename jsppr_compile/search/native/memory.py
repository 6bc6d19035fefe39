"""Records and arrays that Python and machine code both read and write.

A kernel is plain Python over these: integers, floats, loops and calls, with no recursion or allocation.
"""

import ctypes
import mmap
from array import array
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    Ints = list[int]
    Floats = list[float]
else:
    Ints = ctypes.POINTER(ctypes.c_int64)
    Floats = ctypes.POINTER(ctypes.c_double)

R = TypeVar("R", bound=type[ctypes.Structure])


def record(cls: R) -> R:
    """Lays out a structure from its annotations: `int`, `float`, `Ints`, `Floats` or another record.

    A kernel may change numbers and the contents of arrays, but never which array or record a field holds.
    """
    scalars: dict[Any, Any] = {int: ctypes.c_int64, float: ctypes.c_double}
    cls._fields_ = [(name, scalars.get(kind) or kind) for name, kind in cls.__annotations__.items()]
    return cls


def zeros(size: int) -> Ints:
    return _zeroed(ctypes.c_int64, size)  # type: ignore[no-any-return]


def zeroed(size: int, fields: str) -> dict[str, Any]:
    """An array of zeros for each of the fields named, as keywords for a record."""
    return {field: zeros(size) for field in fields.split()}


def float_zeros(size: int) -> Floats:
    return _zeroed(ctypes.c_double, size)  # type: ignore[no-any-return]


def ints(values: Iterable[int]) -> Ints:
    buffer = array("q", values)
    return (ctypes.c_int64 * len(buffer)).from_buffer(buffer)  # type: ignore[return-value]


def shared(address: int) -> Ints:
    """An array of 64-bit integers that the caller keeps alive."""
    return ctypes.cast(address, Ints)  # type: ignore[type-var]


def floats(values: Iterable[float]) -> Floats:
    buffer = array("d", values)
    return (ctypes.c_double * len(buffer)).from_buffer(buffer)  # type: ignore[return-value]


def _zeroed(kind: Any, size: int) -> Any:
    if size < 8192:
        return (kind * size)()
    # Mapped pages cost nothing until they are touched, so a generous arena is free.
    return (kind * size).from_buffer(mmap.mmap(-1, 8 * size, flags=mmap.MAP_PRIVATE))
