"""Why a log holds no answer: the solver's own error message, and what to do about it."""

import re
from collections.abc import Iterable, Iterator

from jsppr_compile.compiler.formats import FORMATS
from jsppr_compile.emit.options import Options
from jsppr_compile.files.escaping import printable

_LONGEST_LINE = 300
_ERROR = re.compile(
    r"\berror\b|exception\b|\bunexpected\b|\b(?:cannot|could not|failed to) (?:parse|read)", re.I
)
_SYNTAX = re.compile(r"pars(?:e|ing)|syntax|expected|header|format", re.I)


class ErrorLines:
    """Notes the first error message among the lines that pass through `watch`."""

    def __init__(self) -> None:
        self.first: str | None = None

    def watch(self, lines: Iterable[str]) -> Iterator[str]:
        for line in lines:
            if self.first is None and _ERROR.search(start := line[:_LONGEST_LINE]):
                self.first = printable(start.strip())
            yield line

    def explain(self, remark: str, options: Options) -> str:
        """The error may be missing from the log, since most solvers print it on standard error."""
        if self.first:
            remark += f"; its log says: {self.first}"
        has_older_dialect = FORMATS[options.format].has_dialects and options.dialect != "classic"
        if has_older_dialect and (self.first is None or _SYNTAX.search(self.first)):
            remark += ". If it cannot parse the file, compile again with --dialect classic"
        return remark
