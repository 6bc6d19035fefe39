import gzip
import random
import re
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.colors import to_rgb
from matplotlib.image import imread

from jsppr_compile import Alternative, Downtime, Instance, LimitStep, Operation, Resource, explain, verify
from jsppr_compile.errors import InputError, JspprWarning
from jsppr_compile.frontend.read import read_schedule
from jsppr_compile.frontend.write import instance_text
from jsppr_compile.problem.schedule import Schedule
from jsppr_compile.report.plot import plot
from jsppr_compile.report.schedule.figure import schedule_sheet
from jsppr_compile.report.schedule.job_look import JOB_COLOURS
from jsppr_compile.report.schedule.load_stack import MOST_COLUMNS, stack_load
from jsppr_compile.report.schedule.scene import Scene
from jsppr_compile.report.style import ALARM
from tests.brute_force import CORNER_CASES, tiny_instances
from tests.explain.results import infeasible
from tests.report.shops import (
    BROKEN,
    ODD_NAMES,
    PAPER,
    PLANT,
    PLANT_BROKEN,
    PLANT_PLAN,
    PLANT_RUSHED,
    large_shop,
)
from tests.support import EXAMPLES, make_instance, public_data, published, run_cli
from tests.tiny_shops import tiny_shop

# The time, draw and limit of the largest excess in each.
INFEASIBLE_2017 = {
    "1_9": (258, 99, 84),
    "1_10": (317, 112, 94),
    "3_4": (40, 59, 50),
    "3_5": (227, 76, 53),
    "3_6": (79, 133, 112),
    "3_7": (407, 79, 62),
    "3_8": (325, 157, 110),
    "3_9": (324, 122, 60),
    "3_10": (405, 118, 62),
}


def texts_in(path):
    return [element.text for element in ElementTree.parse(path).iterfind(".//{*}text")]


def drawn(instance, schedule, explanation=None):
    with schedule_sheet(Scene.of(instance, schedule, explanation), None) as sheet:
        return sheet


def part(sheet, name):
    (found,) = sheet.figure.findobj(lambda artist: artist.get_gid() == name and artist.axes is not None)
    return found


def boxes(collection):
    return sorted(tuple(path.get_extents().intervalx) for path in collection.get_paths())


def is_red(pixels):
    return np.abs(pixels[..., :3] - to_rgb(ALARM)).max(axis=-1) < 0.17


def test_bars_peaks_and_limit_lie_where_the_schedule_says():
    sheet = drawn(*PAPER)
    assert boxes(part(sheet, "gantt-operations")) == [(0, 30), (0, 89), (133, 187), (151, 186)]
    assert boxes(part(sheet, "gantt-peaks")) == [(0, 8), (0, 17), (133, 151), (151, 161)]
    assert part(sheet, "limit").get_xydata()[:-1].tolist() == [
        [0, 84],
        [44, 40],
        [89, 5],
        [109, 15],
        [133, 56],
    ]


@given(tiny_instances(), st.randoms(use_true_random=False))
def test_the_stack_is_each_jobs_draw_with_no_gap_or_overlap(instance, generator):
    starts = [[generator.randint(-2, 8) for _ in job] for job in instance.jobs]
    stack = stack_load(Scene.of(instance, Schedule(starts=starts)).loads[0])
    for time in range(-2, 13):
        level, shown = 0, [0] * len(starts)
        for layer in stack.layers:
            if layer.edges[0] <= time < layer.edges[-1]:
                assert layer.floor[layer.edges.searchsorted(time, "right") - 1] == level
                level += layer.height
                shown[layer.job] += layer.height
        assert shown == [
            sum(
                each.power * (0 <= time - start < each.duration)
                + each.extra_power * (0 <= time - start < each.peak_duration)
                for each, start in zip(job, row, strict=True)
            )
            for job, row in zip(instance.jobs, starts, strict=True)
        ]


