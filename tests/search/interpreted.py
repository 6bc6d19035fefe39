"""Runs kernels as the Python that they are. Machine code checks no index; here a stray one raises."""

import ctypes
from importlib import import_module
from types import SimpleNamespace

from jsppr_compile.search import flat
from jsppr_compile.search.kernels import KERNELS
from jsppr_compile.search.native import memory
from jsppr_compile.search.native.kernel import Kernel


class Checked:
    def __init__(self, values=(), size=None):
        self.values = dict(enumerate(values))
        self.size = len(self.values) if size is None else size

    def __getitem__(self, index):
        if isinstance(index, slice):
            return [self[each] for each in range(index.start or 0, index.stop)]
        assert 0 <= index < self.size
        return self.values.get(index, 0)

    def __setitem__(self, index, value):
        if isinstance(index, slice):
            for each, item in zip(range(index.stop), value, strict=True):
                self[each] = item
            return
        assert 0 <= index < self.size
        assert abs(value) < 2**63 or isinstance(value, float)
        self.values[index] = value


def plain(structure):
    zeroed = {name: 0 for name, kind in structure.__annotations__.items() if kind in (int, float)}
    return lambda **fields: SimpleNamespace(**zeroed | fields)


def interpret(monkeypatch, kernels=KERNELS):
    def call(kernel, entry, state, argument=0):
        return getattr(import_module(kernel.module), entry)(state, argument)

    monkeypatch.setattr(Kernel, "call", call)
    for name in ("ints", "floats"):
        monkeypatch.setattr(memory, name, Checked)
    for name in ("zeros", "float_zeros"):
        monkeypatch.setattr(memory, name, lambda size: Checked(size=size))
    states = [import_module(kernel.module.rpartition(".")[0] + ".state") for kernel in kernels]
    for module in (flat, *states):
        for name, value in list(vars(module).items()):
            if isinstance(value, type(ctypes.Structure)) and value.__module__ == module.__name__:
                monkeypatch.setattr(module, name, plain(value))
