"""`pack --search` with real solvers. The ranges are so wide, or so far off, that no test depends on speed."""

import hashlib
import json
import lzma
import shutil
import signal
from dataclasses import replace

import pytest

from jsppr_compile import HardnessSearch, TimeRange, compile_instance, pack, read_instance, read_runs
from jsppr_compile.driver.one_file import write_classic
from jsppr_compile.errors import InputError, SolverError, WrongAnswerError
from tests.batches import result_files, start_cli, wait_for, write_shop
from tests.brute_force import CORNER_CASES, optimum
from tests.campaign.test_pack import answers, solved_by
from tests.support import PAPER_2X2, STORED, need_program, run_cli

pytestmark = pytest.mark.filterwarnings("ignore::jsppr_compile.errors.JspprWarning")

ANY_TIME = ["--min-time", 0.0001, "--max-time", 100]
BLACKOUT = replace(CORNER_CASES["blackout"], name="blackout")


def scripted(folder, script):
    """A SAT solver called `mine`, which gets its file as $1."""
    command = json.dumps(["sh", "-c", script, "mine", "{input}"])
    (folder / "solvers.toml").write_text(f'[solvers.mine]\ncommand = {command}\nreads = ["cnf"]\n')
    return folder / "solvers.toml"


def noting_cadical(folder):
    return scripted(folder, f"sha256sum < $1 >> '{folder}/seen'; exec {need_program('cadical')} $1")


def searched(folder, instances=(), event="sat", *, solver="mine", least=0.0001, baseline=None, **options):
    times = TimeRange(least=least, most=100, solver=solver, baseline=baseline)
    search = HardnessSearch(
        folder=folder / "runs", **{"files": 2, "jobs": (3, 3), "machines": (2, 2)} | options
    )
    return pack(instances, event, folder / "pack", times=times, search=search)


def digests(folder):
    files = (folder / "pack" / row["file"] for row in answers(folder / "pack"))
    return [hashlib.sha256(lzma.decompress(path.read_bytes())).hexdigest() for path in files]


def test_the_packed_bytes_are_those_that_were_timed(tmp_path):
    solvers = noting_cadical(tmp_path)
    searched(tmp_path, solvers_file=solvers)
    rows, seen = answers(tmp_path / "pack"), (tmp_path / "seen").read_text()
    assert [row["answer"] for row in rows] == ["UNSATISFIABLE", "SATISFIABLE"]
    assert digests(tmp_path) == [row["timed_sha256"] for row in rows]
    assert sorted(digests(tmp_path)) == sorted(seen.split()[::2])
    for row in rows:
        assert f"s {row['answer']}" in solved_by(["cadical"], tmp_path / "pack" / row["file"], tmp_path)
        assert len(read_instance(tmp_path / "pack" / row["source"]).jobs) == 3
    assert "that mine took on them" in (tmp_path / "pack" / "description.tex").read_text()

    # A file that was damaged or lost since is compiled again, and is not timed again.
    damaged, lost = sorted((tmp_path / "runs" / "artifacts").rglob("*.cnf"))
    damaged.write_text("p cnf 0 0\n")
    lost.unlink()
    searched(tmp_path, solvers_file=solvers)
    assert digests(tmp_path) == [row["timed_sha256"] for row in rows]
    assert (tmp_path / "seen").read_text() == seen

    searched(tmp_path, solvers_file=solvers, files=3)
    assert len(set(digests(tmp_path))) == 3
    assert len((tmp_path / "seen").read_text().splitlines()) < 5


def test_a_time_for_other_bytes_does_not_count(tmp_path):
    solvers = noting_cadical(tmp_path)
    searched(tmp_path, [BLACKOUT], solvers_file=solvers)
    path = next(path for path in result_files(tmp_path / "runs") if path.name.startswith("mine"))
    path.write_text(json.dumps(json.loads(path.read_text()) | {"sha256": "0" * 64}))
    with pytest.warns(match="other bytes than were timed"):
        searched(tmp_path, [BLACKOUT], solvers_file=solvers)
    rows = answers(tmp_path / "pack")
    assert digests(tmp_path) == [row["timed_sha256"] for row in rows]
    assert [int(row["horizon"]) - optimum(BLACKOUT) for row in rows] == [-1, 0]


def test_an_interrupted_search_goes_on(tmp_path):
    gate, started, cadical = tmp_path / "gate", tmp_path / "started", need_program("cadical")
    solvers = scripted(tmp_path, f"[ -e '{gate}' ] && exec {cadical} $1; touch '{started}'; exec sleep 600")
    arguments = ["pack", write_shop(tmp_path / "shop.json"), "--for", "sat", "--solver", "mine", *ANY_TIME]
    arguments += ["--solvers", solvers, "--files", 2, "--search", tmp_path / "runs", "-o", tmp_path / "pack"]
    with start_cli(*arguments, text=True) as process:
        wait_for(started.exists)
        process.send_signal(signal.SIGINT)
        assert "The same command goes on" in process.communicate(timeout=60)[1]
    assert process.returncode == 3 and not (tmp_path / "pack").exists()
    before = result_files(tmp_path / "runs")
    gate.touch()
    assert run_cli(*arguments).returncode == 0
    assert before and before.items() <= result_files(tmp_path / "runs").items()
    assert [row["horizon"] for row in answers(tmp_path / "pack")] == ["186", "187"]


