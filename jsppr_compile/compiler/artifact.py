"""A compiled file, ready to be written."""

import os
from collections.abc import Iterator
from dataclasses import dataclass

from jsppr_compile.emit.body import Body
from jsppr_compile.emit.manifest import Manifest
from jsppr_compile.files.writing import write_atomically
from jsppr_compile.presolve.frame import Frame


@dataclass(frozen=True, kw_only=True)
class Artifact:
    manifest: Manifest
    frame: Frame
    body: Body

    @property
    def statistics(self) -> dict[str, int]:
        """Counts of variables, clauses or rows."""
        return self.body.statistics

    def chunks(self) -> Iterator[bytes]:
        return self.body.render(self.manifest.comments())

    def write(self, path: str | os.PathLike[str]) -> None:
        """Compresses a name that ends in .gz or .xz. "-" is standard output."""
        write_atomically(path, self.chunks())
