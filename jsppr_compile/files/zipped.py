"""A zip archive that holds one file. A workbook is a zip archive too, and is left as it is."""

import io
import re
import zipfile
from pathlib import PurePosixPath

from jsppr_compile.errors import InputError
from jsppr_compile.files.escaping import printable
from jsppr_compile.files.names import AnyPath
from jsppr_compile.files.reading import MOST_BYTES

_OF_A_DOCUMENT = r"\[Content_Types\]\.xml|xl/.*|mimetype"
_BESIDE_THE_DATA = r"(?i)\..*|thumbs\.db|desktop\.ini|(?:read_?me|licen[cs]e|copying)(?:\.\w+)?"


def only_member(data: bytes, path: AnyPath) -> tuple[str, bytes] | None:
    """Its name and its content. None for a workbook, and for what may be a damaged one."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except Exception:  # a damaged archive fails anywhere in zipfile
        return None
    if any(re.fullmatch(_OF_A_DOCUMENT, name) for name in archive.namelist()):
        return None
    members = [
        each
        for each in archive.infolist()
        if not each.filename.endswith("/")
        and not re.fullmatch(_BESIDE_THE_DATA, PurePosixPath(each.filename).name)
    ]
    if len(members) != 1:
        listed = "".join(f", {printable(each.filename[:60])}" for each in members[:5])
        raise InputError(
            f"the zip archive must hold one file, but holds {len(members)}{listed}: unpack it", path=path
        )
    try:
        with archive.open(members[0]) as file:
            content = file.read(MOST_BYTES + 1)
    except Exception as error:
        raise InputError(
            "the zip archive is damaged, or has a password: unpack it first", path=path
        ) from error
    if len(content) > MOST_BYTES:
        raise InputError(
            f"it unpacks to more than {MOST_BYTES // 2**20} MB, the most that is read", path=path
        )
    return members[0].filename, content