def test_a_spike_narrower_than_a_column_is_kept():
    jobs = [[(0, 900, 2)] * 3000, [(1, 1, 50)]]
    schedule = Schedule(starts=[range(0, 3_000_000, 1000), [1_234_567]])
    stack = stack_load(Scene.of(make_instance(jobs), schedule).loads[0])
    (spike,) = np.flatnonzero(stack.total > 2)
    assert len(stack.total) == MOST_COLUMNS
    assert stack.total[spike] == 52 and stack.edges[spike] <= 1_234_567 < stack.edges[spike + 1]


def test_every_kind_of_violation_is_marked_in_place_with_its_own_shape():
    sheet = drawn(*BROKEN)
    marks = {kind: part(sheet, f"violations-{kind}") for kind in ("power", "machine", "order", "duration")}
    places = {kind: sorted(mark.get_xdata()) for kind, mark in marks.items()}
    assert places == {"power": [2.25, 3.15, 5.35], "machine": [2], "order": [-0.5, 2], "duration": [6.8]}
    rows = {kind: np.round(mark.get_ydata()).tolist() for kind, mark in marks.items() if kind != "power"}
    assert rows == {"machine": [0], "order": [2, 2], "duration": [1]}
    assert len({mark.get_marker() for mark in marks.values()}) == 4
    assert sheet.gantt.get_xlim()[0] <= -0.5 and sheet.gantt.get_xlim()[1] > 6.8


def test_choices_setups_downtime_and_dates_lie_where_they_are():
    sheet = drawn(PLANT, PLANT_PLAN)
    frame = part(sheet, "gantt-operations").get_paths()[1].get_extents()
    assert (*frame.intervalx, round(frame.intervaly.mean())) == (4, 7, 2)
    assert boxes(part(sheet, "setups")) == [(0, 0.5), (5.5, 7)]
    assert boxes(part(sheet, "downtime")) == [(5.5, 7)]
    assert [left for left, _ in boxes(part(sheet, "releases"))] == [3]
    assert [right for _, right in boxes(part(sheet, "deadlines"))] == [4, 9]
    assert list(sheet.loads) == ["", "crew", "<b>hall $B$"]
    assert part(sheet, "resource-1-limit").get_xydata()[:-1].tolist() == [[0, 2], [8, 1]]
    assert boxes(part(sheet, "resource-2-operations")) == [(0.5, 3), (4, 7), (7, 9)]


def test_each_panel_passes_its_limit_just_where_verify_says():
    excesses = 0
    for seed in range(60):
        instance, draw = tiny_shop(seed), random.Random(seed)
        schedule = Schedule(
            starts=[[draw.randint(0, 6) for _ in job] for job in instance.jobs],
            choices=[[draw.randrange(len(each.ways)) for each in job] for job in instance.jobs],
        )
        shown = set()
        for load in Scene.of(instance, schedule).loads:
            stack = stack_load(load)
            for time in range(int(stack.edges[0]), int(stack.edges[-1])) if load.limits else ():
                total = stack.total[stack.edges.searchsorted(time, "right") - 1]
                if total > [step.limit for step in load.limits if step.start <= time][-1]:
                    shown.add((load.name, time, total))
        found = [each for each in verify(instance, schedule).violations if each.kind in ("power", "resource")]
        assert shown == {
            (each.resource, t, each.draw) for each in found for t in range(each.time, each.until)
        }
        excesses += len(shown)
    assert excesses > 100


def test_the_violations_of_further_rules_are_marked_in_place_with_their_own_shapes():
    broken, rushed = drawn(PLANT, PLANT_BROKEN), drawn(PLANT, PLANT_RUSHED)
    marks = {
        kind: part(broken, f"violations-{kind}") for kind in ("resource-2", "release", "deadline", "downtime")
    }
    marks |= {kind: part(rushed, f"violations-{kind}") for kind in ("setup", "power")}
    assert {kind: list(mark.get_xdata()) for kind, mark in marks.items()} == {
        "resource-2": [6], "release": [2.5], "deadline": [7], "downtime": [6.25], "setup": [0.25, 3.5],
        "power": [4.5],
    }  # fmt: skip
    assert len({mark.get_marker() for mark in marks.values()}) == 6
    assert [text.get_text() for text in rushed.loads["crew"].texts] == ["3 > 2"]
    assert boxes(part(rushed, "gantt-bands")) == [(4, 5)]


