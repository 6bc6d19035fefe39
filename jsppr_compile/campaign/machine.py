"""What a result records of the machine that it ran on."""

import platform
import re
import socket
from contextlib import suppress
from functools import cache
from pathlib import Path


@cache
def this_machine() -> dict[str, str]:
    return {"host": socket.gethostname(), "processor": _processor()}


def _processor() -> str:
    """Linux names an x86 processor, and gives only the numbers of an ARM one."""
    facts: dict[str, str] = {}
    with suppress(OSError):
        first = Path("/proc/cpuinfo").read_text(errors="replace").partition("\n\n")[0]
        facts = dict(re.findall(r"(?m)^(.+?)\s*: (.+)$", first))
    numbers = (facts.get(key, "") for key in ("CPU implementer", "CPU part"))
    name = facts.get("model name") or facts.get("cpu") or " ".join((platform.machine(), *numbers))
    return " ".join(name.split())
