"""A package of hot loops, callable as machine code. Calls release the interpreter's lock."""

import ctypes
import os
import sys
import threading
import zlib
from collections.abc import Callable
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
        self._functions: dict[str, _Entry] = {}
        self._engine: object = None

    def call(self, entry: str, state: ctypes.Structure, argument: int = 0) -> int:
        if not self._functions:
            self.load()
        return self._functions[entry](ctypes.byref(state), argument)

    @property
    def ready(self) -> bool:
        """Whether calling it costs milliseconds, not the seconds of a first compilation."""
        return bool(self._functions) or self.stored

    @property
    def stored(self) -> bool:
        return store.read(self.file_name()) is not None

    @property
    def build_command(self) -> list[str]:
        """Compiles the kernel, stores it if it can, and prints it in hexadecimal."""
        return [sys.executable, "-P", "-m", "jsppr_compile.search.native", self.module, *self.entries]

    def code(self) -> bytes:
        if code := store.read(self.file_name()):
            return code
        import subprocess

        # Apart, so that numba's settings and its memory stay out of the caller's process.
        paths = os.pathsep.join(map(os.path.abspath, sys.path))
        built = subprocess.run(
            self.build_command, capture_output=True, env=os.environ | {"PYTHONPATH": paths}
        )
        if built.returncode:
            said = built.stderr.decode(errors="replace").strip()[-1000:]
            raise SolverError(f"numba could not compile {self.module}:\n{said}")
        return bytes.fromhex(built.stdout.decode())

    def load(self) -> None:
        with _llvm_lock:
            if self._functions:
                return
            code = self.code()
            import llvmlite.binding as llvm

            engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
            engine.add_object_file(llvm.ObjectFileRef.from_data(code))
            engine.finalize_object()
            self._engine = engine
            self._functions = {
                name: _PROTOTYPE(engine.get_function_address(SYMBOL_PREFIX + name)) for name in self.entries
            }

    def file_name(self) -> str:
        """Changes with every source file that the machine code is made from."""
        here = os.path.dirname(__file__)
        package = self.module.split(".")[2:-1]
        checksum = 0
        for folder in (here, os.path.join(os.path.dirname(here), *package)):
            for name in sorted(os.listdir(folder)):
                if name.endswith(".py"):
                    with open(os.path.join(folder, name), "rb") as source:
                        checksum = zlib.crc32(source.read(), checksum)
        return f"{package[0]}-{checksum:08x}-{sys.platform}-{os.uname().machine}.kernel"


def target_machine() -> Any:
    """For any processor of this architecture, since the nodes of a cluster share one cache."""
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm.Target.from_default_triple().create_target_machine(opt=3, reloc="pic", codemodel="small")
