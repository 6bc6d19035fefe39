"""What a terminal shows of a compile that takes more than a moment."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from jsppr_compile.cli.progress import bar_text, clock_text, shown_line
from jsppr_compile.compiler.compile import Compiler, estimate
from jsppr_compile.compiler.size import size_text
from jsppr_compile.emit.options import Options
from jsppr_compile.files.escaping import printable
from jsppr_compile.files.names import is_stream
from jsppr_compile.files.writing import write_atomically

PATIENCE = 2.0  # seconds


class CompileProgress:
    """For one instance. Each stage erases its line, so that what is printed between stages stands alone."""

    def __init__(self, name: str) -> None:
        self._name, self._started = printable(name), time.monotonic()

    @contextmanager
    def stage(self, doing: str) -> Iterator[Callable[[str], None] | None]:
        def line(news: str | None) -> str:
            if (seconds := time.monotonic() - self._started) < PATIENCE:
                return ""
            # The name comes last, where a narrow terminal cuts the line.
            return f"{clock_text(seconds, None)}  {news or doing}  {self._name}"

        with shown_line(line) as show:
            yield show

    def write(self, compiler: Compiler, options: Options, path: Path) -> None:
        with self.stage("encoding") as show:
            if show is None:
                compiler.build(options).write(path)
                return
            size = estimate(compiler.frame(options.encoding), options)
            show(f"encoding about {size_text(size)} of {options.format}")
            artifact = compiler.build(options)
            if not (is_stream(path) and sys.stdout.isatty()):
                write_atomically(path, _counted(artifact.chunks(), size, show))
                return
        artifact.write(path)  # the text itself fills the terminal


def _counted(chunks: Iterable[bytes], expected: int, show: Callable[[str], None]) -> Iterator[bytes]:
    written = 0
    for chunk in chunks:
        yield chunk
        written += len(chunk)
        total = max(expected, written, 1)
        show(f"writing {bar_text(written / total)} {size_text(written)} of about {size_text(total)}")
