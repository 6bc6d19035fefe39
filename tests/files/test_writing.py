import csv
import gzip
import io
import lzma
import os
import signal
import subprocess
import sys

import pytest

from jsppr_compile.errors import InputError
from jsppr_compile.files.tables import csv_text, unguarded
from jsppr_compile.files.writing import require_distinct, write_atomically


@pytest.mark.parametrize(
    ("ending", "unpack"), [("", bytes), (".gz", gzip.decompress), (".xz", lzma.decompress)]
)
def test_makes_folders_and_compresses_reproducibly(tmp_path, ending, unpack):
    first, second = tmp_path / "a" / "b" / f"one{ending}", tmp_path / f"two{ending}"
    write_atomically(first, [b"ab", b"c"])
    write_atomically(second, [b"abc"])
    assert unpack(first.read_bytes()) == b"abc"
    assert first.read_bytes() == second.read_bytes()
    assert ending != ".gz" or first.read_bytes()[4:8] == bytes(4)  # no date


@pytest.mark.parametrize(
    ("fault", "raised"), [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "Full"), InputError)]
)
def test_a_failure_leaves_the_old_file_and_nothing_else(tmp_path, fault, raised):
    def chunks():
        yield b"new"
        raise fault

    (tmp_path / "file").write_text("old")
    with pytest.raises(raised):
        write_atomically(tmp_path / "file", chunks())
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_link_stays_a_link_and_permissions_stay(tmp_path):
    (tmp_path / "file").touch(mode=0o600)
    (tmp_path / "link").symlink_to("file")
    write_atomically(tmp_path / "link", [b"new"])
    assert (tmp_path / "link").is_symlink()
    assert ((tmp_path / "file").read_text(), (tmp_path / "file").stat().st_mode & 0o777) == ("new", 0o600)


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    write_atomically(tmp_path / "pipe", [b"abc"])
    assert os.read(reader, 9) == b"abc"
    os.close(reader)


def test_a_dash_is_standard_output(capfdbinary):
    write_atomically("-", [b"abc"])
    assert capfdbinary.readouterr().out == b"abc"


def test_a_folder_or_a_path_through_a_file_is_refused(tmp_path):
    (tmp_path / "file").touch()
    for path in (tmp_path, tmp_path / "file" / "below"):
        with pytest.raises(InputError, match="folder"):
            write_atomically(path, [b""])


def test_no_output_may_be_an_input_under_any_name(tmp_path):
    source = tmp_path / "input"
    source.touch()
    (tmp_path / "soft").symlink_to(source)
    (tmp_path / "hard").hardlink_to(source)
    for name in ("input", "soft", "hard", "missing/../input"):
        with pytest.raises(InputError, match="overwrite the input"):
            require_distinct([tmp_path / name], [source])
    with pytest.raises(InputError, match="two outputs"):
        require_distinct([tmp_path / "new", tmp_path / "x" / ".." / "new"], [])
    require_distinct([tmp_path / "new", "-", None, os.devnull, os.devnull], [source, "-"])


def test_text_in_csv_is_never_a_formula_and_reads_back():
    names = ["=1+1", " @x", "-a", "+a", "\tb", "'=kept", "it's", 'a,"b"', "two\rlines"]
    [cells] = csv.reader(io.StringIO(csv_text([[*names, -3]]), newline=""))
    assert not any(cell.lstrip().startswith(("=", "+", "-", "@")) for cell in cells[:-1])
    assert list(map(unguarded, cells)) == [*names, "-3"]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
def test_a_full_device_is_named():
    with pytest.raises(InputError, match="/dev/full: cannot be written"):
        write_atomically("/dev/full", [b"text"])


SIGNALLED_WRITER = """
import signal, sys
from jsppr_compile.files.writing import write_atomically

number, handler = getattr(signal, sys.argv[2]), getattr(signal, sys.argv[3])

def chunks():
    yield b"new"
    signal.raise_signal(number)

signal.signal(number, handler)
write_atomically(sys.argv[1] + ".earlier", [b""])
assert signal.getsignal(number) == handler
write_atomically(sys.argv[1], chunks())
"""


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
@pytest.mark.parametrize(("handler", "content"), [("SIG_DFL", "old"), ("SIG_IGN", "new")])
def test_a_signal_leaves_no_part_of_a_file(tmp_path, name, handler, content):
    (path := tmp_path / "shop.opb").write_text("old")
    done = subprocess.run([sys.executable, "-c", SIGNALLED_WRITER, path, name, handler], check=False)
    assert done.returncode == (-getattr(signal, name) if handler == "SIG_DFL" else 0)
    assert path.read_text() == content
    assert sorted(each.name for each in tmp_path.iterdir()) == ["shop.opb", "shop.opb.earlier"]
