"""`report`: scores, contradictions, and names that stay text in every form."""

import csv
import io
import json
import math
import re

import pytest

from jsppr_compile.campaign.comparing import compare_batch
from jsppr_compile.errors import InputError
from jsppr_compile.report.comparison.charts import cactus, scatter
from jsppr_compile.report.comparison.optima import read_optima
from jsppr_compile.report.comparison.page import as_html
from jsppr_compile.report.comparison.tables import as_csv, as_latex, as_text
from jsppr_compile.report.style import chart_style
from tests.batches import planned, store
from tests.browser import browser, page_errors  # noqa: F401
from tests.support import public_data, run_cli

NAMES = (
    "<img src=x onerror=alert(1)>",
    "=1+cmd|' C'!A0",
    "[a]_50% & $x^2$ #\\input{b}--c",
    "red\x1b[31m\nline",
)


@pytest.fixture
def batch(tmp_path):
    """With a limit of 10 s. cpsat has not started on c."""
    batch = planned(tmp_path, ("a", "b", "c"), ("cpsat", "auto"))
    store(batch, "a", "auto", seconds=1, makespan=187, bound=187)
    store(batch, "b", "auto", seconds=4, makespan=187, bound=187)
    store(batch, "c", "auto", seconds=10, makespan=300, bound=150, ending="time-limit")
    store(batch, "a", "cpsat", seconds=10, makespan=374, bound=187, ending="time-limit")
    store(batch, "b", "cpsat", seconds=2, makespan=187, bound=187)
    return batch


def test_scores_of_an_unfinished_batch(batch):
    comparison = compare_batch(batch.folder.path)
    auto, cpsat = comparison.scores
    assert (auto.solver, auto.planned, auto.complete, auto.solved, auto.feasible) == ("auto", 3, 3, 2, 1)
    assert (auto.par2, auto.gap) == pytest.approx(((1 + 4 + 20) / 3, 50 / 3), abs=1e-3)
    assert (cpsat.complete, cpsat.solved, cpsat.par2, cpsat.gap, cpsat.above_best) == (2, 1, 11, 25, 50)
    assert comparison.virtual_best.par2 == pytest.approx((1 + 2 + 20) / 3, abs=1e-3)
    standings = [(each.status, each.makespan, each.fastest) for each in comparison.standings]
    assert standings == [("optimal", 187, "auto"), ("optimal", 187, "cpsat"), ("feasible", 300, None)]
    assert comparison.contradictions == [] and "5 of 6 runs" in comparison.notes[0]


def test_an_interrupted_run_gives_its_schedule_but_no_time(batch):
    store(batch, "c", "cpsat", makespan=260, complete=False, ending="interrupted")
    comparison = compare_batch(batch.folder.path)
    assert comparison.standings[2].makespan == 260
    assert (comparison.scores[1].complete, comparison.scores[1].par2) == (2, 11)


def test_a_batch_without_results_has_every_form(tmp_path):
    comparison = compare_batch(planned(tmp_path, solvers=("auto", "cpsat")).folder.path)
    assert all(b"cpsat" in form for form in (as_html(comparison), as_text(comparison).encode()))
    assert len(as_csv(comparison).splitlines()) == 1


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        ({"makespan": 310, "bound": 310}, "no schedule ends before 310"),
        ({"bound": 301}, "no schedule ends before 301"),
        ({"bound": None, "status": "infeasible"}, "no schedule exists"),
    ],
)
def test_a_refuted_claim_comes_first_and_earns_nothing(batch, claim, words):
    store(batch, "c", "cpsat", seconds=0.1, **claim)
    comparison = compare_batch(batch.folder.path)
    (found,) = comparison.contradictions
    assert (
        (found.instance, found.solver) == ("c", "cpsat")
        and words in found.message
        and "auto" in found.message
    )
    assert (comparison.scores[1].solved, comparison.scores[1].wrong, comparison.virtual_best.solved) == (
        1,
        1,
        2,
    )
    assert (comparison.standings[2].status, comparison.standings[2].lower_bound) == ("feasible", 150)
    assert words in as_text(comparison).splitlines()[0] and words in as_latex(comparison).splitlines()[0]
    assert words in next(csv.DictReader(io.StringIO(as_csv(comparison))))["contradiction"]


@pytest.mark.parametrize(
    "edit", [{"makespan": 186}, {"starts": [[0, 89], [0, 133]]}, {"starts": [["x"]]}, {"starts": None}]
)
def test_stored_schedules_are_verified_again(batch, edit):
    path = batch.folder.result_path(batch.runs[1])
    path.write_text(json.dumps(json.loads(path.read_text()) | edit))
    comparison = compare_batch(batch.folder.path)
    assert [(each.instance, each.solver) for each in comparison.contradictions] == [("a", "auto")]
    assert comparison.standings[0].makespan == 374


