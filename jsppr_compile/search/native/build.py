"""Compiles a kernel with numba into an object file that needs neither numba nor Python to run.

Importing numba and reading its own cache take longer than most published instances take to solve.
"""

import ctypes
import dis
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from types import FunctionType
from typing import Any

import llvmlite.binding as llvm
import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
)

from jsppr_compile.search.native import store
from jsppr_compile.search.native.kernel import SYMBOL_PREFIX, Kernel, target_machine
from jsppr_compile.search.native.memory import Floats, Ints


class _RecordPointer(types.Type):  # type: ignore[misc]
    def __init__(self, structure: Any) -> None:
        self.structure = structure
        super().__init__(name=f"{structure.__module__}.{structure.__name__}*")


register_model(_RecordPointer)(models.OpaqueModel)


def _numba_type(annotation: Any) -> Any:
    if isinstance(annotation, type) and issubclass(annotation, ctypes.Structure):
        return _RecordPointer(annotation)
    return {
        int: types.int64,
        float: types.float64,
        bool: types.boolean,
        None: types.void,
        Ints: types.CPointer(types.int64),
        Floats: types.CPointer(types.float64),
    }[annotation]


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _RecordPointer

    def generic_resolve(self, pointer: _RecordPointer, field: str) -> Any:
        return _numba_type(pointer.structure.__annotations__[field])


def _field_address(context: Any, builder: Any, pointer: _RecordPointer, value: Any, field: str) -> Any:
    kind = _numba_type(pointer.structure.__annotations__[field])
    offset = context.get_constant(types.intp, getattr(pointer.structure, field).offset)
    address = builder.gep(builder.bitcast(value, cgutils.voidptr_t), [offset], inbounds=True)
    if isinstance(kind, _RecordPointer):
        return kind, address
    return kind, builder.bitcast(address, ir.PointerType(context.get_value_type(kind)))


@lower_getattr_generic(_RecordPointer)  # type: ignore[untyped-decorator]
def _read_field(context: Any, builder: Any, pointer: _RecordPointer, value: Any, field: str) -> Any:
    kind, address = _field_address(context, builder, pointer, value, field)
    if isinstance(kind, _RecordPointer):
        return address
    loaded = builder.load(address)
    if isinstance(kind, types.CPointer):
        # Otherwise every store into an array would force all the arrays' addresses to be loaded again.
        loaded.set_metadata("invariant.load", builder.module.add_metadata([]))
    return loaded


@lower_setattr_generic(_RecordPointer)  # type: ignore[untyped-decorator]
def _write_field(context: Any, builder: Any, signature: Any, values: Any, field: str) -> None:
    kind, address = _field_address(context, builder, signature.args[0], values[0], field)
    builder.store(context.cast(builder, values[1], signature.args[1], kind), address)


def _signature(function: Callable[..., Any]) -> Any:
    *parameters, returned = map(_numba_type, function.__annotations__.values())
    return returned(*parameters)


def _calling_compiled_code(function: Any) -> FunctionType:
    """A copy of the function in which the functions that it calls are compiled."""
    scope = dict(function.__globals__)
    for name in [each.argval for each in dis.get_instructions(function) if each.opname == "LOAD_GLOBAL"]:
        if isinstance(scope.get(name), FunctionType):
            scope[name] = _compiled(scope[name])
    copy = FunctionType(function.__code__, scope, function.__name__)
    copy.__module__ = function.__module__
    return copy


_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_rewrites": True, "boundscheck": False}


@cache
def _compiled(function: FunctionType) -> Any:
    options = _OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(_signature(function), **options)(_calling_compiled_code(function))


def optimised_module(kernel: Kernel) -> Any:
    module, exported = None, set()
    for name in kernel.entries:
        function = getattr(import_module(kernel.module), name)
        entry = numba.cfunc(_signature(function), **_OPTIONS)(_calling_compiled_code(function))
        part = llvm.parse_assembly(entry.inspect_llvm())
        part.get_function(entry.native_name).name = SYMBOL_PREFIX + name
        exported.add(SYMBOL_PREFIX + name)
        if module is None:
            module = part
        else:
            module.link_in(part)
    assert module is not None
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.name not in exported:
            value.linkage = "internal"

    # Seen whole, nothing can raise, so this also removes numba's calls into Python for reporting errors.
    machine = target_machine()
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
    passes.getModulePassManager().run(module, passes)
    outside = [f.name for f in module.functions if f.is_declaration and not f.name.startswith("llvm.")]
    if outside:
        raise RuntimeError(f"the kernel {kernel.module} needs {', '.join(outside)}")
    return module


def object_code(module: Any, *, for_library: bool = False) -> bytes:
    return bytes(target_machine(for_library=for_library).emit_object(module.clone()))


def shared_library(module: Any) -> bytes | None:
    """None without a linker. It names no C library, so it loads on any Linux."""
    linker = shutil.which("ld")
    if sys.platform != "linux" or not linker:
        return None
    with tempfile.TemporaryDirectory() as folder:
        code, library = Path(folder, "kernel.o"), Path(folder, "kernel.so")
        code.write_bytes(object_code(module, for_library=True))
        linked = subprocess.run([linker, "-shared", "-o", library, code], capture_output=True, check=False)
        return None if linked.returncode else library.read_bytes()


def main() -> None:
    """Compiles the kernel whose module and entries are the arguments, stores it if it can, and prints it."""
    kernel = Kernel(*sys.argv[1:])
    module = optimised_module(kernel)
    if library := shared_library(module):
        store.write(kernel.library_name(), library)
    code = object_code(module)
    store.write(kernel.file_name, code)
    print(code.hex())
