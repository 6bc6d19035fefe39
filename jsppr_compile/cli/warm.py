"""Compiles the kernels ahead of their first use."""

from jsppr_compile.errors import InputError
from jsppr_compile.warming import warm


def command() -> None:
    """Compile the searches, the prover and the writer of numbers to machine code, if installing has not.

    Otherwise their first use does it, which takes some seconds. JSPPR_CACHE_DIR chooses where they are kept.

    \b
    Example:
      jsppr-compile warm
    """
    if not warm():
        raise InputError("there is no folder to keep the compiled searches in; set JSPPR_CACHE_DIR to one")
    print("The searches are compiled.")