@pytest.mark.parametrize(
    ("optima", "disputed"),
    [
        ({"a": 187, "c": 187}, []),
        ({"a": 186}, ["cpsat", "auto"]),
        ({"a": 188}, ["auto"]),
        ({"c": math.inf}, ["auto"]),
        ({"a": (187, 187), "c": (150, 300)}, []),
        ({"a": (100, 186)}, ["cpsat", "auto"]),
        ({"a": (188, math.inf)}, ["auto"]),
        ({"c": (301, 400)}, ["auto"]),
        ({"c": (0, 149)}, ["auto"]),
    ],
)
def test_results_are_held_against_known_optima(batch, optima, disputed):
    comparison = compare_batch(batch.folder.path, optima=optima)
    assert [each.solver for each in comparison.contradictions] == disputed
    assert "file of optima lacks" in comparison.notes[0]


def test_infeasible_contradicts_an_upper_bound_but_not_a_lower_one(tmp_path):
    batch = planned(tmp_path)
    store(batch, "shop", "auto", bound=None, status="infeasible")
    (found,) = compare_batch(batch.folder.path, optima={"shop": (100, 200)}).contradictions
    assert (
        found.message == "claims that no schedule exists, but the file of optima gives an upper bound of 200"
    )
    assert compare_batch(batch.folder.path, optima={"shop": (100, math.inf)}).contradictions == []


@pytest.mark.parametrize(
    ("upper", "above_best", "record"), [(300, 0, False), (250, 20, False), (310, 0, True)]
)
def test_an_open_instance_stays_open(tmp_path, upper, above_best, record):
    batch = planned(tmp_path)
    store(batch, "shop", "auto", makespan=300, bound=150, ending="time-limit")
    comparison = compare_batch(batch.folder.path, optima={"shop": (160, upper)})
    (score,), (standing,) = comparison.scores, comparison.standings
    assert (score.solved, score.above_best, standing.status) == (0, above_best, "feasible")
    assert as_text(comparison, "instances").splitlines()[1].split()[-2:] == ["160", str(upper)]
    assert any("below the listed upper bound" in note for note in comparison.notes) == record


@pytest.mark.parametrize(
    "content",
    [
        'instance,lower,upper,source\na,5,5,x\nb,1.5,9,"y, z"\nc,,7,\nd,3,,\ne,,,\nf,infeasible,,\n',
        "Name;UB;Lower Bound (min)\na;5;5\nb;9;1,5\nc;7;-\nd;inf;3\nf;infeasible;infeasible\n",
        "instance,optimum,lb,ub\na,5,4,\nb,,1.5,10\nb,,1,9\nc,,,7\nd,,3,\nf,infeasible,,\n",
        "instance,makespan,lower_bound\na,5,5\nb,9,1.5\nc,7,0\nd,,3\nf,,infeasible\n",
    ],
)
def test_bounds_are_read(tmp_path, content):
    (tmp_path / "optima.csv").write_text(content)
    expected = {"a": 5, "b": (1.5, 9), "c": (0, 7), "d": (3, math.inf), "f": math.inf}
    assert read_optima(tmp_path / "optima.csv") == expected


def test_the_public_bounds_are_read():
    known = read_optima(public_data("jobshop/optima.csv"))
    assert (known["la01"], known["ta41"]) == (666, (1926, 2005))


@pytest.mark.parametrize(
    "content",
    [
        b"instance,jobs,optimum\na,2,187\nb,2,1.5\nc,3,\nd,3,infeasible\n",
        "Known values\r\n\r\nOptimum;Instance\r\n187;a\r\n1,5;b\r\nInfeasible;d\r\n".encode("utf-16"),
        b"\xef\xbb\xbfa,187\nb,1.5\nd,infeasible",
        b"a   187\nb\t1.5\nd infeasible\n",
    ],
)
def test_optima_are_read_as_they_are_saved(tmp_path, content):
    (tmp_path / "optima.csv").write_bytes(content)
    assert read_optima(tmp_path / "optima.csv") == {"a": 187, "b": 1.5, "d": math.inf}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("instance,optimum\na,1\nb,many\n", "line 3"),
        ("instance,optimum\na,1\na,2\n", "line 3: a has another optimum"),
        ("instance,optimum\na\n", "line 2"),
        ("a,2,3\n", "needs the columns"),
        ("instance,lower,upper\na,1,2\nb,5,4\n", "line 3: b has its lower bound, 5, above"),
        ("instance,lower,upper\na,1,2\na,3,4\n", "line 3: a has bounds that exclude"),
        ("instance,optimum,upper\na,3,2\n", "line 2: a has its optimum, 3, outside"),
        ("instance,lower,lower\na,1,2\n", "line 1: two columns"),
        ("instance;lower;upper\na;1.926;2.005\n", "line 2: 1.926 may mean 1926"),
    ],
)
def test_bad_optima_are_refused(tmp_path, content, cause):
    (tmp_path / "optima.csv").write_text(content)
    with pytest.raises(InputError, match=cause):
        read_optima(tmp_path / "optima.csv")


