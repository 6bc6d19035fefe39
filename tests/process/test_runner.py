"""The process runner, on its own."""

import os
import signal
import sys
import threading
import time

import pytest

from jsppr_compile.process import reaper, transcript
from jsppr_compile.process.runner import run_process, scratch_folder
from tests.support import need_program

pytestmark = pytest.mark.usefixtures("tidy")


def lines_of(*arguments, **options):
    lines = []
    return lines, run_process(arguments, read=lines.extend, **options)


def stopped_at_first_line(*arguments, **options):
    lines, stop = [], threading.Event()

    def read(printed):
        for line in printed:
            lines.append(line)
            stop.set()

    return lines, run_process(arguments, read=read, stop=stop, **options)


def test_output_errors_and_exit_code_are_kept_apart(tmp_path):
    script = r"printf 'one\r\ntwo\n'; echo trouble >&2; printf cut; exit 7"
    lines, outcome = lines_of("sh", "-c", script, log=tmp_path / "new" / "log")
    assert lines == ["one\n", "two\n", "cut"]
    assert (outcome.returncode, outcome.stopped_by, outcome.errors) == (7, None, "trouble")
    assert sorted((tmp_path / "new" / "log").read_text().split()) == ["cut", "one", "trouble", "two"]


def test_arguments_never_meet_a_shell():
    words = ["$(echo no)", "a b", "'\"", "; exit 3", "é*"]
    assert lines_of("printf", r"%s\n", *words)[0] == [f"{word}\n" for word in words]


def test_a_program_that_cannot_start_says_why():
    outcome = run_process(["/no/such/program"])
    assert outcome.returncode == 127
    assert "/no/such/program: No such file" in outcome.tail


@pytest.mark.parametrize(("script", "cause"), [(b"#!/bin/sh\r\ntrue\r\n", "Windows"), (b"true\n", "#! line")])
def test_so_does_a_script(tmp_path, script, cause):
    (path := tmp_path / "solver").write_bytes(script)
    path.chmod(0o755)
    assert cause in run_process([path]).tail


def test_any_line_end_will_do_wherever_the_output_is_cut():
    heard = transcript.Transcript(None, 100)
    lines = [line for chunk in (b"c 50%\rs SAT\r", b"\nv 1\r\n", b"\n") for line in heard.add_output(chunk)]
    assert lines == ["c 50%\n", "s SAT\n", "v 1\n", "\n"]


def test_output_that_a_filter_still_holds_is_not_lost():
    # The filter gets to its work only once the solver has gone.
    script = "mkfifo pipe; (read line < pipe; while [ -e /proc/$$ ]; do :; done; echo $line) & echo hi > pipe"
    with scratch_folder() as scratch:
        assert lines_of("sh", "-c", script, folder=scratch)[0] == ["hi\n"]


def test_a_solver_that_reads_its_input_finds_it_empty():
    assert run_process(["cat"]).returncode == 0


def test_the_chosen_signal_comes_first_and_reaches_a_solver_under_a_wrapper():
    solver = "import time\ntry: print('up', flush=True); time.sleep(600)\nexcept BaseException: print('best')"
    wrapper = ["sh", "-c", '"$0" -c "$1"; true', sys.executable, solver]
    lines, outcome = stopped_at_first_line(*wrapper, stop_signal=signal.SIGINT, grace=30)
    assert (lines, outcome.stopped_by) == (["up\n", "best\n"], "interrupted")


def test_a_solver_that_wants_sigint_outlives_a_schedulers_sigterm():
    lines, _ = lines_of("sh", "-c", "kill -TERM $$; echo alive", stop_signal=signal.SIGINT)
    assert lines == ["alive\n"]


def test_signals_that_we_ignore_still_stop_the_solver():
    before = signal.signal(signal.SIGTERM, signal.SIG_IGN)
    try:
        _, outcome = stopped_at_first_line("sh", "-c", "echo up; exec sleep 600", grace=30)
    finally:
        signal.signal(signal.SIGTERM, before)
    assert outcome.returncode == -signal.SIGTERM


def test_sigkill_follows_the_grace():
    _, outcome = stopped_at_first_line("sh", "-c", "trap '' TERM; echo up; sleep 600", grace=0.1)
    assert outcome.returncode == -signal.SIGKILL


def test_a_daemon_that_holds_the_pipe_does_not_hold_us(tidy):
    lines, outcome = lines_of("sh", "-c", f"{need_program('setsid')} sleep 600 & echo done")
    assert (lines, outcome.returncode, tidy()) == (["done\n"], 0, [])


def test_a_solver_that_keeps_forking_is_stopped(tidy):
    script = f"trap '' TERM; while :; do {need_program('setsid')} sleep 600 & sleep 0.01; done"
    outcome = run_process(["sh", "-c", script], deadline=time.monotonic() + 0.3, grace=0.1)
    assert (outcome.stopped_by, tidy()) == ("time-limit", [])


def test_an_error_in_the_reader_ends_the_tree(tidy):
    with pytest.raises(ValueError, match="invalid literal"):
        run_process(["sh", "-c", "sleep 600 & echo up; wait"], read=lambda lines: int(next(lines)))
    assert tidy() == []


def test_a_process_that_nobody_listens_to_any_more_may_still_tidy_up(tmp_path):
    script = "trap 'rm half; exit' TERM; touch half; sleep 600 & echo up; wait"
    with pytest.raises(ValueError, match="invalid literal"):
        run_process(["sh", "-c", script], read=lambda lines: int(next(lines)), folder=tmp_path)
    assert not (tmp_path / "half").exists()


def test_a_flood_on_both_streams_neither_blocks_nor_fills_the_log(tmp_path, monkeypatch):
    monkeypatch.setattr(transcript, "LONGEST_LOG", 100_000)
    script = "yes warning | head -c 3000000 >&2; yes c | head -c 3000000; echo end"
    outcome = run_process(["sh", "-c", script], log=tmp_path / "log")
    assert outcome.output == "end"
    assert (tmp_path / "log").stat().st_size < 101_000
    assert (tmp_path / "log").read_text().endswith("it grew too long\n")


def test_an_endless_line_is_dropped():
    lines, _ = lines_of("sh", "-c", "head -c 5000000 /dev/zero; echo; echo after", longest_line=1000)
    assert lines == ["after\n"]


def test_last_words_are_short_and_cannot_steer_a_terminal():
    outcome = run_process(["sh", "-c", r"seq 1000; printf '\033[2Jbad \377\n' >&2"])
    assert outcome.tail.splitlines() == [*map(str, range(995, 1001)), "?[2Jbad \ufffd"]


def test_the_memory_limit_counts_the_whole_tree():
    grow = "import os, time; os.fork(); kept = b'x' * 60_000_000; time.sleep(600)"
    outcome = run_process([sys.executable, "-c", grow], memory_limit=100_000_000)
    assert outcome.stopped_by == "memory-limit"
    assert outcome.peak_memory > 100_000_000


def test_the_solvers_own_temporary_files_go_with_the_scratch_folder():
    with scratch_folder() as scratch:
        (made,), _ = lines_of("mktemp", scratch=scratch)
        assert os.path.dirname(made) == str(scratch)
    assert not scratch.exists()


def test_systems_without_proc_list_processes_with_ps():
    need_program("ps")
    assert (os.getpid(), os.getppid()) in [(pid, parent) for pid, parent, _ in reaper._listed_by_ps()]
