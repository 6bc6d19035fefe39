import json
import os
import pty
import signal
import subprocess
from dataclasses import replace

import pytest

from jsppr_compile import generate, instance_text, plot_curve, read_instance, tradeoff
from tests.support import BIN, EXAMPLES, ROOT, make_instance, run_cli

# One after the other; then C beside B; then B and later C beside A; then all at once.
SHOP = "job,machine,duration,power\nA,saw,4.5,5.5\nB,mill,3,4.25\nC,drill,2,2.25\n"
CURVE = [(5.5, 9.5), (6.5, 7.5), (9.75, 5), (12, 4.5)]


@pytest.fixture
def shop(tmp_path):
    (path := tmp_path / "shop.csv").write_text(SHOP)
    return path


def test_the_curve_is_in_the_users_decimals(shop):
    done = run_cli("tradeoff", shop, "--json", "--strict")
    assert (done.returncode, done.stderr) == (0, "")
    points = json.loads(done.stdout)["points"]
    assert [(each["limit"], each["makespan"], each["status"]) for each in points] == [
        (*point, "optimal") for point in CURVE
    ]


def test_the_manual_shows_the_curve_of_the_workshop():
    table = tradeoff(read_instance(EXAMPLES / "workshop.xlsx")).describe().split("\n\n", 1)[1]
    assert f"```\n{table}\n```" in (ROOT / "docs/tradeoff.md").read_text()


def test_a_date_is_met_beside_base_load_and_generation(tmp_path):
    def series(name, values):
        rows = (f"2026-03-06 {hour:02}:00,{value}\n" for hour, value in enumerate(values, 8))
        (tmp_path / name).write_text("Time,Power (kW)\n" + "".join(rows))

    (tmp_path / "shop.csv").write_text("Job,Machine,Duration (h),Power (kW)\nA,saw,2,30\nB,mill,2,20\n")
    series("meter.csv", [12.5, 12.5, 4, 4, 4, 4, 4, 4])
    series("solar.csv", [0, 0, 10, 10, 0, 0, 0, 0])
    options = ["tradeoff", "shop.csv", "--base-load", "meter.csv", "--generation", "solar.csv"]
    # B needs 20 + 12.5 before the sun, or 20 + 4 after it. A needs 30 + 4 - 10 in the sun.
    points = json.loads(run_cli(*options, "--json", cwd=tmp_path).stdout)["points"]
    assert [(each["limit"], each["makespan"]) for each in points] == [(24, 6), (32.5, 4), (62.5, 2)]
    done = run_cli(*options, "--deadline", "2026-03-06 13:30", cwd=tmp_path)
    assert "The least limit that ends all work by 2026-03-06 13:00 is 32.5 kW." in done.stdout
    assert "4 h  2026-03-06 12:00  optimal" in done.stdout
    assert "gets no power" not in done.stderr


def test_the_schedule_that_meets_a_deadline_is_written(shop, tmp_path):
    done = run_cli("tradeoff", shop, "--deadline", "7.49", "-o", tmp_path / "plan.csv", "--limit", 3)
    assert "The least limit that ends all work by 7.4 is 9.75." in done.stdout
    assert "plays no part" in done.stderr
    assert run_cli("verify", shop, tmp_path / "plan.csv", "--limit", 9.75).stdout == "feasible, makespan 5\n"


@pytest.mark.parametrize(
    "options", [["-o", "plan.csv"], ["--plot", "curve.doc"], ["--deadline", "-1"], ["--time-limit", "0"]]
)
def test_mistakes_get_one_line(shop, options):
    done = run_cli("tradeoff", shop, *options, cwd=shop.parent)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)


def test_a_terminal_shows_progress_and_ctrl_c_reports_what_there_is(tmp_path):
    (hard := tmp_path / "hard.json").write_text(instance_text(generate(jobs=20, machines=10, seed=1), "json"))
    terminal, other_end = pty.openpty()
    command = [BIN / "jsppr-compile", "tradeoff", hard, "--threads", "1", "--time-limit", "40"]
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=other_end, env=environment) as process:
        os.close(other_end)
        shown = b""
        while b"points proved" not in shown:
            shown += os.read(terminal, 1000)
        process.send_signal(signal.SIGINT)
        printed = process.communicate(timeout=10)[0].decode()
    os.close(terminal)
    assert process.returncode == 0
    assert "interrupted" in printed and "not proved" in printed
    assert "optimal" not in printed and "Nothing is gained" not in printed


PAIR = make_instance([[(0, 4, 5)], [(1, 3, 4)]], name="<b>&")


@pytest.mark.parametrize(
    ("instance", "options", "words"),
    [
        (PAIR, {}, "No limit below 5 allows a schedule.\nNothing is gained above 9."),
        (PAIR, {"deadline": 3}, "No limit ends all work by 3.\nWith ample power, the earliest possible"),
        (PAIR, {"time_limit": 0}, "it is not proved that there is none"),
        (replace(PAIR, offsets=((0, -8), (2, 0))), {}, "reaches 8 and so exceeds the limit of 5"),
        (replace(PAIR, deadlines=(1, 1)), {}, "No limit allows a schedule"),
    ],
)
def test_every_outcome_has_words_and_a_picture(instance, options, words, tmp_path):
    curve = tradeoff(instance, **options)
    assert words in curve.describe()
    plot_curve(curve, tmp_path / "curve.html")
    page = (tmp_path / "curve.html").read_text()
    assert "<svg" in page and "<b>" not in page and words.split("\n")[0] in page
