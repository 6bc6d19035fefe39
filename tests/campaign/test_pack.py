import csv
import json
import lzma
import math
import re
import subprocess
import tarfile
from dataclasses import replace

import pytest

from jsppr_compile.campaign.pack import pack
from jsppr_compile.campaign.pack_files import PACK
from jsppr_compile.campaign.selection import TimeRange
from jsppr_compile.emit.manifest import read_manifest
from jsppr_compile.errors import InputError, JspprWarning
from jsppr_compile.frontend.read import read_instance
from jsppr_compile.frontend.write import instance_text
from jsppr_compile.problem.instance import RULES
from tests.brute_force import CORNER_CASES, optimum
from tests.support import PAPER_2X2, STORED, need_program, run_cli
from tests.tiny_shops import ONE_BEST_CHOICE, has_shortcut, tiny_shop

pytestmark = pytest.mark.filterwarnings("ignore::jsppr_compile.errors.JspprWarning")

BLACKOUT = replace(CORNER_CASES["blackout"], name="=black\nout é")
INFEASIBLE = replace(CORNER_CASES["fit only one at a time"], name="none")


def answers(folder):
    with (folder / "answers.csv").open(newline="", encoding="utf-8-sig") as table:
        return list(csv.DictReader(table))


def solved_by(command, path, scratch):
    # clasp knows only the short header.
    text = re.sub(rb" #equal= \d+ intsize= \d+", b"", lzma.decompress(path.read_bytes()))
    (plain := scratch / path.stem).write_bytes(text)
    arguments = [need_program(command[0]), *command[1:], plain]
    return subprocess.run(arguments, capture_output=True, text=True, check=False).stdout.splitlines()


def assert_minizinc_finds_the_optima(folder):
    for row in answers(folder):
        command = [
            need_program("minizinc"),
            "--output-mode",
            "json",
            "--output-objective",
            "jsppr.mzn",
            row["file"],
        ]
        printed = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout
        assert json.loads(printed.split("----------")[-2])["_objective"] == int(row["optimum"])


def test_sat_pairs_lie_on_either_side_of_the_optimum(tmp_path):
    entries = pack([PAPER_2X2, BLACKOUT, INFEASIBLE, replace(PAPER_2X2, name="twin")], "sat", tmp_path / "p")
    rows = answers(tmp_path / "p")
    best = optimum(BLACKOUT)
    assert [(int(row["horizon"]), row["answer"]) for row in rows] == [
        (187, "SATISFIABLE"),
        (186, "UNSATISFIABLE"),
        (best, "SATISFIABLE"),
        (best - 1, "UNSATISFIABLE"),
        (INFEASIBLE.safe_horizon, "UNSATISFIABLE"),
    ]
    for row in rows:
        assert f"s {row['answer']}" in solved_by(["cadical"], tmp_path / "p" / row["file"], tmp_path)
        assert read_manifest(tmp_path / "p" / row["file"]).lower_bound == 0
    assert entries[1].statistics["variables"] > 100, "our own analysis must not settle the file"
    assert not rows[2]["instance"].startswith("=")
    subprocess.run([need_program("sha256sum"), "-c", "--quiet", "SHA256SUMS"], cwd=tmp_path / "p", check=True)


@pytest.mark.parametrize(("event", "command"), [("maxsat", ["rc2.py"]), ("pb", ["clasp"])])
def test_optimisation_packs_have_the_stated_optimum(event, command, tmp_path):
    (entry,) = pack([BLACKOUT], event, tmp_path / "p")
    (row,) = answers(tmp_path / "p")
    assert (row["answer"], int(row["optimum"])) == ("OPTIMUM FOUND", optimum(BLACKOUT))
    assert entry.manifest.options.dialect == "competition"
    log = "\n".join(
        solved_by([*command, *["-vv"] * (event == "maxsat")], tmp_path / "p" / entry.file, tmp_path)
    )
    result = json.loads(run_cli("decode", tmp_path / "p" / entry.file, "-", "--json", input=log).stdout)
    assert (result["status"], result["makespan"]) == ("optimal", optimum(BLACKOUT))