def test_a_bar_says_which_of_two_alternatives_on_one_machine_runs(tmp_path):
    ways = [Alternative(machine=machine, duration=2) for machine in (0, 0, 1)]
    instance = Instance(jobs=[[Operation(alternatives=ways)]] * 2, machines=2)
    plot(instance, Schedule(starts=[[0], [0]], choices=[[1], [2]]), tmp_path / "plot.svg")
    assert [text for text in texts_in(tmp_path / "plot.svg") if text.endswith("]")] == ["job 0 [1]"]


def test_the_constraints_of_a_conflict_are_red():
    instance = replace(PLANT, releases=[0, 30, 35], deadlines=[90, None, 90])
    sheet = drawn(instance, None, explain(infeasible(instance), time_limit=120))
    assert [each.get_text() for each in sheet.gantt.get_yticklabels() if each.get_color() == ALARM] == ["Lid"]
    assert boxes(part(sheet, "downtime-in-conflict")) == [(5.5, 7)]
    assert is_red(part(sheet, "releases").get_facecolors()).tolist() == [False, True]
    assert part(sheet, "limit").get_color() != ALARM


def test_far_dates_and_many_resources_do_not_squeeze_the_bars():
    steps = [LimitStep(start=0, limit=0)]
    instance = Instance(
        jobs=[[Operation(machine=0, duration=10, uses={"tool 29": 1})]],
        machines=1,
        resources=[Resource(name=f"tool {number}", limits=steps) for number in range(30)],
        deadlines=[10**9],
        downtime=[Downtime(machine=0, start=10, end=10**12)],
    )
    sheet = drawn(instance, Schedule(starts=[[0]]))
    assert sheet.gantt.get_xlim()[1] < 11 and len(sheet.loads) == 24 and "tool 29" in sheet.loads
    assert "No room for the panels of 6 more resources." in [text.get_text() for text in sheet.figure.texts]


def test_operations_that_clash_do_not_hide_each_other():
    instance = make_instance([[(0, 9)], [(0, 2)], [(0, 9)], [(0, 1)]])
    *clashing, later = Scene.of(instance, Schedule(starts=[[0], [3], [0], [9]])).bars.values()
    assert all(a.bottom <= b.top or b.bottom <= a.top for a, b in combinations(clashing, 2))
    assert later.bottom - later.top == pytest.approx(3 * (clashing[0].bottom - clashing[0].top))


@pytest.mark.parametrize("name", INFEASIBLE_2017)
def test_the_infeasible_schedules_of_2017_show_their_largest_excess(name, tmp_path):
    instance, _ = published(name)
    schedule = read_schedule(public_data(f"schedules/kemmoe2017/JSPPR_{name}x4.txt"), instance)
    time, draw, limit = INFEASIBLE_2017[name]
    plot(instance, schedule, tmp_path / "plot.png")
    power, pixels = drawn(instance, schedule).loads[""], imread(tmp_path / "plot.png")
    assert f"{draw} > {limit}" in [text.get_text() for text in power.texts]
    x, y = (power.transData - power.figure.transFigure).transform((time + 0.5, (draw + limit) / 2))
    assert is_red(pixels[int((1 - y) * len(pixels)), int(x * pixels.shape[1])])


def test_a_feasible_schedule_has_no_red(tmp_path):
    plot(*PAPER, tmp_path / "plot.png")
    assert not is_red(imread(tmp_path / "plot.png")).any()


