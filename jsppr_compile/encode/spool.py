"""Arrays that wait to be written: in memory while they are few, and past that in a temporary file."""

import os
import tempfile
import weakref
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jsppr_compile.errors import InputError

MEMORY = 128 << 20  # bytes


class _OnDisk(NamedTuple):
    offset: int
    shape: tuple[int, ...]
    dtype: np.dtype[Any]


Ticket = NDArray[Any] | _OnDisk


class Spool:
    """The file has no name, so nothing is left of it however the process ends."""

    def __init__(self) -> None:
        self._in_memory = 0
        self._on_disk = 0
        self._descriptor: int | None = None

    def put(self, array: NDArray[Any]) -> Ticket:
        """The array must not change afterwards."""
        if self._in_memory + array.nbytes <= MEMORY or not array.size:
            self._in_memory += array.nbytes
            return array
        ticket = _OnDisk(self._on_disk, array.shape, array.dtype)
        rest = np.ascontiguousarray(array).data.cast("B")
        try:
            while rest:
                written = os.pwrite(self._file(), rest, self._on_disk)
                rest, self._on_disk = rest[written:], self._on_disk + written
        except OSError as error:
            raise InputError(
                f"a large model cannot wait in the temporary folder: {error.strerror or error}; "
                "set TMPDIR to a folder with room for about half the file"
            ) from error
        return ticket

    def get(self, ticket: Ticket) -> NDArray[Any]:
        if not isinstance(ticket, _OnDisk):
            return ticket
        array = np.empty(ticket.shape, ticket.dtype)
        rest = array.data.cast("B")
        while rest:
            rest = rest[os.preadv(self._file(), [rest], ticket.offset + array.nbytes - len(rest)) :]
        return array

    def _file(self) -> int:
        if self._descriptor is None:
            file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
            weakref.finalize(self, file.close)
            self._descriptor = file.fileno()
        return self._descriptor
