import pytest

from jsppr_compile.report.plot import plot
from tests.browser import browser, page_errors  # noqa: F401
from tests.report.shops import BROKEN, ODD_NAMES, PAPER, PLANT, PLANT_PLAN, large_shop


class Page:
    """Points at what matplotlib drew, so the script's geometry is held against the picture's."""

    def __init__(self, driver, folder):
        self.driver, self.path = driver, folder / "plot.html"

    def show(self, instance, schedule):
        plot(instance, schedule, self.path)
        self.driver.get(self.path.as_uri())

    def all(self, selector):
        return self.driver.find_elements("css selector", selector)

    def shape(self, group, number):
        script = "return document.querySelectorAll(arguments[0])[arguments[1]]"
        return self.driver.execute_script(script, f"#{group} > path, #{group} use", number)

    def point_at(self, element):
        from selenium.webdriver import ActionChains

        self.driver.execute_script(
            "arguments[0].scrollIntoView({block: 'center', inline: 'center'})", element
        )
        ActionChains(self.driver, duration=0).move_to_element(element).perform()
        return self.tip()

    def tip(self):
        return self.all("#tip")[0].text.splitlines()


@pytest.fixture
def page(browser, tmp_path):  # noqa: F811
    yield Page(browser, tmp_path)
    assert page_errors(browser) == []
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0


def test_a_bar_shows_its_details_and_its_job(page):
    page.show(*PAPER)
    assert page.point_at(page.shape("gantt-operations", 1)) == [
        "Job 0, operation 1",
        "Machine 1",
        "From 151 to 186, duration 35",
        "Peak 37 for the first 10",
        "Nominal power 21",
    ]
    bar, chosen = page.shape("gantt-operations", 1).rect, page.all("#overlay .chosen")[0].rect
    assert chosen == pytest.approx(bar, abs=5)
    assert len(page.all("#overlay rect")) == 2
    assert page.point_at(page.all("h1")[0]) == []


def test_the_power_panel_says_who_draws_what(page):
    page.show(*PAPER)
    first, *others = page.point_at(page.shape("power-peaks", 1))
    assert first.startswith("At 15") and first.endswith(": draw 52, limit 56")
    assert others == ["Job 0, operation 1: 37 (peak)", "Job 1, operation 1: 15"]


def test_names_stay_text_and_violations_show_on_hover(page):
    page.show(*BROKEN)
    assert page.driver.title == page.all("h1")[0].text == "week $12$ <b>"
    tip = page.point_at(page.shape("gantt-operations", 2))
    assert tip[:3] == [f"Job {ODD_NAMES[1]}, operation 0", "Machine Lathe", "From 1.5 to 2.5, duration 1"]
    assert any(line.startswith("machine: from 1.5 to 2.5") for line in tip)
    assert "the draw is 35.5, limit 25" in page.point_at(page.shape("violations-power", 0))[-1]
    assert page.point_at(page.shape("instants", 0))[2] == "From 2.5 to 2.5, duration 0"
    items = page.all("#violations li")
    assert len(items) == 9
    page.point_at(items[0])
    assert len(page.all("#overlay .chosen")) == 3
    page.all("summary")[0].click()
    page.driver.execute_async_script("requestAnimationFrame(() => setTimeout(arguments[0]))")
    assert page.all("#operations tr")[4].text == f"{ODD_NAMES[1]} 0 Lathe 1.5 2.5 1 15 15 0"
    assert not page.all("img, b")


def test_every_rule_shows_its_details(page):
    page.show(PLANT, PLANT_PLAN)
    assert page.point_at(page.shape("gantt-operations", 1))[1:] == [
        "Machine Booth 2 (alternative 1, one of 2)",
        "From 4 to 7, duration 3",
        "Nominal power 6",
        "Uses crew 2",
        "Family red",
        "Job due by 9",
    ]
    assert page.point_at(page.shape("setups", 1)) == [
        "Setup from red to white",
        "Machine Booth 1",
        "Duration 1.5",
    ]
    assert page.point_at(page.shape("releases", 0)) == ["Release of job Door", "At 3"]
    first, *others = page.point_at(page.shape("resource-2-operations", 0))
    assert first.startswith("<b>hall $B$ at 5.") and first.endswith(": draw 6, limit 8")
    assert others == ["Job Frame, operation 1: 6"] and not page.all("b")


def test_the_arrow_keys_step_through_operations(page):
    from selenium.webdriver import Keys

    page.show(*PAPER)
    seen = []
    for key in (Keys.RIGHT, Keys.RIGHT, Keys.DOWN, Keys.DOWN, Keys.ESCAPE):
        page.all("#viewport")[0].send_keys(key)
        seen += page.tip()[:1]
    assert seen == ["Job 0, operation 0", "Job 0, operation 1", "Job 1, operation 0", "Job 1, operation 0"]


def test_hover_stays_exact_when_zoomed_into_100x20(page):
    page.show(*large_shop(100, 20))
    assert page.point_at(page.shape("gantt-operations", 1234))[0] == "Job 61, operation 14"
    width = page.all("svg")[0].rect["width"]
    page.all("#zoom-in")[0].click()
    page.all("#zoom-in")[0].click()
    assert page.all("svg")[0].rect["width"] == pytest.approx(4 * width, abs=4)
    assert page.point_at(page.shape("gantt-operations", 1999))[0] == "Job 99, operation 19"


def test_a_page_without_a_schedule_claims_no_times(page):
    page.show(PAPER[0], None)
    assert page.point_at(page.shape("gantt-operations", 3))[:3] == [
        "Job 1, operation 1",
        "Machine 0",
        "Duration 54",
    ]
    assert page.point_at(page.shape("limit", 0))[0].endswith(": limit 15")