@pytest.mark.parametrize(("encoding", "more"), [("stacked", []), ("paper", []), (None, [ONE_BEST_CHOICE])])
def test_a_minizinc_pack_is_licensed_and_runs(encoding, more, tmp_path):
    pack([PAPER_2X2, *more], "minizinc", tmp_path, encoding=encoding)
    for path in (*tmp_path.glob("*.dzn"), tmp_path / "jsppr.mzn"):
        first = path.read_text().splitlines()[0]
        assert first.startswith("%") and "MIT" in first
    assert_minizinc_finds_the_optima(tmp_path)
    with tarfile.open(tmp_path / "jsppr-minizinc.tar.gz") as archive:
        assert {"jsppr-minizinc/jsppr.mzn", "jsppr-minizinc/toy.dzn"} <= set(archive.getnames())


def test_packing_again_gives_the_same_bytes_and_leaves_nothing_stale(tmp_path):
    pack([PAPER_2X2], "pb", tmp_path / "a", decision=True)
    for folder in "ab":
        pack([BLACKOUT], "maxsat", tmp_path / folder, author=r"A & B \input{x}")
    assert (tmp_path / "a/pack.json").read_bytes() == (tmp_path / "b/pack.json").read_bytes()
    assert sorted(path.name for path in (tmp_path / "a").rglob("*")) == sorted(
        path.name for path in (tmp_path / "b").rglob("*")
    )
    description = (tmp_path / "a/description.tex").read_text()
    assert r"A \& B" in description and r"\input{" not in description