def test_names_stay_text_and_numbers_are_in_the_users_units(tmp_path):
    plot(*BROKEN, tmp_path / "plot.svg")
    texts = texts_in(tmp_path / "plot.svg")
    assert {f"{job}: {name}" for job, name in enumerate(ODD_NAMES)} <= set(texts)
    assert {"{{ mill }}", "Ofen größer", ODD_NAMES[0], "35.5 > 25"} <= set(texts)
    assert "week $12$ <b>: makespan 6.2, not feasible: 9 violations" in texts


def test_control_characters_and_endless_names_give_a_valid_file(tmp_path):
    instance = replace(
        PAPER[0], name="a\x00b\ud800", job_names=["_\x1b\n", "x" * 9999 + "end"], machine_names=["", "\t"]
    )
    for suffix in ("svg", "html", "pdf"):
        plot(instance, PAPER[1], tmp_path / f"plot.{suffix}")
    texts = texts_in(tmp_path / "plot.svg")
    assert "a b: makespan 187" in texts and any(re.fullmatch("1: x+…x+end", text) for text in texts if text)


def test_a_character_that_no_font_has_is_reported(tmp_path):
    instance = replace(PAPER[0], name="\U0010fffd")
    with pytest.warns(JspprWarning, match="no installed font") as caught:
        plot(instance, PAPER[1], tmp_path / "plot.png")
    assert len(caught) == 1


@pytest.mark.parametrize("name", CORNER_CASES)
def test_corner_cases_draw_with_and_without_a_schedule(name, tmp_path):
    instance = CORNER_CASES[name]
    plot(instance, Schedule(starts=[[0] * len(job) for job in instance.jobs]), tmp_path / "at-once.svg")
    plot(instance, None, tmp_path / "none.svg")
    assert {"Machine", "Power", "makespan"} <= set(texts_in(tmp_path / "at-once.svg"))
    assert ("power limit" in texts_in(tmp_path / "none.svg")) == bool(instance.limits)


def test_a_classic_shop_has_no_power_panel():
    assert drawn(make_instance([[(0, 3), (1, 2)]]), Schedule(starts=[[0, 3]])).loads == {}


def test_a_limit_far_above_the_draw_does_not_flatten_it(tmp_path):
    shop = make_instance([[(0, 10**9, 5)]], [(0, 10**9)]), Schedule(starts=[[0]])
    plot(*shop, tmp_path / "plot.svg")
    assert drawn(*shop).loads[""].get_ylim()[1] < 10
    assert {"power limit (up to 1000000000, above the chart)", "1000000000"} <= set(
        texts_in(tmp_path / "plot.svg")
    )


def test_at_100x20_most_bars_name_their_job_and_nothing_is_cut_off(tmp_path):
    instance, schedule = large_shop(100, 20)
    instance = replace(instance, job_names=[f"Customer order {job}" for job in range(100)])
    plot(instance, schedule, tmp_path / "plot.svg")
    texts = texts_in(tmp_path / "plot.svg")
    assert sum(text.isdigit() for text in texts) > 1000 and "99: Customer order 99" in texts
    with schedule_sheet(Scene.of(instance, schedule), None) as (figure, *_):
        ink = figure.get_tightbbox()
        assert all(figure.bbox_inches.contains(*corner) for corner in ink.corners())


def test_ten_thousand_operations_stay_a_small_file(tmp_path):
    plot(*large_shop(100, 100), tmp_path / "plot.svg")
    tree = ElementTree.parse(tmp_path / "plot.svg")
    assert len(tree.find(".//*[@id='gantt-operations']").findall(".//{*}path")) == 10_000
    assert (tmp_path / "plot.svg").stat().st_size < 10_000_000


