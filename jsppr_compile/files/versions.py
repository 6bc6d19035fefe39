"""The one check of a stored format's version."""

import os

from jsppr_compile.errors import InputError


def require_known_version(
    format: str, version: int, newest: int, *, path: str | os.PathLike[str] | None = None
) -> None:
    """Every version from 1 to `newest` is read. A later one may hold rules that would be ignored."""
    if version > newest:
        raise InputError(
            f"this is version {version} of {format}, and this release reads up to {newest}; "
            "upgrade jsppr-compile",
            path=path,
        )
    if version < 1:
        raise InputError(f'the "version" of {format} must be at least 1, but is {version}', path=path)
