"""Drives the page in headless Chromium."""

import json
import shutil

import pytest

from sched_cli.render.report import report
from sched_cli.runner.options import SolveOptions
from sched_cli.runner.solving import solve_task
from tests.oracle import task_of

CHROMIUM, DRIVER = shutil.which("chromium"), shutil.which("chromedriver")
pytestmark = pytest.mark.skipif(
    not (CHROMIUM and DRIVER), reason="the page's tests need the packages chromium and chromium-driver"
)
HOSTILE = "</script><b>"
JOBS = [
    {"id": HOSTILE, "agent": "A", "p": 9},
    {"id": "a2", "agent": "A", "p": 4},
    {"id": "b1", "agent": "B", "p": 6},
    {"id": "b2", "agent": "B", "p": 5},
]


@pytest.fixture(scope="module")
def browser():
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = CHROMIUM
    for argument in "--headless", "--no-sandbox", "--disable-dev-shm-usage", "--window-size=1300,1000":
        options.add_argument(argument)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(DRIVER)) as driver:
        yield driver


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a task's page, and afterwards finds that nothing was logged and nothing but the page was fetched."""
    path = tmp_path / "report.html"

    def open_page(task):
        path.write_bytes(report(solve_task(task, SolveOptions(), HOSTILE), task))
        browser.get_log("performance")
        browser.get(path.as_uri())
        return browser

    yield open_page
    assert browser.get_log("browser") == []
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    urls = {event["params"]["request"]["url"] for event in events if event["method"] == "Network.requestWillBeSent"}
    assert {url for url in urls if not url.startswith("data:")} == {path.as_uri()}


def texts(page, selector):
    return [found.get_attribute("textContent") for found in page.find_elements("css selector", selector)]


def mouse(page):
    from selenium.webdriver import ActionChains

    return ActionChains(page)


def wait_until(page, condition):
    from selenium.webdriver.support.wait import WebDriverWait

    return WebDriverWait(page, 20, 0.05).until(lambda _: condition())


def starts(page):
    return page.execute_script("return document.getElementById('gantt').data.map(trace => trace.base)")


def test_a_click_and_an_arrow_key_choose_a_point(opened):
    page = opened(task_of("1|CO|P(sum C^A, sum C^B)", JOBS))
    before, values = starts(page), texts(page, "#criteria td")
    points = page.find_elements("css selector", ".plane .scatterlayer .trace:first-child .point")
    mouse(page).move_to_element(points[-1]).pause(0.2).click().perform()
    wait_until(page, lambda: texts(page, "#choice") == [f"Point {len(points)} of {len(points)}"])
    assert starts(page) != before
    assert texts(page, "#criteria td") != values
    assert texts(page, "#criteria th") == ["agent A", "agent B"]
    mouse(page).send_keys("\ue012").perform()
    assert texts(page, "#choice") == [f"Point {len(points) - 1} of {len(points)}"]


def test_an_id_shows_as_it_was_typed(opened):
    page = opened(task_of("1||sum C", JOBS))
    assert texts(page, "h1") == [HOSTILE]
    label = page.find_elements("css selector", "#gantt .bartext")[texts(page, "#gantt .bartext").index(HOSTILE)]
    mouse(page).move_to_element(label).perform()
    wait_until(page, lambda: texts(page, "#tip strong") == [HOSTILE])
    assert page.find_elements("css selector", "body b") == []


def test_a_drag_zooms_a_chart_with_dates(opened):
    keys = {"origin": "2026-03-06T08:00", "unit": "hours", "shifts": ["Mon-Fri 08:00-16:00"]}
    page = opened(task_of("1|r-a|sum C", JOBS, **keys))
    shown = "return document.getElementById('gantt').layout.xaxis.range.join()"
    assert page.execute_script(shown).startswith("2026-03-06")
    assert "break" in texts(page, "#gantt .legendtext")
    area = page.find_element("css selector", "#gantt .nsewdrag")
    mouse(page).move_to_element(area).click_and_hold().move_by_offset(100, 0).move_by_offset(400, 0).release().perform()
    wait_until(page, lambda: not page.execute_script(shown).startswith("2026-03-06"))
    assert "b1" in texts(page, "#gantt .bartext")
