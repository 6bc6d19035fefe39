"""A folder of files with an index of their checksums: what certificates and packs have in common."""

import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jsppr_compile.errors import InputError
from jsppr_compile.files.reading import read_text
from jsppr_compile.files.strict_json import strict_json
from jsppr_compile.files.versions import require_known_version
from jsppr_compile.files.writing import write_atomically
from jsppr_compile.version import __version__


@dataclass(frozen=True)
class Bundle:
    """A kind of folder. Its index is `<kind>.json`, and `version` is the newest that can be read."""

    kind: str
    version: int

    @property
    def index_name(self) -> str:
        return f"{self.kind}.json"

    def read_index(self, folder: Path) -> dict[str, Any]:
        path = folder / self.index_name
        if not path.is_file():
            raise InputError(f"this is not the folder of a {self.kind}: it has no {path.name}", path=folder)
        try:
            index = strict_json(read_text(path))
        except (ValueError, RecursionError):
            index = None
        if not (
            isinstance(index, dict)
            and index.get("format") == f"jsppr-{self.kind}"
            and type(index.get("version")) is int
        ):
            raise InputError(f"this is not the index of a {self.kind}, or it is damaged", path=path)
        require_known_version(index["format"], index["version"], self.version, path=path)
        if not isinstance(index.get("sha256"), dict):
            raise InputError(f"the {self.kind} has lost its checksums", path=path)
        return index

    def write_index(self, folder: Path, fields: dict[str, Any], *, version: int) -> None:
        """Lists the files that are in the folder now."""
        head = {"format": f"jsppr-{self.kind}", "version": version, "release": __version__}
        index = head | fields | {"sha256": checksums(folder)}
        write_atomically(folder / self.index_name, [json.dumps(index, indent=1).encode(), b"\n"])

    @contextmanager
    def staged(self, folder: Path) -> Iterator[Path]:
        """A hidden folder to fill. Once it has an index, its files replace an earlier bundle's in `folder`.

        Without an index, or on an error, nothing changes. Other files in `folder` are never touched.
        """
        if folder.exists() and not folder.is_dir():
            raise InputError(f"this is a file, and a {self.kind} is a folder; choose another", path=folder)
        earlier = self.owned(folder)
        is_new = not folder.exists()
        folder.mkdir(parents=True, exist_ok=True)
        for killed in folder.glob(f".{self.kind}-*.part"):
            shutil.rmtree(killed, ignore_errors=True)
        try:
            with tempfile.TemporaryDirectory(".part", f".{self.kind}-", folder) as name:
                yield (stage := Path(name).absolute())
                if (stage / self.index_name).exists():
                    self._move_in(stage, folder, earlier)
        finally:
            if is_new:
                with suppress(OSError):  # it is not empty
                    folder.rmdir()

    def owned(self, folder: Path) -> set[str]:
        """The files of the bundle that is in the folder, if one is."""
        if not (folder / self.index_name).exists():
            return set()
        return {self.index_name, *self.read_index(folder)["sha256"]} & set(file_names(folder))

    def require_free(self, folder: Path, names: list[str], earlier: set[str]) -> None:
        for name in names:
            if name not in earlier and os.path.lexists(folder / name):
                raise InputError(
                    f"the {self.kind} would overwrite this file; choose an empty folder", path=folder / name
                )

    def _move_in(self, stage: Path, folder: Path, earlier: set[str]) -> None:
        names = sorted(file_names(stage), key=lambda name: name != self.index_name)
        self.require_free(folder, names, earlier)
        for name in earlier - set(names):
            (folder / name).unlink(missing_ok=True)
            with suppress(OSError):  # a folder that is not empty stays
                for parent in Path(name).parents[:-1]:
                    (folder / parent).rmdir()
        # The index goes first, so that after a kill the next run knows every file here for its own.
        for name in names:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            os.replace(stage / name, folder / name)


def file_names(folder: Path) -> list[str]:
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def checksums(folder: Path) -> dict[str, str]:
    return {name: sha256(folder / name) for name in file_names(folder)}


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