@pytest.mark.parametrize("event", ["maxsat", "pb"])
def test_files_that_minimise(event, tmp_path):
    need_program("clasp")
    (file,) = searched(tmp_path, [BLACKOUT], event, solver="clasp", files=1)
    assert (file.answer, file.known.makespan) == ("OPTIMUM FOUND", optimum(BLACKOUT))
    assert (file.timing["read_as"], [file.timing["timed_sha256"]]) == ("classic", digests(tmp_path))


@pytest.mark.parametrize("format", ["opb", "wcnf"])
def test_the_classic_copy_has_the_same_constraints(format, tmp_path):
    def lines(text):
        return [
            line for line in text.splitlines() if not line.startswith((b"c ", b"* ")) or b"#variable" in line
        ]

    artifact = compile_instance(PAPER_2X2, format, analysis="plain")
    artifact.write(tmp_path / "file")
    write_classic(tmp_path / "file", tmp_path / "copy", artifact.manifest)
    classic = compile_instance(PAPER_2X2, format, analysis="plain", dialect="classic")
    assert lines((tmp_path / "copy").read_bytes()) == lines(b"".join(classic.chunks()))


def test_a_baseline_is_timed_on_the_same_file(tmp_path):
    need_program("minisat")
    need_program("cadical")
    (file,) = searched(tmp_path, [BLACKOUT], solver="cadical", baseline="minisat", files=1)
    timed = [run for run in read_runs(tmp_path / "runs") if run.get("horizon") == file.manifest.horizon]
    assert {(run["solver"], run["sha256"]) for run in timed} == {
        (name, *digests(tmp_path)) for name in ("cadical", "minisat")
    }


def test_too_few_files_make_no_pack_and_the_message_says_why(tmp_path):
    with pytest.raises(SolverError, match=r"(?s)only 0 of 2 .* 2 too easy.*every shop was tried"):
        searched(tmp_path, [BLACKOUT], solvers_file=noting_cadical(tmp_path), least=60)
    assert not (tmp_path / "pack").exists() and not list((tmp_path / "runs").rglob("*.cnf"))


def test_a_false_answer_ends_the_search(tmp_path):
    with pytest.raises(WrongAnswerError):
        searched(tmp_path, [BLACKOUT], solvers_file=scripted(tmp_path, "echo s UNSATISFIABLE; exit 20"))
    assert not (tmp_path / "pack").exists()


def test_a_crash_is_no_time(tmp_path):
    with pytest.raises(SolverError, match="mine failed on 4 files in a row"):
        searched(tmp_path, solvers_file=scripted(tmp_path, "exit 1"))


def test_a_stored_search_still_opens(tmp_path):
    folder = shutil.copytree(STORED / "batch-2", tmp_path / "runs")
    timed = sorted((run["horizon"], run["answer"]) for run in read_runs(folder) if "horizon" in run)
    assert timed == [(186, "UNSATISFIABLE"), (187, "SATISFIABLE")]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"solver": None}, "needs --solver"),
        ({"least": 0}, "above 0"),
        ({"solver": "pysat"}, "reads no file"),
        ({"solver": "cadical", "event": "maxsat"}, "cadical"),
        ({"solver": "cadical", "baseline": "cadical"}, "the solver itself"),
        ({"event": "minizinc"}, "sat, maxsat and pb"),
        ({"least": 50, "margin": 2}, "nothing is left"),
        ({"files": 0}, "--files must be at least 1"),
        ({"jobs": (5, 4)}, "rising range"),
    ],
)
def test_a_search_that_makes_no_sense_is_refused_at_once(options, message, tmp_path):
    with pytest.raises(InputError, match=message):
        searched(tmp_path, **options)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "name the instances"),
        (["shop.json", "--files", 3], "--files is for a search"),
        (["shop.json", "--search", "runs", "--jobs", 4], "--jobs is for generated shops"),
        (["--search", "runs", "--jobs", "4 to 5"], "such as 6-12"),
        (["--search", "pack"], "a folder of its own"),
    ],
)
def test_the_command_refuses_options_that_do_not_go_together(arguments, message, tmp_path):
    write_shop(tmp_path / "shop.json")
    done = run_cli("pack", "--for", "sat", "-o", "pack", *arguments, cwd=tmp_path)
    assert done.returncode == 2 and message in done.stderr
