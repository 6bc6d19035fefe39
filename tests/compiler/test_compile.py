import gzip
import json
import lzma
import subprocess

import pytest

from jsppr_compile.compiler import compile as compiler
from jsppr_compile.compiler.compile import Compiler, compile_instance
from jsppr_compile.compiler.formats import FORMATS
from jsppr_compile.compiler.size import TooLargeError, parse_size, size_text
from jsppr_compile.emit.manifest import read_manifest
from jsppr_compile.errors import JspprWarning
from jsppr_compile.frontend.read import read_instance
from jsppr_compile.frontend.write import instance_text
from tests.brute_force import CORNER_CASES
from tests.support import PAPER_2X2, make_instance, need_program, public_data, run_cli

# Durations without a common factor, and far too long for a variable per instant.
LONG = make_instance(
    [[(0, 10**7 + 1, 2), (1, 10**7, 3)], [(1, 3 * 10**7, 2), (0, 10**7, 1)], [(0, 10**7, 2)]], [(0, 4)]
)


@pytest.fixture
def cli(tmp_path):
    (tmp_path / "shop.txt").write_text(instance_text(PAPER_2X2, "jsppr"))
    return lambda *arguments, **options: run_cli(*arguments, cwd=tmp_path, **options)


def test_files_go_to_out_and_their_paths_are_printed(cli, tmp_path):
    done = cli("shop.txt", "--to", "opb", "--to", "json", "--to", "jsppr", "--to", "LP")
    assert done.stdout.split() == ["out/shop.opb", "out/shop.json", "out/shop.jsppr", "out/shop.lp"]
    assert read_manifest(tmp_path / "out/shop.opb").horizon >= 187
    for name in ("shop.json", "shop.jsppr"):
        converted = read_instance(tmp_path / "out" / name)
        assert (converted.jobs, converted.limits) == (PAPER_2X2.jobs, PAPER_2X2.limits)


def test_a_stream_a_file_and_both_compressions_hold_the_same_bytes(cli, tmp_path):
    options = ("shop.txt", "--to", "wcnf", "--horizon", "250", "--dialect", "classic")
    streamed = cli(*options, "-o", "-").stdout.encode()
    assert b"\np wcnf " in streamed
    cli(*options, "-o", "a b/é.wcnf.gz")
    cli(*options, "-o", "folder/", "--compress", "xz")
    assert gzip.decompress((tmp_path / "a b/é.wcnf.gz").read_bytes()) == streamed
    assert lzma.decompress((tmp_path / "folder/shop.wcnf.xz").read_bytes()) == streamed


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("shop.txt", "--to"),
        ("slove shop.txt", "neither a command nor a file"),
        ("shop.txt --to smt", "no format 'smt'"),
        ("shop.txt --to opb --to lp --encoding grid", "lp has no encoding 'grid'"),
        ("shop.txt --to opb --dialect old", "no dialect"),
        ("shop.txt --to opb --to lp -o -", "one file"),
        ("shop.txt --to opb --to lp -o shop.txt", "a folder is needed"),
        ("shop.txt --to opb -o shop.txt", "overwrite the input"),
        ("shop.txt ./shop.txt --to opb", "two outputs"),
        ("shop.txt missing.txt --to opb", "missing.txt"),
        ("shop.txt --to json --horizon 5", "take no"),
        ("shop.txt --to opb --max-size much", "not a size"),
        ("shop.txt --to opb --compress xz -o a.opb", "end its name"),
        ("shop.txt --to json --to cnf --encoding grid --horizon 400 --max-size 1k", "--max-size"),
    ],
)
def test_bad_usage_is_one_message_and_no_file(cli, tmp_path, arguments, message):
    done = cli(*arguments.split())
    assert (done.returncode, done.stderr.count("\n"), message in done.stderr) == (2, 1, True), done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["shop.txt"]


def test_a_horizon_that_is_plainly_too_short_gives_an_unsatisfiable_file(cli):
    text = cli("shop.txt", "--to", "cnf", "--horizon", "0", "-o", "-").stdout
    assert (
        subprocess.run(need_program("cadical"), input=text, text=True, capture_output=True).returncode == 20
    )


def test_formats_share_one_analysis(monkeypatch):
    calls, build_frame = [], compiler.build_frame
    monkeypatch.setattr(compiler, "build_frame", lambda *a, **k: calls.append(k) or build_frame(*a, **k))
    shared = Compiler(PAPER_2X2)
    assert {shared.build(shared.choose(format)).manifest.options.format for format in FORMATS} == {*FORMATS}
    assert len(calls) == 1


def test_a_default_that_is_too_large_gives_way_and_says_so():
    with pytest.warns(JspprWarning, match="grid encoding would take.*using compact"):
        artifact = compile_instance(LONG, "opb", horizon=7 * 10**7)
    assert artifact.manifest.options.encoding == "compact"
    assert sum(map(len, artifact.chunks())) < 10**6


def test_a_named_encoding_is_refused_with_one_that_fits():
    with pytest.raises(TooLargeError, match=r"--to opb --encoding compact.*--max-size"):
        compile_instance(LONG, "opb", encoding="grid", horizon=7 * 10**7)


def test_the_limit_can_be_raised():
    with pytest.raises(TooLargeError):
        compile_instance(PAPER_2X2, "cnf", encoding="grid", horizon=400, max_size=1000)
    assert compile_instance(PAPER_2X2, "cnf", encoding="grid", horizon=400, max_size=10**7).statistics


def test_a_hopeless_grid_is_refused_before_any_analysis(monkeypatch):
    monkeypatch.setattr(compiler, "build_frame", lambda *_, **__: pytest.fail("the analysis ran"))
    with pytest.raises(TooLargeError, match="--to mzn"):
        compile_instance(read_instance(public_data("classic/long-100-10000-2")), "cnf", encoding="grid")


def test_sizes_in_words():
    assert [parse_size(text) for text in ("12", "1.5k", "2 GB", "1MiB")] == [12, 1500, 2 * 10**9, 2**20]
    assert [size_text(size) for size in (0, 999, 1500, 20 * 10**9)] == ["0 B", "999 B", "1.5 kB", "20 GB"]


def test_info(cli, tmp_path):
    info = json.loads(cli("info", "shop.txt", "--json").stdout)
    assert (info["jobs"], info["machines"], info["operations"]) == (2, 2, 4)
    assert max(info["bounds"].values()) == info["lower_bound"] <= 187 <= info["horizon"]
    assert {"job", "machine", "energy", "clique"} <= set(info["bounds"])
    assert len(info["artifacts"]) == sum(len(format.encodings) for format in FORMATS.values())
    assert all(each["bytes"] > 0 and each["fits"] for each in info["artifacts"])
    (tmp_path / "none.json").write_text(instance_text(CORNER_CASES["fits nowhere"], "json"))
    assert "no schedule exists" in cli("info", "none.json").stdout


def test_the_table_of_limits_is_an_input_too(cli, tmp_path):
    (tmp_path / "limits.csv").write_text("0,90\n")
    done = cli("shop.txt", "--limits", "limits.csv", "--to", "json", "-o", "limits.csv")
    assert (done.returncode, (tmp_path / "limits.csv").read_text()) == (2, "0,90\n")


def test_a_name_that_promises_another_format_gets_a_warning(cli):
    done = cli("shop.txt", "--to", "lp", "-o", "shop.mps.gz")
    assert (done.returncode, "will hold lp, but solvers may take it for mps" in done.stderr) == (0, True)
