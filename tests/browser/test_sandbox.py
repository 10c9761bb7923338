from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest

from egoscope.app.course.pages import sandbox_page
from egoscope.core.drawing.style import MARKERS
from tests.browser.student import Student


@pytest.fixture(scope="session")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("sandbox") / "sandbox.html"
    path.write_text(sandbox_page(), "utf-8")
    return path.as_uri()


def points(tab, count):
    """Those of the address, once it has so many."""

    def given():
        return [one for one in parse_qs(urlsplit(tab.page.url).query).get("points", [""])[0].split(",") if one]

    tab.until(lambda: len(given()) == count)
    return given()


def spot(tab, across, down):
    box = tab.page.locator("[data-plot='main'] canvas").bounding_box()
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def test_the_mouse_and_the_keys_edit_a_state_that_its_link_holds(new_tab, file):
    tab = new_tab(file)
    page, mouse, handles = tab.page, tab.page.mouse, tab.page.locator(".handle")
    page.goto(file)
    tab.sees("This is the prior")
    for place in ((0.2, 0.5), (0.5, 0.25), (0.8, 0.75)):
        mouse.click(*spot(tab, *place))
    heights = [float(one.split(":")[1]) for one in points(tab, 3)]
    np.testing.assert_allclose(heights, [0, 1.6, -1.6], atol=0.05)

    mouse.down()
    mouse.move(*spot(tab, 0.8, 0.5), steps=3)
    mouse.up()
    tab.until(lambda: abs(float(points(tab, 3)[2].split(":")[1])) < 0.05)
    mouse.down()
    mouse.move(*spot(tab, 0.8, -0.15), steps=3)
    mouse.up()
    points(tab, 2)
    tab.button("Undo").click()
    points(tab, 3)
    handles.first.dblclick()
    x = float(points(tab, 2)[0].split(":")[0])

    handles.first.press("ArrowRight")
    tab.until(lambda: float(points(tab, 2)[0].split(":")[0]) == pytest.approx(x + 0.01))
    page.keyboard.press("Delete")
    for key in ("ArrowLeft", "Enter", "n"):
        tab.painted().page.keyboard.press(key)
    assert ":" not in points(tab, 3)[-1]  # it was measured, and not placed

    tab.button("Fit θ").click()
    tab.field("Kernel").select_option("matern32")
    for layer in ("Kernel", "Front", "Constraint", "Truth"):
        tab.button(layer).click()
    tab.field("Rule").select_option("control")
    tab.wait("() => location.search.includes('rule=control')")
    said = page.locator(".sentence").text_content()
    page.reload()
    tab.until(lambda: page.locator(".sentence").text_content() == said)
    assert "F is largest" in said and page.locator("section:visible").count() == 7

    page.goto(f"{file}?theta=<b>")
    assert "theta must be a number from 1 to 2000, not “<b>”" in tab.notice


def test_a_finger_adds_and_drags_on_a_phone(new_tab, file):
    tab = new_tab(file, 390, 720, has_touch=True)
    tab.page.goto(file)
    tab.sees("This is the prior")
    tab.page.touchscreen.tap(*spot(tab, 0.5, 0.25))
    (before,) = points(tab, 1)
    touch = tab.context.new_cdp_session(tab.page)
    for kind, down in (("touchStart", 0.25), ("touchMove", 0.5), ("touchMove", 0.75), ("touchEnd", None)):
        fingers = [dict(zip("xy", spot(tab, 0.5, down), strict=True))] if down else []
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    tab.until(lambda: float(points(tab, 1)[0].split(":")[1]) == pytest.approx(-float(before.split(":")[1]), abs=0.1))
    assert tab.page.evaluate("[scrollY, document.documentElement.scrollWidth]") == [0, 390]


@pytest.mark.parametrize("taken", [0, 1])
def test_a_finger_takes_the_nearer_of_two_dots_that_it_covers(new_tab, file, taken):
    dots = [(0.49, 0.4), (0.51, 0.6)]
    student = Student(new_tab(file, 390, 720, has_touch=True), served=False)
    student.page.goto(f"{file}?points=0.49:0.4,0.51:0.6")
    student.page.locator(".handle").first.wait_for()
    student.drag(student.spot("main", dots[taken]), student.spot("main", (0.6, -1)), student.spot("main", (0.8, -2)))
    student.tab.until(lambda: ":-" in student.link["points"])
    assert points(student.tab, 2)[1 - taken] == "{}:{}".format(*dots[1 - taken])


def test_a_clicker_does_not_change_the_slider_that_has_the_focus(new_tab, file):
    tab = new_tab(file)
    tab.page.goto(file)
    tab.sees("This is the prior")
    before = tab.field("θ").input_value()
    tab.field("θ").press("PageDown")
    assert tab.field("θ").input_value() == before


@pytest.mark.slow
def test_a_lesson_leads_to_the_sandbox_and_that_to_explore(tab):
    tab.open("page=lessons&lesson=C&stop=4").at(1).press("Show me")
    tab.page.mouse.click(*spot(tab, 0.55, 0.75))
    tab.button("Open this in the sandbox").click()
    shown = [list(map(float, one.split(":"))) for one in points(tab, 4)]
    tab.page.locator("a.away[href]").click()
    tab.sees("EGO samples")
    np.testing.assert_allclose(tab.at(1).markers("mean", MARKERS["feasible"]), shown)
