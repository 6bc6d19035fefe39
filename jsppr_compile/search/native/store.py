"""Keeps compiled kernels between runs, in the first folder that can be written."""

import os
import zlib
from collections.abc import Iterator
from contextlib import suppress

# A wheel brings its kernels along.
_SHIPPED = os.path.join(os.path.dirname(os.path.dirname(os.path.dirname(__file__))), "shipped", "kernels")


def find(name: str) -> tuple[str, bytes] | None:
    """The path and the code of a file that is whole. Its checksum comes last, where no loader minds it."""
    for folder in (_SHIPPED, *_folders()):
        with suppress(OSError), open(os.path.join(folder, name), "rb") as file:
            content = file.read()
            if len(content) > 4 and content[-4:] == _checksum(content[:-4]):
                return os.path.abspath(file.name), content[:-4]
    return None


def read(name: str) -> bytes | None:
    found = find(name)
    return found and found[1]


def write(name: str, code: bytes) -> None:
    """Does nothing if no folder can be written."""
    from jsppr_compile.errors import JspprError
    from jsppr_compile.files.writing import write_atomically

    for folder in _folders(create=True):
        with suppress(OSError, JspprError):
            write_atomically(os.path.join(folder, name), [code, _checksum(code)])
            return


def _checksum(code: bytes) -> bytes:
    return zlib.crc32(code).to_bytes(4)


def _folders(*, create: bool = False) -> Iterator[str]:
    if chosen := os.environ.get("JSPPR_CACHE_DIR"):
        yield chosen
        return
    yield os.path.join(os.path.dirname(__file__), "__pycache__")
    yield os.path.join(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "jsppr-compile")

    # Cluster nodes may have neither. What lies here gets run, so nobody else may be able to put it there.
    scratch = os.path.join(os.environ.get("TMPDIR") or "/tmp", f"jsppr-compile-cache-{os.getuid()}")
    with suppress(OSError):
        if create and not os.path.lexists(scratch):
            os.mkdir(scratch, 0o700)
        status = os.lstat(scratch)
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            yield scratch