def test_the_charts_show_the_times(batch):
    comparison = compare_batch(batch.folder.path)
    with chart_style():
        curves = [list(line.get_ydata()) for line in cactus(comparison).axes[0].lines]
        points = scatter(comparison, "auto", "cpsat").axes[0].lines[-1].get_xydata().tolist()
    assert curves == [[1, 4], [2], [1, 2]]
    assert points[0][0] == 1 and points[0][1] > 10 and points[1:] == [[4, 2]]


def test_the_command_writes_every_form_and_exits_1_on_a_contradiction(batch, tmp_path):
    (tmp_path / "optima.csv").write_text("instance,optimum\nb,190\n")
    outputs = [word for name in ("r.csv", "r.tex", "r.json") for word in ("-o", tmp_path / name)]
    outputs += ["--cactus", tmp_path / "cactus.pdf", "--scatter", tmp_path / "scatter.svg", "--pair", "cpsat"]
    done = run_cli("report", batch.folder.path, "--json", "--optima", tmp_path / "optima.csv", *outputs)
    assert done.returncode == 1 and done.stderr.startswith("CONTRADICTION: b, cpsat")
    report = json.loads(done.stdout)
    assert (len(report["contradictions"]), report["planned"], len(report["runs"])) == (2, 6, 5)
    assert report["runs"][1]["starts"] == [[0, 151], [0, 133]]
    assert (tmp_path / "r.json").read_text() == done.stdout
    assert len((tmp_path / "r.csv").read_text().splitlines()) == 6
    assert r"auto & 3 & 3 & 2 & 1 & 0 & 0 & 8.33" in (tmp_path / "r.tex").read_text()
    assert (tmp_path / "cactus.pdf").read_bytes().startswith(b"%PDF")
    assert "cpsat is faster in 1 of 2" in (tmp_path / "scatter.svg").read_text()
    assert run_cli("report", batch.folder.path).returncode == 0


def test_the_command_refuses_bad_usage(batch, tmp_path):
    folder, result = batch.folder.path, batch.folder.result_path(batch.runs[0])
    for arguments, cause in (
        ([tmp_path], "not the folder of a batch"),
        ([folder, "-o", tmp_path / "r.docx"], "must end in"),
        ([folder, "-o", result], "the batch's own files"),
        ([folder, "--table", "all"], "choose from solvers"),
    ):
        done = run_cli("report", *arguments)
        assert (done.returncode, done.stdout) == (2, "") and cause in done.stderr


def test_names_stay_text_in_tables(tmp_path):
    batch = planned(tmp_path, NAMES)
    for name in NAMES:
        store(batch, name, "auto", makespan=187, bound=187)
    comparison = compare_batch(batch.folder.path)
    assert [row[0] for row in csv.reader(io.StringIO(as_csv(comparison)))][1:] == [
        f"'{name}" if name.startswith("=") else name for name in NAMES
    ]
    text = as_text(comparison, "instances")
    assert len(text.splitlines()) == 1 + len(NAMES) and "\x1b" not in text
    latex = as_latex(comparison, "instances")
    assert r"{[}a{]}\_50\% \& \$x\textasciicircum{}2\$ \#\textbackslash{}input\{b\}-{}-c & optimal" in latex
    assert {len(re.findall(r"(?<!\\)&", line)) for line in latex.splitlines() if r"\\" in line} == {6}


def test_the_page_in_a_browser(tmp_path, browser):  # noqa: F811
    batch = planned(tmp_path, NAMES, ("auto", "cpsat"))
    for name, seconds in zip(NAMES, (9, 10.5, 0.5, 2), strict=True):
        store(batch, name, "auto", seconds=seconds, makespan=187, bound=187)
        store(batch, name, "cpsat", ending="failed", message='"><script>alert(2)</script>')
    store(batch, NAMES[0], "cpsat", bound=200)
    page = tmp_path / "report.html"
    page.write_bytes(as_html(compare_batch(batch.folder.path)))
    browser.get(page.as_uri())

    def texts(selector):
        return [element.text for element in browser.find_elements("css selector", selector)]

    assert texts("h2")[0] == "Contradictions: 1" and NAMES[0] in texts("#contradictions li")[0]
    assert texts("#instances td:first-child")[:3] == list(NAMES[:3])
    assert texts("#solvers td:first-child") == ["auto", "cpsat", "virtual best"]
    assert texts("img") == [] and len(texts("script")) == 1
    assert [chart.size["width"] > 300 for chart in browser.find_elements("css selector", "svg")] == [True] * 2
    heading = browser.find_elements("css selector", "#instances th button")[-2]
    heading.click()
    assert texts("#instances td.solved") == ["0.50 s", "2.00 s", "9.00 s", "10.50 s"]
    heading.click()
    assert texts("#instances td.solved")[0] == "10.50 s"
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert page_errors(browser) == []


def test_a_failure_names_its_instance_once(tmp_path):
    batch = planned(tmp_path)
    store(batch, "shop", "auto", ending="failed", message="shop: no encoding takes it")
    assert (
        "auto failed in 1 of its runs, first on shop: no encoding takes it"
        in compare_batch(batch.folder.path).notes
    )
