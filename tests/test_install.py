"""The package as users get it: built from a git URL or a wheel, and run away from the checkout."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig

import pytest

from tests.support import EXAMPLES, ROOT, need_program


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def test_a_wheel_built_from_a_git_url_runs_on_its_own(tmp_path):
    need_program("git")
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    pip = [sys.executable, "-m", "pip", "--quiet"]
    call(*pip, "wheel", "--no-deps", "--no-build-isolation", "-w", tmp_path, f"git+{ROOT.as_uri()}")
    (wheel,) = tmp_path.glob("jsppr_compile-*.whl")
    assert wheel.stem.endswith(os.uname().machine)  # it holds machine code

    # The dependencies are borrowed by path, which leaves out the link to the checkout.
    python = tmp_path / "venv" / "bin" / "python"
    call(sys.executable, "-m", "venv", "--without-pip", tmp_path / "venv")
    call(*pip, "--python", python, "install", "--no-deps", wheel)
    (packages,) = (tmp_path / "venv" / "lib").glob("python*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    assert (packages / "jsppr_compile" / "frontend" / "instance.schema.json").exists()

    shutil.copy(EXAMPLES / "small_5x3.txt", tmp_path / "shop.txt")
    away = {"cwd": tmp_path, "env": os.environ | {"JSPPR_CACHE_DIR": str(tmp_path / "cache")}}
    program = python.with_name("jsppr-compile")
    solved = json.loads(call(program, "solve", "shop.txt", "--json", "--plot", "shop.html", **away).stdout)
    assert solved["status"] == "optimal"
    assert not (tmp_path / "cache").exists()  # the wheel brought its kernels

    call(program, "shop.txt", "--to", "wcnf", "--to", "mzn", **away)
    log = call(python, "-m", "pysat.examples.rc2", "-vv", "out/shop.wcnf", **away).stdout
    decoded = json.loads(call(program, "decode", "out/shop.wcnf", "-", "--json", input=log, **away).stdout)
    assert (decoded["status"], decoded["makespan"]) == ("optimal", solved["makespan"])
    assert "clasp" in call(program, "solvers", **away).stdout
