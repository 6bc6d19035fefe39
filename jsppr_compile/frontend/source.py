"""A file that is being read: its content, and its name on every message."""

import re
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cached_property

from jsppr_compile.errors import InputError, PickError, warn
from jsppr_compile.files.names import AnyPath, is_stream, suffix
from jsppr_compile.files.reading import code_page, decode_text, read_bytes
from jsppr_compile.frontend.instances.draft import InputWarning
from jsppr_compile.frontend.numbers import quoted

MOST_WARNINGS = 20


class Source:
    def __init__(self, path: AnyPath, *, strict: bool = False) -> None:
        self.label = "standard input" if is_stream(path) else path
        self.strict = strict
        self.data = read_bytes(path)
        self.suffix = suffix(path)
        if self.is_workbook:
            from jsppr_compile.files.zipped import only_member

            if member := only_member(self.data, self.label):
                self.suffix, self.data = suffix(member[0]), member[1]
        if self.data.startswith(b"\xd0\xcf\x11\xe0"):
            cause = "this is an old .xls workbook, or one with a password: save it as plain .xlsx or as CSV"
            raise InputError(cause, path=self.label)

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith(b"PK\x03\x04")

    @cached_property
    def text(self) -> str:
        text = decode_text(self.data, self.label)
        if "```" in text:  # pasted from a chat or a README
            text = re.sub(r"(?m)^```\w*+[ \t]*+$", "", text)
        if not text or text.isspace():
            raise InputError("the file is empty")
        return text

    def code_page_warnings(self, names: Iterable[str]) -> list[InputWarning]:
        """No file says which code page it is in. Only names can come out wrong."""
        name = next((name for name in names if not name.isascii()), None)
        if name is None or self.is_workbook or not (page := code_page(self.data)):
            return []
        return [
            InputWarning(f"not UTF-8, so it is read as {page}. If {quoted(name)} is wrong, save it as UTF-8")
        ]

    def report(self, warnings: Iterable[InputWarning]) -> None:
        report(warnings, self.label, strict=self.strict)

    @contextmanager
    def named(self) -> Iterator["Source"]:
        """Readers know lines but not paths. This puts the path on what they raise."""
        try:
            yield self
        except InputError as error:
            if error.path is not None:
                raise
            page = None if self.is_workbook else code_page(self.data)
            hint = f". The file is not UTF-8, and was read as {page}" if page else ""
            if isinstance(error, PickError):
                raise PickError(error.cause + hint, error.names, path=self.label) from None
            raise InputError(error.cause + hint, path=self.label, line=error.line) from None


def reading(path: AnyPath, *, strict: bool = False) -> AbstractContextManager[Source]:
    return Source(path, strict=strict).named()


def report(warnings: Iterable[InputWarning], path: AnyPath, *, strict: bool) -> None:
    for count, warning in enumerate(warnings):
        if strict:
            raise InputError(f"{warning.cause} (refused under --strict)", path=path, line=warning.line)
        if count == MOST_WARNINGS:
            warn("further warnings are not shown", path=path)
            return
        warn(warning.cause, path=path, line=warning.line)
