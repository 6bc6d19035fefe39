"""Durations of 1 beside 10^8 must not make bounds creep."""

import signal
import subprocess
import time

import pytest

from jsppr_compile import instance_text
from jsppr_compile.compiler.analysis import build_frame
from jsppr_compile.search import heuristic
from jsppr_compile.search.learning.learner import MOST_WORK_A_CALL, Learner
from tests.support import BIN, mixed_scale_shop


@pytest.mark.parametrize("seed", range(8))
def test_the_analysis_ends_within_its_work_and_no_learner_gives_up(seed, monkeypatch):
    learners, begin = [], Learner.__init__
    monkeypatch.setattr(Learner, "__init__", lambda self, *rest: learners.append(self) or begin(self, *rest))
    frame = build_frame(mixed_scale_shop(seed))
    assert frame == build_frame(mixed_scale_shop(seed))
    assert learners
    assert all(
        each.work < heuristic.LEARNING_WORK + MOST_WORK_A_CALL and not each.exhausted for each in learners
    )


def test_ctrl_c_stops_a_search_among_them(tmp_path):
    (tmp_path / "shop.json").write_text(instance_text(mixed_scale_shop(0, jobs_of_each=14), "json"))
    with subprocess.Popen(
        [BIN / "jsppr-compile", "solve", tmp_path / "shop.json", "--json"], stdout=subprocess.PIPE
    ) as search:
        time.sleep(2)
        search.send_signal(signal.SIGINT)
        assert b'"interrupted"' in search.communicate(timeout=30)[0]
