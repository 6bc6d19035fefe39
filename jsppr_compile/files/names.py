"""What a path says about its file."""

import os
from pathlib import PurePath

AnyPath = str | os.PathLike[str]


def is_stream(path: AnyPath) -> bool:
    """A lone dash stands for standard input or output."""
    return os.fspath(path) == "-"


def stem(path: AnyPath) -> str:
    """`shop` for data/shop.txt.gz."""
    return _unpacked(path).stem


def suffix(path: AnyPath) -> str:
    """`.txt` for data/shop.TXT.gz."""
    return _unpacked(path).suffix.lower()


def _unpacked(path: AnyPath) -> PurePath:
    name = PurePath(path)
    return PurePath(name.stem) if name.suffix.lower() in (".gz", ".xz", ".zip") else name