@pytest.mark.parametrize(
    "vision",
    [  # Machado, Oliveira and Fernandes (2009): normal, protanopia, deuteranopia, tritanopia
        np.eye(3),
        [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
        [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
        [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
    ],
)
def test_job_colours_stay_apart_for_colour_blind_readers(vision):
    def lab(colour):
        linear = ((np.array(to_rgb(colour)) + 0.055) / 1.055) ** 2.4
        to_xyz = [[0.434, 0.376, 0.190], [0.213, 0.715, 0.072], [0.018, 0.109, 0.873]]
        x, y, z = np.cbrt(to_xyz @ np.clip(vision @ linear, 0, 1))
        return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])

    assert min(np.linalg.norm(a - b) for a, b in combinations(map(lab, JOB_COLOURS), 2)) > 10


@pytest.mark.parametrize(
    ("suffix", "start"),
    [("svg", b"<?xml"), ("png", b"\x89PNG"), ("pdf", b"%PDF"), ("html", b"<!DOCTYPE html>")],
)
def test_another_process_with_other_settings_writes_the_same_bytes(suffix, start, tmp_path, monkeypatch):
    instance, schedule = PAPER
    (tmp_path / "paper_2x2.json").write_text(instance_text(instance, "json"))
    (tmp_path / "schedule.csv").write_text("job,operation,start\n0,0,0\n0,1,151\n1,0,0\n1,1,133\n")
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30, "savefig.bbox": "tight"}):
        plot(instance, schedule, tmp_path / f"here.{suffix}")
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1")
    run = run_cli("plot", "paper_2x2.json", "schedule.csv", "-o", f"new/there.{suffix.upper()}", cwd=tmp_path)
    assert (run.returncode, run.stderr) == (0, "")
    content = (tmp_path / run.stdout.strip()).read_bytes()
    assert content.startswith(start) and content == (tmp_path / f"here.{suffix}").read_bytes()
    assert b"/Type3" not in content


def test_the_heading_can_be_replaced_and_the_file_compressed(tmp_path):
    plot(*PAPER, tmp_path / "plot.svg.gz", title="Figure $1$")
    with gzip.open(tmp_path / "plot.svg.gz") as file:
        assert "Figure $1$" in texts_in(file)
    plot(*PAPER, tmp_path / "bare.svg", title="")
    assert not any("187" in text for text in texts_in(tmp_path / "bare.svg"))


def test_bad_requests_write_nothing(tmp_path):
    with pytest.raises(InputError, match=r"must end in \.svg, \.png, \.pdf or \.html"):
        plot(*PAPER, tmp_path / "plot.jpg")
    with pytest.raises(InputError, match="has 1 jobs"):
        plot(PAPER[0], Schedule(starts=[[0, 1]]), tmp_path / "plot.svg")
    assert not list(tmp_path.iterdir())


def test_without_a_schedule_the_command_solves_first(tmp_path):
    run = run_cli("plot", EXAMPLES / "paper_2x2.txt", "-o", tmp_path / "plot.svg", "--time-limit", 100)
    assert (run.returncode, run.stderr) == (0, "optimal: makespan 187\n")
    assert "paper_2x2: makespan 187" in texts_in(tmp_path / "plot.svg")


def test_an_infeasible_instance_is_explained_and_drawn_unsolved(tmp_path):
    (tmp_path / "low.json").write_text(instance_text(CORNER_CASES["fits nowhere"], "json"))
    run = run_cli("plot", "low.json", "-o", "plot.svg", "--time-limit", 100, cwd=tmp_path)
    assert run.returncode == 0 and "job 1 operation 0 (machine 1) fits nowhere" in run.stderr
    assert "highest draw of one operation" in texts_in(tmp_path / "plot.svg")


def test_the_command_warns_of_a_schedule_that_is_not_feasible(tmp_path):
    (tmp_path / "early.csv").write_text("job,operation,start\n0,0,0\n0,1,89\n1,0,0\n1,1,133\n")
    run = run_cli("plot", EXAMPLES / "paper_2x2.txt", "early.csv", "-o", "plot.svg", cwd=tmp_path)
    assert run.returncode == 0 and "early.csv: the schedule is not feasible" in run.stderr
    assert "37 > 5" in texts_in(tmp_path / "plot.svg")
