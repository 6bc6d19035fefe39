"""A package of hot loops, callable as machine code. Calls release the interpreter's lock."""

import ctypes
import os
import sys
import threading
import zlib
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

from jsppr_compile.errors import SolverError
from jsppr_compile.search.native import store

SYMBOL_PREFIX = "jsppr_"

_Entry = Callable[[Any, int], int]
_PROTOTYPE = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.c_int64)

# LLVM may be used by one thread at a time.
_llvm_lock = threading.RLock()


class Kernel:
    """The `entries` of `module` each take a record and an integer, and return an integer."""

    def __init__(self, module: str, *entries: str) -> None:
        self.module = module
        self.entries = entries
        self.code: bytes | None = None
        self._functions: dict[str, _Entry] = {}
        self._engine: object = None

    def call(self, entry: str, state: ctypes.Structure, argument: int = 0) -> int:
        if not self._functions:
            self.load()
        return self._functions[entry](ctypes.byref(state), argument)

    @property
    def ready(self) -> bool:
        """Whether calling it costs milliseconds, not the seconds of a first compilation."""
        self.code = self.code or store.read(self.file_name)
        return self.code is not None

    @property
    def stored(self) -> bool:
        return store.read(self.file_name) is not None

    def load(self) -> None:
        with _llvm_lock:
            if self._functions:
                return
            if not self.ready:
                build([self])
            self._functions = self._from_library() or self._from_object()

    def _from_library(self) -> dict[str, _Entry]:
        """Importing LLVM takes longer than many a solve. A folder may forbid running code, though."""
        try:
            found = store.find(self.library_name())
            library = found and ctypes.CDLL(found[0])
        except OSError:
            return {}
        return {name: _PROTOTYPE((SYMBOL_PREFIX + name, library)) for name in self.entries} if library else {}

    def _from_object(self) -> dict[str, _Entry]:
        import llvmlite.binding as llvm

        engine = self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
        engine.add_object_file(llvm.ObjectFileRef.from_data(self.code))
        engine.finalize_object()
        return {name: _PROTOTYPE(engine.get_function_address(SYMBOL_PREFIX + name)) for name in self.entries}

    def library_name(self) -> str:
        """Of the same code as a shared library, which exists if a linker was at hand."""
        return self.file_name + ".so"

    @cached_property
    def file_name(self) -> str:
        """Changes with every source file that the machine code is made from."""
        search = os.path.dirname(os.path.dirname(__file__))
        package = self.module.split(".")[1:-1]
        folders = [os.path.dirname(__file__), os.path.join(os.path.dirname(search), *package)]
        paths = [os.path.join(each, name) for each in folders for name in sorted(os.listdir(each))]
        checksum = zlib.crc32(" ".join(self.entries).encode())
        for path in [os.path.join(search, "flat.py"), *paths]:
            if path.endswith(".py"):
                with open(path, "rb") as source:
                    checksum = zlib.crc32(source.read(), checksum)
        return f"{package[-2]}-{checksum:08x}-{sys.platform}-{os.uname().machine}.kernel"


def build(kernels: Sequence[Kernel], stopped: Callable[[], bool] = lambda: False) -> None:
    """Each in a process of its own, so that numba's settings and its memory stay out of the caller's.

    However this ends, by Ctrl-C too, no compiler is left running.
    """
    import subprocess
    from contextlib import ExitStack, suppress

    # Not through PYTHONPATH, which pip's isolated builds keep for themselves.
    paths = list(map(os.path.abspath, sys.path))
    program = (
        f"import sys; sys.path[:] = {paths!a}; from jsppr_compile.search.native import build; build.main()"
    )
    command = [sys.executable, "-P", "-c", program]
    # The user's settings for numba are not meant for a kernel, which is optimised once, at the end.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    environment["NUMBA_OPT"] = "0"
    with ExitStack() as stack:
        compilers = []
        for kernel in kernels:
            compiler = subprocess.Popen(
                [*command, kernel.module, *kernel.entries],
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                env=environment,
                process_group=0,
            )
            compilers.append(stack.enter_context(compiler))
            stack.callback(compiler.kill)
        for kernel, compiler in zip(kernels, compilers, strict=True):
            while compiler.returncode is None:
                if stopped():
                    return
                with suppress(subprocess.TimeoutExpired):
                    printed, errors = compiler.communicate(timeout=0.05)
            if compiler.returncode:
                said = errors.decode(errors="replace").strip()[-1000:]
                raise SolverError(f"numba could not compile {kernel.module}:\n{said}")
            kernel.code = bytes.fromhex(printed.decode())


def target_machine(*, for_library: bool = False) -> Any:
    """For any processor of this architecture, since the nodes of a cluster share one cache."""
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_default_triple()
    if for_library:
        return target.create_target_machine(opt=3, reloc="pic", codemodel="default")
    # Code and constants may be mapped over 2 GiB apart, which the small code model cannot reach.
    relocation = "static" if os.uname().machine.startswith("x86") else "default"
    return target.create_target_machine(opt=3, reloc=relocation, codemodel="jitdefault", jit=True)
