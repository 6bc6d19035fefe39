"""The one way to write a file: whole or not at all, and never over an input."""

import os
import signal
import stat
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from jsppr_compile.errors import InputError
from jsppr_compile.files.names import AnyPath, is_stream


def write_atomically(path: AnyPath, chunks: Iterable[bytes]) -> None:
    """Makes folders, and compresses if the name ends in .gz or .xz. "-" is standard output."""
    if is_stream(path):
        sys.stdout.flush()
        sys.stdout.buffer.writelines(chunks)
        sys.stdout.buffer.flush()
        return
    path = Path(path)
    if path.is_dir():
        raise InputError("this is a folder: name a file to write", path=path)
    chunks = _compressed(chunks, path.suffix.lower())
    if _is_device(path):
        try:
            with path.open("ab") as device:
                device.writelines(chunks)
        except BrokenPipeError:
            raise
        except OSError as error:
            raise InputError(f"cannot be written: {error.strerror or error}", path=path) from error
        return
    target = Path(os.path.realpath(path))  # a link stays a link
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with _temporary_beside(target) as temporary:
            with temporary.open("xb") as file:
                file.writelines(chunks)
            with suppress(FileNotFoundError):
                temporary.chmod(stat.S_IMODE(target.stat().st_mode))
            temporary.replace(target)
    except OSError as error:
        cause = "a file is in the way of its folder" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"cannot be written: {cause or error}", path=path) from error


@contextmanager
def _temporary_beside(target: Path) -> Iterator[Path]:
    """Removed afterwards, even if a scheduler's SIGTERM or a closed terminal ends the process."""
    temporary = target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.part")

    def remove() -> None:
        with suppress(OSError):
            temporary.unlink()

    def remove_and_die(number: int, _: object) -> None:
        remove()
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    in_main_thread = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGTERM, signal.SIGHUP) if in_main_thread else ()
    fatal = [number for number in numbers if signal.getsignal(number) == signal.SIG_DFL]
    for number in fatal:
        signal.signal(number, remove_and_die)
    try:
        yield temporary
    finally:
        remove()
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)


def require_distinct(outputs: Iterable[AnyPath | None], inputs: Iterable[AnyPath | None]) -> None:
    """Refuses an output that is an input or another output, under whatever name. None is passed over."""
    sources = {_identity(path): path for path in inputs if path is not None and not is_stream(path)}
    written: set[object] = set()
    for path in outputs:
        if path is None or is_stream(path) or _is_special(Path(path)):
            continue
        identity = _identity(path)
        if identity in sources:
            source = os.fspath(sources[identity])
            raise InputError(f"this would overwrite the input {source}: choose another name", path=path)
        if identity in written:
            raise InputError(
                "two outputs would be written to this file: give them different names", path=path
            )
        written.add(identity)


def _identity(path: AnyPath) -> object:
    path = os.path.realpath(path)
    try:
        status = os.stat(path)
    except OSError:
        return path
    return status.st_dev, status.st_ino


def _is_special(path: Path) -> bool:
    return os.path.exists(path) and not os.path.isfile(path)


def _is_device(path: Path) -> bool:
    # /dev/stdout may lead to an ordinary file, which the shell has open and which must not be replaced.
    return _is_special(path) or str(path).startswith(("/dev/std", "/dev/fd/", "/proc/self/fd/"))


def _compressed(chunks: Iterable[bytes], suffix: str) -> Iterator[bytes]:
    if suffix == ".gz":
        import zlib

        gzip = zlib.compressobj(level=6, wbits=31)  # a gzip header with no name and no date
        yield from map(gzip.compress, chunks)
        yield gzip.flush()
    elif suffix == ".xz":
        import lzma

        xz = lzma.LZMACompressor(preset=2)  # on clauses, higher presets take far longer for little
        yield from map(xz.compress, chunks)
        yield xz.flush()
    else:
        yield from chunks
