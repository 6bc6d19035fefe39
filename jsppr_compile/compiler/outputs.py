"""Where each compiled file goes."""

import os
from collections.abc import Sequence
from pathlib import Path

from jsppr_compile.errors import InputError

DEFAULT_FOLDER = Path("out")


def output_paths(stems: Sequence[str], suffixes: Sequence[str], output: str | None) -> list[list[Path]]:
    """For each stem, a path per suffix. `output` is a file if just one is written, and else a folder."""
    several = len(stems) * len(suffixes) > 1
    if output == "-" and several:
        raise InputError("standard output takes one file; give -o a folder for several instances or formats")
    if output == "":
        raise InputError("-o needs a path")
    if output is None:
        folder = DEFAULT_FOLDER
    elif output != "-" and (several or output.endswith(("/", os.sep)) or os.path.isdir(output)):
        folder = Path(output)
    else:
        return [[Path(output)]]
    if folder.exists() and not folder.is_dir():
        raise InputError("this is a file, and a folder is needed here; choose another with -o", path=folder)
    return [[folder / f"{stem}.{suffix}" for suffix in suffixes] for stem in stems]
