import os
import pty
import subprocess
from contextlib import contextmanager, suppress
from dataclasses import replace

import pytest

from jsppr_compile import generate, instance_text
from tests.support import BIN, run_cli

OPTIONS = ("--to", "cnf", "--horizon", "900", "-o", "-")


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    path = tmp_path_factory.mktemp("progress") / "shop.json"
    path.write_text(instance_text(replace(generate(jobs=5, machines=4, seed=1), name="a\x1b[31mb"), "json"))
    return path


@contextmanager
def on_a_terminal(*arguments):
    terminal, other_end = pty.openpty()
    command, environment = [BIN / "jsppr-compile", *arguments], os.environ | {"TERM": "xterm"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=other_end, env=environment) as process:
        os.close(other_end)
        yield process, terminal
    os.close(terminal)


def rest_of(terminal):
    shown = b""
    with suppress(OSError):  # how a terminal ends
        while more := os.read(terminal, 1000):
            shown += more
    return shown


def test_a_compile_that_lasts_shows_how_far_it_is_and_leaves_nothing_behind(shop):
    with on_a_terminal(shop, *OPTIONS) as (process, terminal):
        shown = b""
        while b"writing [" not in shown:  # the compiler waits, since nothing reads its output yet
            shown += os.read(terminal, 1000)
        text = process.stdout.read()
        shown += rest_of(terminal)
    assert b" of about " in shown
    assert shown.endswith(b"\r\x1b[K")
    assert b"\n" not in shown and b"\x1b[31m" not in shown
    plain = run_cli(shop, *OPTIONS)
    assert (process.returncode, plain.stdout, plain.stderr) == (0, text.decode(), "")


def test_a_quick_one_shows_nothing(shop):
    with on_a_terminal(shop, "--to", "json", "-o", "-") as (process, terminal):
        assert process.stdout.read()
        assert rest_of(terminal) == b""
