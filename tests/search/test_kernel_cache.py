import json
import os
import subprocess
import sys

import pytest

from jsppr_compile.errors import SolverError
from jsppr_compile.search.kernels import KERNELS, build_all
from jsppr_compile.search.native import store
from jsppr_compile.search.native.kernel import Kernel, build
from tests.support import EXAMPLES, run_cli


def test_a_damaged_kernel_is_not_run(tmp_path, monkeypatch):
    monkeypatch.setenv("JSPPR_CACHE_DIR", str(tmp_path))
    store.write("some.kernel", b"machine code")
    assert store.read("some.kernel") == b"machine code"
    (tmp_path / "some.kernel").write_bytes((tmp_path / "some.kernel").read_bytes()[:-1])
    assert store.read("some.kernel") is None


def test_a_read_only_install_keeps_kernels_in_the_next_folder(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.delenv("JSPPR_CACHE_DIR", raising=False)
    monkeypatch.setattr(store, "__file__", str(tmp_path / "file" / "store.py"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    store.write("first.kernel", b"1")
    assert (tmp_path / "cache" / "jsppr-compile" / "first.kernel").exists()

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    store.write("second.kernel", b"2")
    assert store.read("second.kernel") == b"2"
    (tmp_path / f"jsppr-compile-cache-{os.getuid()}").chmod(0o777)
    assert store.read("second.kernel") is None  # anyone could have put it there


def test_a_first_run_compiles_the_missing_kernel_and_keeps_it(tmp_path):
    *others, missing = KERNELS
    for kept in others:
        kept.load()
        (tmp_path / kept.file_name).write_bytes(kept.code + store._checksum(kept.code))
    done = run_cli(
        "solve", EXAMPLES / "small_5x3.txt", "--json", env=os.environ | {"JSPPR_CACHE_DIR": str(tmp_path)}
    )
    assert json.loads(done.stdout)["status"] == "optimal"
    assert (tmp_path / missing.file_name).exists()


def test_a_first_run_with_no_time_to_compile_still_answers(tmp_path):
    environment = os.environ | {"JSPPR_CACHE_DIR": str(tmp_path)}
    done = run_cli("solve", EXAMPLES / "small_5x3.txt", "--json", "--time-limit", 14, env=environment)
    assert json.loads(done.stdout)["status"] == "optimal"
    assert "jsppr-compile warm" in done.stderr
    assert not list(tmp_path.iterdir())


def test_a_stopped_build_leaves_no_compiler_and_no_kernel(tmp_path, monkeypatch):
    monkeypatch.setenv("JSPPR_CACHE_DIR", str(tmp_path))
    started, start = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: started.append(start(*a, **k)) or started[-1])
    kernels, answers = [Kernel(each.module, *each.entries) for each in KERNELS], iter([False, False, True])
    build(kernels, lambda: next(answers))
    assert [compiler.returncode for compiler in started] == [-9] * len(kernels)
    assert not any(kernel.ready for kernel in kernels)


@pytest.mark.parametrize("library", [None, b"not a library"])
def test_without_a_library_llvm_loads_the_kernels_wherever_memory_is_mapped(library, tmp_path, monkeypatch):
    """A large block pushes code and constants more than 2 GiB apart."""
    build_all()
    monkeypatch.setenv("JSPPR_CACHE_DIR", str(tmp_path))
    for kernel in KERNELS:
        store.write(kernel.file_name, kernel.code)
        if library:
            store.write(kernel.library_name(), library)
    script = "import sys, jsppr_compile as j; block = bytes(3 * 2**30); "
    script += "print(j.solve(j.generate(jobs=6, machines=4, seed=3)).status, 'llvmlite' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout) == (0, "optimal True\n")


def test_a_kernel_that_does_not_compile_is_an_error():
    with pytest.raises(SolverError, match="could not compile"):
        Kernel(KERNELS[0].module, "no_such_entry").load()
