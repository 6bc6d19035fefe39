import json
import os

from jsppr_compile.search.kernels import KERNELS
from jsppr_compile.search.native import store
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
    kept, missing = KERNELS[1], KERNELS[0]
    code = kept.code()
    (tmp_path / kept.file_name()).write_bytes(store._checksum(code) + code)
    done = run_cli(
        "solve", EXAMPLES / "small_5x3.txt", "--json", env=os.environ | {"JSPPR_CACHE_DIR": str(tmp_path)}
    )
    assert json.loads(done.stdout)["status"] == "optimal"
    assert (tmp_path / missing.file_name()).exists()


def test_a_first_run_with_no_time_to_compile_still_answers(tmp_path):
    environment = os.environ | {"JSPPR_CACHE_DIR": str(tmp_path)}
    done = run_cli("solve", EXAMPLES / "small_5x3.txt", "--json", "--time-limit", 14, env=environment)
    assert json.loads(done.stdout)["status"] == "optimal"
    assert "jsppr-compile warm" in done.stderr
    assert not list(tmp_path.iterdir())
