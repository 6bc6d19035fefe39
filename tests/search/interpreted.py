"""Runs kernels as the Python that they are. Machine code checks no index; here a stray one raises."""

from importlib import import_module
from types import SimpleNamespace

from jsppr_compile.search.grasp import local_search
from jsppr_compile.search.grasp import setup as local_state
from jsppr_compile.search.learning import learner
from jsppr_compile.search.native.kernel import Kernel


class Checked:
    def __init__(self, values=(), size=None):
        self.values = dict(enumerate(values))
        self.size = len(self.values) if size is None else size

    def __getitem__(self, index):
        if isinstance(index, slice):
            return [self[each] for each in range(index.stop)]
        assert 0 <= index < self.size
        return self.values.get(index, 0)

    def __setitem__(self, index, value):
        assert 0 <= index < self.size
        assert abs(value) < 2**63 or isinstance(value, float)
        self.values[index] = value


def plain(structure):
    zeroed = {name: 0 for name, kind in structure.__annotations__.items() if kind in (int, float)}
    return lambda **fields: SimpleNamespace(**zeroed | fields)


def interpret(monkeypatch):
    def call(kernel, entry, state, argument=0):
        return getattr(import_module(kernel.module), entry)(state, argument)

    monkeypatch.setattr(Kernel, "call", call)
    for module in (learner, local_state):
        monkeypatch.setattr(module, "ints", Checked)
        monkeypatch.setattr(module, "zeros", lambda size: Checked(size=size))
        monkeypatch.setattr(module, "float_zeros", lambda size: Checked(size=size))
    monkeypatch.setattr(local_search, "ints", Checked)
    monkeypatch.setattr(local_state, "floats", Checked)
    monkeypatch.setattr(local_state, "Searcher", plain(local_state.Searcher))
    monkeypatch.setattr(local_state, "Beam", plain(local_state.Beam))
    monkeypatch.setattr(local_state, "Solution", plain(local_state.Solution))
    monkeypatch.setattr(learner.state, "Learner", plain(learner.state.Learner))
