"""Everything that can go wrong, each with the exit code that the command line gives it."""

import os
import warnings
from collections.abc import Sequence


class JspprError(Exception):
    """A failure whose message is meant for the user."""

    exit_code = 2


class InputError(JspprError, ValueError):
    """Bad input or usage. The message starts with the file and the line, where they are known."""

    def __init__(
        self, cause: str, *, path: str | os.PathLike[str] | None = None, line: int | None = None
    ) -> None:
        super().__init__(_located(cause, path, line))
        self.cause = cause
        self.path = path
        self.line = line


class PickError(InputError):
    """`--instance` does not single out one of a file's instances, which have these `names`."""

    def __init__(
        self, cause: str, names: Sequence[str] = (), *, path: str | os.PathLike[str] | None = None
    ) -> None:
        super().__init__(cause, path=path)
        self.names = names


class WrongAnswerError(JspprError):
    """A schedule, a certificate or a solver's claim is wrong."""

    exit_code = 1


class SolverError(JspprError):
    """A solver is missing or could not be started."""

    exit_code = 3


class JspprWarning(UserWarning):
    """Something was read or done differently from how it was asked, and the answer still holds."""


def warn(cause: str, *, path: str | os.PathLike[str] | None = None, line: int | None = None) -> None:
    warnings.warn(_located(cause, path, line), JspprWarning, stacklevel=2)


def _located(cause: str, path: str | os.PathLike[str] | None, line: int | None) -> str:
    place = [os.fspath(path)] if path is not None else []
    if line is not None:
        place.append(f"line {line}")
    return f"{', '.join(place)}: {cause}" if place else cause
