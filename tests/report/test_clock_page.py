"""The page gives units and clock times, also across a change of the clocks."""

from jsppr_compile import Schedule, plot, read_instance
from tests.browser import browser as browser


def test_the_table_of_operations_follows_the_clock(browser, tmp_path):
    (tmp_path / "shop.csv").write_text("Job,Machine,Duration (h),Power (kW)\nA,Kiln,2:30,4\n")
    shop = read_instance(tmp_path / "shop.csv", limit=9, origin="2026-03-29 00:20", time_zone="Europe/Berlin")
    plot(shop, Schedule(starts=[[0]]), tmp_path / "plan.html")
    browser.get((tmp_path / "plan.html").as_uri())
    text = browser.execute_script("fillTable(); return document.getElementById('operations').textContent")
    assert all(each in text for each in ("2026-03-29 00:20", "2026-03-29 03:50", "2.5 h", "4 kW"))