def test_a_file_of_the_user_is_not_overwritten(tmp_path):
    (tmp_path / "README.md").write_text("mine")
    with pytest.raises(InputError, match="would overwrite"):
        pack([BLACKOUT], "pb", tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_pack_of_the_first_release_still_opens():
    index = PACK.read_index(STORED / "pack-1")
    assert [each["answer"] for each in index["benchmarks"]] == ["SATISFIABLE", "UNSATISFIABLE"]


def run(solver, seconds, status="optimal"):
    return {"solver": solver, "label": solver, "seconds": seconds, "status": status, "time_limit": 100}


@pytest.mark.parametrize(
    ("times", "kept"),
    [
        (TimeRange(least=5, most=20), True),
        (TimeRange(least=11), False),
        (TimeRange(most=9), False),
        (TimeRange(least=60, solver="slow"), True),
        (TimeRange(least=200, solver="slow"), False),
        (TimeRange(most=1000, solver="slow"), False),
        (TimeRange(least=60, most=30, solver="fast", baseline="slow"), True),
        (TimeRange(most=math.inf, solver="absent"), False),
    ],
)
def test_selection_by_time(times, kept):
    runs = [run("fast", 1), run("fast", 10), run("fast", 50), run("slow", 100, "unknown")]
    assert (times.objection(runs) is None) == kept


def test_the_command_selects_from_a_real_batch(tmp_path):
    (tmp_path / "shops").mkdir()
    for name, instance in (("a", PAPER_2X2), ("b", BLACKOUT)):
        (tmp_path / f"shops/{name}.json").write_text(instance_text(instance, "json"))
    batch = run_cli(
        "batch", "shops/a.json", "--solver", "auto", "--time-limit", 60, "-o", "runs", cwd=tmp_path
    )
    assert batch.returncode == 0, batch.stderr
    options = ("pack", "shops", "--for", "sat", "--results", "runs", "-o", "pack")
    done = run_cli(*options, "--max-time", 100, cwd=tmp_path)
    assert [row["instance"] for row in answers(tmp_path / "pack")] == ["a", "a"]
    assert "b is left out" in done.stderr
    assert "no instance is left" in run_cli(*options, "--min-time", 100, cwd=tmp_path).stderr


def test_the_typeset_description_is_sealed_into_the_archive(tmp_path):
    with pytest.warns(JspprWarning, match="wants a PDF"):
        pack([BLACKOUT], "maxsat", tmp_path / "p")
    (pdf := tmp_path / "paper.pdf").write_bytes(b"%PDF-1.5 ours")
    pack([BLACKOUT], "maxsat", tmp_path / "p", description=pdf)
    with tarfile.open(tmp_path / "p/jsppr-maxsat.tar.gz") as archive:
        assert archive.extractfile("jsppr-maxsat/description.pdf").read() == pdf.read_bytes()
        assert b"description.pdf" in archive.extractfile("jsppr-maxsat/SHA256SUMS").read()
    for wrong, cause in (("description.tex", "not a PDF"), ("description.pdf", "outside its folder")):
        with pytest.raises(InputError, match=cause):
            pack([BLACKOUT], "maxsat", tmp_path / "p", description=tmp_path / "p" / wrong)


def test_the_command_packs_every_instance_of_a_file(tmp_path):
    (tmp_path / "shops.txt").write_text("instance saw\n1 1\n0 2\ninstance mill\n1 1\n0 3\n")
    assert run_cli("pack", "shops.txt", "--for", "pb", "-o", "p", cwd=tmp_path).returncode == 0
    assert [(row["instance"], row["optimum"]) for row in answers(tmp_path / "p")] == [
        ("saw", "2"),
        ("mill", "3"),
    ]


def test_shops_with_every_rule_get_true_answers(tmp_path):
    shops = {shop.name: shop for shop in map(tiny_shop, range(8))}
    optima = {name: optimum(shop) for name, shop in shops.items()}
    assert None in optima.values() and any(optima.values())
    pack(list(shops.values()), "sat", tmp_path / "p", threads=1)
    rows = answers(tmp_path / "p")
    assert len(rows) == sum(2 if best else 1 for best in optima.values())
    for row in rows:
        best = optima[row["instance"]]
        assert (row["answer"] == "SATISFIABLE") == (best is not None and int(row["horizon"]) >= best)
        assert f"s {row['answer']}" in solved_by(["cadical"], tmp_path / "p" / row["file"], tmp_path)
        assert read_instance(tmp_path / "p" / row["source"]).is_same_problem(shops[row["instance"]])


def test_a_minizinc_pack_has_one_model_for_shops_with_and_without_further_rules(tmp_path):
    shop = next(each for each in map(tiny_shop, range(9)) if optimum(each))
    pack([shop, BLACKOUT], "minizinc", tmp_path, threads=1)
    assert [int(row["optimum"]) for row in answers(tmp_path)[:2]] == [optimum(shop), optimum(BLACKOUT)]
    assert_minizinc_finds_the_optima(tmp_path)
    assert "a start and a mode" in (tmp_path / "description.tex").read_text()


WORDS = {
    "alternatives": "may have alternatives", "resources": "shared resource", "setups": "setup time",
    "releases": "release time", "deadlines": "a deadline", "downtime": "of downtime",
}  # fmt: skip


@pytest.mark.parametrize("rule", RULES)
def test_a_pack_states_the_rules_that_it_uses_and_no_others(rule, tmp_path):
    shop = next(each for seed in range(9) if (each := tiny_shop(seed, (rule,))).rules)
    pack([BLACKOUT, shop], "pb", tmp_path, threads=1)
    assert [row["rules"] for row in answers(tmp_path)] == ["", rule]
    for name in ("README.md", "description.tex"):
        assert [each for each, words in WORDS.items() if words in (tmp_path / name).read_text()] == [rule]


def test_a_shop_that_the_encoding_cannot_take_is_refused_before_any_is_solved(tmp_path):
    shortcut = next(filter(has_shortcut, (tiny_shop(seed, shortcuts=True) for seed in range(50))))
    for shop, encoding, cause in ((tiny_shop(0), "paper", "--encoding grid"), (shortcut, None, "triangle")):
        with pytest.raises(InputError, match=cause):
            pack([BLACKOUT, shop], "pb", tmp_path / "p", encoding=encoding, on_instance=pytest.fail)
    assert not (tmp_path / "p").exists()
